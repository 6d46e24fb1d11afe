"""Chooses the numbers on each student's sheet, and works out its steps in exact decimals.

A few truly random numbers would seldom show every rule. So the rules are chosen first, and then
random numbers that lead to them. Numbers that allow two answers are drawn again. Only
`Random.random` is used, because Python keeps its sequence the same in every version.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations
from random import Random
from typing import NamedTuple, TypeVar
from zlib import crc32

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.ranking import Judge, Scores, typical_sizes
from hsviz.core.variants import Source
from hsviz.errors import InputError
from hsviz.worksheets.blocks import Text, text, unbroken
from hsviz.worksheets.decimals import (
    HALF,
    PrintedSchedule,
    Range,
    Rates,
    Rule,
    Unfit,
    clear_at_digits,
    decimal,
    drawn_around,
    position,
    to_digits,
)
from hsviz.worksheets.plan import Plan, Point, written

LARGEST = 1e99  # that a calculator shows
_NOISE = 1e-9  # a calculator's own rounding, as a share of a number
TIE = "different harmonies tie, or differ too little to tell apart"
_BEYOND = text("this is beyond the bound")


@dataclass(frozen=True)
class Harmony:
    point: Point
    unrounded: Decimal  # f
    value: Decimal
    excesses: tuple[Decimal, ...]  # by how much each printed constraint is broken, or 0
    violation: Decimal | None
    penalised: Decimal | None
    rank: tuple[Decimal, Decimal]  # from the printed digits; lower is better
    engine_rank: tuple[float, float]


Memory = tuple[Harmony, ...]


class Scorer:
    """Rounds the engine's values, and refuses any that a calculator might get differently."""

    def __init__(self, plan: Plan, first_memory: Sequence[Point], digits: int) -> None:
        self._plan, self.digits = plan, digits
        self._judge = Judge(plan.problem, plan.algorithm.penalty, [np.array(first_memory, float)])
        scores = self._judge.first_scores[0]
        self._typical = float(np.median(np.abs(scores.values)))
        self._sizes = self._sizes_of(scores.constraints)
        if plan.algorithm.penalty is None:
            is_scaled = len(self._sizes) > 1  # a lone constraint ranks the same on any scale
        else:
            is_scaled = bool(plan.problem.scales)  # otherwise the weight is in its own units
        self.scales = self._sizes if is_scaled else (Decimal(1),) * len(self._sizes)
        self.first_memory = tuple(
            self._harmony(point, scores, row, asked=point not in plan.given_members)
            for row, point in enumerate(first_memory)
        )
        check_order(self.first_memory)

    def score(self, point: Point) -> Harmony:
        return self._harmony(point, self._judge.score(np.array([point], float)), 0, asked=True)

    def _sizes_of(self, constraints: Floats | None) -> tuple[Decimal, ...]:
        """Return the typical size of each printed constraint, rounded."""
        if constraints is None or not self._plan.statement.constraints:
            return ()
        if self._plan.problem.scales:
            return tuple(map(decimal, self._plan.problem.scales))
        return tuple(to_digits(decimal(size), 2).normalize() for size in typical_sizes(constraints))

    def _harmony(self, point: Point, scores: Scores, row: int, asked: bool) -> Harmony:
        """Score a point. `asked` is False for a given member, which no student has to work out."""
        statement, weight = self._plan.statement, self._plan.algorithm.penalty
        unrounded = _showable(scores.values[row])
        value = self._rounded(unrounded, asked and bool(statement.objective))
        if asked and statement.objective:
            self._check_steady(point, value)
        cost = -value if self._plan.problem.maximize else value
        excesses: tuple[Decimal, ...] = ()
        violation, penalised, rank = None, None, (Decimal(0), cost)
        if scores.violations is not None and scores.constraints is not None:
            if statement.constraints:
                excesses = self._excesses(scores.constraints[row], asked)
                shares = (e / scale for e, scale in zip(excesses, self.scales, strict=True))
                violation = self._rounded(sum(shares, Decimal(0)), asked)
            else:
                violation = self._rounded(_showable(scores.violations[row]), False)
            if weight is not None:
                cost = self._rounded(cost + decimal(weight) * violation, asked)
                penalised, rank = -cost if self._plan.problem.maximize else cost, (rank[0], cost)
            elif violation:
                rank = (violation, Decimal(0))
        key = complex(scores.keys[row])
        engine_rank = key.real, key.imag
        return Harmony(point, unrounded, value, excesses, violation, penalised, rank, engine_rank)

    def _rounded(self, value: Decimal, asked: bool) -> Decimal:
        if asked and not clear_at_digits(value, self.digits):
            raise Unfit("a result could be rounded either way")
        return to_digits(value, self.digits)

    def _excesses(self, constraints: Floats, asked: bool) -> tuple[Decimal, ...]:
        amounts = list(map(_showable, constraints))
        if asked and any(abs(g) < s / 1000 for g, s in zip(amounts, self._sizes, strict=True)):
            raise Unfit("a harmony lies on the very edge of a constraint")
        return tuple(max(amount, Decimal(0)) for amount in amounts)

    def _check_steady(self, point: Point, value: Decimal) -> None:
        """Refuse a value that changes with tiny errors in x, as at a jump or where terms cancel."""
        inexact = np.array([Decimal(float(x)) != x for x in point])
        shake = np.where(inexact, _NOISE, 0) * np.array([[1], [-1]])
        points = np.array(point, float) * (1 + np.vstack([np.zeros(len(point)), shake]))
        values, constraints = self._plan.problem.evaluate(points)
        steady = all(to_digits(_showable(each), self.digits) == value for each in values)
        if constraints is not None:
            steady = steady and np.allclose(constraints, constraints[0], rtol=1e-4, atol=1e-6)
        if not steady or (0 < abs(value) < _NOISE * self._typical and abs(value) < _NOISE):
            raise Unfit("the result depends on a calculator's last digits")


def check_order(harmonies: Sequence[Harmony]) -> None:
    """The printed digits must rank different harmonies strictly, and as the engine does."""
    for a, b in combinations(harmonies, 2):
        agree = (a.rank < b.rank) == (a.engine_rank < b.engine_rank)
        if a.point != b.point and (a.rank == b.rank or a.engine_rank == b.engine_rank or not agree):
            raise Unfit(TIE)


def _showable(value: float) -> Decimal:
    if not (value == 0 or 1 / LARGEST < abs(value) < LARGEST):
        raise Unfit("the problem's values are undefined, or beyond a calculator's range")
    return decimal(value)


class Draws(NamedTuple):
    """The four random numbers that the engine uses for a variable. A sheet calls them r₁ to r₄."""

    hmcr: Decimal
    par: Decimal
    pick: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Working:
    variable: int
    draws: Draws
    rule: Rule
    value: Decimal
    clauses: tuple[Text, ...]  # the calculations, for the worked answer


def ranked(memory: Sequence[Harmony]) -> list[int]:
    """Return the positions of the members in the memory, best first."""
    return sorted(range(len(memory)), key=lambda slot: memory[slot].rank)


def improvise(
    plan: Plan, memory: Sequence[Harmony], gn: int, j: int, rule: Rule, draws: Draws
) -> Working:
    """Work out one variable of a new harmony, and say how."""
    span, variant = plan.ranges[j], plan.algorithm.variant
    if rule is Rule.RANDOM:
        value, words = _random(span, draws.amount)
        return Working(j, draws, rule, value, (words,))
    move = variant.pitch if rule is Rule.PITCH else variant.recall
    read, words = _read(plan, move.source, memory, j, draws.pick)
    if move.step and draws.amount == HALF:
        raise Unfit("a step has no direction")
    if span.discrete:
        value, clauses = _hop(span, read, draws.amount if move.step else None)
    elif move.step:
        value, clauses = _shift(span, read, draws.amount, plan.bw[j], gn)
    else:
        value, clauses = span.rounded(read), [] if span.clipped(read) == read else [_BEYOND]
    return Working(j, draws, rule, value, (words, *map(unbroken, clauses)))


def _random(span: Range, amount: Decimal) -> tuple[Decimal, Text]:
    if span.discrete:
        a = position(amount, span.count)
        return span.allowed(a), text("$a$ = floor({} × {}) + 1 = {}", amount, span.count, a + 1)
    low, width = span.low.normalize(), (span.high - span.low).normalize()
    drawn = low + amount * width
    return span.rounded(drawn), text("{} + {} × {} = {}", low, amount, width, drawn.normalize())


def _read(
    plan: Plan, source: Source, memory: Sequence[Harmony], j: int, pick: Decimal
) -> tuple[Decimal, Text]:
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


def _hop(span: Range, read: Decimal, amount: Decimal | None) -> tuple[Decimal, list[Text]]:
    """Go to the nearest allowed value, and then to its neighbour if `amount` gives a direction."""
    near = span.allowed(index := span.nearest(read))
    clauses = [] if near == read else [text("the nearest allowed value is {}", near)]
    if amount is None:
        return near, clauses
    value = span.allowed(index - 1 if amount < HALF else index + 1)
    way = "< 0.5, so hop down" if amount < HALF else "≥ 0.5, so hop up"
    end = ", but it is at the end" if value == near else ""
    return value, [*clauses, text("{} {}{}", amount, way, end)]


def _shift(
    span: Range, read: Decimal, amount: Decimal, schedule: PrintedSchedule, gn: int
) -> tuple[Decimal, list[Text]]:
    """Take a step of u × bw."""
    u, bw = 2 * amount - 1, schedule.values[gn - 1]
    value = span.rounded(moved := read + u * bw)
    if value != span.rounded(read + u * schedule.exact[gn - 1]):
        raise Unfit("a value depends on how bw is rounded")
    if moved != read and value == read and span.clipped(moved) == moved:
        raise Unfit("a step vanishes in the rounding")
    sign = "−" if u < 0 else "+"
    clauses = [
        text("$u$ = 2 × {} − 1 = {}", amount, u),
        text("{} {} {} × {} = {}", read.normalize(), sign, abs(u), bw, moved.normalize()),
    ]
    return value, clauses if span.clipped(moved) == moved else [*clauses, _BEYOND]


_DIGITS = (4, 6, 8)  # of f: more only where fewer cannot tell the harmonies apart
_SHEET_TRIES, _STEP_TRIES = 60, 25
_ENOUGH = 5  # fair sheets to choose from, when none is ideal
_POOL = 1000  # points among which to look for defined and feasible ones
_REPEATED = "there are too few different harmonies to give every copy its own answer"

_T = TypeVar("_T")


@dataclass(frozen=True)
class Step:
    gn: int
    rates: Rates
    memory: Memory  # before it
    workings: tuple[Working, ...]
    harmony: Harmony
    too_many_copies: bool

    @property
    def worst(self) -> int:
        return ranked(self.memory)[-1]

    @property
    def better(self) -> bool:
        return self.harmony.rank < self.memory[self.worst].rank

    @property
    def accepted(self) -> bool:
        return self.better and not self.too_many_copies

    @property
    def memory_after(self) -> Memory:
        members = list(self.memory)
        if self.accepted:
            members[self.worst] = self.harmony
        return tuple(members)


@dataclass(frozen=True)
class Sheet:
    number: int
    digits: int  # significant ones, of f and of what is ranked by
    scales: tuple[Decimal, ...]  # of the printed constraints
    steps: tuple[Step, ...]

    @property
    def answers(self) -> tuple[Point, ...]:
        return tuple(step.harmony.point for step in self.steps)

    @property
    def code(self) -> str:
        """Tells this sheet from one with its number in another batch."""
        numbers = [member.point for member in self.steps[0].memory]
        numbers += [working.draws for step in self.steps for working in step.workings]
        numbers += [(step.harmony.value, *step.harmony.point) for step in self.steps]
        code = crc32(" ".join(str(number) for row in numbers for number in row).encode())
        return f"{code % 16**4:04X}"


def make_sheets(plan: Plan, seed: int, copies: int) -> list[Sheet]:
    """Make sheets with different answers. Asking for more copies leaves the first ones alone."""
    sheets: dict[tuple[Point, ...], Sheet] = {}
    for number in range(1, copies + 1):
        sheet = _SheetMaker(plan, seed, number).sheet(set(sheets))
        sheets[sheet.answers] = sheet
    return list(sheets.values())


class _SheetMaker:
    def __init__(self, plan: Plan, seed: int, number: int) -> None:
        self._plan, self._number, self._rng = plan, number, Random(f"{seed}:{number}")
        self._pool: list[list[float]] = []

    def sheet(self, taken: set[tuple[Point, ...]]) -> Sheet:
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
        raise InputError(self._refusal(causes))

    def _refusal(self, causes: Counter[str]) -> str:
        cause = _REPEATED if _REPEATED in causes else causes.most_common(1)[0][0]
        advice = {
            _REPEATED: "Ask for fewer copies or more steps, or widen the bounds.",
            TIE: "Use a smaller HMS, or a problem with more different values.",
        }.get(cause, "Try other bounds or settings.")
        if self._plan.given_members:
            advice += " The cause may lie in the starting memory."
        return f"Cannot make sheet {self._number}: {cause}. {advice}"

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
        plan = self._plan
        scorer = Scorer(plan, self._first_memory(), digits)
        rates = plan.rates
        if plan.algorithm.variant.learns:
            rates = tuple(drawn_around(means, self._rng) for means in rates)
        rules, memory, steps = self._choose_rules(rates), scorer.first_memory, []
        for gn, generation in enumerate(rates, start=1):
            steps.append(self._step(scorer, memory, gn, generation, rules[gn - 1]))
            memory = steps[-1].memory_after
        return Sheet(self._number, digits, scorer.scales, tuple(steps))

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
        self, scorer: Scorer, memory: Memory, gn: int, rates: Rates, rules: dict[int, Rule]
    ) -> Step:
        """Make one step. Half of the steps aim at acceptance, so that nobody can guess it."""
        wanted, fair, cause = self._pick([True, False]), None, ""
        for _ in range(_STEP_TRIES):
            workings = []
            try:
                for j, rule in rules.items():
                    draws = self._draws(rates, rule)
                    workings.append(improvise(self._plan, memory, gn, j, rule, draws))
                harmony, too_many = self._judged(scorer, memory, workings)
            except Unfit as unfit:
                cause = str(unfit)
                continue
            fair = Step(gn, rates, memory, tuple(workings), harmony, too_many)
            if fair.accepted == wanted and not self._is_dull(fair):
                break
        if fair is None:
            raise Unfit(cause)
        return fair

    def _judged(
        self, scorer: Scorer, memory: Memory, workings: list[Working]
    ) -> tuple[Harmony, bool]:
        """Return the new harmony, and whether the memory has too many copies of it."""
        new = {working.variable: working.value for working in workings}
        point = tuple(new.get(j, each.low) for j, each in enumerate(self._plan.ranges))
        harmony = scorer.score(point)
        check_order([*memory, harmony])
        points, limit = [member.point for member in memory], self._plan.algorithm.max_copies
        alone = len(memory) == len(workings) == 1  # then a recall has no other outcome
        if [*points, point].count(points[ranked(memory)[-1]]) > 1 and not alone:
            raise Unfit(TIE)
        return harmony, limit is not None and points.count(point) >= limit

    def _draws(self, rates: Rates, rule: Rule) -> Draws:
        anything = range(1, 10**rates.places)
        choices = (*rates.leading_to(rule), anything, anything)
        return Draws(*(Decimal(self._pick(each)).scaleb(-rates.places) for each in choices))

    def _first_memory(self) -> list[Point]:
        plan = self._plan
        members, missing = list(plan.given_members), plan.algorithm.hms - len(plan.given_members)
        if plan.problem.own:  # its evaluations may be costly
            drawn = self._uniform(missing)
        else:
            self._pool = self._pool or self._usable(self._uniform(_POOL))
            drawn = [self._pick(self._pool) for _ in range(missing)]
        fresh = [written(plan.ranges, point) for point in drawn]
        if any(point in members or fresh.count(point) > 1 for point in fresh):
            raise Unfit(TIE)
        return members + fresh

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
        defined = np.abs(values) < LARGEST
        rows = np.flatnonzero(defined)
        if constraints is not None:
            feasible = np.flatnonzero(defined & (constraints <= 0).all(axis=1))
            rows = np.flatnonzero(defined & (constraints > 0).any(axis=1))
            rows = np.concatenate([feasible, rows[: max(len(feasible), self._plan.algorithm.hms)]])
            rows = rows if len(feasible) > 1 else np.flatnonzero(defined)
        return [points[row] for row in rows] or points

    def _pick(self, choices: Sequence[_T]) -> _T:
        return choices[int(self._rng.random() * len(choices))]
