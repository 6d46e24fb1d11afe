"""Checks a student's own harmony search, by giving it an f that sees every harmony.

That f also decides which harmonies are good. While it rejects them all, the memory must stand
still, and so each new value shows whether it was recalled, adjusted or drawn at random.

Each count is judged by `_is_unlikely`, which errs with a chance below 2 in a million. A check
judges fewer than 50 counts, and its other tests err still more seldom. So it fails a correct
program less than once in 5,000 times.
"""

import math
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from hsviz.arrays import Bools, Floats
from hsviz.errors import InputError, choice, quoted

Search = Callable[..., object]
CALL = "harmony_search(f, low, high, hms, hmcr, par, bw, ni)"
VARIANTS = ("hs", "ihs")
_STEPS = ("the parameters", "the first memory", "improvising", "updating the memory", "the end")

_LEVEL = 1e-6  # of each side of a test
_FEW = 5  # equal values that are no coincidence
# Each variable has other bounds, and none are symmetric, so that a mix-up shows.
_WIDTH = np.array([round(400 * 1.2**j, -1) for j in range(16)])
_LOW, _HIGH = -0.25 * _WIDTH, 0.75 * _WIDTH
_FIRST_VALUES = (30.5, 10.5, 50.5, 20.5, 40.5)  # neither the best nor the worst is at an end
_LATER_VALUES = (45.5, 5.5, 35.5, 1.5, 25.5, 15.5, 12.5, 8.5)  # each beats the worst of its time
_HMS, _HMCR, _NI, _BAD = len(_FIRST_VALUES), 0.8, 1000, 1000.5
_PAR: dict[str, Any] = {"hs": 0.35, "ihs": (0.2, 0.7)}
# So small that a random value is seldom that close to a member's.
_BW: dict[str, Any] = {"hs": 0.002, "ihs": (0.005, 0.0001)}
_NEAR = 0.005  # of the width: a value this close to a member's may be a step that is too long
_SLACK = 0.01  # a schedule may count from 0 or from 1
_WATCHED = 60  # improvisations after each change of the memory


class Finding(NamedTuple):
    """One thing that is wrong, with its evidence."""

    topic: str
    step: int | None  # of the five steps of harmony search; None if the program did not run
    text: str
    line: int | None = None  # at which the program raised an error

    def __str__(self) -> str:
        if self.step:
            return f"Step {self.step}, {_STEPS[self.step - 1]}: {self.text}"
        return f"Line {self.line}: {self.text}" if self.line else self.text


@dataclass(frozen=True)
class CheckReport:
    """What `check` found. Its cautions do not keep a program from passing."""

    findings: tuple[Finding, ...]
    cautions: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.findings

    def __str__(self) -> str:
        verdict = "Passed: no mistake was found." if self.passed else "Not passed."
        cautions = [f"Caution: {text}" for text in self.cautions]
        return "\n".join([verdict, *map(str, self.findings), *cautions])


class Failed(BaseException):
    """Ends a check with a finding. It is no `Exception`, so that the student's code lets it by."""

    def __init__(self, finding: Finding) -> None:
        self.report = CheckReport((finding,))


def check(search: Search, variant: str = "hs") -> CheckReport:
    """Say whether a harmony search that you wrote is right, and if not, where to look.

    Args:
        search: Called as `search(f, low, high, hms, hmcr, par, bw, ni)`. It minimises f, which
            takes one harmony as a list or an array, and returns the best harmony.
        variant: "hs", or "ihs", for which par and bw are (start, end) pairs.

    Example:
        >>> print(check(lambda f, low, high, hms, hmcr, par, bw, ni: f(low)))
        Not passed.
        Step 2, the first memory: The number of different members is 1, but hms is 5.
    """
    if not callable(search):
        raise InputError(f"Give the function itself, without calling it, not {quoted(search)}.")
    try:
        trials = _Trials(search, choice(variant, "variant", VARIANTS))
        return CheckReport(tuple(trials.findings()), trials.cautions)
    except Failed as failure:
        return failure.report


def search_in(source: str | bytes, filename: str) -> Search:
    """Run a student's program, and return its `harmony_search`. Raises `Failed`."""
    module = sys.modules["student"] = ModuleType("student")
    module.__file__ = filename
    try:
        exec(compile(source, filename, "exec"), vars(module))  # noqa: S102 - the user asked for it
    except (Exception, SystemExit) as error:
        raise _raised(error, filename) from None
    search: Search | None = vars(module).get("harmony_search")
    if not callable(search):
        raise Failed(Finding("error", None, f"There is no function {CALL}."))
    return search


def _raised(error: BaseException, filename: str | None) -> Failed:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == filename]
    text = f"{type(error).__name__}: {error}"[:300].removesuffix(": ")
    if isinstance(error, SyntaxError) and error.filename == filename:
        lines, text = [error.lineno], f"{type(error).__name__}: {error.msg}"
    elif isinstance(error, SystemExit):
        text = "Your program calls exit(). Return the best harmony instead."
    elif isinstance(error, EOFError):
        text = "Your program waits for input(), but nobody is there to type."
    elif isinstance(error, TypeError) and len(frames) == 1:
        text += f". It is called as {CALL}."
    text = "".join(c if c.isprintable() else " " for c in text)  # it goes to a terminal and a CSV
    return Failed(Finding("error", None, text, lines[-1] if lines else None))


class Watched:
    """One run of the student's search. `judge` gives the value of each harmony that is new."""

    def __init__(
        self, search: Search, judge: Callable[[Floats], float], low: Floats, high: Floats,
        hms: int, hmcr: float, par: object, bw: object, ni: int,
    ) -> None:  # fmt: skip
        self.calls: list[tuple[float, ...]] = []
        self.values: dict[tuple[float, ...], float] = {}

        def f(x: Any) -> float:
            point = np.asarray(x, float)
            if point.shape != low.shape:
                raise ValueError(f"f takes one harmony of {len(low)} numbers, not {quoted(x)}")
            self.calls.append(key := tuple(point.tolist()))
            if key not in self.values:
                if not np.isfinite(point).all():
                    raise ValueError("f got a harmony with a value that is not a finite number")
                self.values[key] = judge(point.copy())
            if len(self.values) > 10 * (hms + ni) or len(self.calls) > 200 * (hms + ni):
                evidence = f"over {len(self.calls) - 1:,} calls of f, with ni {ni:,}"
                raise Failed(Finding("count", 5, f"You go on too long: {evidence}."))
            return self.values[key]

        try:
            self.returned = search(f, low.copy(), high.copy(), hms, hmcr, par, bw, ni)
        except (Exception, SystemExit) as error:
            code = getattr(search, "__code__", None)
            raise _raised(error, code and code.co_filename) from None
        if not self.calls:
            raise Failed(Finding("first memory", 2, "Your search never calls the f that it gets."))
        self.points = np.array(list(self.values))


class _Trials:
    """The runs of one check. What an earlier mistake would blur is not judged."""

    def __init__(self, search: Search, variant: str) -> None:
        self.search, self.variant = search, variant
        self.cautions: tuple[str, ...] = ()
        self.ahead = 0  # 1 if it evaluates its first new harmony before the members

    def run(self, later: Callable[[Floats], float], sign: int = 1, **changes: Any) -> Watched:
        """The members get `_FIRST_VALUES`, and `later` judges the harmonies that follow."""
        first = [_BAD] * self.ahead + list(_FIRST_VALUES)
        settings = {"hmcr": _HMCR, "par": _PAR[self.variant], "bw": _BW[self.variant], "ni": _NI}
        for name, value in changes.items():
            settings[name] = (value, value / 2) if isinstance(settings[name], tuple) else value

        def judge(x: Floats) -> float:
            return sign * (first.pop(0) if first else later(x))

        run = Watched(self.search, judge, _LOW, _HIGH, _HMS, **settings)
        start = run.points[: _HMS + self.ahead]
        start[:] = np.roll(start, -self.ahead, axis=0)  # the members first
        return run

    def findings(self) -> Iterator[Finding]:
        self.count_members()
        still = self.run(lambda _: _BAD)
        members, new = still.points[:_HMS], still.points[_HMS:]
        if flaw := _not_uniform((members - _LOW) / _WIDTH, members):
            raise Failed(Finding("first memory", 2, f"The first memory's values {flaw}"))
        count = Finding("count", 5, f"You improvise {len(new):,} new harmonies, but ni is {_NI:,}.")
        if not _NI / 2 < len(new) < 2 * _NI:
            raise Failed(count)
        self.check_stands_still(members, new)
        yield from (found := list(_Improvised(members, new, self.variant).findings()))
        if len(new) != _NI and not any(each.topic == "independence" for each in found):
            yield count
        if again := len(still.calls) - len(still.values):
            text = f"{again:,} of your {len(still.calls):,} calls of f repeat an earlier one."
            self.cautions = (f"{text} That is right, but slow: keep each member's value.",)
        if not found:
            yield from (found := list(islice(self.replacement(), 1)))  # the rest follow from it
        falling = iter(range(0, -10 * _NI, -1))  # the last harmony is the best
        wide = self.run(lambda _: next(falling), bw=200.0, ni=300)
        outside = (wide.points < _LOW - 1e-9) | (wide.points > _HIGH + 1e-9)
        if outside.any() and not any(each.topic == "random values" for each in found):
            text = f"With a large bw, {_share(outside)} values were outside their bounds"
            yield Finding("bounds", 3, f"{text}. Bring them back before you call f.")
        is_blurred = any(each.step == 4 for each in found)
        if not is_blurred and (flaw := _not_the_best(still) or _not_the_best(wide)):
            yield Finding("returned best", 5, flaw)

    def count_members(self) -> None:
        """With nothing but recall, every value is a member's."""
        points = self.run(lambda _: _BAD, hmcr=1 - 1e-12, par=1e-12, ni=20).points
        after = points[1 : _HMS + 1]
        self.ahead = int((after == points[0]).any(0).all() and not _are_repeats(after).any())
        points = points[self.ahead :]
        are_new = [np.isin(x, points[:row]).mean() < 0.25 for row, x in enumerate(points)]
        size = [*are_new, False].index(False)
        does_recall = size < len(points) and not any(are_new[size:])
        if size < _HMS or (size > _HMS and does_recall):
            text = f"The number of different members is {size}, but hms is {_HMS}."
            raise Failed(Finding("first memory", 2, text))

    def check_stands_still(self, members: Floats, new: Floats) -> None:
        if not (leaked := _leaked(members, new)):
            return
        seen = f"Values of harmonies that were worse than every member came back {leaked:,} times."
        turned = self.run(lambda _: _BAD, sign=-1).points
        if np.flatnonzero(_are_gone(members, new)).tolist() == [np.argmax(_FIRST_VALUES)]:
            advice = "Replace the worst member only if the new harmony has a smaller f."
        elif not _leaked(turned[:_HMS], turned[_HMS:]):
            advice = "You seem to keep the largest f. Keep the smallest."
        else:
            raise Failed(_edited_in_place(seen))
        raise Failed(Finding("replacement", 4, f"{seen} {advice}"))

    def replacement(self) -> Iterator[Finding]:
        """Let one good harmony in at a time, and see whose values are recalled after it."""
        values, waiting, seen, since = list(_FIRST_VALUES), list(_LATER_VALUES), set[float](), 0

        def judge(x: Floats) -> float:
            nonlocal since
            fresh, since = len(set(x.tolist()) - seen), since + 1
            seen.update(x.tolist())
            if waiting and since > _WATCHED and fresh >= 4:  # enough to know it by
                values[values.index(max(values))], since = waiting[0], 0
                return waiting.pop(0)
            return _BAD if len(waiting) > 3 else max(values) + 0.25  # at last, only just too bad

        run = self.run(judge, hmcr=0.7, par=0.2, ni=(_WATCHED + 3) * (len(waiting) + 1))
        points, scores = run.points, np.array([run.values[tuple(x)] for x in run.points.tolist()])
        memory, is_repeat = list(range(_HMS)), _are_repeats(points)
        entries = np.flatnonzero(np.isin(scores, _LATER_VALUES))
        for entry, end in pairwise([*entries, len(points)]):
            worst = max(memory, key=lambda row: scores[row])
            memory[memory.index(worst)] = entry
            after, is_own = points[entry + 1 : end], ~is_repeat[entry]
            foreign = is_repeat[entry + 1 : end] & (after[:, None] != points[memory]).all(1)
            given = f"A harmony with f = {scores[entry]} should replace the worst, {scores[worst]}."
            if (stayed := (foreign & (after == points[worst])).sum()) >= _FEW:
                text = f"{given} But that member was still recalled {stayed} times."
                advice = "Look at what you compare, which member goes, and whether you store the f."
                yield Finding("replacement", 4, f"{text} {advice}")
            elif foreign.sum() >= _FEW:
                text = f"After a replacement, rejected values came back {foreign.sum()} times."
                stale = Finding("replacement", 4, f"{text} Find the worst member anew each time.")
                yield _edited_in_place(text) if scores[entry + 1] == _BAD else stale
            elif len(after) >= _WATCHED and not (after == points[entry])[:, is_own].any():
                text = f"{given} But none of the next {len(after)} harmonies recalled it."
                yield Finding("replacement", 4, text)


def _edited_in_place(evidence: str) -> Finding:
    advice = "A member changes without a comparison. Build each harmony in a new list or array"
    return Finding("edited in place", 3, f"{evidence} {advice}: x = memory[i] makes no copy.")


def _are_repeats(points: Floats) -> Bools:
    """Which values an earlier harmony had too. Clipping repeats a bound, so those do not count."""
    repeats: Bools = (points != _LOW) & (points != _HIGH)
    for j, column in enumerate(points.T):
        repeats[np.unique(column, return_index=True)[1], j] = False
    return repeats


def _are_gone(members: Floats, new: Floats) -> Bools:
    """Which members have most of their values missing from the second half of the run."""
    return np.asarray((new[len(new) // 2 :, None] == members).any(0).mean(1) < 0.5)


def _leaked(members: Floats, new: Floats) -> int:
    """How often a value of a rejected harmony was recalled, if a member was lost to that."""
    count = int((_are_repeats(new) & (new[:, None] != members).all(1)).sum())
    return count if count > len(new) / 10 and _are_gone(members, new).any() else 0


class _Improvised:
    """The values of harmonies that were all rejected, each traced to where it came from."""

    def __init__(self, members: Floats, new: Floats, variant: str) -> None:
        self.variant, time = variant, np.linspace(0, 1, len(new))[:, None]
        (par, last_par), (bw, last_bw) = (np.resize(each[variant], 2) for each in (_PAR, _BW))
        # A member beside a bound or beside another member would blur its variable's steps.
        clear = np.diff(np.sort([_LOW, *members, _HIGH], axis=0), axis=0).min(0) > 3 * bw
        members, self.values, width = members[:, clear], new[:, clear], _WIDTH[clear]
        self.par = np.broadcast_to(par + (last_par - par) * time, self.values.shape)
        self.bw = np.broadcast_to(bw * (last_bw / bw) ** time, self.values.shape)
        self.third = np.broadcast_to(np.minimum(3 * time, 2).astype(int), self.values.shape)
        self.member = np.abs(self.values[:, None] - members).argmin(1)
        self.step = self.values - np.take_along_axis(members, self.member, 0)
        self.place = (self.values - _LOW[clear]) / width
        self.recalled = self.step == 0
        self.random = np.abs(self.step) > self.bw * (1 + _SLACK)
        self.pitched = ~self.recalled & ~self.random
        self.near = ~self.recalled & (np.abs(self.step) < _NEAR * width)
        self.crossed = np.isin(self.values, members) & ~self.recalled

    def findings(self) -> Iterator[Finding]:
        if self.crossed.sum() >= _FEW:
            text = f"{_share(self.crossed)} values were recalled from another variable."
            yield Finding("choice of member", 3, f"{text} Variable j takes a member's variable j.")
        elif shared := list(self.independence()):
            yield from shared
        elif _is_unlikely(self.near[self.random], 0, 2 * _NEAR * _HMS):
            yield self.wrong_size("long")
        else:
            yield from self.rates()
            yield from self.choice_of_member()
            yield from self.steps()
            if flaw := _not_uniform(self.place[self.random], self.values[self.random]):
                yield Finding("random values", 3, f"Your random values {flaw}")

    def independence(self) -> Iterator[Finding]:
        """Pair the variables, and see whether the first one's draw foretells the second one's."""
        draws = {
            "the choice between memory and chance": (self.random, np.ones_like(self.random)),
            "the choice of member": (self.member < _HMS / 2, ~self.random),
            "the choice to adjust the pitch": (self.pitched, ~self.random),
            "the pitch step": (self.step > 0, self.pitched),
            "the random value": (self.place > 0.5, self.random),
        }
        for name, (outcome, applies) in draws.items():
            both = applies[:, :-1:2] & applies[:, 1::2]
            first, second = outcome[:, :-1:2][both], outcome[:, 1::2][both]
            # By Hoeffding's inequality, chance does this less than once in a million times.
            has_enough = min(first.sum(), (~first).sum()) >= 50
            if has_enough and second[first].mean() - second[~first].mean() > 0.7:
                text = f"Your variables share {name}: {_share(first == second)} pairs agree."
                yield Finding("independence", 3, f"{text} Draw anew for each variable.")

    def rates(self) -> Iterator[Finding]:
        kept = ~self.random
        if any(_is_unlikely(kept[part], _HMCR) for part in (..., self.third == 0, self.third == 2)):
            text = f"{kept.mean():.0%} of your values come from the memory ({_share(kept)})"
            yield Finding("HMCR", 3, f"{text}, but hmcr is {_HMCR} throughout.")
        thirds = [kept & (self.third == k) for k in range(3)]
        parts = [part for part in (kept, *thirds) if part.any()]
        if not any(_is_unlikely(self.pitched[part], self.par[part].mean()) for part in parts):
            return
        if self.variant == "hs" or len(parts) < 4:
            text = f"You adjust {self.pitched[kept].mean():.0%} of the values from the memory"
            evidence = f"({_share(self.pitched[kept])}), but par is {_PAR[self.variant]}"
            yield Finding("PAR", 3, f"{text} {evidence}. It needs a random number of its own.")
        else:
            found, due = (
                ", ".join(f"{rate[part].mean():.0%}" for part in thirds)
                for rate in (self.pitched, self.par)
            )
            text = f"In the three thirds of the run you adjust {found} of the recalled values."
            yield Finding("PAR schedule", 3, f"{text} A straight line of PAR gives {due}.")

    def choice_of_member(self) -> Iterator[Finding]:
        for kind, part in {"recalled": self.recalled, "adjusted": self.pitched}.items():
            chosen = self.member[part]
            if any(_is_unlikely(chosen == row, 1 / _HMS) for row in range(_HMS)):
                counts = np.bincount(chosen, minlength=_HMS)
                made, ranked = counts.tolist(), counts[np.argsort(_FIRST_VALUES)].tolist()
                text = f"Each member must be equally likely, but they gave {made} {kind} values"
                yield Finding("choice of member", 3, f"{text}, or from best to worst {ranked}.")
                return

    def steps(self) -> Iterator[Finding]:
        if _is_unlikely(down := self.step[self.pitched] < 0, 0.5):
            name, rare = ("negative", down) if down.mean() < 0.5 else ("positive", ~down)
            how = "too seldom" if rare.any() else "never"
            text = f"Your pitch steps are {how} {name}: {_share(rare)}."
            yield Finding("step sign", 3, f"{text} A step is bw times a number from −1 to 1.")
        for part in (self.pitched & (self.third == k) for k in range(3)):
            size = np.abs(self.step[part]) / self.bw[part]
            if any(_is_unlikely(size < share, share) for share in (0.25, 0.5, 0.9)):
                yield self.wrong_size("short" if np.median(size) < 0.5 else "long")
                return

    def wrong_size(self, how: str) -> Finding:
        sizes = np.abs(self.step) / self.bw
        parts = [self.near & (self.third == k) for k in range(3)]
        typical = [float(np.median(sizes[part])) for part in parts if part.any()]
        if self.variant == "ihs" and max(typical) > 1.5 * min(typical):
            found = ", ".join(f"{size:.2g}" for size in typical)
            text = f"In the three thirds of the run, your median step is {found} times bw(gn)."
            advice = "It should stay 0.5, while bw falls exponentially from its start to its end."
            return Finding("bw schedule", 3, f"{text} {advice}")
        text = f"The median of {self.near.sum():,} is {np.median(sizes[self.near]):.2g} times bw"
        advice = "and should be 0.5. A step is bw times a uniform number from −1 to 1."
        return Finding("step size", 3, f"Your pitch steps are too {how}. {text}, {advice}")


def _is_unlikely(hits: Bools, chance: float, most: float | None = None) -> bool:
    """Whether there are too few hits for this chance, or too many for `most`: Chernoff's bound."""
    if not hits.size:
        return False
    share = float(hits.mean())
    nearest = min(max(share, chance - _SLACK), (most or chance) + _SLACK)
    pairs = ((share, nearest), (1 - share, 1 - nearest))
    return hits.size * sum(p * math.log(p / q) for p, q in pairs if p) > -math.log(_LEVEL)


def _share(hits: Bools) -> str:
    return f"{hits.sum():,} of {hits.size:,}"


def _not_uniform(place: Floats, values: Floats) -> str:
    """Finish a sentence on values whose `place` between their bounds is not uniform from 0 to 1."""
    advice = "Draw each uniformly from low[j] to high[j]."
    if (outside := (place <= 0) | (place >= 1)).sum() >= _FEW:
        return f"lie on or outside their bounds: {_share(outside)}. {advice}"
    if (whole := values % 1 == 0).sum() >= _FEW:
        return f"are whole numbers: {_share(whole)}. {advice}"
    for share in (0.5, 0.25, 0.75, 0.05, 0.95):
        if _is_unlikely(below := place < share, share):
            where = f"the lowest {share:.0%} of their range"
            return f"are uneven: {_share(below)} lie in {where}. {advice}"
    return ""


def _not_the_best(run: Watched) -> str:
    """The best harmony may come alone, or with its f and more in a tuple, a dict or an object."""
    best, returned = min(run.values, key=run.values.__getitem__), run.returned
    held = getattr(returned, "__dict__", None) or returned
    held = list(held.values()) if isinstance(held, dict) else held
    parts = held if isinstance(held, tuple | list) else ()
    stated = [each for each in (returned, *parts) if isinstance(each, float)]
    found = [each for each in stated if each in (*_FIRST_VALUES, _BAD, run.values[best])][:1]
    for part in (returned, *parts):
        with suppress(TypeError, ValueError, KeyError):  # it is no harmony that f has seen
            found.append(run.values[tuple(np.asarray(part, float).ravel()[: len(best)].tolist())])
            break
    if not found:
        return f"You return {quoted(returned)}. Return the best harmony, and not only its f."
    if max(found) > run.values[best]:
        return f"What you return has f = {max(found)}, but your best has f = {run.values[best]}."
    return ""
