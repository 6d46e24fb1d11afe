"""Papers: three papers' experiments, run again."""
