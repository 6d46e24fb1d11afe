import numpy as np
import pytest

import hsviz
from hsviz.formulas import variables_needed
from hsviz.problems.catalogue import BENCHMARKS, SOURCES
from tests.formulas.pasted_formulas import PASTED, formula


def points(dim, low=-2, high=2):
    return np.random.default_rng(dim).uniform(low, high, (7, dim))


@pytest.mark.parametrize(("text", "dim", "meant"), PASTED, ids=range(len(PASTED)))
def test_a_pasted_formula_is_the_function_that_it_means(text, dim, meant):
    if dim:
        assert formula(text).dim == dim
    else:
        assert variables_needed(text)[1]
    for n in [dim] if dim else [2, 7]:
        problem, x = formula(text, dim=n), points(n)
        assert problem(x) == pytest.approx([meant(row) for row in x], rel=1e-9)
        assert problem(x).tolist() == [problem(row) for row in x]  # as the engine needs
        again = formula(r"\min\; " + problem.latex[0], dim=n)
        assert again(x) == pytest.approx(problem(x), rel=1e-9)


# The variables of the designs, for LaTeX that does not list them.
HEADERS = {"spring": "d,D,N", "pressure": "T_s,T_h,R,L", "welded": "h,l,t,b"}


@pytest.mark.parametrize("name", [n for n in BENCHMARKS if n[:4] != "bbob" and n not in SOURCES])
def test_a_benchmark_as_typeset_is_that_benchmark(name):
    known = hsviz.benchmark(name, BENCHMARKS[name].dim or 6)
    objective, *rules = known.latex
    if known.labels and "=" not in objective:
        objective = f"f({HEADERS[name.split('-')[0]]})={objective}"
    if name == "disjoint-spheres":
        rules = []  # a least value over a set of points is not read
    goal = r"\max\; " if known.maximize else r"\min\; "
    pasted = formula(goal + objective, dim=known.dim, constraints=rules)
    x = known.space.uniform(np.random.default_rng(0).random((2000, known.dim)))
    assert pasted(x) == pytest.approx(known(x), rel=1e-9)
    assert pasted.maximize == known.maximize
    if rules:
        met, meant = ((problem.constraints(x) <= 0).sum(axis=1) for problem in (pasted, known))
        assert met.tolist() == meant.tolist()
