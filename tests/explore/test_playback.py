"""What a playback works out again, held to the engine's own snapshots."""

import numpy as np
import pytest

import hsviz
from hsviz.core.variants import VARIANTS
from hsviz.explore.playback import playback
from hsviz.runs.run_plots import RunPlots
from tests.browser.truth import experiment_of

ALLOWED = [None, [0.0, 0.5, 1.0, 1.5, 2.0], [-3.0, 1.0, 7.0]]
PROBLEM = "formula=x1^2%2Bx2%2Bx3&bounds=-1:1&bounds=0:2:0.5&bounds={-3,1,7}"


def played(query):
    experiment = experiment_of(query)
    problem, method = experiment.problem.build(), experiment.algorithm.build()
    truth = list(hsviz.search(problem, method, experiment.ni, experiment.seed))
    return playback(RunPlots.of(experiment), (0, 1), extras=["steps"]), truth


def words(named):
    return [named.names[position] for position in named.positions]


@pytest.mark.parametrize("name", VARIANTS)
def test_the_steps_lead_to_the_engines_harmonies(name):
    bw = "&bw=1.5" if "bw" in VARIANTS[name].parameters else ""
    sent, truth = played(f"{PROBLEM}&algorithm={name}&hms=4&par=0.5&ni=300{bw}")
    steps = sent["steps"]
    assert words(steps.rule) == [rule for snapshot in truth[1:] for rule in snapshot.origin]
    made = np.ravel([snapshot.candidate for snapshot in truth[1:]])
    for at, x in enumerate(made):
        raw, allowed = steps.read[at] + steps.step[at], ALLOWED[at % 3]
        if allowed is None:
            assert bool(steps.clipped[at]) == (abs(raw) > 1)
            assert x == pytest.approx(np.clip(raw, -1, 1), abs=1e-6)
        else:
            snapped = steps.snapped[at]
            assert abs(snapped - raw) == pytest.approx(min(abs(v - raw) for v in allowed), abs=1e-6)
            place = allowed.index(snapped) + steps.hop[at]
            assert x == allowed[np.clip(place, 0, len(allowed) - 1)]
    assert steps.clipped.any()


def test_the_verdicts_are_the_engines():
    sent, truth = played("formula=x*y&bounds=0:4:int&hms=4&max_copies=1&ni=200")

    def verdict(before, now):
        if now.accepted:
            return "accepted"
        return "duplicate" if now.candidate_value < before.values[-1] else "rejected"

    expected = list(map(verdict, truth, truth[1:]))
    assert words(sent["run"].frames.verdict) == expected
    assert len(set(expected)) == 3


@pytest.mark.parametrize(
    ("name", "recall", "pitch"),
    [
        ("hs", "x[j] ← a random member's x[j]", "x[j] ← x[j] + u·bw"),
        ("ghs", "else: x[j] ← a random member's x[j]", "x[j] ← best[k], k at random"),
        ("sghs", "else: x[j] ← a random member's x[j] + u·bw", "x[j] ← best[j]"),
        ("ighs2", "else: x[j] ← a random member's x[j]", "x[j] ← best[j] + u·bw"),
    ],
)
def test_the_pseudocode_states_the_variants_rule(name, recall, pitch):
    lines = played(f"algorithm={name}&ni=1")[0]["steps"].pseudocode
    text = {line["name"]: line["text"] for line in lines}
    assert (text["recall"], text["pitch"]) == (recall, pitch)


def test_a_slice_goes_through_the_final_best():
    plots = RunPlots.of(experiment_of("problem=sphere&dim=3&ni=200"))
    (ground,) = playback(plots, (0, 1))["grounds"]
    held = float(ground.footnote.split("x₃ = ")[1].replace("−", "-"))
    assert held == pytest.approx(plots.run.result.x[2], rel=1e-2)


@pytest.mark.parametrize("near", [0, 700, 2000])
def test_a_preview_has_the_true_frames_near_the_playhead_and_few_others(near):
    plots = RunPlots.of(experiment_of(f"{PROBLEM}&ni=2000"))
    whole, preview = (playback(plots, (0, 1), extras=["steps"], near=at) for at in (None, near))
    gn = preview["run"].frames.gn
    assert {1, 2000, *range(max(near - 120, 1), min(near + 120, 2000))} <= set(gn.tolist())
    assert len(gn) < 400 and preview["run"].recorded == 2000
    for some, every in (
        (preview["run"].frames.candidates, whole["run"].frames.candidates),
        (preview["run"].frames.par, whole["run"].frames.par),
        (preview["steps"].read, whole["steps"].read),
    ):
        np.testing.assert_array_equal(some, every.reshape(2000, -1)[gn - 1].ravel())
    np.testing.assert_equal(vars(preview["run"].members), vars(whole["run"].members))


def test_a_named_objective_names_the_curves_and_stays_text_in_a_figure():
    query = "v=2&formula=x*y&bounds=0:1&optimum=0&ni=20&objective_name=<b>SSQ&unit=m"
    parts = playback(RunPlots.of(experiment_of(query)), (0, 1))
    convergence = parts["curves"].convergence
    assert convergence["value"].linear.heading == "Convergence: <b>SSQ (m)"
    assert convergence["error"].linear.hint == "Error in <b>SSQ (m)"
    assert parts["grounds"][0].figure["data"][0]["colorbar"]["title"]["text"] == "&lt;b&gt;SSQ (m)"


@pytest.mark.parametrize(
    ("problem", "kinds"),
    [
        ("problem=rastrigin", ["contour"]),
        ("problem=ackley", ["heatmap"]),
        ("formula=sin(31x)*sin(37y)&constraints=x<=4", ["heatmap", "contour"]),
        ("formula=x*y&constraints=sin(31x)*sin(37y)<=0.1", ["heatmap", "heatmap"]),
    ],
)
def test_lines_that_would_take_plotly_seconds_to_trace_become_pixels(problem, kinds):
    parts = playback(RunPlots.of(experiment_of(f"{problem}&ni=5")), (0, 1), extras=["grounds"])
    assert [trace["type"] for trace in parts["grounds"][0].figure["data"]] == kinds
