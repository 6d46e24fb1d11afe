"""Everything that is the same on all copies of a worksheet: its formulas, ranges and rates."""

import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from hsviz.core.improvisation import checked_memory
from hsviz.core.problem import Problem
from hsviz.core.variants import Algorithm
from hsviz.errors import InputError, quoted
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import RunSpec
from hsviz.experiment.study import has_instances
from hsviz.problems.catalogue import SOURCES
from hsviz.worksheets import maths
from hsviz.worksheets.blocks import literal
from hsviz.worksheets.decimals import (
    Rates,
    Rule,
    decimal,
    printed_range,
    printed_schedule,
    reachable,
)

_MOST_VARIABLES = 8
_MOST_LINES = 4  # of the objective
# The catalogue has a matrix here, which is too terse to type into a calculator.
_INTEGER_5 = (
    r"35x_1^2+40x_2^2+11x_3^2+38x_4^2+31x_5^2-40x_1x_2-20x_1x_3+64x_1x_4-20x_1x_5"
    r"-12x_2x_3-62x_2x_4+64x_2x_5-12x_3x_4-20x_3x_5-40x_4x_5-15x_1-27x_2-36x_3-18x_4-12x_5"
)

Point = tuple[Decimal, ...]


class Plan:
    def __init__(self, run: RunSpec, steps: int, give_values: bool) -> None:
        problem, algorithm = run.problem.build(), run.algorithm.build()
        self.problem, self.algorithm, self.steps, self.ni = problem, algorithm, steps, run.ni
        _check(problem, algorithm, steps, run.ni)

        # Where a formula is missing, the sheet gives its values instead.
        self.objective = [] if give_values else _objective(run.problem)
        self.constraints = _constraints(problem) if self.objective else []
        self._gives_values = give_values

        self.hmcr = printed_schedule(algorithm.schedule("hmcr"), 1, steps, run.ni).listed()
        self.par = printed_schedule(algorithm.par, 1, steps, run.ni)
        self.rates = self._rates()  # by generation; the means, for a variant that draws its rates
        self.rules = list(Rule) if algorithm.variant.learns else reachable(self.rates)
        self.bw = {  # by variable, for those that take steps of u × bw
            j: printed_schedule(algorithm.bw, variable.high - variable.low, steps, run.ni)
            for j, variable in enumerate(problem.variables)
            if algorithm.bw and not variable.discrete and not variable.fixed
        }
        if not all(each.formula for each in self.bw.values()):  # one instruction must fit all
            self.bw = {j: each.listed() for j, each in self.bw.items()}
        is_shared = len({(each.values, each.ends) for each in self.bw.values()}) == 1
        self.shared_bw = next(iter(self.bw.values())) if is_shared else None

        members = checked_memory(problem, algorithm.hms, run.memory)
        self.ranges = [
            printed_range(problem.names[j], variable, self.bw.get(j), members[:, j].tolist())
            for j, variable in enumerate(problem.variables)
        ]
        self.free = [j for j, each in enumerate(self.ranges) if not each.fixed]
        self.given_members = [self.written(member) for member in members.tolist()]

    def _rates(self) -> list[Rates]:
        """Give the random numbers as few decimals as still reach every possible rule."""
        pairs = list(zip(self.hmcr.values, self.par.values, strict=True))
        # A rate that is drawn around 1 falls only just below it.
        decimals = [3] if self.algorithm.variant.learns and self.algorithm.hmcr == 1 else [2, 3, 4]
        choices = [[Rates(hmcr, par, places) for hmcr, par in pairs] for places in decimals]
        return max(choices, key=lambda rates: len(reachable(rates)))

    def written(self, point: Sequence[float]) -> Point:
        return tuple(each.written(value) for each, value in zip(self.ranges, point, strict=True))

    def symbol(self, j: int) -> str:
        """Return a variable's name, such as x₁ or width, marked as a mathematical symbol."""
        name = self.problem.names[j]
        if name in ("Ts", "Th") and "name" in self.problem.source:  # as the vessel's formulas do
            return f"$T_{name[1]}$"
        letters = name.rstrip("₀₁₂₃₄₅₆₇₈₉") or name
        index = unicodedata.normalize("NFKC", name.removeprefix(letters))
        return f"${literal(letters)}_{index}$" if index else f"${literal(letters)}$"

    def cautions(self) -> list[str]:
        found = []
        has_all = self.objective and (self.constraints or not self.problem.constraints)
        if not has_all and not self._gives_values:
            what = "The constraints have" if self.objective else "The objective has"
            found.append(f"{what} no short formula, so the sheet gives the values instead.")
        if moved := self._moved_bounds():
            found.append(f"The sheet rounds bounds inwards, to its decimals: {'; '.join(moved)}.")
        if missing := [rule for rule in Rule if rule not in self.rules]:
            found.append(
                f"With HMCR = {self.hmcr.values[0]:f} and PAR = {self.par.values[0]:f}, no sheet "
                f"can exercise {' or '.join(missing)}. Choose rates further from 0 and 1."
            )
        if self.steps * len(self.free) < len(self.rules):
            found.append("A sheet this short cannot exercise every rule. Add a step or two.")
        return found

    def _moved_bounds(self) -> list[str]:
        variables = zip(self.problem.names, self.problem.variables, self.ranges, strict=True)
        return [
            f"{name} goes from {printed.low:f} to {printed.high:f}"
            for name, given, printed in variables
            if not given.discrete
            and (printed.low, printed.high) != (decimal(given.low), decimal(given.high))
        ]


def _objective(spec: ProblemSpec) -> list[str]:
    """Return the lines of its formula, or none if a student cannot work it out."""
    problem, name = spec.build(), spec.name or ""
    is_code = problem.own or spec.own or has_instances(name)
    needs_numbers = name in SOURCES or spec.shift  # whole tables, or long offsets
    if is_code or needs_numbers:
        return []
    latex = _INTEGER_5 if name == "integer-5" else problem.latex[0]
    lines = maths.lines(latex if latex.startswith("f(") else f"f = {latex}")
    return lines if len(lines) <= _MOST_LINES and all(map(maths.fits, lines)) else []


def _constraints(problem: Problem) -> list[str]:
    """Return a comparison for each constraint, or none if a student cannot work them out."""
    found = [each for chain in problem.latex[1:] for each in maths.comparisons(chain)]
    values = problem.evaluate(problem.space.low[None])[1]
    is_one_each = values is not None and values.shape[1] == len(found)
    return found if is_one_each and all(map(maths.fits, found)) else []


def _check(problem: Problem, algorithm: Algorithm, steps: int, ni: int) -> None:
    if algorithm.variant.rule:
        raise InputError(
            f"The rule of {quoted(algorithm.variant.title)} is Python code, which a sheet cannot "
            "put into words. Choose a built-in variant."
        )
    if problem.dim > _MOST_VARIABLES:
        raise InputError(
            f"The problem has {problem.dim:,} variables, and a sheet has room for "
            f"{_MOST_VARIABLES}. Two or three make a good exercise."
        )
    if problem.equalities or any(variable.log for variable in problem.variables):
        work = "Moving a harmony onto an equality" if problem.equalities else "A log variable"
        raise InputError(f"{work} is too much work by hand for a sheet. Choose another problem.")
    if all(variable.fixed for variable in problem.variables):
        raise InputError("Every variable is fixed, so there is nothing to improvise.")
    if steps > ni:
        raise InputError(f"A run with NI = {ni} ends before step {steps}. Raise NI.")
