"""The pictures' shapes, held to the harmonies that they show, and their way into files."""

import io
import re

import numpy as np
import pytest
from PIL import Image

import hsviz
from hsviz import shapes
from hsviz.drawing import animation
from hsviz.drawing.axes import COLOURS
from hsviz.explore.playback import playback
from hsviz.problems import pipes
from hsviz.problems.catalogue import design_of
from hsviz.resources import ASSETS
from hsviz.runs.design_pictures import frame_of


def drawn(name, x):
    problem = hsviz.benchmark(name)
    return list(design_of(problem).draw(x, problem.optimum.points[0]))


def those(picture, kind, colour):
    return [shape for shape in picture if shape.look[:2] == (kind, colour)]


def sizes(picture, kind, colour):
    points = (np.reshape(shape.coordinates, (-1, 2)) for shape in those(picture, kind, colour))
    return np.array([np.nanmax(each, axis=0) - np.nanmin(each, axis=0) for each in points])


def scales(picture):
    """Units of the sheet for an inch, as each scale bar says."""
    words = [each.look.text for each in those(picture, "text", "grey")]
    inches = [float(text[:-3]) for text in words if text.endswith(" in")]
    return sizes(picture, "line", "grey")[-len(inches) :, 0] / inches


def words_of(picture):
    return [shape.look.text for shape in picture if shape.look.kind == "text"]


def sent(problem, ni=100):
    plots = hsviz.minimize(problem, ni=ni, seed=0)._subject().plots
    return playback(plots, (0, 1), extras=["pictures"], share_code=True)["pictures"][0], plots.run


def test_the_structures_are_to_scale():
    vessel = drawn("pressure-vessel", (2, 1, 50, 120))
    whole, detail = scales(vessel)
    assert sizes(vessel, "polygon", "pale")[0] / whole == pytest.approx([220, 100])
    assert sizes(vessel, "polygon", "grey")[0] / whole == pytest.approx([120, 104])
    assert sizes(vessel, "polygon", "orange")[1, 0] / detail == pytest.approx(1)
    beam = drawn("welded-beam", (0.5, 4, 8, 0.3))
    detail, whole = scales(beam)
    welds = sizes(beam, "polygon", "orange") / [[whole], [whole], [detail]]
    assert welds.ravel() == pytest.approx([4, 0.5, 4, 0.5, 0.5, 0.5])
    spring = drawn("spring", (0.1, 0.8, 6))
    (scale,), front = scales(spring), those(spring, "line", "ink")[1]
    assert front.look.size / 14 / scale == pytest.approx(0.1)
    assert sizes([front], "line", "ink")[0, 1] / scale == pytest.approx(0.8)


def test_the_network_shows_each_diameter_and_each_pressure():
    inches = (18, 10, 14, 4, 14, 10, 10, 1)
    picture, pressures = drawn("pipe-network", inches), pipes.pressures(np.array([inches], float))
    assert tuple(pipe.look.size for pipe in those(picture, "line", "blue")) == inches
    low = np.sort(pressures[pressures < 30])
    assert np.sort(sizes(picture, "polygon", "red")[:, 1]) == pytest.approx(low / 10)
    assert words_of(picture).count("too low") == len(low) > 0


def test_the_outputs_the_keys_and_the_load_are_shown():
    assert "400.0 + 300.0 + 150.0 = 850.0 MW" in words_of(drawn("dispatch", (400, 300, 150)))
    assert "load 1098: 220 too much" in words_of(drawn("knapsack", (1,) * 20))
    letters = [w for w in words_of(drawn("tour", np.linspace(1, 0, 14))) if re.fullmatch(r"\D", w)]
    assert "".join(letters[-14:]) == "NMLKJIHGFEDCBA"


def test_the_player_gets_every_best_harmony_or_a_spread_with_the_last(monkeypatch):
    found, run = sent(hsviz.benchmark("tour"), 300)
    assert set(run.leaders) <= set(found.members)
    assert len(found.traces) == len(run.members.born)
    monkeypatch.setattr("hsviz.explore.playback.MOST_PICTURES", 4)
    few = sent(hsviz.benchmark("tour"), 300)[0].members.tolist()
    assert (len(few), few[0], few[-1]) == (4, 0, run.leaders[-1])


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda x: 1 / 0, "raised ZeroDivisionError"),
        (lambda x: None, "must return a list of hsviz.shapes"),
        (lambda x: [shapes.circle(x, 1, '"><script>')], "not one of ink, grey"),
        (lambda x: [shapes.line([x, x], width=np.nan)], "a width or a size of nan"),
        (lambda x: [shapes.line([(1, 2, 3)])], "raised ValueError"),
    ],
)
def test_a_faulty_draw_function_costs_only_the_picture(draw, words):
    problem = hsviz.problem(sum, [(0, 1)] * 2, draw=draw)
    assert words in sent(problem)[0].failure
    with pytest.raises(hsviz.InputError, match=words):
        hsviz.minimize(problem, ni=5, seed=0).plot("design")


def test_the_frame_holds_every_shape_and_text_in_any_unit():
    for unit in (1e-6, 1, 1e9):
        picture = [
            shapes.circle((5 * unit, 0), unit),
            shapes.text("x" * 20, (6 * unit, 0), align="left"),
        ]
        frame = frame_of(picture)
        left, right = frame.placed(picture[0].coordinates)[:, 0]
        assert 0 < left < right < frame.width - 10 and frame.width == pytest.approx(36)


def test_a_users_picture_becomes_a_figure_and_a_gif(tmp_path, monkeypatch):
    def draw(x):
        return [shapes.circle((0, 0), 0.1 + x[0], "green"), shapes.text("$a<b$", (0, 1.5))]

    result = hsviz.minimize(hsviz.problem(sum, [(0, 1)] * 2, draw=draw), ni=200, seed=0)
    assert "$a&lt;b$" in result.save(tmp_path / "a.svg", "design")[0].read_text()
    monkeypatch.setattr(animation, "_FRAMES", 3)
    gif, green = Image.open(io.BytesIO(result.save(tmp_path / "a.gif")[0].read_bytes())), []
    for frame in (0, 2):
        gif.seek(frame)
        stage = np.asarray(gif.convert("RGB"), int)[:, :500]
        green.append((np.abs(stage - [0, 0x7A, 0x59]).max(axis=2) < 12).sum())
    assert green[0] > green[1] > 100


def test_a_contour_is_refused_where_it_means_nothing():
    with pytest.raises(hsviz.InputError, match="design"):
        hsviz.minimize(hsviz.benchmark("knapsack"), ni=5, seed=0).plot("contour")


def test_the_browser_and_matplotlib_know_every_colour():
    in_css = set(re.findall(r"--hs-shape-(\w+):", (ASSETS / "css/stage.css").read_text()))
    assert in_css == set(COLOURS) == set(shapes.Colour.__args__)
