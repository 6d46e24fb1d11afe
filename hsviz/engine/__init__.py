"""Harmony search itself: variants, schedules, the loop and its record."""
