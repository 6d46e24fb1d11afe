"""The result that `minimize` returns. It has SciPy's fields, and can plot and save its run."""

from typing import TYPE_CHECKING, Any

from hsviz.api.output.drawable import Drawable
from hsviz.api.runs.kept_runs import KeptRun
from hsviz.core.search import Result as PlainResult
from hsviz.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from hsviz.api.output.notebook import Player
    from hsviz.export.subjects import RunSubject


class Result(PlainResult, Drawable):
    """The result of a run, with `x`, `fun`, `nfev`, `nit`, `success`, `maxcv` and `message`."""

    __slots__ = ("_kept",)  # so that `vars(result)` is those fields alone
    _kept: KeptRun

    @classmethod
    def of(cls, found: PlainResult, kept: KeptRun) -> "Result":
        result = cls(**vars(found))
        object.__setattr__(result, "_kept", kept)
        return result

    @property
    def seed(self) -> int:
        """The seed that gives this run again, also when none was given."""
        return self._run.seed

    @property
    def unfinished(self) -> bool:
        """Whether Ctrl-C or an error ended the run, so that this is only the best so far."""
        return self._run.unfinished

    @property
    def history(self) -> "pd.DataFrame":
        """A table with a row for each generation: the rates, and the best, mean and worst value."""
        from hsviz.drawing.options import Options

        return self._subject().table("history", Options())

    def player(self, **options: Any) -> "Player":
        """Return the player, to show in a notebook. It takes the options of `plot`."""
        from hsviz.api.output.notebook import Player

        return Player.of(self._subject(), options)

    @property
    def _run(self) -> KeptRun:
        if not hasattr(self, "_kept"):
            raise InputError("This result was not made by hsviz.minimize, so it has no run.")
        return self._kept

    def _subject(self) -> "RunSubject":
        return self._run.subject
