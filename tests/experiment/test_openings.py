"""A design problem from the menu opens with a search that gets somewhere."""

import pytest

import hsviz
from hsviz.experiment.run_spec import OPENINGS
from hsviz.problems.catalogue import BENCHMARKS, design_of


def test_every_design_has_opening_settings():
    ours = [name for name, entry in BENCHMARKS.items() if not entry.has_instances]
    assert {name for name in ours if design_of(hsviz.benchmark(name))} == set(OPENINGS)


@pytest.mark.slow
@pytest.mark.parametrize("name", OPENINGS)
def test_the_median_run_ends_near_the_optimum(name):
    problem, settings = hsviz.benchmark(name), dict(OPENINGS[name]["algorithm"])
    method = hsviz.algorithm(settings.pop("variant"), **settings)
    runs = hsviz.compare(
        problem, [method], evaluations=OPENINGS[name]["ni"], runs=9, workers=1
    ).runs
    share = 0.12 if name == "pressure-vessel" else 0.06
    assert runs["value"].median() == pytest.approx(problem.optimum.value, rel=share)
