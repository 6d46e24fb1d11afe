"""A lesson's evidence compares its options over many seeds: the runs, and the table of them.

The seeds always count up from 0, so nobody chooses them.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import Problem
from hsviz.core.ranking import feasible_values
from hsviz.errors import InputError
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.experiment.study import Cell
from hsviz.lessons.lesson import Lesson, Measure, Mix
from hsviz.runs.jobs import Job, Outcome, Watch, jobs_for
from hsviz.runs.scales import Axis, distinct_labels

_MOST_PROBES = 2  # that fit side by side


class Probe(NamedTuple):
    """What is measured, and when."""

    measure: Measure
    gn: int | None = None  # None: at the end

    def generation(self, cell: Cell) -> int:
        """A run that is over by then is measured at its end."""
        return cell.ni if self.gn is None else min(self.gn, cell.ni)


class Case(NamedTuple):
    """One row of the evidence."""

    group: str  # the heading that it stands under
    label: str
    cell: Cell
    mix: Mix | None = None  # the options that play it; None for a pinned run or a baseline


class Plan(NamedTuple):
    """Every case is run with the same seeds, and measured by the same probes."""

    cases: Sequence[Case]
    seeds: range
    probes: Sequence[Probe]

    def _jobs_of(self, cell: Cell) -> list[Job]:
        generations = tuple(sorted({probe.generation(cell) for probe in self.probes}))
        diversity = any(probe.measure == "diversity" for probe in self.probes)
        watch = None if cell.optimiser else Watch(generations, diversity)
        return jobs_for([cell], self.seeds, watch)

    @property
    def jobs(self) -> list[Job]:
        return list(dict.fromkeys(job for case in self.cases for job in self._jobs_of(case.cell)))

    def measure(self, done: Mapping[Job, Outcome]) -> Floats:
        """Read the outcomes of `jobs` into an array of (cases, probes, seeds).

        For an error it holds the best point's value, or NaN if that point is infeasible.
        """
        each = [self._jobs_of(case.cell) for case in self.cases]
        return np.array(
            [[[_read(p, job, done[job]) for job in jobs] for p in self.probes] for jobs in each]
        )


def _read(probe: Probe, job: Job, outcome: Outcome) -> float:
    gn, path = probe.generation(job.cell), outcome.trajectory
    if not (path and job.watch):
        spent = np.array([gn + job.cell.setup.first_evaluations])
        return outcome.improvements.after(spent).item()
    row = [path.row_at(gn)]
    if probe.measure == "error":
        return feasible_values(path.values[row], path.violations[row]).item()
    if probe.measure == "violation":
        return path.violations[row].item()
    return path.diversity.item(job.watch.generations.index(gn))


def probes_of(lesson: Lesson) -> list[Probe]:
    """Return what to measure: what the claims are about, and the final error if there is room."""
    claimed = []
    for claim in lesson.claims:
        with suppress(InputError):  # only the tests need a claim to be valid
            claimed.append(Probe(claim.measure, lesson.opened([claim.less])[1].gn))
    return list(dict.fromkeys([*claimed, Probe("error")]))[:_MOST_PROBES]


def plan_of(lesson: Lesson) -> Plan:
    """Options that change the problem make groups, and the others make the rows of each group.

    Of several such controls, one is varied at a time, and the others stay as preset.
    """
    controls = lesson.controls
    grouping = [k for k in range(len(controls)) if _changes_problem(lesson, k)]
    varied = [k for k in range(len(controls)) if k not in grouping]
    offered = [c.in_order if k in grouping else [lesson.preset[k]] for k, c in enumerate(controls)]
    rows: list[Case] = []
    for base in product(*offered):
        titles = [
            base[k] if base[k][:1].isalpha() else f"{controls[k].label} {base[k]}" for k in grouping
        ]
        cases = list(_cases(lesson, base, varied, titles)) or [(", ".join(titles), "", base)]
        for heading, label, mix in cases:
            with suppress(InputError):  # choosing such options says why they do not go together
                run = lesson.run_of(mix)[0]
                rows.append(Case(heading, label or run.algorithm.title, Cell.of(run), mix))
        with suppress(InputError):
            heading = ", ".join([*titles, "For comparison"]) if len(varied) > 1 else cases[0][0]
            rivals = _rivals(lesson, lesson.run_of(base)[0])
            shown = {row.cell for row in rows}
            rows += [Case(heading, label, cell) for label, cell in rivals if cell not in shown]
    return Plan(rows, range(lesson.seeds), probes_of(lesson))


def _changes_problem(lesson: Lesson, position: int) -> bool:
    changes = lesson.controls[position].options.values()
    return len({lesson.opened([change])[0].problem for change in changes}) > 1


def _cases(
    lesson: Lesson, base: Mix, varied: list[int], titles: list[str]
) -> Iterator[tuple[str, str, Mix]]:
    """Each row's heading, label and options."""
    for position in varied:
        control = lesson.controls[position]
        held = ", ".join(f"{lesson.controls[k].label} {base[k]}" for k in varied if k != position)
        name = f"{control.label}, with {held}" if held else control.label
        speak_for_themselves = not held and all(name[:1].isalpha() for name in control.options)
        heading = ": ".join([*titles, name])
        if titles and speak_for_themselves:
            heading = ", ".join(titles)
        for option in control.in_order:
            yield heading, option, (*base[:position], option, *base[position + 1 :])


def _rivals(lesson: Lesson, run: Experiment) -> Iterator[tuple[str, Cell]]:
    """The pinned run, and the baselines with as many evaluations as the run has."""
    if pinned := run.pinned:
        same_variant = pinned.algorithm.variant == run.algorithm.variant
        label = "Pinned" if same_variant else pinned.algorithm.title
        if pinned.problem != run.problem:
            label += f" on {pinned.problem.title}"
        yield label, Cell.of(pinned)
    budget = Cell.of(run).evaluations
    for name in lesson.baselines:
        setup = Setup.of(name)
        yield setup.title, Cell(run.problem, setup, budget - setup.first_evaluations)


def table(plan: Plan, measured: Floats) -> dict[str, object]:
    """Lay out what `Plan.measure` gave, for assets/js/lessons/page.js to draw.

    Each column has a strip for each row. Places are in percent of a strip's width.
    """
    seeds = plan.seeds
    which = f"seeds 0–{seeds[-1]}" if seeds.start == 0 else f"{len(seeds)} unseen seeds"
    return {
        "rows": [{"group": row.group, "label": row.label, "mix": row.mix} for row in plan.cases],
        "columns": [_column(plan, probe, measured[:, k]) for k, probe in enumerate(plan.probes)],
        "caption": f"A dot for each of {which}, and a bar at the median.",
    }


def _column(plan: Plan, probe: Probe, samples: Floats) -> dict[str, object]:
    problems = [case.cell.problem.build() for case in plan.cases]
    name, signs = str(probe.measure), np.ones(len(problems))
    if probe.measure == "error" and all(problem.optimum for problem in problems):
        samples = np.array(list(map(Problem.error, problems, samples)))
        name = _shared([problem.measure(error=True) for problem in problems], "error")
    elif probe.measure == "error":
        signs = np.array([problem.sign for problem in problems])
        name = "best " + _shared([each.measure(unnamed="value") for each in problems], "value")
    # Another library's search has no harmony memory, and tells only its values.
    applies = np.array([probe.measure == "error" or not row.cell.optimiser for row in plan.cases])
    samples = np.where(applies[:, None] & np.isfinite(samples), samples, np.nan)
    axis = Axis.fit(name, samples, log=True)
    places, labels = axis.ticks(4 if len(plan.probes) == 1 else 2)
    # A failed run counts as the worst, so it is not dropped from the median.
    medians = signs * np.median(np.nan_to_num(signs[:, None] * samples, nan=np.inf), axis=1)
    texts = distinct_labels(medians, 2 if axis.log else 4, most=7)
    heading = f"final {name}" if probe.gn is None else f"{name} at gn {probe.gn:,}"
    return {
        "heading": heading[0].upper() + heading[1:],
        "ticks": list(zip(_percent(axis, np.array(places)), labels, strict=True)),
        "strips": [
            _strip(samples[k], medians[k], texts[k], plan.seeds, axis, each) if applies[k] else None
            for k, each in enumerate(problems)
        ],
    }


def _shared(names: list[str], otherwise: str) -> str:
    return names[0] if len(set(names)) == 1 else otherwise


def _percent(axis: Axis, positions: Floats) -> list[float]:
    return [round(100 * share, 1) for share in axis.share(positions).tolist()]


def _strip(
    values: Floats, median: float, text: str, seeds: range, axis: Axis, problem: Problem
) -> dict[str, object]:
    *across, middle = _percent(axis, axis.position([*values, median]))
    dots = [(seed, at) for seed, at in zip(seeds, across, strict=True) if np.isfinite(at)]
    failed, why = len(values) - len(dots), "infeasible" if problem.constraints else "not finite"
    return {
        "dots": dots,
        "median": text if np.isfinite(median) else why,
        "medianAt": middle if np.isfinite(median) else None,
        "missing": f"{failed} {why}" if failed and dots else "",
    }
