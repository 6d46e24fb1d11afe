"""Lessons are TOML files, so that a teacher can add one without code. See docs/teaching.md."""
