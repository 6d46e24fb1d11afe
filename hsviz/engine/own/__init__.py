"""Runs with a user's function or rule, which extend the engine's `Run`."""
