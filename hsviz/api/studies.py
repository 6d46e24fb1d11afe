"""The studies as Python functions. Ctrl-C returns the finished runs, with a caution."""

import os
from collections.abc import Mapping, Sequence, Sized
from pathlib import Path
from typing import Any, cast

from hsviz import limits
from hsviz.api.results import Result
from hsviz.api.single_run import run_experiment
from hsviz.core.problem import Problem
from hsviz.core.variants import Algorithm
from hsviz.errors import InputError, checked_name, quoted, whole
from hsviz.experiment import files
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.experiment.study import specs_of, with_shifted
from hsviz.export import saving
from hsviz.own import library
from hsviz.own.failures import own_exceptions
from hsviz.own.loading import Own
from hsviz.progress import advising, warn
from hsviz.rivals.baselines import Optimiser
from hsviz.runs.effects import Effects
from hsviz.runs.tuning import Tuning
from hsviz.studies import documents
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.compare.comparison_report import ComparisonReport
from hsviz.studies.compare.imported import Results, read_results
from hsviz.studies.compare.sheet import sheet_of
from hsviz.studies.papers.published import Reproduction
from hsviz.studies.papers.verdicts import PaperReport
from hsviz.studies.parameter_reports import EffectsReport, TuningReport
from hsviz.studies.sweep.grid import Sweep
from hsviz.studies.sweep.sweep_report import SweepReport
from hsviz.studies.work import AnyReport, Resume, run_study

Loadable = str | os.PathLike[str] | Problem | Algorithm | Optimiser
Method = Algorithm | Optimiser | str
Problems = Problem | str | Sequence[Problem | str]


@advising
def compare(
    problems: Problems,
    algorithms: Sequence[Method | Results] | Mapping[str, Method | Results],
    *,
    evaluations: int = 2000,
    runs: int = 30,
    seed: int = 0,
    target: float | None = None,
    dim: int | None = None,
    instance: int | None = None,
    also_shifted: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    resume: Resume = False,
) -> ComparisonReport:
    """Run each algorithm on each problem with many seeds, and test which is better.

    Args:
        problems: A problem, its name or a list, or a suite: "bbob", "classic", "classic-shifted".
        algorithms: Variants, and baselines such as "random" or "de", and `hsviz.results`.
            A mapping names them.
        evaluations: The budget of every run.
        runs: How many runs each algorithm gets on each problem.
        seed: The first run's seed. The others count up from it.
        target: The error that counts as a success. On benchmarks, the default is 0.01.
        dim, instance: The dimension and the BBOB instance of the problems given by name.
        also_shifted: Whether to add a twin of each classic function, with its optimum moved.
        workers: How many processes work. The default is one for each core.
        scheduler: The address of a Dask cluster to work on.
        progress: Whether long work shows its progress.
        resume: True or a folder, to store the runs as they finish. If the study is cut short, the
            same call continues it. True means the current folder.

    Example:
        >>> import hsviz
        >>> report = hsviz.compare("sphere", ["hs", "ihs"], evaluations=200, runs=5)
        >>> report.summary["setup"].tolist()
        ['HS', 'IHS']
    """
    specs = _specs(problems, dim, instance)
    specs = with_shifted(specs) if also_shifted else specs
    setups, imported = [], list[object]()
    unnamed = [("", method) for method in _listed(algorithms)]
    for label, method in algorithms.items() if isinstance(algorithms, Mapping) else unnamed:
        if isinstance(method, Results):
            imported += method.named(label)
        elif _is_table(method):
            raise InputError("Results from another program go in as hsviz.results(table).")
        else:
            setups.append(Setup.of(method, label))
    settings = {"evaluations": evaluations, "runs": runs, "seed": seed, "target": target}
    study = validate(Comparison, dict(problems=specs, setups=setups, results=imported, **settings))
    return cast(ComparisonReport, run_study(study, workers, scheduler, progress, resume))


@advising
def results(table: Any, *, name: str = "", evaluations: int | None = None) -> Results:
    """Read the results of another program, which `compare` takes like an algorithm.

    Args:
        table: A CSV or .xlsx file, a DataFrame or a dict, with a column of final values for each
            method, or a list of one method's values. For curves, give the columns method, run,
            evaluations and value. A column problem serves several problems.
        name: For values that have no heading.
        evaluations: The budget of every run, if the table does not say.

    Example:
        >>> import hsviz
        >>> theirs = hsviz.results({"GA": [0.52, 0.31, 0.44], "PSO": [0.12, 0.27]})
        >>> theirs
        GA: 3 runs, ending from 0.31 to 0.52.
        PSO: 2 runs, ending from 0.12 to 0.27.
        >>> hsviz.compare("sphere", ["ihs", theirs], runs=5).summary["runs"].tolist()
        [5, 3, 2]
    """
    budget = None if evaluations is None else whole(evaluations, "evaluations", 1, limits.WORK)
    if isinstance(table, str | os.PathLike):  # so that no report is saved over it
        saving.READ.add(Path(table).expanduser().resolve())
    found = read_results(sheet_of(table), checked_name(name or None) or "", budget)
    warn(found.cautions)
    return found


@advising
def sweep(
    problem: Problems,
    algorithm: Algorithm | str = "ihs",
    *,
    vary: str | Sequence[str],
    ni: int = 2000,
    runs: int = 10,
    seed: int = 0,
    target: float | None = None,
    dim: int | None = None,
    instance: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    resume: Resume = False,
) -> SweepReport:
    """Vary one or two parameters on a grid, and run each setting with many seeds.

    Args:
        problem: A problem, a list of problems or a suite.
        algorithm: The variant, with the settings that stay.
        vary: One or two of "hmcr=0.5:0.99:10", "bw=1e-4:1:9:log", "hms=5,10,20" and the like.
        ni: The improvisations in a run.
        runs, seed, target, dim, instance, workers, scheduler, progress, resume: As for `compare`.

    Example:
        >>> import hsviz
        >>> report = hsviz.sweep("sphere", "hs", vary="hms=5,10,20", ni=100, runs=3)
        >>> report.summary["hms"].tolist()
        [5, 10, 20]
    """
    settings = {"vary": vary, "ni": ni, "runs": runs, "seed": seed, "target": target}
    specs = _specs(problem, dim, instance)
    study = validate(Sweep, {"problems": specs, "algorithm": Setup.of(algorithm), **settings})
    return cast(SweepReport, run_study(study, workers, scheduler, progress, resume))


@advising
def effects(
    problem: Problem | str,
    algorithm: Algorithm | str = "ihs",
    *,
    ni: int = 2000,
    runs: int = 30,
    seed: int = 0,
    target: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    resume: Resume = False,
) -> EffectsReport:
    """Find which parameter matters, by trying each over its useful range while the others stay.

    Args:
        problem: One problem, or its name.
        algorithm: The variant, with the settings to start from.
        ni: The improvisations in a run.
        runs: How many runs each value gets.
        seed, target, workers, scheduler, progress, resume: As for `compare`.

    Example:
        >>> import hsviz
        >>> report = hsviz.effects("sphere", "hs", ni=100, runs=5)
        >>> len(report.importance)
        4
    """
    settings = {"ni": ni, "runs": runs, "seed": seed, "target": target}
    spec = ProblemSpec.of(problem)
    study = validate(Effects, {"problem": spec, "algorithm": Setup.of(algorithm), **settings})
    return cast(EffectsReport, run_study(study, workers, scheduler, progress, resume))


@advising
def tune(
    problem: Problems,
    algorithm: Algorithm | str = "ihs",
    *,
    ni: int = 2000,
    seed: int = 0,
    hold: str | Sequence[str] = (),
    runs: int = 60,
    dim: int | None = None,
    instance: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    resume: Resume = False,
) -> TuningReport:
    """Search for better values of all the parameters, and confirm them on fresh seeds.

    Args:
        problem: A problem, a list of problems or a suite. One problem takes about 1,000 runs.
        algorithm: The variant, with the settings to start from.
        ni: The improvisations in a run.
        hold: The parameters that must stay, such as "hms", "bw" or "bw-end".
        runs: How many fresh seeds compare the result with the starting settings.
        seed, dim, instance, workers, scheduler, progress, resume: As for `compare`.

    Example:
        >>> import hsviz
        >>> report = hsviz.tune("sphere", "hs", ni=50, hold="hms")
        >>> report.algorithm.hms
        5
    """
    settings = {"hold": hold, "ni": ni, "runs": runs, "seed": seed}
    specs = _specs(problem, dim, instance)
    study = validate(Tuning, {"problems": specs, "algorithm": Setup.of(algorithm), **settings})
    return cast(TuningReport, run_study(study, workers, scheduler, progress, resume))


@advising
def reproduce(
    table: str,
    row: str | None = None,
    *,
    full: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    resume: Resume = False,
) -> PaperReport:
    """Run a paper's table again, and hold its printed figures against the new ones.

    Args:
        table: The table's name. `hsviz list` shows them.
        row: A benchmark's name, to run only its row.
        full: Whether each row gets 30 runs, instead of 5.
        seed, workers, scheduler, progress, resume: As for `compare`.

    Example:
        >>> import hsviz
        >>> len(hsviz.reproduce("edmhs-integer", "integer-3").runs) > 0
        True
    """
    study = validate(Reproduction, {"table": table, "row": row, "full": full, "seed": seed})
    return cast(PaperReport, run_study(study, workers, scheduler, progress, resume))


@advising
def rerun(
    path: str | Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    load: Loadable | Sequence[Loadable] = (),
    progress: bool = True,
    resume: Resume = False,
) -> Result | AnyReport:
    """Run a saved experiment, and return the run's result or the study's report.

    Args:
        path: The experiment's .json file.
        load: Your own problems and methods, of which the experiment holds only the names. Give
            the objects, or the Python file that makes them, which is then run.
        workers, scheduler, progress, resume: For a study, as for `compare`.

    Example:
        >>> import hsviz
        >>> result = hsviz.minimize(hsviz.benchmark("sphere"), ni=100)
        >>> (path,) = result.save("sphere.json")
        >>> hsviz.rerun(path).fun == result.fun
        True
    """
    with own_exceptions(), library.lending(_loadable(each) for each in _listed(load)):
        document = documents.loads(files.read_bytes(Path(path)))
    if not isinstance(document, Experiment):
        return run_study(document, workers, scheduler, progress, resume)
    with own_exceptions():
        return run_experiment(document, progress)


def _specs(problems: Problems, dim: int | None, instance: int | None) -> list[ProblemSpec]:
    return [spec for each in _listed(problems) for spec in specs_of(each, dim, instance)]


def _loadable(given: object) -> Own | Path:
    if isinstance(given, str | os.PathLike):
        return Path(given)
    if isinstance(given, Algorithm) and given.own:
        return given.own
    if isinstance(given, Optimiser) or (isinstance(given, Problem) and given.own):
        return given
    raise InputError(
        "load= takes a Python file, or what hsviz.problem, variant or baseline made, "
        f"not {quoted(given)}."
    )


def _is_table(given: object) -> bool:
    if isinstance(given, str):
        return given.lower().endswith((".csv", ".txt", ".xlsx"))
    return isinstance(given, Sized | os.PathLike | float)


def _listed(items: Any) -> list[Any]:
    return list(items) if isinstance(items, list | tuple) else [items]
