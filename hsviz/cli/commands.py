"""The commands. Each turns its flags into an experiment."""

# ruff: noqa: B008 - a default value is how Typer is told about a flag

import sys
from collections.abc import Callable
from functools import partial
from importlib.metadata import version as installed_version
from pathlib import Path
from typing import Any

import typer

from hsviz import limits, progress
from hsviz.cli import flags
from hsviz.cli.console import print_table, print_written
from hsviz.cli.execute import execute
from hsviz.cli.flags import WHOLE, ProblemFlags, StudyFlags, VariantFlags, WorkFlags, given, option
from hsviz.cli.marking import mark
from hsviz.core.variants import VARIANTS
from hsviz.errors import InputError, choice, number
from hsviz.experiment import files
from hsviz.experiment.model import validate
from hsviz.experiment.pasted_memory import Members, read_memory
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.experiment.study import SUITES, has_instances, with_shifted
from hsviz.export import saving
from hsviz.lessons import checking
from hsviz.own import library
from hsviz.problems.catalogue import BENCHMARKS
from hsviz.progress import warn
from hsviz.rivals.baselines import BASELINES
from hsviz.runs.effects import Effects
from hsviz.runs.tuning import Tuning
from hsviz.studies.compare.comparison import USUAL_SETUPS, Comparison, Imported, named_apart
from hsviz.studies.documents import Document, loads
from hsviz.studies.papers.published import TABLES, Reproduction
from hsviz.studies.sweep.grid import Sweep

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def command(function: Callable[..., None]) -> None:
    """Add a command, which is named as the function is."""
    app.command(function.__name__.rstrip("_"), cls=flags.WithOwnFlags)(flags.with_groups(function))


@command
def list_() -> None:
    """List the benchmarks, the variants and the papers' tables."""
    benchmarks = [
        (name, str(b.dim or "any"), b.stated_optimum, "yes" if b.constraints else "", b.bounds)
        for name, b in BENCHMARKS.items()
        if not b.has_instances
    ]
    print_table("Benchmarks", ("Name", "n", "Optimum", "Constraints", "Bounds"), benchmarks)
    bbob = [(name, b.title, b.about) for name, b in BENCHMARKS.items() if has_instances(name)]
    title = f"BBOB functions, of 2 to {limits.BBOB_DIMENSION} variables in -5:5, with --instance"
    print_table(title, ("Name", "Function", "What it tests"), bbob)
    sets = [(name, suite.about) for name, suite in SUITES.items()]
    print_table("Suites for 'hsviz compare'", ("Name", "Problems"), sets)
    variants = [(name, _defaults(name)) for name in VARIANTS]
    baselines = [(name, f"{title}, a baseline") for name, title in BASELINES.items()]
    print_table("Algorithms", ("Name", "Published defaults"), variants + baselines)
    papers = [(name, table.title) for name, table in TABLES.items()]
    print_table("Tables for 'hsviz reproduce'", ("Name", "Source"), papers)
    loaded = [(name, f"A problem, {own.dim}-D") for name, own in library.own_problems().items()]
    loaded += [(name, f"A variant: {_defaults(name)}") for name in library.own_variants()]
    loaded += [(name, "A baseline for 'hsviz compare'") for name in library.own_optimisers()]
    if loaded:
        print_table("Loaded", ("Name", "What"), loaded)


def _defaults(variant: str) -> str:
    return ", ".join(f"{name} {value}" for name, value in Setup(variant=variant).settings().items())


@command
def run(
    target: str | None = flags.TARGET,
    ni: int | None = flags.NI,
    seed: int | None = flags.SEED,
    memory: list[str] | None = flags.MEMORY,
    *,
    problem: ProblemFlags,
    variant: VariantFlags,
    work: WorkFlags,
) -> None:
    """Do one run, or run a saved experiment. These flags override the file; edit it for others."""
    execute(described(target, problem, variant, ni=ni, seed=seed, memory=memory), work)


def described(
    target: str | None, problem: ProblemFlags, variant: VariantFlags, **more: Any
) -> Document:
    """Return a benchmark's run or a file's experiment, with the flags and `more` applied."""
    changes = given(more)
    if target and _is_file(target):
        document = loads(_read_input(target))
        kind, base = type(document), document.plain()
    else:
        kind, base = Experiment, {"problem": problem.named([target] if target else [])[0]}
    if settings := problem.values:
        changes["problem"] = ({} if problem.formula else base.get("problem", {})) | settings
        if target and problem.formula and not _is_file(target):
            raise InputError("Give a benchmark or --formula, not both.")
    if variant.setup:
        saved = base.get("algorithm", {})
        kept = saved if variant.setup.get("variant") in (None, saved.get("variant")) else {}
        changes["algorithm"] = kept | variant.setup
    if unknown := [name for name in changes if name not in kind.model_fields]:
        raise InputError(f"Flags cannot change the {unknown[0]} of this study. Edit the file.")
    if memory := more["memory"]:
        changes["memory"] = _members(memory, (base | changes)["problem"])
    return validate(kind, base | changes)


def _read_input(name: str) -> bytes:
    saving.READ.add(Path(name).resolve())
    return files.read_bytes(Path(name))


def _members(given: list[str], problem: dict[str, Any]) -> Members:
    texts = [
        files.decode(_read_input(each)) if each.lower().endswith((".csv", ".tsv", ".txt")) else each
        for each in given
    ]
    reading = read_memory("\n".join(texts), validate(ProblemSpec, problem).build())
    if not reading.members:
        raise InputError("--memory holds no member.")
    warn(f"--memory: {text}" for text in reading.cautions)
    return reading.members


def _is_file(target: str) -> bool:
    if target.lower() in (*BENCHMARKS, *library.own_problems()):
        return False
    if target.lower().endswith(".py"):
        raise InputError(f"Name a problem of that file, and load it: run NAME --load {target}")
    looks_like_one = target.lower().endswith(".json") or "/" in target or "\\" in target
    return looks_like_one or Path(target[:200]).exists()


@command
def compare(
    problems: list[str] | None = flags.PROBLEMS,
    algorithm: list[str] | None = option(
        'A variant with any settings, as "hs hms=20 label=Big", or a baseline: '
        f'{", ".join(BASELINES)}, as "ga population=30". Repeatable.'
    ),
    results: list[Path] | None = option(
        "Another program's results, as .csv or .xlsx: a column for each method. Repeatable. "
        "Add --algorithm for those that hsviz should run beside them.",
        metavar="FILE",
    ),
    evaluations: int | None = option("Of every run: 2000, or --ni + the largest HMS.", **WHOLE),
    also_shifted: bool = flags.switch("Add each classic function shifted.", "--also-shifted"),
    *,
    study: StudyFlags,
    problem: ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: WorkFlags,
) -> None:
    """Compare setups over repeated seeds, at an equal number of evaluations."""
    chosen = algorithm or (() if results else USUAL_SETUPS)
    setups = [_setup(text, parameters) for text in chosen]
    if study.ni is not None:
        if evaluations is not None:
            raise InputError("Give --evaluations or --ni, not both.")
        evaluations = study.ni + max((setup.first_evaluations for setup in setups), default=1)
    specs = problem_specs(problems, problem)
    settings = given(vars(study) | {"ni": None, "evaluations": evaluations, "setups": setups})
    settings["problems"] = with_shifted(specs) if also_shifted else specs
    settings["results"] = _imported(results or [])
    execute(validate(Comparison, settings), work)


def _imported(paths: list[Path]) -> list[Imported]:
    from hsviz.studies.compare.imported import read_results
    from hsviz.studies.compare.sheet import sheet_in

    tables, found = [], []
    for path in paths:
        content = _read_input(str(path))
        try:
            read = read_results(sheet_in(content, path.name))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        print(f"Read from {path}:\n{read}", file=sys.stderr)
        tables.append(read.found)
    has_twins = len({path.stem for path in paths}) < len(paths)
    for k, path in enumerate(paths):
        others = [each for table in tables[:k] + tables[k + 1 :] for each in table]
        found += named_apart(tables[k], others, str(path) if has_twins else path.stem)
    return found


def problem_specs(names: list[str] | None, problem: ProblemFlags) -> list[ProblemSpec]:
    names = names or []
    specs, entries = list[ProblemSpec](), problem.named(names)
    for entry in entries:
        name = str(entry.get("name") or "").strip().lower()
        if len(entries) > 1:
            entry = entry | _not_for(name, [str(other).strip().lower() for other in names])
        if name in SUITES:
            specs += SUITES[name].problems(**entry)
        else:
            specs.append(validate(ProblemSpec, entry))
    return specs


def _not_for(name: str, every: list[str]) -> dict[str, Any]:
    """Of several problems, --dim, --shift and --instance are for those that can take them."""
    blanks: dict[str, Any] = {}
    if name in library.own_problems() or (name in BENCHMARKS and BENCHMARKS[name].dim):
        blanks = {"dim": None, "shift": ()}
    if has_instances(name) and not all(map(has_instances, every)):
        blanks = {"shift": ()}
    if not has_instances(name) and any(map(has_instances, every)):
        blanks["instance"] = None
    return blanks


def _setup(text: str, parameters: flags.AlgorithmFlags) -> Setup:
    name, own = flags.name_and_settings(text)
    # A flag is for the setups that have its parameter. One that no variant has is refused.
    variants = library.variants() | library.optimisers()
    known = {parameter for variant in variants.values() for parameter in variant.parameters}
    has = variants[name.lower()].parameters if name.lower() in variants else {}
    shared = {key: v for key, v in parameters.values.items() if key in has or key not in known}
    return validate(Setup, shared | own | {"variant": name})


@command
def sweep(
    problems: list[str] | None = flags.PROBLEMS,
    vary: list[str] | None = option(
        "Once or twice: hmcr=0.5:0.99:10, bw=1e-4:1:9:log or hms=5,10,20. Also par, "
        "par-start, par-end, bw-start, bw-end, ni and dim."
    ),
    confirm: bool = flags.switch("Then try the best cell on fresh seeds.", "--confirm"),
    *,
    study: StudyFlags,
    problem: ProblemFlags,
    variant: VariantFlags,
    work: WorkFlags,
) -> None:
    """Vary one or two parameters on a grid, with many seeds, on one problem or several."""
    settings = given(vars(study)) | {"algorithm": variant.setup, "vary": vary or []}
    grid = validate(Sweep, settings | {"problems": problem_specs(problems, problem)})
    fixed = variant.values | given({"ni": study.ni, "dim": problem.dim})
    for axis in grid.axes:
        if axis.parameter in fixed:
            raise InputError(f"--{axis.parameter} fixes what --vary changes. Leave it out.")
    if confirm:
        grid.check_tunes()
    execute(grid, work, confirm)


@command
def effects(
    benchmark: str | None = typer.Argument(None, help="Or a loaded problem."),
    *,
    study: StudyFlags,
    problem: ProblemFlags,
    variant: VariantFlags,
    work: WorkFlags,
) -> None:
    """Show which parameter matters, by changing each one while the others are held."""
    settings = given(vars(study)) | {"algorithm": variant.setup}
    settings["problem"], *more = problem_specs([benchmark] if benchmark else [], problem)
    if more:
        raise InputError("Effects is for one problem. For several, use 'hsviz sweep'.")
    execute(validate(Effects, settings), work)


@command
def tune(
    problems: list[str] | None = flags.PROBLEMS,
    hold: list[str] | None = option(
        "A parameter to leave as it is, such as hms or bw-end. Repeatable."
    ),
    *,
    study: StudyFlags,
    problem: ProblemFlags,
    variant: VariantFlags,
    work: WorkFlags,
) -> None:
    """Search for better values of all the parameters, and confirm them on fresh seeds."""
    settings = given(vars(study) | {"hold": hold}) | {"algorithm": variant.setup}
    execute(validate(Tuning, settings | {"problems": problem_specs(problems, problem)}), work)


@command
def reproduce(
    published: str = typer.Argument("ihs", metavar="TABLE", help="See 'hsviz list'."),
    row: str | None = option("Only this benchmark's row."),
    full: bool = option("30 runs, or 5.", "--full/--quick", default=False),
    seed: int | None = flags.SEED,
    *,
    work: WorkFlags,
) -> None:
    """Rerun a paper's table, and hold its printed figures against ours."""
    settings = given({"table": published, "row": row, "full": full, "seed": seed})
    execute(validate(Reproduction, settings), work)


@command
def worksheet(
    target: str | None = flags.TARGET,
    out: list[Path] | None = option(".pdf or .tex: worksheet.pdf. Repeatable.", metavar="FILE"),
    steps: int | None = option("Harmonies to improvise: 3.", **WHOLE),
    copies: int = option("A different sheet for each student.", default=1, **WHOLE),
    seed: int | None = flags.SEED,
    ni: int | None = option("Of the schedules: 20, or 50 for over 4 steps.", **WHOLE),
    memory: list[str] | None = flags.MEMORY,
    title: str = option("The heading of every sheet.", default=""),
    paper: str = option("a4 or letter.", default="a4"),
    answers: bool = option("Add the worked answers.", default=True),
    give_values: bool = flags.switch("Print each new f, and not the formula.", "--give-values"),
    *,
    problem: ProblemFlags,
    variant: VariantFlags,
) -> None:
    """Make a sheet for improvising by hand, and its worked answer. HMS defaults to 4."""
    from hsviz.worksheets.worksheet import FORMATS, Worksheet

    files = {
        path: saving.check_destination(path, FORMATS) for path in out or [Path("worksheet.pdf")]
    }
    saved = described(target, problem, variant, seed=seed, memory=memory)
    if not isinstance(saved, Experiment):
        raise InputError(f"{target} is a study. A worksheet is made from a single run.")
    sizes = given({"steps": steps, "copies": copies, "hms": variant.values.get("hms"), "ni": ni})
    made = Worksheet(saved.run, title=title, paper=paper, give_values=give_values, **sizes)
    warn(made.plan.cautions())
    makers = {path: partial(made.file, kind, warn, answers) for path, kind in files.items()}
    saving.write_each(makers, print_written)


@command
def check(
    paths: list[Path] = typer.Argument(help="Python files with a harmony_search, or folders."),
    variant: str = option("hs, or ihs, whose par and bw are (start, end) pairs.", default="hs"),
    csv: Path | None = option("The marks. A folder's go to marks.csv.", metavar="FILE"),
    seconds: float = option("The time limit of each file.", default=20, **flags.NUMBER),
) -> None:
    """Check students' harmony searches. This runs their code, with all your rights."""
    limit = number(seconds, "--seconds", 0.1, 3600)
    mark(paths, choice(variant, "variant", checking.VARIANTS), limit, csv)


@command
def site(
    context: typer.Context,
    folder: Path = typer.Argument(help="A new or empty folder, an earlier site, or NAME.html."),
    lessons: Path | None = flags.LESSONS,
    share_code: bool = flags.SHARE_CODE,
) -> None:
    """Write Explore and the lessons as a site that runs in the browser, with no server."""
    from hsviz.lessons.lesson import all_lessons
    from hsviz.site.building import Site, check_folder, write_site

    is_one_file = folder.suffix.lower() == ".html" and not folder.is_dir()
    if is_one_file:
        saving.check_destination(folder, ["html"])
    else:
        check_folder(folder)
    given = lessons or (context.parent and context.parent.params["lessons"])
    own, steps = Path(given) if given else None, ["Reading the lessons"]
    warn(all_lessons(own, strict=True)[1])
    with progress.showing(lambda: steps[-1]):
        built = Site(own, share_code, steps.append)
        files = {"index.html": built.one_file()} if is_one_file else built.folder()
    megabytes = sum(map(len, files.values())) / 1e6
    if is_one_file:
        saving.write_each({folder: lambda: files["index.html"]}, lambda _: None)
        print(f"Wrote {folder}, {megabytes:.1f} MB. Open it, upload it or send it.")
    else:
        write_site(folder, files)
        print(f"Wrote {megabytes:.1f} MB. Open {folder / 'index.html'}, or upload the folder.")


@app.callback(invoke_without_command=True)
@flags.with_groups
def start(
    context: typer.Context,
    server: flags.ServerFlags,
    version: bool = flags.switch("Print the version.", "--version"),
) -> None:
    """Harmony search that you can watch. Without a command, this starts the app."""
    if version:
        print(f"hsviz {installed_version('hsviz')}")
    elif context.invoked_subcommand is None:
        from hsviz.cli.serving import serve

        serve(server)
