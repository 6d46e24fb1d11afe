"""Plots and files from Python, and what they cost in calls of a user's function."""

import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import hsviz
from hsviz import InputError
from hsviz.api import results
from hsviz.experiment.run_spec import Experiment
from hsviz.explore.playback import playback
from hsviz.own import function_run
from hsviz.runs.landscape import landscape
from hsviz.runs.run_plots import RunPlots
from tests.pages import content_of

BOX = [(-5, 5), (-4, 4)]


class Bowl:
    """Each call takes `seconds` on a clock that stands still otherwise."""

    def __init__(self, seconds=0.0):
        self.seen, self.seconds = [], seconds

    def __call__(self, x):
        self.seen.append(tuple(x))
        return x[0] ** 2 + 3 * x[1] ** 2

    def perf_counter(self):
        return len(self.seen) * self.seconds


def record_of(result):
    return result._subject().plots.run


@pytest.fixture
def slow_run(monkeypatch):
    def run(seconds, bounds=BOX):
        bowl = Bowl(seconds)
        monkeypatch.setattr("hsviz.runs.landscape.time", bowl)
        monkeypatch.setattr(function_run, "time", bowl)
        record = record_of(hsviz.minimize(bowl, bounds, ni=50, seed=0))
        tried, bowl.seen = bowl.seen, []
        return bowl, record, tried

    return run


@pytest.mark.parametrize("method", ["ihs", hsviz.variant(hsviz.rules.ihs)])
def test_history_curves_and_player_add_no_call_even_to_a_noisy_function(method, tmp_path):
    noise, values = np.random.default_rng(0), []

    def noisy(x):
        values.append(x @ x + noise.normal())
        return values[-1]

    with pytest.warns(UserWarning, match="noisy"):
        result = hsviz.minimize(noisy, BOX, method, ni=300, seed=0, constraints=lambda x: -1)
    best = np.minimum.accumulate(values)[4:305]
    assert result.history["best"].tolist() == best.tolist()
    line = result.plot(log=False, error=False).axes[0].lines[0]
    assert line.get_ydata().tolist() == best[line.get_xdata().astype(int)].tolist()
    assert "Harmony search player" in result.player(follow=True)._repr_html_()
    result.save(tmp_path / "dots.svg", "contour", landscape=False)
    assert len(values) == result.nfev == 305 + 30


@pytest.mark.parametrize(("seconds", "side"), [(0.02, 9), (0.005, 17), (0.001, 33)])
def test_a_landscape_is_as_fine_as_its_budget_allows(slow_run, seconds, side):
    bowl, record, _ = slow_run(seconds)
    ground = landscape(record, (0, 1))
    assert ground.height.shape == (side, side) and f"Coarse ({side} × {side})" in ground.footnote
    assert len(bowl.seen) == len(set(bowl.seen)) == side**2
    assert {x for x, _ in bowl.seen[:81]} == set(np.linspace(-5, 5, 9))
    x, y = np.meshgrid(ground.x, ground.y)
    assert np.array_equal(ground.height, ground.heights.of(x**2 + 3 * y**2))
    assert landscape(record, (0, 1)) is ground


def test_a_function_too_slow_for_a_landscape_shows_its_points_by_value(slow_run):
    bowl, record, tried = slow_run(0.1)
    ground = landscape(record, (0, 1))
    assert not bowl.seen and "would take over 2 s" in ground.footnote
    x, y, height = ground.dots.T
    assert sorted(zip(x, y, strict=True)) == sorted(tried)
    assert np.array_equal(height, ground.heights.of(x**2 + 3 * y**2))
    assert landscape(record, (0, 1), seconds=10).dots is None


def test_a_landscape_tries_only_allowed_values(slow_run):
    bowl, record, _ = slow_run(0.001, ["0:3:int", "{1, 2.5}"])
    landscape(record, (0, 1))
    assert sorted(bowl.seen) == [(x, y) for x in range(4) for y in (1, 2.5)]


def test_a_failure_on_the_grid_leaves_a_blank():
    result = hsviz.minimize(lambda x: 1 / float(x[0]) ** 2, [(-1, 1)], ni=9, seed=0)
    ground = landscape(record_of(result), (0, 0))
    assert ground.x[np.isnan(ground.height[0])].tolist() == [0]
    assert ground.footnote == "Blank: f raised ZeroDivisionError"


@pytest.mark.parametrize(
    ("bounds", "axes"),
    [
        (["1:1", "0:1", "0:2"], [2, 1]),
        (["1:1", "{2}", "0:2"], [2, 2]),
        (["1:1", "{2}", "0:0"], [0, 0]),
    ],
)
def test_a_fixed_variable_is_no_axis(bounds, axes):
    plots = RunPlots.of(Experiment(problem={"formula": "x + y + z", "bounds": bounds}, ni=99))
    (ground,) = playback(plots, (0, 1))["grounds"]
    low, high = ground.figure["layout"]["xaxis"]["range"]
    assert list(ground.axes) == axes and low < high


def test_plot_draws_into_given_axes():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    result = hsviz.minimize(hsviz.benchmark("sphere"), ni=99, seed=0)
    assert result.plot("convergence", ax=right, title="Mine", x="evaluations") is figure
    assert (len(left.lines), right.get_title(), right.get_xlabel()) == (0, "Mine", "Evaluations")
    assert [text.get_text() for text in right.get_legend().get_texts()] == ["best", "mean", "worst"]
    with pytest.raises(InputError, match="2 panels"):
        result.plot("schedules", ax=left)
    with pytest.raises(InputError, match="no option 'gray'"):
        result.plot(gray=True)


def test_save_goes_by_the_extension(tmp_path):
    result = hsviz.minimize(hsviz.formula("x^2 + y", (-5, 5)), ni=40, seed=3, x0=[1, 2])
    starts = {"pdf": b"%PDF", "png": b"\x89PNG", "md": b"| Setup", "tex": b"% Needs"}
    for extension, start in starts.items():
        (path,) = result.save(tmp_path / f"r.{extension}")
        assert path.read_bytes().startswith(start)
    assert ElementTree.parse(*result.save(tmp_path / "r.svg")).getroot().tag.endswith("svg")
    table = pd.read_csv(*result.save(tmp_path / "r.csv"))
    pd.testing.assert_frame_equal(table, result.history, rtol=1e-12)
    assert len(pd.read_csv(*result.save(tmp_path / "m.csv", "memory"))) == 5
    assert json.loads(result.save(tmp_path / "r.json")[0].read_text())["memory"] == [[1, 2]]
    assert hsviz.rerun(tmp_path / "r.json").history.equals(result.history)
    assert b'"playback"' in content_of(result.save(tmp_path / "r.html")[0].read_bytes())
    assert b'"figures"' in content_of(result.save(tmp_path / "r.html", "schedules")[0].read_bytes())
    with pytest.raises(InputError, match="extension must be one of"):
        result.save(tmp_path / "r.jpg")


def test_a_report_plots_and_saves_each_problem(tmp_path):
    bowl = hsviz.problem(Bowl(), BOX, name="bowl")
    report = hsviz.compare([bowl, "ackley"], ["hs", "ihs"], evaluations=30, runs=2, workers=1)
    assert report.plot("box", problem="ackley").get_suptitle() == "Ackley, 2-D"
    assert report.plot("box", problem=bowl).get_suptitle() == "bowl, 2-D"
    written = [path.name for path in report.save(tmp_path / "c.png", "box")]
    assert written == ["c-1-bowl-2-d.png", "c-2-ackley-2-d.png"]
    assert report.save(tmp_path / "g.svg", "grid") == [tmp_path / "g.svg"]
    assert len(pd.read_csv(*report.save(tmp_path / "runs.csv"))) == 8


def test_a_huge_run_keeps_its_history_but_not_its_points(monkeypatch):
    whole = hsviz.minimize(Bowl(), BOX, ni=4500, seed=0).history
    monkeypatch.setattr(results, "MOST_NUMBERS", 100)
    result = hsviz.minimize(Bowl(), BOX, ni=4500, seed=0)
    assert result.history.equals(whole)
    with pytest.raises(InputError, match="too many harmonies"):
        result.plot("contour")
