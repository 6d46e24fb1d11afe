"""Answers the player's questions. It starts no thread or process, so it also runs in a browser."""
