"""A log variable runs as a plain variable for its logarithm would."""

import numpy as np
import pytest

import hsviz
from hsviz.core.variables import KINDS
from hsviz.core.variants import VARIANTS
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment
from hsviz.rivals.baselines import BASELINES
from tests.browser.truth import experiment_of

LOG = hsviz.formula("(log10(x) + 4)^2 + y^2", ["1e-6:1:log", "-3:3"])
PLAIN = hsviz.formula("(x + 4)^2 + y^2", ["-6:0", "-3:3"])


def guessing(f, low, high, evaluations, rng):
    f(rng.uniform(low, high, (evaluations, 2)))


@pytest.mark.parametrize("method", [*VARIANTS, hsviz.variant(hsviz.rules.ihs)])
def test_every_variant_draws_and_steps_the_logarithm(method):
    method = hsviz.algorithm(method)
    tried = [[s.candidate for s in hsviz.search(p, method, 40, 1) if s.gn] for p in (LOG, PLAIN)]
    log, plain = np.array(tried)
    assert np.column_stack([np.log10(log[:, 0]), log[:, 1]]) == pytest.approx(plain)


@pytest.mark.parametrize("method", [*BASELINES, hsviz.baseline(guessing)])
def test_every_baseline_searches_the_logarithm(method):
    runs = hsviz.compare([LOG, PLAIN], [method], evaluations=60, runs=1, workers=1).runs
    assert runs["value"][0] == pytest.approx(runs["value"][1])


def test_its_contour_and_its_diversity_are_those_of_the_logarithm():
    log, plain = (hsviz.minimize(p, ni=30, seed=1)._subject().plots for p in (LOG, PLAIN))
    assert log.diversity().lines[0].y == pytest.approx(plain.diversity().lines[0].y)
    log, plain = (each.contour(30, (0, 1)) for each in (log, plain))
    assert log.landscape.names == ("log₁₀ x", "y")
    assert log.members == pytest.approx(plain.members)
    assert log.landscape.height == pytest.approx(plain.landscape.height, abs=1e-6)


@pytest.mark.parametrize("text", ["-5:5", "1e-06:1:log", "0:9:int", "0:1:0.25", "{1,2,5}"])
def test_every_kind_survives_a_form_and_a_link(text):
    variable = hsviz.Variable.parse(text)
    fields = variable.kind, variable.low, variable.high, variable.detail
    assert variable.kind in KINDS and hsviz.Variable.of_kind(*fields) == variable
    link = links.encode(experiment_of(f"formula=x&bounds={text}"))
    assert links.decode(Experiment, link).document.problem.build().variables == (variable,)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"bounds": "0:1:log"}, "above 0"),
        ({"bounds": "1:100:log", "integrality": True}, "is continuous"),
        ({"bounds": "1e-20:1:log", "x0": [1e-21]}, "not allowed"),
    ],
)
def test_what_has_no_logarithm_is_refused(given, words):
    with pytest.raises(hsviz.InputError, match=words):
        hsviz.minimize(sum, **given)
