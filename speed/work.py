"""Studies on all cores, exported figures, and how time and memory grow."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial

import psutil

import hsviz
from hsviz.core.variants import VARIANTS
from hsviz.drawing.options import Options
from hsviz.experiment.run_spec import showcase
from hsviz.export.products import figure_file
from hsviz.export.subjects import RunSubject
from hsviz.runs.jobs import jobs_of
from hsviz.runs.run_plots import RunPlots
from hsviz.studies.papers.published import Reproduction
from hsviz.studies.runner import Runner
from speed.measure import Row, at_most, interleaved, seconds

_GRID = ["hmcr=0.5:0.99:15", "bw=1e-4:1:15:log"]


def studies() -> Iterator[Row]:
    def sweep() -> object:
        return hsviz.sweep("rastrigin", "hs", vary=_GRID, ni=2000, runs=10).summary

    first, (later,) = seconds(sweep), interleaved(3, sweep)
    yield at_most("15×15 sweep, 10 runs, NI 2,000, starting the workers", first, 3)
    yield at_most("The same with the workers running", later, 3)
    table = seconds(lambda: hsviz.reproduce("ighs-3", full=True).summary)
    yield at_most("IGHS paper, table 3 (900 runs)", table, 90)

    def suite() -> object:
        return hsviz.compare("bbob", list(VARIANTS), dim=5, runs=15, evaluations=2500).overall

    yield at_most("BBOB suite, 5-D, 7 variants, 15 runs of 2,500 evaluations", seconds(suite), 60)

    runner = Runner(jobs_of(Reproduction(table="ighs-4", full=True)))
    runner.start()
    time.sleep(3)
    runner.stop()
    yield at_most("From Stop to idle workers", seconds(runner.wait), 1)


def figures() -> Iterator[Row]:
    subject = RunSubject.of(RunPlots.of(showcase()))
    for name in subject.figures:
        formats = (partial(figure_file, subject, name, Options(), e) for e in ("pdf", "svg", "png"))
        slowest = max(interleaved(3, *formats))
        yield at_most(f"Figure `{name}`, the slowest of PDF, SVG and PNG", slowest, 1.5)
    results = [hsviz.minimize(hsviz.benchmark("rastrigin"), ni=5000, seed=k) for k in range(3)]
    notebook = json.dumps([result.player()._repr_html_() for result in results])
    yield at_most("A notebook's three players, 2-D, NI 5,000", len(notebook) / 1e6, 8, "MB")
    cold = _command("run", "rastrigin", "--plot", "a.pdf")[0]
    yield Row("`hsviz run rastrigin --plot a.pdf`, with Python's start", f"{cold:.3g} s")


def scaling() -> Iterator[Row]:
    def run(dim: int, ni: int) -> Callable[[], object]:
        return partial(hsviz.minimize, hsviz.benchmark("rastrigin", dim), ni=ni, seed=0)

    def study(runs: int) -> Callable[[], object]:
        return partial(hsviz.compare, "rastrigin", "ihs", runs=runs, workers=1)

    pairs = {
        "NI 50,000 → 500,000 (30-D)": (run(30, 50_000), run(30, 500_000)),
        "10-D → 100-D (NI 50,000)": (run(10, 50_000), run(100, 50_000)),
        "100 → 1,000 runs (2-D)": (study(100), study(1000)),
    }
    for name, works in pairs.items():
        small, large = interleaved(5, *works)
        yield at_most(f"Growth of the time: {name}", large / small, 10, "×")
    peak = _command("run", "rastrigin", "--dim=30", "--ni=1000000", "--plot=a.pdf")[1]
    yield at_most("30-D, NI 1,000,000, recorded and plotted: peak memory", peak / 1e6, 500, "MB")


def _command(*arguments: str) -> tuple[float, int]:
    """Its seconds, and its peak resident bytes."""
    with tempfile.TemporaryDirectory() as folder:
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, "-m", "hsviz", *arguments], cwd=folder, **quiet)
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.005)
        assert process.returncode == 0
        return time.perf_counter() - start, peak
