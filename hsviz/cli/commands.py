"""The commands. Each turns its flags into an experiment."""

import re
from functools import partial
from importlib.metadata import version as installed_version
from pathlib import Path
from typing import Annotated, Any

import typer

from hsviz import limits
from hsviz.cli import flags
from hsviz.cli.execute import execute, print_cautions, print_table, print_written
from hsviz.cli.flags import (
    AlgorithmFlags,
    Memory,
    OutputFlags,
    ProblemFlags,
    Seed,
    Variant,
    WithOwnFlags,
    WorkFlags,
    given,
    with_groups,
)
from hsviz.core.variants import VARIANTS
from hsviz.errors import InputError, quoted
from hsviz.experiment import files, suites
from hsviz.experiment.model import validate
from hsviz.experiment.pasted_memory import Members, read_memory
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.experiment.suites import SUITES, has_instances
from hsviz.export import disk
from hsviz.own import library
from hsviz.problems.catalogue import BENCHMARKS, Benchmark
from hsviz.rivals.baselines import BASELINES
from hsviz.runs.effects import Effects
from hsviz.runs.tuning import Tuning
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.documents import Document, loads
from hsviz.studies.papers.published import TABLES, Reproduction
from hsviz.studies.sweep.grid import Sweep
from hsviz.worksheets.sheet_options import FORMATS, USUAL_STEPS, Options, run_by_hand


@with_groups
def list_all() -> None:
    """List the benchmarks, the variants and the papers' tables."""
    benchmarks = [
        (name, str(b.dim or "any"), b.stated_optimum, "yes" if b.constraints else "", b.bounds)
        for name, b in BENCHMARKS.items()
        if isinstance(b, Benchmark)
    ]
    print_table("Benchmarks", ("Name", "n", "Optimum", "Constraints", "Bounds"), benchmarks)
    bbob = [(name, b.title, b.about) for name, b in BENCHMARKS.items() if has_instances(name)]
    title = f"BBOB functions, of 2 to {limits.BBOB_DIMENSION} variables in -5:5, with --instance"
    print_table(title, ("Name", "Function", "What it tests"), bbob)
    suites = [(name, suite.about) for name, suite in SUITES.items()]
    print_table("Suites for 'hsviz compare'", ("Name", "Problems"), suites)
    variants = [(name, _defaults(name)) for name in VARIANTS]
    baselines = [
        (name, f"{title}, a baseline for 'hsviz compare'") for name, title in BASELINES.items()
    ]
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


@with_groups
def run(
    target: Annotated[
        str | None, typer.Argument(help="A benchmark, a loaded problem, or an experiment file.")
    ] = None,
    algorithm: flags.Variant = None,
    ni: flags.Ni = None,
    seed: flags.Seed = None,
    memory: flags.Memory = None,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Do one run, or run a saved experiment. Flags override the file."""
    changes = flags.given({"ni": ni, "seed": seed, "memory": memory})
    execute(described(target, algorithm, problem, parameters, changes), work, output)


def described(
    target: str | None,
    algorithm: str | None,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    changes: dict[str, Any],
) -> Document:
    """Return a benchmark's run or a file's experiment, with the flags and `changes` applied."""
    memory, changes = changes.get("memory"), dict(changes)
    if target and _is_file(target):
        document = loads(_read_input(target))
        kind, base = type(document), document.plain()
    else:
        kind, base = Experiment, {"problem": problem.named([target] if target else [])[0]}
    if settings := problem.values:
        changes["problem"] = ({} if problem.formula else base.get("problem", {})) | settings
        if target and problem.formula and not _is_file(target):
            raise InputError("Give a benchmark or --formula, not both.")
    if settings := parameters.values | flags.given({"variant": algorithm}):
        saved = base.get("algorithm", {})
        changes["algorithm"] = (
            saved if algorithm in (None, saved.get("variant")) else {}
        ) | settings
    if unknown := [name for name in changes if name not in kind.model_fields]:
        raise InputError(f"Flags cannot change the {unknown[0]} of this study. Edit the file.")
    if memory:
        changes["memory"] = _members(memory, (base | changes)["problem"])
    return validate(kind, base | changes)


def _read_input(name: str) -> bytes:
    disk.READ.add(Path(name).resolve())
    return files.read_bytes(Path(name))


def _members(given: list[str], problem: dict[str, Any]) -> Members:
    texts = [
        files.decode(_read_input(each)) if each.lower().endswith((".csv", ".tsv", ".txt")) else each
        for each in given
    ]
    reading = read_memory("\n".join(texts), validate(ProblemSpec, problem).build())
    if not reading.members:
        raise InputError("--memory holds no member.")
    print_cautions(f"--memory: {text}" for text in reading.cautions)
    return reading.members


def _is_file(target: str) -> bool:
    if target.lower() in (*BENCHMARKS, *library.own_problems()):
        return False
    if target.lower().endswith(".py"):
        raise InputError(f"Name a problem of that file, and load it: run NAME --load {target}")
    return (
        target.lower().endswith(".json")
        or "/" in target
        or "\\" in target
        or Path(target[:200]).exists()
    )


_USUAL_SETUPS = ("hs", "ihs", "ighs2", "random")
# NAME=VALUE, where the value is in quotes or lasts until the next NAME=.
_SETTING = re.compile(r"""([^\W\d][\w-]*)=(["']?)(.*?)\2(?=\s+[^\W\d][\w-]*=|\s*$)""")


@with_groups
def compare(
    problems: Annotated[
        list[str] | None,
        typer.Argument(help="Benchmarks, or a suite: bbob, classic, classic-shifted."),
    ] = None,
    algorithm: Annotated[
        list[str] | None,
        typer.Option(
            help='A variant with any settings, as "hs hms=20 label=Big", or a baseline: '
            f"{', '.join(BASELINES)}. Repeatable."
        ),
    ] = None,
    evaluations: Annotated[int | None, typer.Option(help="The budget of every run: 2000.")] = None,
    ni: Annotated[int | None, typer.Option(help="Or: a budget of NI + the largest HMS.")] = None,
    runs: flags.Runs = None,
    seed: flags.Seed = None,
    target: flags.Target = None,
    also_shifted: Annotated[
        bool, typer.Option("--also-shifted", help="Add a shifted twin of each classic function.")
    ] = False,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Compare setups over repeated seeds, at an equal number of evaluations."""
    setups = [_setup(text, parameters) for text in algorithm or _USUAL_SETUPS]
    if ni is not None:
        if evaluations is not None:
            raise InputError("Give --evaluations or --ni, not both.")
        evaluations = ni + max(setup.first_evaluations for setup in setups)
    specs = problem_specs(problems or [], problem)
    if also_shifted:
        specs = suites.with_shifted(specs)
    settings = flags.given({"runs": runs, "seed": seed, "target": target})
    settings |= flags.given({"evaluations": evaluations}) | {"problems": specs, "setups": setups}
    execute(validate(Comparison, settings), work, output)


def problem_specs(names: list[str], problem: flags.ProblemFlags) -> list[ProblemSpec]:
    specs, entries = list[ProblemSpec](), problem.named(names)
    for entry in entries:
        name = str(entry.get("name") or "").strip().lower()
        if len(entries) > 1:
            entry = entry | _not_for(name, [str(other).strip().lower() for other in names])
        if name in suites.SUITES:
            specs += suites.SUITES[name].problems(**entry)
        else:
            specs.append(validate(ProblemSpec, entry))
    return specs


def _not_for(name: str, every: list[str]) -> dict[str, Any]:
    """Of several problems, --dim, --shift and --instance are for those that can take them."""
    blanks: dict[str, Any] = {}
    if name in library.own_problems() or (name in BENCHMARKS and BENCHMARKS[name].dim):
        blanks = {"dim": None, "shift": ()}
    if suites.has_instances(name) and not all(map(suites.has_instances, every)):
        blanks = {"shift": ()}
    if not suites.has_instances(name) and any(map(suites.has_instances, every)):
        blanks["instance"] = None
    return blanks


def _setup(text: str, parameters: flags.AlgorithmFlags) -> Setup:
    words = _SETTING.sub("", text).split()
    name = "-".join(words)  # a loaded "My HS" is listed as my-hs
    if len(words) != 1 and name.lower() not in library.methods():
        raise InputError(f'Cannot read the setup {quoted(text)}. Write it as "hs hms=20 par=0.5".')
    own = {found[1].replace("-", "_"): found[3] for found in _SETTING.finditer(text)}
    # A flag is for the setups that have its parameter. One that no variant has is refused.
    variants = library.variants()
    known = {parameter for variant in variants.values() for parameter in variant.parameters}
    has = variants[name.lower()].parameters if name.lower() in variants else {}
    shared = {key: v for key, v in parameters.values.items() if key in has or key not in known}
    return validate(Setup, shared | own | {"variant": name})


@with_groups
def sweep(
    problems: Annotated[list[str] | None, typer.Argument(help="Benchmarks, or a suite.")] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            help="Once or twice: hmcr=0.5:0.99:10, bw=1e-4:1:9:log or hms=5,10,20. Also par, "
            "par-start, par-end, bw-start, bw-end, ni and dim."
        ),
    ] = None,
    algorithm: flags.Variant = None,
    ni: flags.Ni = None,
    runs: flags.Runs = None,
    seed: flags.Seed = None,
    target: flags.Target = None,
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Then try the best cell on fresh seeds.")
    ] = False,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Vary one or two parameters on a grid, with many seeds, on one problem or several."""
    settings = flags.given({"ni": ni, "runs": runs, "seed": seed, "target": target})
    settings |= {"vary": vary or [], "problems": problem_specs(problems or [], problem)}
    settings["algorithm"] = parameters.values | flags.given({"variant": algorithm})
    study, fixed = validate(Sweep, settings), parameters.values | {"ni": ni, "dim": problem.dim}
    for axis in study.axes:
        if fixed.get(axis.parameter) is not None:
            raise InputError(f"--{axis.parameter} fixes what --vary changes. Leave it out.")
    if confirm:
        study.check_tunes()
    execute(study, work, output, confirm)


@with_groups
def effects(
    benchmark: Annotated[
        str | None, typer.Argument(help="A benchmark, or a loaded problem.")
    ] = None,
    algorithm: flags.Variant = None,
    ni: flags.Ni = None,
    runs: flags.Runs = None,
    seed: flags.Seed = None,
    target: flags.Target = None,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Show which parameter matters, by changing each one while the others are held."""
    settings = flags.given({"ni": ni, "runs": runs, "seed": seed, "target": target})
    settings["problem"], *more = problem_specs([benchmark] if benchmark else [], problem)
    if more:
        raise InputError("Effects is for one problem. For several, use 'hsviz sweep'.")
    settings["algorithm"] = parameters.values | flags.given({"variant": algorithm})
    execute(validate(Effects, settings), work, output)


@with_groups
def tune(
    problems: Annotated[list[str] | None, typer.Argument(help="Benchmarks, or a suite.")] = None,
    algorithm: flags.Variant = None,
    ni: flags.Ni = None,
    hold: Annotated[
        list[str] | None,
        typer.Option(help="A parameter to leave as it is, such as hms or bw-end. Repeatable."),
    ] = None,
    runs: Annotated[
        int | None, typer.Option(help="Fresh seeds that confirm the result: 60.")
    ] = None,
    seed: flags.Seed = None,
    target: flags.Target = None,
    *,
    problem: flags.ProblemFlags,
    parameters: flags.AlgorithmFlags,
    work: flags.WorkFlags,
    output: flags.OutputFlags,
) -> None:
    """Search for better values of all the parameters, and confirm them on fresh seeds."""
    settings = flags.given({"ni": ni, "runs": runs, "seed": seed, "target": target, "hold": hold})
    settings["problems"] = problem_specs(problems or [], problem)
    settings["algorithm"] = parameters.values | flags.given({"variant": algorithm})
    execute(validate(Tuning, settings), work, output)


@with_groups
def reproduce(
    published: Annotated[str, typer.Argument(metavar="TABLE", help="See 'hsviz list'.")] = "ihs",
    row: Annotated[str | None, typer.Option(help="Only this benchmark's row.")] = None,
    full: Annotated[bool, typer.Option("--full/--quick", help="30 runs, or 5.")] = False,
    seed: Seed = None,
    *,
    work: WorkFlags,
    output: OutputFlags,
) -> None:
    """Rerun a paper's table, and hold its printed figures against ours."""
    settings = given({"table": published, "row": row, "full": full, "seed": seed})
    execute(validate(Reproduction, settings), work, output)


@with_groups
def worksheet(
    target: Annotated[
        str | None, typer.Argument(help="A benchmark, a loaded problem, or a saved run.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help=".pdf or .tex: worksheet.pdf. Repeatable."),
    ] = None,
    algorithm: Variant = None,
    steps: Annotated[int, typer.Option(help="Harmonies to improvise.")] = USUAL_STEPS,
    copies: Annotated[int, typer.Option(help="Different sheets, one for each student.")] = 1,
    seed: Seed = None,
    ni: Annotated[
        int | None, typer.Option(help="Of the schedules: 20, or 50 for over 4 steps.")
    ] = None,
    memory: Memory = None,
    title: Annotated[str, typer.Option(help="The heading of every sheet.")] = "",
    paper: Annotated[str, typer.Option(help="a4 or letter.")] = "a4",
    answers: Annotated[bool, typer.Option(help="Add the worked answers.")] = True,
    give_values: Annotated[
        bool, typer.Option("--give-values", help="Print each new harmony's f, not the formula.")
    ] = False,
    *,
    problem: ProblemFlags,
    parameters: AlgorithmFlags,
) -> None:
    """Make a sheet for improvising by hand, and its worked answer. HMS defaults to 4."""
    from hsviz.worksheets.worksheet import Worksheet

    options = Options(steps, copies, title, paper, give_values)
    files = {path: disk.check_destination(path, FORMATS) for path in out or [Path("worksheet.pdf")]}
    changes = given({"seed": seed, "memory": memory})
    saved = described(target, algorithm, problem, parameters, changes)
    if not isinstance(saved, Experiment):
        raise InputError(f"{target} is a study. A worksheet is made from a single run.")
    made = Worksheet(run_by_hand(saved.run, steps, parameters.values.get("hms"), ni), options)
    print_cautions(made.plan.cautions())

    def content(extension: str) -> bytes:
        print_cautions(made.printing_cautions(extension))
        return made.file(extension, answers)

    makers = {path: partial(content, extension) for path, extension in files.items()}
    disk.write_each(makers, print_written)


@with_groups
def site(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="A new or empty folder, or an earlier site.")],
    lessons: Annotated[Path | None, typer.Option(help="A folder of your own lessons.")] = None,
    share_code: flags.ShareCode = False,
) -> None:
    """Write all the lessons as static pages, for a course page with no server."""
    from hsviz.api import progress
    from hsviz.lessons.lesson import all_lessons
    from hsviz.site.building import check_folder, site_files, steps_of, write_site

    check_folder(folder)
    before_the_command = context.parent and context.parent.params["lessons"]
    own = lessons or before_the_command
    found, left_out = all_lessons(Path(own) if own else None, strict=True)
    print_cautions(left_out)
    done, total = list[None](), steps_of(found)
    with progress.showing(lambda: f"Computing the runs: {len(done)} of {total}"):
        files = site_files(found, lambda: done.append(None), share_code)
    write_site(folder, files)
    megabytes = sum(map(len, files.values())) / 1e6
    print(f"Wrote {len(found)} lessons, {megabytes:.1f} MB in all. Open {folder / 'index.html'},")
    print("or upload the whole folder.")


@with_groups
def start(
    context: typer.Context,
    port: Annotated[
        int | None, typer.Option(help="The default is the first free from 8501.")
    ] = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets a class connect.")] = "127.0.0.1",
    base_path: Annotated[str, typer.Option(help="A URL path prefix, behind a proxy.")] = "",
    public_name: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="The host name that visitors use for your proxy. Repeatable."
        ),
    ] = None,
    share_code: flags.ShareCode = False,
    lessons: Annotated[Path | None, typer.Option(help="A folder of your own lessons.")] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Harmony search that you can watch. Without a command, this starts the app."""
    if version:
        print(f"hsviz {installed_version('hsviz')}")
    elif context.invoked_subcommand is None:
        from hsviz.cli.serving import serve

        serve(host, port, base_path, lessons, browser, public_name or [], share_code)


app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
app.callback(invoke_without_command=True)(start)
app.command("list")(list_all)
app.command(cls=WithOwnFlags)(run)
app.command(cls=WithOwnFlags)(compare)
app.command(cls=WithOwnFlags)(sweep)
app.command(cls=WithOwnFlags)(effects)
app.command(cls=WithOwnFlags)(tune)
app.command()(reproduce)
app.command()(worksheet)
app.command()(site)
