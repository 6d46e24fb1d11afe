"""Numbers as people write them, in fields, links and files."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsviz.errors import InputError, number, spell, whole
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment


def count(text):
    return whole(text, "NI", 0, 10**15)


@pytest.mark.parametrize(
    "text",
    [
        *("5e4", "5E+4", " 50000 ", "50000.0", "50000,0", "0,5e5", "50.000e3"),
        *("50,000", "50 000", "50\u202f000", "50\xa0000", "50_000", "50'000", "50’000"),
        *("5×10⁴", "5*10^4", "5 x 10**4", "50,000.00", "50.000,00"),
    ],
)
def test_a_count_is_read_however_it_is_spelled(text):
    assert count(text) == 50_000


@given(st.integers(0, 10**15), st.sampled_from(",. _'"))
def test_grouped_digits_are_never_another_number(value, mark):
    text = f"{value:,}".replace(",", mark)
    if text.count(".") == 1:
        with pytest.raises(InputError, match=f"could mean {value} or"):
            count(text)
    else:
        assert count(text) == value


@pytest.mark.parametrize("text", ["1,5", "2.5", "10 00", "1,0000,0", "50k", "", "1e-1", "--5"])
def test_what_is_no_count_is_refused(text):
    with pytest.raises(InputError, match="NI must be a whole number"):
        count(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("0,9", 0.9), ("−1,25", -1.25), ("0,125", 0.125), ("1,5e-3", 0.0015), ("10.000", 10)],
        *[("1.000,5", 1000.5), ("1,000,000", 1e6), ("10 000", 1e4), ("10⁻⁴", 1e-4)],
        *[("-10^2", -100), ("1,234.5", 1234.5), ("1,00,000", 1e5)],
    ],
)
def test_a_number_with_one_meaning_is_read(text, value):
    assert number(text, "bw") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,500", "could mean 1500 or 1.5"),
        ("-10,000", "could mean -10000 or -10"),
        ("100 200", "one number or several"),
        ("100,200,300", "one number or several"),
        ("1,0.01", "Use a point for decimals"),
    ],
)
def test_a_number_with_two_meanings_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        number(text, "bw")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_what_hsviz_writes_reads_back(value):
    assert number(spell(value), "x") == value


def test_a_link_reads_numbers_alike():
    opened = links.decode(Experiment, "problem=sphere&ni=5e4&hms=10.0&seed=1,000&hmcr=0,8")
    run = opened.document
    assert (run.ni, run.algorithm.hms, run.seed, run.algorithm.hmcr) == (50_000, 10, 1000, 0.8)
