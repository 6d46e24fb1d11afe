"""A view says how a result is shown, such as its scale. A link holds it beside the experiment."""

from typing import Annotated, Literal

from pydantic import Field

from hsviz.experiment.model import Model, Whole

Position = Annotated[Whole, Field(ge=1)]  # counted from 1


class View(Model):
    gn: Annotated[Whole, Field(ge=0)] | None = None  # paused here
    view: Literal["contour", "surface", "variables", "distances", "design"] = "contour"
    across: Position = 1  # the two variables of a slice
    up: Position = 2
    follow: bool = False
    landing: bool = False
    explain: bool = False
    decision: Position | None = None  # of Explain step; None is the last
    members: bool = False  # the harmony memory, beside the stage
    seeds: bool = False  # Many seeds
    effects: bool = False  # each parameter's effect, in place of the picture
    landscape: bool = False  # of a user's function, which costs extra calls of it
    future: bool = True  # the curves beyond the playhead
    log: bool = True
    error: bool = True
    controls: bool = True
    # For studies.
    panel: Position = 1  # which of several problems
    mean: bool = False  # mean and SD instead of median and quartiles
    success: bool = False  # a heatmap of the success rate instead of the median
    single: bool = False  # one problem of several, instead of the overview
    against: Position = 1  # the setup that wins and losses are counted against
    race: bool = False  # a link to Compare that opens the setups `left` and `right` in Explore
    left: Position = 1
    right: Position = 2
    repeat: Position = 1  # which of the study's seeds those two use

    def slice_axes(self, dim: int) -> tuple[int, int]:
        """Two different variables that exist, counted from 0 (the same one in 1-D)."""
        across, up = min(self.across, dim) - 1, min(self.up, dim) - 1
        return across, (up + 1) % dim if up == across else up
