"""The parts of a caption, which states every setting behind a figure and cites the papers."""

from collections.abc import Collection, Sequence
from importlib.metadata import version

from hsviz.core.variants import VARIANTS
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.experiment.study import has_instances, suite_of
from hsviz.problems import bbob
from hsviz.problems.catalogue import SOURCES
from hsviz.rivals.baselines import OPTIMISERS


def run_caption(experiment: Experiment, sentences: Sequence[str] = ()) -> str:
    runs, described = [run for run in (experiment, experiment.pinned) if run], []
    for run in runs:
        given = ", from a given starting memory" if run.memory else ""
        what = f"{setup_in_words(run.algorithm)} on {problem_in_words(run.problem)}"
        described.append(f"{what}, NI {run.ni:,}, seed {run.seed}{given}.")
    text = " ".join([" Pinned beside it: ".join(described), *sentences])
    return credited(text, [run.algorithm for run in runs], [run.problem for run in runs])


def problems_in_words(specs: Sequence[ProblemSpec], swept: Collection[str] = ()) -> str:
    if suite_of(specs) != "bbob":
        return "; ".join(problem_in_words(spec, swept) for spec in specs)
    size = "" if "dim" in swept else f"n = {specs[0].dim}, "
    details = f"{size}each variable in [-5, 5], instance {specs[0].instance or 1}"
    return f"the {len(specs)} noiseless BBOB functions ({details})"


def problem_in_words(spec: ProblemSpec, swept: Collection[str] = ()) -> str:
    problem = spec.build()
    ranges = [variable.described for variable in problem.variables]
    names = problem.names if len(set(ranges)) > 1 else ["each variable"]
    details = ["the user's own function"] if spec.own else []
    details += [str(spec.formula)] if spec.formula_name else []
    details += [f"objective: {problem.measure()}"] if problem.names_objective else []
    details += [] if "dim" in swept else [f"n = {problem.dim}"]
    details += [f"{name} in {allowed}" for name, allowed in zip(names, ranges, strict=False)]
    if problem.maximize:
        details.append("maximised")
    details += [f"subject to {rule}" for rule in spec.constraints]
    details += [f"shift {' '.join(f'{offset:g}' for offset in spec.shift)}"] if spec.shift else []
    details += [f"instance {spec.instance or 1}"] if has_instances(spec.name) else []
    return f"{spec.formula_name or spec.formula or problem.title} ({', '.join(details)})"


def setup_in_words(setup: Setup, name: str = "", swept: Collection[str] = ()) -> str:
    """The method and its settings, under the `name` that the user gave it."""
    method, name = setup.model_copy(update={"label": ""}).title, name or setup.label
    details = [] if name in ("", method) else [method]
    if setup.own_variant and setup.own_variant.rule:
        details.append(setup.own_variant.rule.words)
    details += [f"{setting} {value}" for setting, value in setup.settings(swept).items()]
    if setup.optimiser:
        details.append(setup.optimiser.settings)
    return (name or method) + (f" ({', '.join(details)})" if details else "")


def credited(text: str, setups: list[Setup], problems: list[ProblemSpec]) -> str:
    methods = (OPTIMISERS.get(each.variant) or VARIANTS.get(each.variant) for each in setups)
    papers = dict.fromkeys(method.citation for method in methods if method)
    if any(has_instances(problem.name) for problem in problems):
        papers[bbob.CITATION] = None
    papers |= {SOURCES[each.name]: None for each in problems if each.name in SOURCES}
    lines = [f"{text} Made with hsviz {version('hsviz')}.", *(f"{paper}." for paper in papers)]
    return "\n".join(lines) + "\n"
