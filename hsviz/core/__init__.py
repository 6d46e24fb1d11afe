"""The search itself. It needs only NumPy, and knows nothing of users' code, files or workers."""
