"""Effects and Tune: how long the app takes, and how good the tuned settings are."""

import asyncio
import statistics
import time
from collections.abc import Iterator

import numpy as np
import optuna

import hsviz
from hsviz.experiment.run_spec import Experiment, showcase
from hsviz.runs.jobs import jobs_for
from hsviz.runs.rank_tests import pairwise
from hsviz.runs.samples import gather
from hsviz.runs.tuning import Race, Tuning
from hsviz.studies.runner import outcomes_of
from speed.clients import PlayerClient, warm_server
from speed.measure import Row, at_most
from tests.browser.harness import Server

_FRESH = range(500, 560)
_TARGETS = {("sphere", 30): 1e-9, ("rosenbrock", 2): 1e-5, ("welded-beam", None): 0.15}
_EIGHT = [
    ("sphere", 10), ("rosenbrock", 2), ("rastrigin", 10), ("ackley", 10), ("griewank", 10),
    ("bbob-10", 5), ("spring", None), ("welded-beam", None),
]  # fmt: skip
_SHORT_NI = 1000  # TPE asks for one candidate at a time, so long runs would take it an hour


async def _timed(server: Server, route: str, run: Experiment) -> tuple[float, float]:
    """The seconds until the first panel and until the end: the median of three blocks of seeds."""
    firsts, lasts = [], []
    async with PlayerClient(server) as player:
        for seed in (0, 300, 600):
            start = time.perf_counter()
            timed = await player.listen(route, {"settings": run.changed(seed=seed).plain()})
            assert timed[-1][1]["kind"] in ("effects", "tuned"), timed[-1]
            firsts.append(next(at for at, m in timed if m.get("done", "text" in m)) - start)
            lasts.append(timed[-1][0] - start)
    return statistics.median(firsts), statistics.median(lasts)


async def _in_the_app(server: Server) -> list[Row]:
    rastrigin = Experiment(problem={"name": "rastrigin", "dim": 10})
    beam = Experiment(problem={"name": "welded-beam"})
    _, opening = await _timed(server, "effects", showcase())
    first, whole = await _timed(server, "effects", rastrigin)
    return [
        at_most("Effects of the opening example", opening, 1.5),
        at_most("Effects of Rastrigin 10-D, NI 5,000: the first panel", first, 1.5),
        at_most("The same, complete", whole, 6),
        at_most("Tune on the opening example", (await _timed(server, "tune", showcase()))[1], 5),
        at_most("Tune on the welded beam, NI 5,000", (await _timed(server, "tune", beam))[1], 20),
    ]


def rows() -> Iterator[Row]:
    yield from asyncio.run(_in_the_app(warm_server()))
    for (name, dim), target in _TARGETS.items():
        result = hsviz.tune(name, dim=dim, ni=5000, progress=False)
        tuned, start = result.confirmation.runs.groupby("setup", sort=False)["error"].median()
        work = f"Median error on {result.confirmation.study.problem_names[0]}, NI 5,000"
        yield Row(work, f"{start:.2g} → {tuned:.2g}", f"≤ {target:g}", tuned <= target)


def beside_tpe() -> Iterator[Row]:
    """Both search the same ranges with the same number of runs. The rank test is Compare's."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    for name, dim in _EIGHT:
        tuning = Tuning(problems=[{"name": name, "dim": dim}], ni=_SHORT_NI)
        list((race := Race(tuning)).rounds(outcomes_of))
        (start,) = tuning.cells()
        cells = [start._replace(setup=setup) for setup in (race.best, _tpe(tuning, race))]
        samples = gather(cells, _FRESH, outcomes_of(jobs_for(cells, _FRESH)))
        errors = " against ".join(f"{s.error(s.quantile(0.5))[-1]:.2g}" for s in samples)
        (test,) = pairwise(["Tune", "TPE"], samples)
        yield Row(f"{start.problem.title}: Tune against TPE", f"{errors}; better: {test['better']}")


def _tpe(tuning: Tuning, race: Race):
    """Each trial is the median log error of five runs, each trial with new seeds."""
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0, multivariate=True))
    ranges, (start,), runs = tuning.ranges(), tuning.cells(), 5

    def setup_of(shares: dict[str, float]):
        return race.setup_at(np.array([shares[each.factor.name] for each in ranges]))

    def objective(trial: optuna.Trial) -> float:
        shares = {each.factor.name: trial.suggest_float(each.factor.name, 0, 1) for each in ranges}
        cells = [start._replace(setup=setup_of(shares))]
        seeds = range(10**6 + runs * trial.number, 10**6 + runs * (trial.number + 1))
        (sample,) = gather(cells, seeds, outcomes_of(jobs_for(cells, seeds)))
        errors = np.nan_to_num(sample.error(sample.curves[:, -1]), nan=1e30)
        return float(np.median(np.log10(errors.clip(1e-30))))

    study.optimize(objective, n_trials=len(race.outcomes) // runs)
    return setup_of(study.best_params)
