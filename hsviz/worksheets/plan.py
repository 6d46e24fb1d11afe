"""Everything that is the same on all copies of a worksheet: its formulas, ranges and rates."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from hsviz.core.improvisation import checked_memory
from hsviz.core.problem import Problem
from hsviz.core.variants import Algorithm
from hsviz.errors import InputError, quoted
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import RunSpec
from hsviz.problems.catalogue import BENCHMARKS, SOURCES, BbobBenchmark
from hsviz.worksheets import maths
from hsviz.worksheets.blocks import Span, Text
from hsviz.worksheets.decimals import (
    PrintedSchedule,
    Range,
    Rates,
    Rule,
    printed_range,
    printed_schedule,
    reachable,
    scheduled_rates,
)

_MOST_LINES = 4

# The catalogue has a matrix here, which is too terse to type into a calculator.
_INTEGER_5 = (
    r"35x_1^2+40x_2^2+11x_3^2+38x_4^2+31x_5^2-40x_1x_2-20x_1x_3+64x_1x_4-20x_1x_5"
    r"-12x_2x_3-62x_2x_4+64x_2x_5-12x_3x_4-20x_3x_5-40x_4x_5-15x_1-27x_2-36x_3-18x_4-12x_5"
)


@dataclass(frozen=True)
class Statement:
    """The formulas in LaTeX. Where one is missing, the sheet gives its values instead."""

    objective: tuple[str, ...] = ()  # its lines
    constraints: tuple[str, ...] = ()  # one comparison each
    cautions: tuple[str, ...] = ()


def statement_of(spec: ProblemSpec, give_values: bool) -> Statement:
    problem, name = spec.build(), spec.name or ""
    if give_values:
        return Statement()
    is_code = problem.own or spec.own or isinstance(BENCHMARKS.get(name), BbobBenchmark)
    needs_numbers = name in SOURCES or spec.shift  # whole tables, or long offsets
    latex = "" if is_code or needs_numbers else problem.latex[0]
    if latex and name == "integer-5":
        latex = _INTEGER_5
    objective = latex and maths.lines(latex if latex.startswith("f(") else f"f = {latex}")
    if not objective or len(objective) > _MOST_LINES:
        cause = "The objective has no formula that is short enough for work by hand"
        return Statement(cautions=(f"{cause}, so the sheet gives the value of each new harmony.",))
    if not problem.constraints:
        return Statement(objective)
    constraints = tuple(each for chain in problem.latex[1:] for each in maths.comparisons(chain))
    columns = problem.evaluate(problem.space.low[None])[1]
    one_each = columns is not None and columns.shape[1] == len(constraints)
    if one_each and all(map(maths.fits, constraints)):
        return Statement(objective, constraints)
    caution = "The constraints are too long for work by hand, so the sheet gives each violation."
    return Statement(objective, cautions=(caution,))


MOST_VARIABLES = 8
MOST_MEMBERS = 12

Point = tuple[Decimal, ...]


@dataclass(frozen=True)
class Plan:
    problem: Problem
    algorithm: Algorithm
    ni: int
    statement: Statement
    ranges: tuple[Range, ...]
    given_members: tuple[Point, ...]
    par: PrintedSchedule
    bw: dict[int, PrintedSchedule]  # by variable, for those that take steps of u·bw
    rates: tuple[Rates, ...]  # by generation; the means, for a variant that draws its rates

    @property
    def steps(self) -> int:
        return len(self.rates)

    @property
    def free(self) -> list[int]:
        """The variables that are improvised."""
        return [j for j, each in enumerate(self.ranges) if not each.fixed]

    @property
    def shared_bw(self) -> PrintedSchedule | None:
        """The bw of the variables if it is the same for all of them, and otherwise None."""
        schedules = list(self.bw.values())
        alike = len({(each.values, each.ends) for each in schedules}) == 1
        return schedules[0] if alike else None

    @property
    def rules(self) -> list[Rule]:
        """The rules that can occur with this HMCR and PAR."""
        return list(Rule) if self.algorithm.variant.learns else reachable(self.rates)

    def symbol(self, j: int) -> Text:
        """Return a variable's name, such as x₁ or width, as a mathematical symbol."""
        name = self.ranges[j].name
        if name in ("Ts", "Th") and "name" in self.problem.source:  # as the vessel's formulas do
            return (Span("T", "symbol", name[1]),)
        letters = name.rstrip("₀₁₂₃₄₅₆₇₈₉") or name
        return (Span(letters, "symbol", unicodedata.normalize("NFKC", name[len(letters) :])),)

    def cautions(self) -> list[str]:
        found = list(self.statement.cautions)
        if missing := [rule for rule in Rule if rule not in self.rules]:
            first = self.rates[0]
            found.append(
                f"With HMCR = {first.hmcr:f} and PAR = {first.par:f}, no sheet can exercise "
                f"{' or '.join(missing)}. Choose rates further from 0 and 1."
            )
        if self.steps * len(self.free) < len(self.rules):
            found.append("A sheet this short cannot exercise every rule. Add a step or two.")
        found += [
            f"{quoted(short.name)} gets the shorter bounds {short.low:f}:{short.high:f}."
            for short, full in zip(self.ranges, self.problem.variables, strict=True)
            if not short.discrete and (float(short.low), float(short.high)) != (full.low, full.high)
        ]
        return found


def plan_for(run: RunSpec, steps: int, give_values: bool) -> Plan:
    problem, algorithm = run.problem.build(), run.algorithm.build()
    _check(problem, algorithm, steps, run.ni)
    bw = {
        j: printed_schedule(algorithm.bw, variable.high - variable.low, steps, run.ni)
        for j, variable in enumerate(problem.variables)
        if algorithm.bw and not variable.discrete and not variable.fixed
    }
    if not all(each.computed for each in bw.values()):  # one instruction must fit all variables
        bw = {j: each.listed() for j, each in bw.items()}
    members = checked_memory(problem, algorithm.hms, run.memory)
    ranges = tuple(
        printed_range(problem.names[j], variable, _least(bw.get(j)), members[:, j].tolist())
        for j, variable in enumerate(problem.variables)
    )
    given = tuple(written(ranges, member) for member in members.tolist())
    par = printed_schedule(algorithm.par, 1, steps, run.ni)
    statement = statement_of(run.problem, give_values)
    rates = scheduled_rates(printed_schedule(algorithm.schedule("hmcr"), 1, steps, run.ni), par)
    if algorithm.variant.learns and algorithm.hmcr == 1:  # its draws fall only just below 1
        rates = tuple(Rates(each.hmcr, each.par, 3) for each in rates)
    return Plan(problem, algorithm, run.ni, statement, ranges, given, par, bw, rates)


def written(ranges: Sequence[Range], point: Sequence[float]) -> Point:
    return tuple(each.written(value) for each, value in zip(ranges, point, strict=True))


def _least(bw: PrintedSchedule | None) -> float:
    return float(min(filter(None, bw.values), default=0)) if bw else 0


def _check(problem: Problem, algorithm: Algorithm, steps: int, ni: int) -> None:
    if algorithm.variant.rule:
        raise InputError(
            f"The rule of {quoted(algorithm.variant.title)} is Python code, which a sheet cannot "
            "put into words. Choose a built-in variant."
        )
    if problem.dim > MOST_VARIABLES:
        raise InputError(
            f"The problem has {problem.dim:,} variables, and a sheet has room for "
            f"{MOST_VARIABLES}. Two or three make a good exercise."
        )
    if problem.equalities or any(variable.log for variable in problem.variables):
        work = "Moving a harmony onto an equality" if problem.equalities else "A log variable"
        raise InputError(f"{work} is too much work by hand for a sheet. Choose another problem.")
    if all(variable.fixed for variable in problem.variables):
        raise InputError("Every variable is fixed, so there is nothing to improvise.")
    if algorithm.hms > MOST_MEMBERS:
        raise InputError(
            f"HMS is {algorithm.hms:,}, and a sheet has room for {MOST_MEMBERS} members. "
            "Four make a good exercise."
        )
    if steps > ni:
        raise InputError(f"A run with NI = {ni} ends before step {steps}. Raise NI.")
