from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from hsviz.runs.rank_tests import friedman, holm, rank_sum, signed_rank

TIED = st.lists(st.integers(0, 4), min_size=1, max_size=5)


def test_holm_matches_a_worked_example():
    assert holm([0.01, 0.04, 0.03, 0.005]).tolist() == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_three_equal_runs_against_three_are_not_significant():
    assert rank_sum([0, 0, 0], [1, 1, 1]) == pytest.approx((0.1, 1))


@settings(max_examples=60)
@given(TIED, TIED)
def test_a_small_sample_gets_the_p_of_trying_every_way_to_deal_its_runs(a, b):
    ranks = stats.rankdata(a + b)
    sums, seen = np.array([sum(c) for c in combinations(ranks, len(a))]), ranks[: len(a)].sum()
    expected = min(1, 2 * min((sums <= seen).mean(), (sums >= seen).mean()))
    wins = np.mean([(x < y) + (x == y) / 2 for x, y in product(a, b)])
    assert rank_sum(a, b) == pytest.approx((expected, wins))


@pytest.mark.parametrize("runs", [30, 10_000])
def test_with_two_values_it_is_fishers_exact_test_however_many_runs(runs):
    p = rank_sum(np.zeros(runs), np.arange(runs) < 4).p
    assert p == pytest.approx(stats.fisher_exact([[runs, 0], [runs - 4, 4]]).pvalue) and p > 0.1


@pytest.mark.parametrize(("sizes", "digits"), [((8, 20), 9), ((9, 9), 9), ((60, 70), 1)])
def test_untied_and_large_samples_get_scipys_p(sizes, digits):
    rng = np.random.default_rng(0)
    a, b = (rng.normal(mean, size=size).round(digits) for mean, size in enumerate(sizes))
    assert rank_sum(a, b).p == pytest.approx(stats.mannwhitneyu(a, b).pvalue, rel=1e-9, abs=0)


@settings(max_examples=60)
@given(st.lists(st.integers(-3, 3), max_size=7))
def test_the_signed_rank_test_is_that_of_trying_every_choice_of_signs(differences):
    signed = np.array([d for d in differences if d])
    ranks = stats.rankdata(np.abs(signed))
    seen = np.sign(signed) @ ranks
    expected = np.mean([abs(ranks @ s) >= abs(seen) for s in product((-1, 1), repeat=len(ranks))])
    assert signed_rank(np.array(differences)) == (pytest.approx(expected), seen > 0)


def test_many_signed_rank_tests_at_once_are_scipys():
    rng = np.random.default_rng(1)
    few, many = rng.normal(0.3, size=(5, 4, 12)), rng.normal(0.2, size=(20, 90)).round(1)
    assert signed_rank(few)[0] == pytest.approx(stats.wilcoxon(few, axis=-1).pvalue)
    expected = stats.wilcoxon(many, axis=-1, method="asymptotic").pvalue
    assert signed_rank(many)[0] == pytest.approx(expected)


@pytest.mark.parametrize("methods", [3, 4, 11, 12])
def test_friedman_is_scipys_with_ties(methods):
    values = np.random.default_rng(0).integers(0, 4, (5, 12, methods)) + np.arange(methods) // 2
    expected = [tuple(stats.friedmanchisquare(*each.T)) for each in values]
    assert np.transpose(friedman(values)) == pytest.approx(np.array(expected), rel=1e-9, abs=0)


def test_friedman_is_the_sign_test_for_two_setups():
    assert friedman(np.array([[1, 2]] * 4 + [[1.5, 1.5]]))[1] == 2 / 2**4
    assert friedman(np.full((3, 3), 2.0)) == (0, 1)
