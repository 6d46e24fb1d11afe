"""What the engine says that a page must show."""

import re

import numpy as np

import hsviz
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment

LINK = "?v=1&problem=himmelblau&algorithm=ihs&hms=8&ni=400&seed=3"


def for_python(text):
    """A page writes −3×10⁻⁷ where Python reads -3e-7."""
    text = re.sub(r"(×?)10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", lambda found: "e" if found[1] else "1e", text)
    return text.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789"))


def snapshots(name="himmelblau", ni=400, dim=2, **parameters):
    method = hsviz.algorithm("ihs", **{"hms": 8} | parameters)
    return list(hsviz.search(hsviz.benchmark(name, dim), method, ni, seed=3))


def experiment_of(query):
    opened = links.decode(Experiment, query.rpartition("?")[2])
    assert not opened.errors
    return opened.document


def snapshots_of(experiment):
    problem, method = experiment.problem.build(), experiment.algorithm.build()
    return list(hsviz.search(problem, method, experiment.ni, experiment.seed))


def assert_drawn(tab, snapshot, axes=(0, 1)):
    def close(kind, points):
        np.testing.assert_allclose(tab.marks(kind), np.array(points)[:, axes], atol=2e-3)

    assert tab.gn == snapshot.gn
    close("member", snapshot.memory[::-1])
    close("best", snapshot.memory[:1])
    if snapshot.gn:
        close("accepted" if snapshot.accepted else "candidate", [snapshot.candidate])
    assert len(tab.marks("evicted")) == snapshot.accepted
