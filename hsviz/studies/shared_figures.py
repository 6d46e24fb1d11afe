"""Moved to report."""

from typing import Any

from hsviz.studies.report import named_samples

__all__ = ["named_samples", "problem_names"]


def problem_names(study: Any) -> list[str]:
    return list(study.problem_names)
