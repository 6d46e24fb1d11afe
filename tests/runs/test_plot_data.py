import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hsviz
from hsviz.core.bounds import read_variables
from hsviz.core.record import frames_to_show
from hsviz.core.variables import Variable
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment
from hsviz.runs.landscape import LEVELS, Heights, landscape, lattice
from hsviz.runs.run_plots import RunPlots
from hsviz.runs.scales import Axis, pretty, roundest


def experiment(query):
    opened = links.decode(Experiment, query)
    assert not opened.errors
    return opened.document


def value_at(line, gn):
    return line.y[line.x.searchsorted(gn, "right") - 1]


@given(st.lists(st.floats(), max_size=6), st.booleans())
def test_an_axis_keeps_order_and_holds_every_finite_value(values, log):
    axis = Axis.fit("", [np.array(values)], log)
    places = axis.position(sorted(v for v in values if np.isfinite(v)))
    low, high = axis.limits
    assert low < high and (np.diff(places) >= 0).all()
    assert ((places >= low) & (places <= high)).all()
    positions, labels = axis.ticks(5)
    assert np.isfinite(positions).all() and len(set(labels)) == len(labels)


@given(st.lists(st.floats(), min_size=1, max_size=30), st.sampled_from([1, -1]), st.booleans())
def test_heights_stay_between_0_and_1_and_have_ticks(values, sign, curve):
    heights = Heights.fit(np.array(values), sign, curve)
    placed = heights.of(np.array(values))[~np.isnan(values)]
    assert ((placed >= 0) & (placed <= 1)).all()
    assert np.isfinite(heights.ticks()[0]).all()


def test_a_log_axis_shows_zero_and_negative_values_in_one_notation():
    labels = Axis.fit("", [np.array([-1e2, 0, 1e-3, 1e6])], log=True).ticks(8)[1]
    assert "0" in labels and labels[0].startswith("−10") and labels[-1] == "10⁶"


def test_a_curve_that_only_passes_zero_gets_no_room_for_tiny_values():
    assert not Axis.fit("", [np.array([500, 1e-3, -4189])], log=True).log
    assert Axis.fit("", [np.array([5000, 1e-3, -1.03])], log=True).threshold == 1


def test_numbers_read_well():
    assert [pretty(v) for v in (0.25, 12000, -3e-7, 0)] == ["0.25", "12,000", "−3×10⁻⁷", "0"]
    assert [roundest(*span) for span in ((380, 460), (-2, 7), (1.7441, 1.7443))] == [400, 0, 1.7442]


@pytest.mark.parametrize("name", ["goldstein-price", "goldstein-price-2", "eason-fenton"])
def test_steep_landscapes_show_their_basins(name):
    height = landscape(RunPlots.of(experiment(f"problem={name}&ni=1")).run, (0, 1)).height
    counts = np.histogram(height[np.isfinite(height)], LEVELS, (0, 1))[0]
    assert (counts > 0).all() and counts[0] < 0.1 * height.size


def test_a_run_that_was_just_pinned_is_not_its_own_ghost():
    plots = RunPlots.of(experiment("ni=9&pin.ni=9"))
    lines = RunPlots(plots.experiment, plots.run, plots.run).rate("par").lines
    assert [line.name for line in lines] == ["PAR", "pinned: IHS"]


def test_undefined_ground_is_explained():
    run = RunPlots.of(experiment("formula=ln(x)-y&ni=1")).run
    assert landscape(run, (0, 1)).footnote == "Blank: f is undefined"


def test_a_run_that_a_weak_penalty_leaves_infeasible_shows_its_violation():
    plots = RunPlots.of(experiment("problem=pressure-vessel&hms=30&penalty=1&ni=500"))
    plot = plots.convergence(log=True, error=True)
    assert plot.y.label == "Constraint violation (scaled)" and plot.lines[0].y[-1] > 0


def test_the_curves_are_those_of_the_snapshots():
    run = experiment("problem=ackley&dim=3&algorithm=sghs&ni=700&seed=2")
    plots = RunPlots.of(run)
    truth = list(hsviz.search(run.problem.build(), run.algorithm.build(), 700, 2))
    best, mean, worst = plots.convergence(log=True, error=False).lines
    for s in truth:
        drawn = [value_at(line, s.gn) for line in (best, mean, worst, *plots.diversity().lines)]
        spread = s.memory.std(axis=0).mean() / 64
        assert drawn == pytest.approx([s.values[0], s.values.mean(), s.values[-1], spread])
    recent = [s for s in truth[-70:] if s.accepted]
    assert plots.acceptance().lines[0].y[-1] == pytest.approx(100 * len(recent) / 70)
    origins = [origin for s in recent for origin in s.origin]
    for line in plots.rules().lines:
        assert line.y[-1] == pytest.approx(100 * origins.count(line.name) / len(origins))


def test_every_generation_is_kept_up_to_200_000_draws():
    assert len(frames_to_show(100_000, 2, 5)) == 100_000
    thinned = frames_to_show(100_001, 2, 5)
    assert len(thinned) <= 3000 and (thinned[0], thinned[-1]) == (1, 100_001)


def test_the_stretch_before_the_first_feasible_point_is_marked():
    run = experiment("problem=himmelblau-crescent&ni=500")
    truth = hsviz.search(run.problem.build(), run.algorithm.build(), 500, 0)
    first = next(s.gn for s in truth if s.violations[0] == 0)
    plot = RunPlots.of(run).convergence(log=True, error=True)
    assert plot.infeasible_until == first > 0
    assert np.isnan(value_at(plot.lines[0], first - 1))


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_heights_and_their_ticks_rise_with_the_value_for_either_goal(sign):
    values = np.linspace(-3, 5, 400) ** 3
    heights = Heights.fit(values, sign)
    assert (np.diff(heights.of(values)) >= 0).all() and np.ptp(heights.of(values)) == 1
    ticks = [
        float(label.replace("−", "-")) for _, label in sorted(zip(*heights.ticks(), strict=True))
    ]
    assert ticks == sorted(ticks)


@pytest.mark.parametrize(
    ("bounds", "name", "dots", "points"),
    [
        (["0:1:int", "{2,5}"], "allowed values", True, [(0, 2), (0, 5), (1, 2), (1, 5)]),
        (["-1:1", "0.5:1.2:0.5"], "allowed values", False, [(-1, 0.5), (1, 0.5), (-1, 1), (1, 1)]),
        (["-3:99:int"], "every 5 steps", False, [(x, y) for x in range(0, 99, 5) for y in (-1, 2)]),
    ],
)
def test_a_figures_lattice_marks_only_allowed_values(bounds, name, dots, points):
    found = lattice(read_variables(bounds))
    drawn = [tuple(row) for row in found.points if np.isfinite(row).all()]
    assert (found.name, found.dots, drawn) == (name, dots, points)


def test_a_lattice_of_long_lists_is_thinned():
    found = lattice([Variable.listed(range(1000))] * 2)
    assert (found.name, len(found.points)) == ("every 50 steps", 20 * 20)


@pytest.mark.parametrize("values", [[1e-9, 3, 1e5], [-400, -0.5, 0, 0.01, 7e8], [0, 1e-200, 1e200]])
def test_an_axis_finds_each_value_again_from_its_position(values):
    axis = Axis.fit("", [np.array(values)], log=True)
    assert axis.log
    np.testing.assert_allclose(axis.value_at(axis.position(values)), values, rtol=1e-9)


def test_a_short_log_axis_has_enough_ticks_to_show_that_it_is_one():
    axis = Axis.fit("", [np.array([354.0, 1400.0])], log=True)
    assert axis.ticks(5)[1] == ["400", "600", "1,000"]
