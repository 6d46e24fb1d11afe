"""A user's function, rule and search, made to look built in, and the loading of their files."""
