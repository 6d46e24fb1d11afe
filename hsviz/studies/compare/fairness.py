"""What can make a comparison unfair, or its result untrue of other problems."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np

from hsviz.core.variants import Source
from hsviz.errors import spell
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.study import Cell, can_shift, twins_in
from hsviz.runs.rank_tests import fewest_runs, listed
from hsviz.runs.samples import Sample
from hsviz.studies.compare.comparison import Comparison, spanned

_ENOUGH_GENERATIONS = 50
_EQUAL = 0.005  # of the narrowest range; for a found point, which is never exact


def too_few_generations(cell: Cell) -> str:
    """Why a baseline's result is no fair measure of it, if it is not."""
    if not cell.optimiser or cell.setup.own:
        return ""
    members = cell.optimiser.population(cell.problem.dim or 1)
    generations = cell.evaluations // members
    if generations >= _ENOUGH_GENERATIONS:
        return ""
    count = f"only {generations} generations" if generations > 1 else "at most one generation"
    advice = ", or use de-small" if cell.setup.variant == "de" else ""
    return (
        f"{cell.setup.title} has {members:,} members at n = {cell.problem.dim}, so this budget "
        f"gives it {count}: too few to judge it by.\n"
        f"Allow {_ENOUGH_GENERATIONS * members:,} evaluations or more{advice}."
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


def _unlike(imported: Sample, rivals: list[Sample]) -> Iterator[str]:
    """Why imported values may not mean what hsviz's own do. Each continues a sentence."""
    own = [sample for sample in rivals if sample.feasible.any() and not sample.is_imported]
    if not (own and imported.is_imported and imported.feasible.any()):
        return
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
        self._diagonal = [k for k, own in enumerate(problems) if at_stake and on_the_diagonal(own)]
        twins = twins_in(study.problems)
        self._unchecked = [k for k in self._diagonal if k not in twins]

    @property
    def worth_shifting(self) -> bool:
        """Whether running the problems again, shifted, would settle one of them."""
        study = self._study
        return not study.results and any(can_shift(study.problems[k]) for k in self._unchecked)

    def unjudged(self, problems: Sequence[int]) -> list[str]:
        """The baselines that got too few generations on any of these problems."""
        return [
            name
            for k, name in enumerate(self._names)
            if any(too_few_generations(self._problems[problem][k].cell) for problem in problems)
        ]

    def cautions(self, problems: Sequence[int]) -> list[str]:
        """Those that follow the conclusion for the problems at these positions."""
        study, samples = self._study, [self._problems[k] for k in problems]
        # The most variables leave a baseline the fewest generations.
        largest = max(samples, key=lambda rivals: rivals[0].problem.dim)
        found = [self._about_diagonals(problems), *study.gave_up(samples)]
        found += [too_few_generations(sample.cell) for sample in largest]
        found += self._about_imports(samples)
        if len(problems) > 1 and study.runs < (needed := fewest_runs(len(self._names))):
            found.append(
                f"No test on a single problem can show a win or a loss among {len(self._names)} "
                f"setups with fewer than {needed} runs each."
            )
        return list(dict.fromkeys(filter(None, found)))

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
            for name, sample in zip(self._names, rivals, strict=True):
                whose = f"The values of {name} on {sample.cell.problem.title}"
                found += [f"{whose} {why}" for why in _unlike(sample, rivals)]
        return found

    def _about_diagonals(self, problems: Sequence[int]) -> str:
        if set(problems).isdisjoint(self._diagonal):
            return ""
        count, total = sum(k in self._unchecked for k in problems), len(problems)
        why = f"which {self._effect} (copying one variable into another then helps)"
        if not count:
            return f"Unshifted, an optimum has equal coordinates, {why}. Trust the shifted result."
        optimum = self._problems[problems[0]][0].problem.optimum
        is_known = optimum and optimum.points
        where = "The optimum has" if is_known else "The best point found has nearly"
        if total > 1:
            share = f"all {total}" if count == total > 2 else f"{count} of the {total}"
            where = f"On {share} problems the optimum has"
        return f"{where} equal coordinates, {why}. The result may not hold for other problems."
