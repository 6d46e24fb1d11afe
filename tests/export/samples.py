import numpy as np

from hsviz.experiment.study import specs_of
from hsviz.studies.compare.comparison import Comparison
from tests.studies.made_up import given_results

NAMES = ["=1+1", "<b>x</b>", "</script>", "50% & $5_a", "Müller", "_$x$ | \\end{a}", "-α→日本"]


def suite(problems, setups):
    """A report on BBOB functions, with made-up errors of every magnitude."""
    variants = ["ihs", "de", "cma-es", "de-small", "random", "hs", "ghs", "edmhs"][:setups]
    study = Comparison(
        problems=specs_of("bbob", 5)[:problems],
        setups=[{"variant": variant} for variant in variants],
        runs=3,
    )
    rng = np.random.default_rng(0)
    optima = [cell.problem.build().optimum.value for cell in study.cells()]
    return given_results(study, *(f + 10 ** rng.uniform(-11, 5) * rng.random(3) for f in optima))
