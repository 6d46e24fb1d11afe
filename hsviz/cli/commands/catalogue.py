"""`hsviz list` prints the name of everything that the other commands can use."""

from hsviz import limits
from hsviz.cli.results.terminal import print_table
from hsviz.cli.signatures import with_groups
from hsviz.core.variants import VARIANTS
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.suites import SUITES, has_instances
from hsviz.own import library
from hsviz.problems.catalogue import BENCHMARKS, Benchmark
from hsviz.rivals.baselines import BASELINES
from hsviz.studies.papers.published import TABLES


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
