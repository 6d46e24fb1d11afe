"""A baseline that is a user's function, `search(f, low, high, evaluations, rng)`."""

import os
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from hsviz.arrays import Floats
from hsviz.errors import checked_name, quoted
from hsviz.own.calls import check_signature, first_line, name_of
from hsviz.own.failures import OwnCodeError
from hsviz.own.loading import announce
from hsviz.rivals.baselines import Optimiser
from hsviz.rivals.budget import Budget, SearchOverError

SearchFunction = Callable[[Callable[[Any], Any], Floats, Floats, int, "np.random.Generator"], Any]


def baseline(search: SearchFunction, name: str | None = None) -> Optimiser:
    """Any optimiser as a setup for `compare`.

    Args:
        search: Called as `search(f, low, high, evaluations, rng)`. `f` gives the cost of a point,
            or of a table of them, and `rng` is the run's NumPy generator. hsviz counts the points,
            keeps the best, and stops the search at the budget, so it need not return anything.
        name: Its name in menus, links and files. The default is the function's.

    Example:
        >>> def scatter(f, low, high, evaluations, rng):
        ...     f(rng.uniform(low, high, (evaluations, len(low))))
        >>> baseline(scatter).title
        'scatter'
    """
    title = checked_name(name) or name_of(search, "search")
    own, about = OwnSearch(search, title), first_line(search) or "Your own search."
    # Its population is unknown, and counts as one member.
    made = Optimiser(title, about, "the user's own search", "", own, lambda _: 1, lambda _: 50e-6)
    if name is not None:
        announce(made)
    return made


class _Halt(BaseException):
    """Ends a user's search. Like KeyboardInterrupt, it passes through `except Exception`."""


class OwnSearch:
    """Runs the function once. What it returns is ignored, because the budget has seen it all."""

    def __init__(self, function: SearchFunction, name: str) -> None:
        check_signature(function, "search", "f", "low", "high", "evaluations", "rng")
        self.function, self.who = function, f"The baseline {name}"

    def __call__(self, budget: Budget) -> None:
        rng = budget.rng
        box, unused = budget.space.on_scale, _state_of(rng)  # a log variable is its logarithm there
        lock, process, thread = threading.Lock(), os.getpid(), threading.get_ident()
        ending: BaseException | None = None  # why the calls ended, as the search may hide that

        def f(x: Any) -> Any:
            nonlocal ending
            if os.getpid() != process:
                raise RuntimeError("hsviz cannot count the calls of f in another process.")
            with lock:
                if not ending:
                    try:
                        return self._costs(budget, x)
                    except BaseException as error:
                        ending = error
            # A pool of threads may hand back only ordinary exceptions.
            raise _Halt if threading.get_ident() == thread else SearchOverError

        try:
            self.function(f, box.low.copy(), box.high.copy(), budget.evaluations, rng)
        except (Exception, SystemExit, _Halt) as error:
            if not ending:  # otherwise the error only follows from that
                raise OwnCodeError.raised(self.who, error) from error
        if ending and not isinstance(ending, SearchOverError):
            raise ending
        if not budget.spent:
            raise OwnCodeError(f"{self.who} returned without calling f.")
        budget.follows_seed = _state_of(rng) != unused
        raise SearchOverError

    def _costs(self, budget: Budget, x: Any) -> Any:
        box, n = budget.space.on_scale, budget.dim
        need = f"f takes a point of {n} numbers, or a table with one such point in each row."
        try:
            given = np.array(x, float, ndmin=1)
        except (TypeError, ValueError):
            raise OwnCodeError(f"{self.who} called f with {quoted(x)}. {need}") from None
        if given.ndim > 2 or given.shape[-1] != n:
            raise OwnCodeError(f"{self.who} called f with the shape {given.shape}. {need}")
        rows = np.ascontiguousarray(given.reshape(-1, n))
        inside = np.fmin(np.fmax(rows, box.low), box.high)
        costs = budget.costs_at(budget.space.harmonies(inside))
        return costs if given.ndim == 2 else float(costs[0])


def _state_of(rng: "np.random.Generator") -> str:
    """It changes when numbers are drawn, and when other generators are made from this one."""
    return f"{rng.bit_generator.state} {rng.bit_generator.seed_seq}"
