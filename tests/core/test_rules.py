"""Each rule at its stated rate, and the mistakes that public libraries make."""

import numpy as np
import pytest

import hsviz
from hsviz import Schedule
from hsviz.core.variants import VARIANTS

FLAT = "0*sum(x_i)"  # accepts nothing, so the memory stays as given


def improvisations(name, bounds="-10:10", memory=None, ni=6000, dim=3, **settings):
    if memory is not None:
        settings["hms"] = len(memory)
    problem, algorithm = hsviz.formula(FLAT, bounds, dim), hsviz.algorithm(name, **settings)
    snapshots = list(hsviz.search(problem, algorithm, ni, 0, memory=memory))[1:]
    return np.array([s.candidate for s in snapshots]), np.array([s.origin for s in snapshots])


@pytest.mark.parametrize("name", VARIANTS)
def test_each_rule_occurs_at_its_rate(name):
    # One draw for both HMCR and PAR would pitch-adjust 0.6 of the variables instead of 0.57.
    _, origin = improvisations(name, hmcr=0.95, par=0.6, dim=10)
    shares = [np.mean(origin == rule) for rule in ("recall", "pitch", "random")]
    assert shares == pytest.approx([0.38, 0.57, 0.05], abs=0.008)


def test_each_variable_recalls_its_own_member_among_all():
    memory = np.arange(7.0)[:, None] * np.ones(2)
    x, _ = improvisations("hs", memory=memory, dim=2, hmcr=1, par=0)
    assert np.bincount(x.astype(int).ravel()) / x.size == pytest.approx([1 / 7] * 7, abs=0.012)
    assert np.mean(x[:, 0] == x[:, 1]) == pytest.approx(1 / 7, abs=0.015)


def test_the_pitch_step_is_uniform_in_both_directions():
    x, _ = improvisations("hs", memory=[[0, 0, 0]], hmcr=1, par=1, bw=2)
    assert np.quantile(x, [0, 0.25, 0.5, 0.75, 1]) == pytest.approx([-2, -1, 0, 1, 2], abs=0.05)


def test_a_random_selection_is_never_pitch_adjusted():
    # Huge steps would pile values up on the bounds.
    x, origin = improvisations("hs", hmcr=0, par=1, bw=1000)
    assert set(origin.ravel()) == {"random"}
    assert np.abs(x).max() < 10
    assert np.quantile(x, [0.25, 0.5, 0.75]) == pytest.approx([-5, 0, 5], abs=0.25)


@pytest.mark.parametrize("name", ["hs", "ighs2", "edmhs"])
@pytest.mark.parametrize(
    ("bounds", "start", "neighbours"),
    [("-9:9:int", 3, [2, 4]), ("0:1:0.1", 0.2, [0.1, 0.3]), ("{1,2,8,50}", 8, [2, 50])],
)
def test_a_discrete_step_goes_to_a_neighbour(name, bounds, start, neighbours):
    x, _ = improvisations(name, bounds, [[start] * 3] * 2, 2000, hmcr=1, par=1, bw=40)
    values, counts = np.unique(x, return_counts=True)
    assert list(values) == neighbours
    assert counts[0] / x.size == pytest.approx(0.5, abs=0.025)


def test_random_discrete_values_are_uniform_up_to_the_ends():
    x, _ = improvisations("hs", "0:3:int", hmcr=0)
    assert np.bincount(x.astype(int).ravel()) / x.size == pytest.approx([0.25] * 4, abs=0.012)


def test_ghs_copies_across_variables_but_stays_in_the_box():
    x, _ = improvisations("ghs", ["0:1", "100:200"], [[0.5, 150]], dim=2, hmcr=1, par=1)
    assert [sorted(set(column)) for column in x.T] == [[0.5, 1], [100, 150]]


def test_edmhs_is_uniform_between_the_two_best():
    x, _ = improvisations("edmhs", memory=[[1] * 3, [3] * 3, [9] * 3], hmcr=1, par=0)
    assert np.quantile(x, [0, 0.5, 1]) == pytest.approx([1, 2, 3], abs=0.03)


def test_sghs_learns_from_accepted_harmonies_only():
    run = list(hsviz.search(hsviz.benchmark("sphere", 5), hsviz.algorithm("sghs"), 300, 1))
    idle = list(hsviz.search(hsviz.formula(FLAT, (-5, 5), 5), hsviz.algorithm("sghs"), 300, 1))
    assert np.mean([s.par for s in idle[1:]]) == pytest.approx(0.9, abs=0.01)
    # The same seed gives the same noise, so the difference is the change of the mean.
    learned = np.mean([s.par for s in run[1:101] if s.accepted])
    moved = [a.par - b.par for a, b in zip(run[101:201], idle[101:201], strict=True)]
    assert np.median(moved) == pytest.approx(learned - 0.9, abs=1e-12)
    assert learned != pytest.approx(np.mean([s.par for s in run[1:101]]), abs=1e-4)


@pytest.mark.parametrize(
    ("hmcr", "par", "rule"), [(0, 0, "random"), (1, 0, "recall"), (1, 1, "pitch")]
)
def test_rates_of_exactly_zero_and_one_are_exact(hmcr, par, rule):
    assert set(improvisations("ihs", hmcr=hmcr, par=par, ni=500)[1].ravel()) == {rule}


def test_the_duplicate_limit_keeps_the_memory_varied():
    problem = hsviz.benchmark("integer-4", bounds=(-3, 3))
    for limit, distinct in ((None, 1), (1, 5)):
        *_, last = hsviz.search(problem, hsviz.algorithm("hs", max_copies=limit), 3000, 0)
        assert len(np.unique(last.memory, axis=0)) == distinct


def test_the_defaults_are_the_published_ones():
    def described(name):
        a = hsviz.algorithm(name)
        return a.hms, a.hmcr, str(a.par), a.bw and str(a.bw)

    assert {name: described(name) for name in VARIANTS} == {
        "hs": (5, 0.9, "0.3", "0.01"),
        "ihs": (5, 0.9, "linear:0.01:0.99", "exponential:5%:0.0001"),
        "ghs": (5, 0.9, "linear:0.01:0.99", None),
        "sghs": (5, 0.98, "0.9", "points:0=10%,0.5=0.0005"),
        "ighs1": (5, 0.95, "0.3", "0.01"),
        "ighs2": (5, 0.95, "linear:0.01:0.99", "exponential:5%:1e-05"),
        "edmhs": (20, 0.9, "linear:0.4:0.9", "exponential:1:0.0001"),
    }


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        (Schedule.constant("10%"), [2] * 5),
        (Schedule.linear(1, 0), [1, 0.75, 0.5, 0.25, 0]),
        (Schedule.exponential("80%", 1), [16, 8, 4, 2, 1]),
        (Schedule.exponential(1, 16), [1, 2, 4, 8, 16]),
        (Schedule.cosine(0, 2), [0, 1 - 0.5**0.5, 1, 1 + 0.5**0.5, 2]),
        (Schedule.points([(0.25, 1), (0.75, "15%")]), [1, 1, 2, 3, 3]),
    ],
)
def test_schedules(schedule, expected):
    run = hsviz.search(hsviz.formula("x", (0, 20)), hsviz.algorithm("hs", bw=schedule), 4, 0)
    assert [s.bw[0] for s in run] == pytest.approx(expected)
    assert Schedule.parse(str(schedule)) == schedule


def test_logpoints_run_straight_on_a_log_scale():
    text = "logpoints:0.2=10%,0.5=0.1,1=0.001"
    schedule = hsviz.Schedule.parse(text)
    values = schedule.curve(np.array([30.0]))(np.array([0, 0.2, 0.5, 0.75, 1]))[:, 0].tolist()
    assert values == [3, 3, 0.1, pytest.approx(0.01), 0.001]
    assert str(schedule) == text
    with pytest.raises(hsviz.InputError, match="0 or below"):
        hsviz.Schedule.points([(0, 1), (1, 0)], log=True)
