"""Has joined jobs.py."""

from hsviz.runs.jobs import duration

__all__ = ["duration"]
