"""Files: figures, tables, animations, the offline player, and a bundle of them all."""
