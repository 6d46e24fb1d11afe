"""What can make a comparison unfair, or its result untrue of other problems."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from hsviz.core.variants import Source
from hsviz.errors import spell
from hsviz.experiment import suites
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.study import Cell
from hsviz.runs.rank_tests import fewest_runs, listed
from hsviz.runs.samples import Sample
from hsviz.studies.compare.comparison import Comparison, spanned

_ENOUGH_GENERATIONS = 50
_FAIR_SHARE = 0.95  # of the budget; a part of one generation may be left over
_EQUAL = 0.005  # of the narrowest range; for a found point, which is never exact


def too_few_generations(cell: Cell) -> str:
    """Why a baseline's result is no fair measure of it, if it is not."""
    if not cell.optimiser or cell.setup.own:
        return ""
    members = cell.optimiser.population(cell.problem.dim or 1)
    generations = cell.evaluations // members
    if generations >= _ENOUGH_GENERATIONS:
        return ""
    count = {0: "not one whole generation", 1: "only one generation"}
    advice = ", or use de-small" if cell.setup.variant == "de" else ""
    return (
        f"{cell.setup.title} has {members:,} members at n = {cell.problem.dim}, so this budget "
        f"gives it {count.get(generations, f'only {generations} generations')}: too few to judge "
        f"it by.\nAllow {_ENOUGH_GENERATIONS * members:,} evaluations or more{advice}."
    )


def copies_between_variables(setup: Setup) -> bool:
    """Whether it copies one variable into another, which helps if the optimum's are all equal."""
    if setup.is_baseline or setup.own:
        return False
    method = setup.build()
    adjusts = method.hmcr != 0 and any(level.amount > 0 for level in method.par.levels)
    return adjusts and method.variant.reads(Source.BEST_ANY)


def on_the_diagonal(samples: list[Sample]) -> bool:
    """Whether the optimum has equal coordinates. An unknown one is judged by the best run."""
    problem = samples[0].problem
    if problem.dim < 2:
        return False
    if problem.optimum and problem.optimum.points:
        return any(min(point) == max(point) for point in problem.optimum.points)
    samples = [sample for sample in samples if not sample.is_imported]
    best = np.concatenate([sample.standing() for sample in samples]).argsort(kind="stable")[:1]
    spreads = np.array([np.ptp(point) for sample in samples for point in sample.points])
    return bool((spreads[best] <= _EQUAL * problem.space.span.min()).any())


def _unlike(imported: Sample, own: list[Sample]) -> Iterator[str]:
    """Why imported values may not mean what hsviz's own do. Each continues a sentence."""
    theirs = imported.values[imported.feasible]
    ours = np.concatenate([sample.values[sample.feasible] for sample in own])
    if imported.problem.maximize and set(np.sign([*ours, *-theirs])) in ({1}, {-1}):
        yield "have the opposite sign to hsviz's.\nIf that program minimised −f, change their sign."
    exponents = (Decimal(spell(value)).as_tuple().exponent for value in theirs)
    last_digit = 10.0 ** min(0, *map(int, exponents))
    median = imported.quantile(0.5)[-1]
    close = [
        sample.cell.setup.title
        for sample in own
        if imported.smallest_error < abs(sample.quantile(0.5)[-1] - median) < last_digit / 2
    ]
    if close:
        doubtful = f"a win or a loss against {listed(list(dict.fromkeys(close)))}"
        yield f"are rounded to {last_digit:g}, so {doubtful} may be due to that alone."


class Fairness:
    """The cautions that go with a comparison's conclusions."""

    def __init__(self, study: Comparison, problems: list[list[Sample]]) -> None:
        self._study, self._problems, self._names = study, problems, study.setup_names
        named = list(zip(self._names, study.setups, strict=False))
        gainers = [name for name, setup in named if copies_between_variables(setup)]
        own = [name for name, setup in named if setup.own_variant]  # their rules are unknown
        effects = [f"favours {listed(gainers)}"] if gainers else []
        effects += [f"may favour {listed(own)}"] if own else []
        self._effect = " and ".join(effects)
        at_stake = effects and len(self._names) > 1
        self._diagonal = [
            k for k, samples in enumerate(problems) if at_stake and on_the_diagonal(samples)
        ]
        twins = suites.twins(study.problems)
        self._unchecked = [k for k in self._diagonal if k not in twins]

    @property
    def worth_shifting(self) -> bool:
        """Whether running the problems again, shifted, would settle one of them."""
        can_shift = any(suites.can_shift(self._study.problems[k]) for k in self._unchecked)
        return can_shift and not self._study.results

    def unjudged(self, problems: Sequence[int]) -> list[str]:
        """The baselines that got too few generations on any of these problems."""
        return [
            name
            for k, name in enumerate(self._names)
            if any(too_few_generations(self._problems[problem][k].cell) for problem in problems)
        ]

    def of_problem(self, problem: int) -> list[str]:
        """The cautions that follow the conclusion for one problem."""
        found = (
            [f"{self._has(problem)}, which {self._effect}."] if problem in self._diagonal else []
        )
        return found + self._about_budgets([self._problems[problem]])

    def overall(self) -> list[str]:
        found = [self._about_diagonals()] if self._diagonal else []
        found += self._about_budgets(self._problems)
        study, needed = self._study, fewest_runs(len(self._names))
        if len(study.problems) > 1 and study.runs < needed:
            found.append(
                f"No test on a single problem can show a win or a loss among {len(self._names)} "
                f"setups with fewer than {needed} runs each."
            )
        return found

    def gave_up(self, problems: list[list[Sample]]) -> list[str]:
        """About the user's own searches that left much of their budget unused."""
        found, budget = [], self._study.evaluations
        for position, name in enumerate(self._names[: len(self._study.setups)]):
            spent = np.concatenate([samples[position].spent for samples in problems])
            if len(early := spent[spent < _FAIR_SHARE * budget]):
                found.append(
                    f"{name} gave up early in {len(early):,} of {len(spent):,} runs, after a "
                    f"median of {np.median(early):,.0f} of its {budget:,} evaluations.\n"
                    "To use them all, let it start again in a loop: hsviz stops it at the budget."
                )
        return found

    def _about_budgets(self, problems: list[list[Sample]]) -> list[str]:
        # The most variables leave a baseline the fewest generations.
        largest = max(problems, key=lambda samples: samples[0].problem.dim)
        found = [*self.gave_up(problems), *(too_few_generations(s.cell) for s in largest)]
        return list(dict.fromkeys(filter(None, found + self._about_imports(problems))))

    def _about_imports(self, problems: list[list[Sample]]) -> list[str]:
        study, found, unknown = self._study, [], []
        for name, samples in zip(self._names, zip(*problems, strict=True), strict=True):
            if not samples[0].is_imported:
                continue
            spent = np.concatenate([sample.spent for sample in samples])
            if np.isnan(spent).any():
                unknown.append(name)
            elif not study.budget and (not study.setups or (spent != study.evaluations).any()):
                counts = spanned(spent.astype(int).tolist())
                found.append(f"The runs of {name} end after {counts} evaluations: budgets differ.")
            if lacking := [sample.cell.problem.title for sample in samples if not sample]:
                found.append(f"{name} has no results on {listed(lacking)}, which gets no ranks.")
        if unknown:
            found.append(
                f"The budget of {listed(unknown)} is not known to be equal to the others'."
            )
        for rivals in problems:
            own = [s for s in rivals if s.feasible.any() and not s.is_imported]
            for name, sample in zip(self._names, rivals, strict=True):
                if own and sample.is_imported and sample.feasible.any():
                    title = sample.cell.problem.title
                    found += [
                        f"The values of {name} on {title} {why}" for why in _unlike(sample, own)
                    ]
        return found

    def _has(self, problem: int) -> str:
        optimum = self._problems[problem][0].problem.optimum
        if optimum and optimum.points:
            return "The optimum has equal coordinates"
        return "The best point found has nearly equal coordinates"

    def _about_diagonals(self) -> str:
        count, total = len(self._unchecked), len(self._problems)
        why = f"which {self._effect} (copying one variable into another then helps)"
        if not self._unchecked:
            return f"Unshifted, an optimum has equal coordinates, {why}. Trust the shifted result."
        share = f"all {total}" if count == total > 2 else f"{count} of the {total}"
        several = f"On {share} problems the optimum has equal coordinates"
        where = self._has(0) if total == 1 else several
        return f"{where}, {why}. The result may not hold for other problems."
