"""What hsviz adds to a user's rule, beside the loop that they could write themselves."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import hsviz
from hsviz.arrays import Floats
from speed.measure import Row, at_most, interleaved, seconds

_DIM, _HMS, _NI = 30, 5, 10_000


def _sphere(x: Floats) -> float:
    return float(x @ x)


def _bare_loop() -> None:
    """The lines of `hsviz.rules.ihs_arrays`, with nothing checked and nothing kept."""
    rng, low, high = np.random.default_rng(0), np.full(_DIM, -100.0), np.full(_DIM, 100.0)
    memory = rng.uniform(low, high, (_HMS, _DIM))
    values = np.array([_sphere(x) for x in memory])
    for gn in range(1, _NI + 1):
        par, bw = 0.01 + 0.98 * gn / _NI, 10 * 1e-5 ** (gn / _NI)
        member, r_hmcr, r_par, u = rng.random((4, _DIM))
        x = memory[(member * _HMS).astype(int), np.arange(_DIM)]
        x = x + (r_par < par) * (2 * u - 1) * bw
        x = np.clip(np.where(r_hmcr < 0.9, x, low + rng.random(_DIM) * (high - low)), low, high)
        value, worst = _sphere(x), values.argmax()
        if value < values[worst]:
            memory[worst], values[worst] = x, value


def rows() -> Iterator[Row]:
    function, benchmark = (
        hsviz.problem(_sphere, [(-100, 100)] * _DIM),
        hsviz.benchmark("sphere", _DIM),
    )
    arrays, plain = hsviz.variant(hsviz.rules.ihs_arrays), hsviz.variant(hsviz.rules.ihs)

    def run(problem: hsviz.Problem, method: hsviz.Algorithm, ni: int = _NI) -> Callable[[], object]:
        return partial(hsviz.minimize, problem, algorithm=method, ni=ni, seed=0, progress=False)

    bare, slow = interleaved(5, _bare_loop, run(function, plain, 1000))
    yield Row("IHS with arrays in a bare loop, 30-D sphere", f"{1e6 * bare / _NI:.3g} µs each")
    for name, problem in (("a Python function", function), ("the built-in sphere", benchmark)):
        # Each round has its own ratio, because the machine's speed changes between rounds.
        ratios = [seconds(run(problem, arrays)) / seconds(_bare_loop) for _ in range(15)]
        yield at_most(f"The same rule in hsviz, on {name}", statistics.median(ratios), 1.5, "×")
    yield Row("`rules.ihs`, one variable at a time", f"{1e6 * slow / 1000:.3g} µs each")
