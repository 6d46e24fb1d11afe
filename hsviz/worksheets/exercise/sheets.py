"""Chooses the memory and the random numbers on each student's sheet.

A few truly random numbers would seldom show every rule. So the rules are chosen first, and then
random numbers that lead to them. Numbers that allow two answers are drawn again. Only
`Random.random` is used, because Python keeps its sequence the same in every version.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from random import Random
from typing import TypeVar

import numpy as np

from hsviz.errors import InputError
from hsviz.worksheets.exercise.digits import Unfit
from hsviz.worksheets.exercise.improvising import Draws, Working, improvise, ranked
from hsviz.worksheets.exercise.plan import Plan, Point, written
from hsviz.worksheets.exercise.rates import Rates, Rule, drawn_around
from hsviz.worksheets.exercise.scoring import LARGEST, TIE, Harmony, Scorer, check_order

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
    memory: tuple[Harmony, ...]  # before it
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
    def memory_after(self) -> tuple[Harmony, ...]:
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
        for rule in self._shuffled(self._plan.rules)[: len(entries)]:
            suitable = [(step, j) for step, j in entries if rule in rates[step].possible()]
            if not suitable:
                raise Unfit(f"HMCR and PAR leave no room for {rule}")
            step, j = self._pick(suitable)
            rules[step][j] = rule
            entries.remove((step, j))
        return rules

    def _step(
        self,
        scorer: Scorer,
        memory: tuple[Harmony, ...],
        gn: int,
        rates: Rates,
        rules: dict[int, Rule],
    ) -> Step:
        """Make one step. Half of the steps aim at acceptance, so that nobody can guess it."""
        wanted, fair, cause = self._pick([True, False]), None, ""
        for _ in range(_STEP_TRIES):
            workings = []
            try:
                for j, rule in rules.items():
                    draws = self._draws(rates, rule)
                    workings.append(improvise(self._plan, memory, gn, j, rule, draws))
                fair = self._judged(scorer, memory, gn, rates, tuple(workings))
            except Unfit as unfit:
                cause = str(unfit)
                continue
            if fair.accepted == wanted and not self._is_dull(fair):
                break
        if fair is None:
            raise Unfit(cause)
        return fair

    def _judged(
        self,
        scorer: Scorer,
        memory: tuple[Harmony, ...],
        gn: int,
        rates: Rates,
        workings: tuple[Working, ...],
    ) -> Step:
        new = {working.variable: working.value for working in workings}
        point = tuple(new.get(j, each.low) for j, each in enumerate(self._plan.ranges))
        harmony = scorer.score(point)
        check_order([*memory, harmony])
        points, limit = [member.point for member in memory], self._plan.algorithm.max_copies
        too_many = limit is not None and points.count(point) >= limit
        step = Step(gn, rates, memory, workings, harmony, too_many)
        alone = len(memory) == 1  # then a recall of every variable has no other outcome
        if [*points, point].count(points[step.worst]) > 1 and not (alone and len(workings) == 1):
            raise Unfit(TIE)
        return step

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

    def _shuffled(self, items: Sequence[_T]) -> list[_T]:
        return sorted(items, key=lambda _: self._rng.random())
