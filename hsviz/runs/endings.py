"""Moved to jobs."""

from hsviz.runs.jobs import Ending

__all__ = ["Ending"]
