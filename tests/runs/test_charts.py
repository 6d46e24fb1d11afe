"""`shapes.chart`: its axes stand still, and show the data whatever the fitted line does."""

import io
import runpy
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hsviz
from hsviz import shapes
from hsviz.drawing import animation
from hsviz.runs.design_pictures import ChartLayout

TIME = np.arange(11.0)
DATA = 1000 * TIME
EXAMPLE = Path(__file__).parents[2] / "examples" / "own_code.py"


def fitted(model, **more):
    return shapes.chart(points={"data": (TIME, DATA)}, lines={"model": (TIME, model)}, **more)


def in_data_units(layout, chart, kind):
    """The points of the first series of a kind, read off the axes again."""
    [shape, *_] = [s for s in layout.shapes(chart, [])[1 + len(layout.axes) :] if s.look[0] == kind]
    x, y = np.reshape(shape.coordinates, (-1, 2)).T
    across = np.interp(x, (layout.left, layout.right), layout.x.limits, np.inf, np.inf)
    return np.column_stack([across, np.interp(y, (layout.bottom, layout.top), layout.y.limits)])


def designs(draw, generations=(0,)):
    problem = hsviz.problem(lambda x: abs(x[0] - 1000), [(0, 1e7)], draw=draw)
    return hsviz.minimize(problem, ni=3000, seed=0)._subject().plots.designs(generations)


def test_x_and_y_have_their_own_scales_with_ticks_labels_and_a_legend():
    chart = fitted(DATA, xlabel="Time (h)", ylabel="Flow (m³/s)")
    layout = ChartLayout(chart, chart)
    assert in_data_units(layout, chart, "dots") == pytest.approx(np.c_[TIME, DATA], abs=1e-9)
    texts = {s.look.text: s.coordinates for s in layout.shapes(chart, []) if s.look.text}
    assert {"Time (h)", "Flow (m³/s)", "data", "model"} < texts.keys()
    dots = next(s for s in layout.shapes(chart, []) if s.look.kind == "dots").coordinates
    assert (texts["4"][0], texts["4,000"][1]) == pytest.approx(dots[8:10])


def test_the_axes_are_the_same_in_every_picture_and_in_every_choice_of_pictures():
    def draw(x):
        return fitted(2 * x[0] * TIME)  # it ends above the data, so it decides the axis

    def still(plot):
        return plot.frame, [s for s in plot.shapes if s.look.colour != "orange"]

    first, last = designs(draw, [0, 3000])
    assert first.shapes != last.shapes
    assert still(first) == still(last) == still(designs(draw, [3000])[0])


@pytest.mark.parametrize("wild", [1e3 * DATA, DATA * np.nan, DATA + np.inf, -1e304 * DATA])
def test_a_line_that_ends_wild_does_not_flatten_the_data(wild):
    layout = ChartLayout(fitted(DATA / 2), fitted(wild))
    assert (layout.y.low, layout.y.high) == (0, 10_000)
    places = np.concatenate([s.coordinates for s in layout.shapes(fitted(wild), [])])
    assert np.nanmin(places) >= 0 and np.nanmax(places) <= 36


def test_the_axes_hold_a_line_that_is_data_or_near_it():
    def routed(model):
        return shapes.chart(
            points=(TIME, DATA), lines={"in": (TIME, 9 * DATA), "out": (TIME, model)}
        )

    assert ChartLayout(routed(DATA / 2), routed(DATA)).y.high == 90_000
    assert ChartLayout(fitted(DATA), fitted(2 * DATA)).y.high == 20_000
    assert ChartLayout(fitted(DATA), fitted(DATA, ylim=(-5, 5))).y.limits == (-5, 5)


def test_a_line_is_cut_where_it_leaves_the_axes_and_broken_at_nan():
    chart = shapes.chart(lines=(range(7), [0, 1, 3, 1, np.nan, 1, 1]), xlim=(-1, 7), ylim=(0, 2))
    gap = [np.nan] * 2
    wanted = [[0, 0], [1, 1], [1.5, 2], gap, [2.5, 2], [3, 1], gap, [5, 1], [6, 1]]
    found = in_data_units(ChartLayout(chart, chart), chart, "line")
    assert found == pytest.approx(np.array(wanted), nan_ok=True, abs=1e-9)


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda x: shapes.chart(), "1 to 6 sets"),
        (lambda x: shapes.chart(lines={"a": ([1, 2], [1, 2, 3])}), "equally many"),
        (lambda x: shapes.chart(points=np.ones((5, 2))), "equally many"),
        (lambda x: shapes.chart(points=(np.arange(2).astype("M8[D]"), [1, 2])), "numbers"),
        (lambda x: fitted(DATA, ylim=(3, 3)), "two numbers"),
        (lambda x: [fitted(DATA), shapes.circle((0, 0), 1)], "one chart"),
    ],
)
def test_what_cannot_be_drawn_is_named(draw, words):
    with pytest.raises(hsviz.InputError, match=words):
        designs(draw)


def test_the_examples_curve_settles_on_its_data_in_the_gif(tmp_path, monkeypatch):
    result = hsviz.minimize(runpy.run_path(str(EXAMPLE))["fit"], ni=2000, seed=0)
    assert "Position (cm)" in result.save(tmp_path / "fit.svg", "design")[0].read_text()
    monkeypatch.setattr(animation, "_FRAMES", 2)
    gif, misses = Image.open(result.save(tmp_path / "fit.gif")[0]), []
    for frame in (0, 1):
        gif.seek(frame)
        stage = np.asarray(gif.convert("RGB"), int)[:, :500]
        dots, curve = (
            np.argwhere(np.abs(stage - colour).max(axis=2) < 12)[::5]
            for colour in ([0x0B, 0x6A, 0xA8], [0xD5, 0x5E, 0])
        )
        misses.append(np.linalg.norm(dots[:, None] - curve, axis=2).min(axis=1).mean())
    assert misses[1] < misses[0] / 2


@pytest.mark.parametrize("values", [[], [3], [np.nan, np.nan], [1e-320, 1e308], [7, 7 + 1e-14]])
def test_few_or_extreme_values_still_make_a_figure(values):
    def draw(x):
        return shapes.chart(points=(values, values), lines={"$a": (values, values)}, xlabel="t")

    result = hsviz.minimize(hsviz.problem(sum, [(0, 1)], draw=draw), ni=5, seed=0)
    result.plot("design").savefig(io.BytesIO(), format="svg")


def test_a_figures_own_labels_replace_the_charts(tmp_path):
    problem = hsviz.problem(sum, [(0, 1)], draw=lambda x: fitted(DATA, xlabel="t/h", ylabel="Flow"))
    result = hsviz.minimize(problem, ni=5, seed=0)
    written = result.save(tmp_path / "a.svg", "design", ylabel="Abfluss")[0].read_text()
    assert ("t/h" in written, "Abfluss" in written, "Flow" in written) == (True, True, False)
