"""One validated description of what to run: the controls, the link, the file and the cache key."""
