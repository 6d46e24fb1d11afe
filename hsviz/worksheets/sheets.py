"""Chooses the numbers on each student's sheet, and works out its steps in exact decimals.

A few truly random numbers would seldom show every rule. So the rules are chosen first, and then
random numbers that lead to them. Numbers that allow two answers are drawn again. Only
`Random.random` is used, because Python keeps its sequence the same in every version.
"""

from collections import Counter
from collections.abc import Container, Sequence
from decimal import Decimal
from itertools import combinations
from random import Random
from statistics import NormalDist
from typing import NamedTuple, TypeVar
from zlib import crc32

import numpy as np

from hsviz.core.ranking import Judge, Scores, typical_sizes
from hsviz.core.variants import Source
from hsviz.errors import InputError
from hsviz.worksheets import decimals
from hsviz.worksheets.blocks import text, unbroken
from hsviz.worksheets.decimals import HALF, Range, Rates, Rule, Unfit, decimal, position, to_digits
from hsviz.worksheets.plan import Plan, Point

_LARGEST = 1e99  # that a calculator shows
_NOISE = 1e-9  # a calculator's own rounding, as a share of a number
_DIGITS = (4, 6, 8)  # of f: more only where fewer cannot tell the harmonies apart
_SHEET_TRIES, _STEP_TRIES = 60, 25
_ENOUGH = 5  # fair sheets to choose from, when none is ideal
_POOL = 1000  # points among which to look for defined and feasible ones
_TIE = "different harmonies tie, or differ too little to tell apart"
_REPEATED = "there are too few different harmonies to give every copy its own answer"
_ADVICE = {
    _TIE: "Use a smaller HMS, or a problem with more different values.",
    _REPEATED: "Ask for fewer copies or more steps, or widen the bounds.",
}

_T = TypeVar("_T")


class Harmony(NamedTuple):
    point: Point
    unrounded: Decimal  # f
    scores: dict[str, Decimal]  # f, and if they exist the violation v and the penalised value F
    excesses: list[Decimal]  # by how much each printed constraint is broken, or 0
    rank: tuple[Decimal, Decimal]  # from the printed digits; lower is better
    engine_rank: tuple[float, float]


class Scorer:
    """Rounds the engine's values, and refuses any that a calculator might get differently."""

    def __init__(self, plan: Plan, first_memory: Sequence[Point], digits: int) -> None:
        self._plan, self._digits, problem = plan, digits, plan.problem
        self._judge = Judge(problem, plan.algorithm.penalty, [np.array(first_memory, float)])
        scores = self._judge.first_scores[0]
        self._typical = float(np.median(np.abs(scores.values)))
        self._sizes: list[Decimal] = []  # of the printed constraints
        if plan.constraints and scores.constraints is not None:
            typical = [to_digits(decimal(size), 2) for size in typical_sizes(scores.constraints)]
            self._sizes = list(map(decimal, problem.scales)) if problem.scales else typical
        # A lone constraint ranks the same on any scale, and a penalty is in the constraints' units.
        is_scaled = len(self._sizes) > 1 if plan.algorithm.penalty is None else problem.scales
        self.scales = [size.normalize() if is_scaled else Decimal(1) for size in self._sizes]
        self.first_memory = [
            self._harmony(point, scores, row, asked=point not in plan.given_members)
            for row, point in enumerate(first_memory)
        ]
        _check_order(self.first_memory)

    def score(self, point: Point) -> Harmony:
        return self._harmony(point, self._judge.score(np.array([point], float)), 0, asked=True)

    def _harmony(self, point: Point, scores: Scores, row: int, asked: bool) -> Harmony:
        """Score a point. `asked` is False for a given member, which no student has to work out."""
        plan, sign = self._plan, -1 if self._plan.problem.maximize else 1
        unrounded = _showable(scores.values[row])
        found = {"f": self._rounded(unrounded, asked and bool(plan.objective))}
        if asked and plan.objective:
            self._check_steady(point, found["f"])
        excesses = []
        if plan.constraints and scores.constraints is not None:
            amounts = list(map(_showable, scores.constraints[row]))
            if asked and any(abs(g) < s / 1000 for g, s in zip(amounts, self._sizes, strict=True)):
                raise Unfit("a harmony lies on the very edge of a constraint")
            excesses = [max(amount, Decimal(0)) for amount in amounts]
            shares = (e / scale for e, scale in zip(excesses, self.scales, strict=True))
            found["v"] = self._rounded(sum(shares, Decimal(0)), asked)
        elif plan.problem.constraints:
            found["v"] = self._rounded(_showable(scores.violation(row)), asked=False)
        rank = (found["v"], Decimal(0)) if found.get("v") else (Decimal(0), sign * found["f"])
        if "v" in found and (weight := plan.algorithm.penalty) is not None:
            found["F"] = self._rounded(found["f"] + sign * decimal(weight) * found["v"], asked)
            rank = (Decimal(0), sign * found["F"])
        if all(each.discrete for each in plan.ranges):  # then 13 reads better than 13.00
            found = {letter: value.normalize() for letter, value in found.items()}
        key = complex(scores.keys[row])
        return Harmony(point, unrounded, found, excesses, rank, (key.real, key.imag))

    def _rounded(self, value: Decimal, asked: bool) -> Decimal:
        if asked and not decimals.clear_at_digits(value, self._digits):
            raise Unfit("a result could be rounded either way")
        return to_digits(value, self._digits)

    def _check_steady(self, point: Point, value: Decimal) -> None:
        """Refuse a value that changes with tiny errors in x, as at a jump or where terms cancel."""
        noise = [0 if Decimal(float(x)) == x else _NOISE for x in point]
        points = np.array(point, float) * (1 + np.outer([0, 1, -1], noise))
        values, constraints = self._plan.problem.evaluate(points)
        steady = all(to_digits(_showable(each), self._digits) == value for each in values)
        if constraints is not None:
            steady = steady and np.allclose(constraints, constraints[0], rtol=1e-4, atol=1e-6)
        if not steady or 0 < abs(value) < _NOISE * min(self._typical, 1):
            raise Unfit("the result depends on a calculator's last digits")


def _check_order(harmonies: Sequence[Harmony]) -> None:
    """The printed digits must rank different harmonies strictly, and as the engine does."""
    for a, b in combinations(harmonies, 2):
        agree = (a.rank < b.rank) == (a.engine_rank < b.engine_rank)
        if a.point != b.point and (a.rank == b.rank or a.engine_rank == b.engine_rank or not agree):
            raise Unfit(_TIE)


def _showable(value: float) -> Decimal:
    if not (value == 0 or 1 / _LARGEST < abs(value) < _LARGEST):
        raise Unfit("the problem's values are undefined, or beyond a calculator's range")
    return decimal(value)


class Draws(NamedTuple):
    """The four random numbers that the engine uses for a variable. A sheet calls them r₁ to r₄."""

    hmcr: Decimal
    par: Decimal
    pick: Decimal
    amount: Decimal


class Working(NamedTuple):
    variable: int
    draws: Draws
    rule: Rule
    value: Decimal
    clauses: list[str]  # the calculations, for the worked answer


def ranked(memory: Sequence[Harmony]) -> list[int]:
    """Return the positions of the members in the memory, best first."""
    return sorted(range(len(memory)), key=lambda slot: memory[slot].rank)


def improvise(
    plan: Plan, memory: Sequence[Harmony], gn: int, j: int, rule: Rule, draws: Draws
) -> Working:
    """Work out one variable of a new harmony, and say how."""
    span, variant, amount = plan.ranges[j], plan.algorithm.variant, draws.amount
    if rule is Rule.RANDOM:
        value, words = _random(span, amount)
        return Working(j, draws, rule, value, [words])
    move = variant.pitch if rule is Rule.PITCH else variant.recall
    read, words = _read(plan, move.source, memory, j, draws.pick)
    if move.step and amount == HALF:
        raise Unfit("a step has no direction")
    if span.discrete:
        value, clauses = _hop(span, read, amount if move.step else None)
    else:
        moved, clauses = _shift(span, read, amount, plan.bw[j], gn) if move.step else (read, [])
        value = span.rounded(moved)
        clauses += [] if span.clipped(moved) == moved else ["this is beyond the bound"]
    # A line may end between two calculations, but not inside one.
    return Working(j, draws, rule, value, [words, *map(unbroken, clauses)])


def _random(span: Range, amount: Decimal) -> tuple[Decimal, str]:
    if span.discrete:
        a = position(amount, span.size)
        return span.allowed(a), f"$a$ = floor({amount} × {span.size}) + 1 = {a + 1}"
    low, width = span.low.normalize(), (span.high - span.low).normalize()
    drawn = low + amount * width
    return span.rounded(drawn), text("{} + {} × {} = {}", low, amount, width, drawn.normalize())


def _read(
    plan: Plan, source: Source, memory: Sequence[Harmony], j: int, pick: Decimal
) -> tuple[Decimal, str]:
    if source is Source.MEMBER:
        m = position(pick, len(memory))
        words, read = "$m$ = floor({} × {}) + 1 = {}, which has {}", memory[m].point[j]
        return read, text(words, pick, len(memory), m + 1, read)
    best, *others = (memory[slot].point for slot in ranked(memory))
    if source is Source.BEST_ANY:
        k = position(pick, len(best))
        words = "$k$ = floor({} × {}) + 1 = {}, and the best has {} = {}"
        return best[k], text(words, pick, len(best), k + 1, plan.symbol(k), best[k])
    if source is Source.BEST:
        return best[j], text("the best member has {}", best[j])
    assert source is Source.ELITE  # a worksheet refuses a user's rule
    second = others[0][j]
    read = second + pick * (best[j] - second)
    words = "{} + {} × ({} − ({})) = {}" if second < 0 else "{} + {} × ({} − {}) = {}"
    return read, text(words, second, pick, best[j], second, read.normalize())


def _hop(span: Range, read: Decimal, amount: Decimal | None) -> tuple[Decimal, list[str]]:
    """Go to the nearest allowed value, and then to its neighbour if `amount` gives a direction."""
    near = span.allowed(index := span.nearest(read))
    clauses = [] if near == read else [text("the nearest allowed value is {}", near)]
    if amount is None:
        return near, clauses
    value = span.allowed(index - 1 if amount < HALF else index + 1)
    way = "< 0.5, so hop down" if amount < HALF else "≥ 0.5, so hop up"
    end = ", but it is at the end" if value == near else ""
    return value, [*clauses, f"{amount} {way}{end}"]


def _shift(
    span: Range, read: Decimal, amount: Decimal, schedule: decimals.PrintedSchedule, gn: int
) -> tuple[Decimal, list[str]]:
    """Take a step of u × bw, and return where it leads before any rounding."""
    u, bw = 2 * amount - 1, schedule.values[gn - 1]
    value = span.rounded(moved := read + u * bw)
    if value != span.rounded(read + u * schedule.exact[gn - 1]):
        raise Unfit("a value depends on how bw is rounded")
    if moved != read and value == read and span.clipped(moved) == moved:
        raise Unfit("a step vanishes in the rounding")
    words = "{} − {} × {} = {}" if u < 0 else "{} + {} × {} = {}"
    step = text(words, read.normalize(), abs(u), bw, moved.normalize())
    return moved, [text("$u$ = 2 × {} − 1 = {}", amount, u), step]


class Step(NamedTuple):
    gn: int
    rates: Rates
    memory: list[Harmony]  # before it
    workings: list[Working]
    harmony: Harmony
    worst: int  # that member's position
    accepted: bool


class Sheet(NamedTuple):
    number: int
    digits: int  # significant ones, of f and of what is ranked by
    scales: list[Decimal]  # of the printed constraints
    steps: list[Step]
    last_memory: list[Harmony]

    @property
    def answers(self) -> tuple[Point, ...]:
        return tuple(step.harmony.point for step in self.steps)

    @property
    def code(self) -> str:
        """Tells this sheet from one with its number in another batch."""
        numbers = [x for member in self.steps[0].memory for x in member.point]
        numbers += [r for step in self.steps for working in step.workings for r in working.draws]
        for step in self.steps:
            numbers += [to_digits(step.harmony.unrounded, self.digits), *step.harmony.point]
        return f"{crc32(' '.join(map(str, numbers)).encode()) % 16**4:04X}"


class SheetMaker:
    """Each sheet has random numbers of its own, so more copies leave the first ones alone."""

    def __init__(self, plan: Plan, seed: int, number: int) -> None:
        self._plan, self._number, self._rng = plan, number, Random(f"{seed}:{number}")
        # A user's own function may be costly, so its points are not tried in advance.
        self._pool = [] if plan.problem.own else self._usable(self._uniform(_POOL))

    def sheet(self, taken: Container[tuple[Point, ...]]) -> Sheet:
        """Make a sheet whose answers are not `taken` yet."""
        causes: Counter[str] = Counter()
        for digits in _DIGITS:
            fair: list[Sheet] = []
            for _ in range(_SHEET_TRIES):
                try:
                    sheet = self._try_sheet(digits)
                    if sheet.answers in taken:
                        raise Unfit(_REPEATED)
                except Unfit as unfit:
                    causes[str(unfit)] += 1
                    continue
                fair.append(sheet)
                if len(fair) == _ENOUGH or not self._flaws(sheet):
                    break
            if fair:
                return min(fair, key=self._flaws)
        cause = _REPEATED if _REPEATED in causes else causes.most_common(1)[0][0]
        advice = _ADVICE.get(cause, "Try other bounds or settings.")
        if self._plan.given_members:
            advice += " The cause may lie in the starting memory."
        raise InputError(f"Cannot make sheet {self._number}: {cause}. {advice}")

    def _flaws(self, sheet: Sheet) -> int:
        """Count the flaws. An ideal sheet accepts a harmony before its end, and rejects one."""
        accepted = [step.accepted for step in sheet.steps]
        flaws = [not any(accepted[:-1]), all(accepted)] if accepted[1:] else []
        return sum([*flaws, *map(self._is_dull, sheet.steps)])

    def _is_dull(self, step: Step) -> bool:
        """Whether the new harmony only copies a member, unless that is to be expected here."""
        expected = len(self._plan.free) == 1 or self._plan.algorithm.max_copies
        return not expected and any(step.harmony.point == each.point for each in step.memory)

    def _try_sheet(self, digits: int) -> Sheet:
        scorer, rates = Scorer(self._plan, self._first_memory(), digits), self._plan.rates
        if self._plan.algorithm.variant.learns:
            rates = list(map(self._drawn_around, rates))
        memory, steps = list(scorer.first_memory), []
        for gn, rules in enumerate(self._choose_rules(rates), start=1):
            steps.append(step := self._step(scorer, list(memory), gn, rates[gn - 1], rules))
            if step.accepted:
                memory[step.worst] = step.harmony
        return Sheet(self._number, digits, scorer.scales, steps, memory)

    def _drawn_around(self, means: Rates) -> Rates:
        """Draw rates as SGHS does. Its means stay fixed for longer than a sheet lasts."""

        def draw(mean: Decimal, spread: float, least: float) -> Decimal:
            drawn = NormalDist(float(mean), spread).inv_cdf(self._rng.random() or 0.5)
            return decimals.to_places(decimal(min(max(drawn, least), 1)), means.places)

        return Rates(draw(means.hmcr, 0.01, 0.9), draw(means.par, 0.05, 0), means.places)

    def _choose_rules(self, rates: Sequence[Rates]) -> list[dict[int, Rule]]:
        """Choose a rule for each generation and variable, using every rule if there is room."""
        free = self._plan.free
        rules = [{j: self._pick(each.possible()) for j in free} for each in rates]
        entries = [(step, j) for step in range(len(rates)) for j in free]
        shuffled = sorted(self._plan.rules, key=lambda _: self._rng.random())
        for rule in shuffled[: len(entries)]:
            suitable = [(step, j) for step, j in entries if rule in rates[step].possible()]
            if not suitable:
                raise Unfit(f"HMCR and PAR leave no room for {rule}")
            step, j = self._pick(suitable)
            rules[step][j] = rule
            entries.remove((step, j))
        return rules

    def _step(
        self, scorer: Scorer, memory: list[Harmony], gn: int, rates: Rates, rules: dict[int, Rule]
    ) -> Step:
        """Make one step. Half of the steps aim at acceptance, so that nobody can guess it."""
        plan, points, worst = self._plan, [each.point for each in memory], ranked(memory)[-1]
        is_alone = len(memory) == len(rules) == 1  # then a recall can only copy the worst member
        wanted, fair, cause = self._pick([True, False]), None, ""
        for _ in range(_STEP_TRIES):
            try:
                workings = [
                    improvise(plan, memory, gn, j, rule, self._draws(rates, rule))
                    for j, rule in rules.items()
                ]
                values = {working.variable: working.value for working in workings}
                new = scorer.score(tuple(values.get(j, x.low) for j, x in enumerate(plan.ranges)))
                _check_order([*memory, new])
                if [*points, new.point].count(points[worst]) > 1 and not is_alone:
                    raise Unfit(_TIE)
            except Unfit as unfit:
                cause = str(unfit)
                continue
            has_room = points.count(new.point) < (plan.algorithm.max_copies or np.inf)
            accepted = new.rank < memory[worst].rank and has_room
            fair = Step(gn, rates, memory, workings, new, worst, accepted)
            if accepted == wanted and not self._is_dull(fair):
                break
        if fair is None:
            raise Unfit(cause)
        return fair

    def _draws(self, rates: Rates, rule: Rule) -> Draws:
        anything = range(1, 10**rates.places)
        choices = (*rates.leading_to(rule), anything, anything)
        return Draws(*(Decimal(self._pick(each)).scaleb(-rates.places) for each in choices))

    def _first_memory(self) -> list[Point]:
        given = self._plan.given_members
        missing = range(self._plan.algorithm.hms - len(given))
        drawn = [self._pick(self._pool) if self._pool else self._uniform(1)[0] for _ in missing]
        fresh = list(map(self._plan.written, drawn))
        if any(point in given or fresh.count(point) > 1 for point in fresh):
            raise Unfit(_TIE)
        return given + fresh

    def _uniform(self, count: int) -> list[list[float]]:
        ranges = self._plan.ranges
        draws = [self._rng.random() for _ in range(count * len(ranges))]
        points = self._plan.problem.space.uniform(np.reshape(draws, (count, len(ranges))))
        for j, each in enumerate(ranges):
            if not each.discrete:
                rounded = points[:, j].round(each.first_places)
                points[:, j] = rounded.clip(float(each.low), float(each.high))
        return list(points.tolist())

    def _usable(self, points: list[list[float]]) -> list[list[float]]:
        """Keep the points that have a value, with about as many feasible as infeasible ones."""
        values, constraints = self._plan.problem.evaluate(np.array(points))
        defined = np.abs(values) < _LARGEST
        rows = np.flatnonzero(defined)
        if constraints is not None:
            feasible = np.flatnonzero(defined & (constraints <= 0).all(axis=1))
            rows = np.flatnonzero(defined & (constraints > 0).any(axis=1))
            rows = np.concatenate([feasible, rows[: max(len(feasible), self._plan.algorithm.hms)]])
            rows = rows if len(feasible) > 1 else np.flatnonzero(defined)
        return [points[row] for row in rows] or points

    def _pick(self, choices: Sequence[_T]) -> _T:
        return choices[int(self._rng.random() * len(choices))]
