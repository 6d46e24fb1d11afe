"""Turns the settings of format version 1 into explicit ones of version 2, with the same run."""

from copy import deepcopy
from typing import Any

from hsviz.experiment.formats.stored_bounds import keep_runs


def as_version_2(settings: dict[str, Any], kind: str) -> dict[str, Any]:
    """The nested settings of an experiment of this `kind`, as version 2 writes them."""
    settings = deepcopy(settings)
    keep_runs(settings)
    return settings
