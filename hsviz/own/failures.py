"""What went wrong in a user's code, told with the user's own traceback."""

import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hsviz.arrays import Floats
from hsviz.errors import InputError

_PACKAGE = Path(__file__).parents[1]
_VALUES_SHOWN = 30


class OwnCodeError(InputError):
    """A user's code raised, or returned what hsviz cannot use.

    The first line says what happened where. Any further lines are the user's traceback, as text,
    so that it survives the way back from a worker.
    """

    result: Any = None  # the best so far, if a run was under way

    @classmethod
    def raised(cls, who: str, error: BaseException, where: str = "") -> "OwnCodeError":
        told = traceback.TracebackException.from_exception(error)
        told.stack[:] = [f for f in told.stack if not Path(f.filename).is_relative_to(_PACKAGE)]
        return cls(f"{who} raised {type(error).__name__}{where}.\n{''.join(told.format())}".strip())

    @property
    def headline(self) -> str:
        return str(self).partition("\n")[0]

    @property
    def trace(self) -> str:
        return str(self).partition("\n")[2]

    def happened(self, when: str) -> None:
        """Add the moment, which only the search knows."""
        self.args = (f"{self.headline} This was {when}.\n{self.trace}".strip(),)


class LoadingError(OwnCodeError):
    """A loaded file cannot be used, as after a mistaken edit. The message may name its path."""


class Told(NamedTuple):
    """An error as a page may show it."""

    text: str
    trace: str = ""  # the traceback of a user's own code


def told(error: InputError, share_code: bool) -> Told:
    """Put an error into words for a page. All errors that a user's code can cause pass here.

    Without `share_code`, the words hold none of that user's code, data, paths or tracebacks.
    """
    if not isinstance(error, OwnCodeError):
        return Told(str(error))
    if share_code:
        return Told(error.headline, error.trace)
    if isinstance(error, LoadingError):
        what = "A loaded file has an error."
    elif error.trace:
        what = error.headline
    else:  # this headline may quote what the code returned
        what = "The loaded code gave something that hsviz cannot use."
    return Told(f"{what} Only the owner of the code can see the details.")


def at(points: Floats) -> str:
    """Write the point in full precision, so that the user can repeat the call."""
    if points.ndim == 2 and len(points) > 1:
        return f" on {len(points):,} points, the first{at(points[0])}"
    shown = ", ".join(map(repr, points.ravel()[:_VALUES_SHOWN].tolist()))
    return f" at x = [{shown}{', …' if points.size > _VALUES_SHOWN else ''}]"


class own_exceptions:  # not a generator, which could not pass a StopIteration on
    """Raises a user's own exception again, with a note that gives the point and the moment."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, failure: BaseException | None, __: object) -> None:
        if not isinstance(failure, OwnCodeError) or (own := failure.__cause__) is None:
            return
        own.add_note(f"hsviz: {failure.headline}")
        if failure.result is not None and not hasattr(own, "result"):
            with suppress(AttributeError):  # a frozen dataclass takes no attribute
                own.result = failure.result  # type: ignore[attr-defined]
                own.add_note("hsviz: the best so far is this exception's `result`.")
        context = own.__context__
        try:
            raise own
        finally:
            own.__context__ = context  # or the same traceback would be printed twice
