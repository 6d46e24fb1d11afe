"""Moved to jobs."""

from hsviz.runs.jobs import Pause, Task, perform

__all__ = ["Pause", "Task", "perform"]
