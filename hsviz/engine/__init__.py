"""Harmony search itself: variants, schedules, the loop and its record. Needs only NumPy."""
