import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsviz import limits
from hsviz.drawing.options import Options
from hsviz.runs.scales import Axis
from hsviz.studies.compare.comparison import Comparison
from tests.studies.made_up import RASTRIGIN, given_results


def plot_of(name, *columns, problems=("sphere",), **view):
    setups = [{"hms": 2 + k} for k in range(len(columns) // len(problems))]
    study = Comparison(problems=RASTRIGIN).changed(
        problems=[{"name": each} for each in problems], setups=setups, runs=len(columns[0])
    )
    options = Options()
    options = options.changed(view=options.view.changed(**view))
    return given_results(study, *columns).plot_data(name, options)


@pytest.mark.parametrize("name", ["convergence", "success", "ecdf"])
def test_each_of_the_most_setups_has_a_line_that_differs_even_in_grey(name):
    lines = plot_of(name, *([k + 1] for k in range(limits.SETUPS))).lines
    for feature in ("colour", "dash", "symbol"):
        assert len({getattr(line.style, feature) for line in lines}) == 12
    assert not any(line.band for line in lines)


def test_a_band_that_reaches_zero_does_not_flood_a_log_axis():
    columns = [1e-9, 1e-9, 3], [4, 5, 6]
    plot = plot_of("convergence", *columns, mean=True, log=True)
    skewed, narrow = ([edge[-1] for edge in line.band] for line in plot.lines)
    assert skewed == pytest.approx([1, 1 + 3**0.5]) and narrow == [4, 6]
    assert "only above its mean" in plot.footnote
    linear = plot_of("convergence", *columns, mean=True, log=False)
    assert linear.lines[0].band[0][-1] == pytest.approx(1 - 3**0.5)


def test_the_panels_of_a_grid_have_one_notation():
    columns = [1e-9], [2e4], [1], [2000], [20], [900]
    grid = plot_of("grid", *columns, problems=("sphere", "ackley", "step"))
    labels = [label for panel in grid.plots for label in panel.y.ticks(4)[1]]
    assert "10³" in labels and all(label[-1] in "⁰¹²³⁴⁵⁶⁷⁸⁹" for label in labels)


@given(st.floats(-40, 5), st.floats(2, 40), st.integers(3, 7), st.booleans())
def test_a_log_axis_has_a_tick_in_its_top_decade(low, decades, most, with_zero):
    values = [10**low, 10 ** (low + decades), *([0] if with_zero else [])]
    axis = Axis.fit("", [np.array(values)], log=True)
    places, _ = axis.ticks(most)
    assert 2 <= len(places) <= most + 3 and max(places) > axis.position(values)[1] - 1.001
