"""A starting memory, as it arrives from spreadsheets, code and textbooks."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hsviz
from hsviz import InputError
from hsviz.experiment.pasted_memory import read_memory

PLANE, LINE = hsviz.benchmark("himmelblau"), hsviz.benchmark("sphere", 1)
TWO = ((3, 2), (-1.5, 4))


@pytest.mark.parametrize(
    "text",
    [
        *("3\t2\r\n\r\n-1.5\t4\r\n", "3 2\r−1.5   4", "3,2\n-1.5,4", "3, 2\n-1.5, 4,"),
        *(
            "3;2\n-1,5;4",
            "3\t2\n-1,5\t4",
            "3 2\n-1,5 4",
            '"3","2"\n"-1,5","4"',
            "\ufeff3,2\n-1.5,4",
        ),
        *("[3 2; -1.5 4]", "HM = [3, 2\n -1.5, 4];", "3 2; -1.5 4", "3, 2;\n-1.5, 4"),
        *("[[3, 2], [-1.5, 4]]", "np.array([[3, 2],\n [-1.5, 4]])", "[[ 3.   2. ]\n [-1.5  4. ]]"),
        *("(3, 2), (-1.5, 4)", "[3; 2]\n[-1.5; 4]", "\t3\t2\t\n\t-1.5\t4\t"),
    ],
)
def test_every_layout_gives_the_same_members_and_needs_no_caution(text):
    reading = read_memory(text, PLANE)
    assert (reading.members, reading.cautions) == (TWO, ())


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        ("1\t3\t2\n2\t-1.5\t4", "counts the rows"),
        ("0,3,2\n1,-1.5,4", "counts the rows"),
        ("1. 3 2\n2. -1.5 4", "counts the rows"),
        ("Report\t\t\n1.0\t3\t2\n2.0\t-1.5\t4", "counts the rows"),
        ("H1 3 2\nH2 -1.5 4", "names the rows"),
        ("x1,x2\n3,2\n-1.5,4", "read as a header"),
        ("width height\n3 2\n-1.5 4", "read as a header"),
        ("y\tx\n2\t3\n4\t-1.5", "names gave the order"),
        ("Rank\tx₁\tx₂\tf(x)\n1\t3\t2\t0\n2\t-1.5\t4\t79", "Left out: 'Rank', 'f(x)'"),
        ("No.;a;b;cost\n1;3;2;0\n2;-1,5;4;79", "Left out: 'No.', 'cost'"),
        ("My first memory\n\nx,y\n3,2\n-1.5,4", "'My first memory' holds no numbers"),
        (str(pd.DataFrame(TWO, columns=["x1", "x2"])), "Left out: column 1"),
        (pd.DataFrame(TWO, columns=["x1", "x2"]).to_csv(), "Left out: column 1"),
    ],
)
def test_what_is_left_out_is_named(text, caution):
    reading = read_memory(text, PLANE)
    assert reading.members == TWO and caution in " ".join(reading.cautions)


@pytest.mark.parametrize("text", ["1\t3\t2", "3,2", "3;2", "(3, 2)"])
def test_one_row_is_one_member(text):
    assert read_memory(text, PLANE).members == ((3, 2),)


@pytest.mark.parametrize("text", ["1.5\n3", "1,5\n3", "[1.5, 3]", "[1.5; 3]", "x\n1,5\n3"])
def test_one_variable(text):
    assert read_memory(text, LINE).members == ((1.5,), (3,))


@pytest.mark.parametrize(
    ("text", "problem", "cause"),
    [
        ("5\t3\t2", PLANE, "has 3 values instead of 2"),
        ("1 3 2\n3 1 1", PLANE, "has 3 values"),
        ("3,5,2,5", PLANE, "a point for decimals"),
        ("1,5 2,5", PLANE, "decimal commas.* or two members"),
        ("1,5;2,5", PLANE, "decimal commas.* or two members"),
        ("1,5\n2,5", LINE, "may mark decimals or follow the row's number"),
        ("1.234,5;0,125", PLANE, "or two members"),
        ("100 200; 300 400", PLANE, "or two members"),
        ("x;y\n1 234,5;0,125", PLANE, "one number or several"),
        ("1,500\t2", PLANE, "could mean 1500 or 1.5"),
        ("1 2\n3", PLANE, "differ in length"),
        ("1\t2\n\t3", PLANE, "Member 2: x₁ must be a number"),
        ("1 2\n3 four", PLANE, "not 'four'"),
        ("nan nan\n1 2", PLANE, "finite"),
        ("x1,x2,x3\n1,2,3", PLANE, "does not fit"),
        ("rank,x1\n1,2", PLANE, "does not fit"),
        ("x1 3 -1.5\nx2 2 4", PLANE, "named like the variables"),
        ("1 1 106", PLANE, "the last may be the objective's value"),
        ("3,2; -1.5,4", PLANE, "two members"),
        ("| 3 | 2 |", PLANE, "one member on each line"),
        ("three two", PLANE, "holds no numbers"),
    ],
)
def test_what_has_no_single_meaning_is_refused_by_cause(text, problem, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_memory(text, problem)
    assert refusal.value.field == "memory"


def test_names_that_differ_only_in_case_give_the_order():
    assert read_memory("N D d\n9 0.5 0.1", hsviz.benchmark("spring")).members == ((0.1, 0.5, 9),)


def test_grouped_digits_in_a_european_table_stay_one_number():
    assert read_memory("3;2\n1.234,5;0,125", PLANE).members == ((3, 2), (1234.5, 0.125))


def test_a_variable_that_looks_like_row_numbers_gets_a_caution():
    assert "may count the rows" in read_memory("1\t7\t\n2\t8\t\n3\t9\t", PLANE).cautions[0]


def test_the_wrapped_rows_that_numpy_prints_stay_whole():
    memory = np.arange(90).reshape(3, 30) / 8
    for text in (str(memory), repr(memory)):
        assert np.array_equal(read_memory(text, hsviz.benchmark("sphere", 30)).members, memory)


@given(st.text('0123,,.;- \t\n[]()"|x\0', max_size=20), st.sampled_from([PLANE, LINE]))
def test_any_text_is_read_or_refused(text, problem):
    with contextlib.suppress(InputError):
        assert all(len(member) == problem.dim for member in read_memory(text, problem).members)


@pytest.mark.parametrize(
    "text",
    [
        "x2,x1\nm,kg\n1,2\n3,4",
        "My run\nx2,x1,f\nm,kg,EUR\n1,2,9\n3,4,9",
        "x2\tx1\n[m]\t[-]\n1\t2\n3\t4",
        "x2 x1\n(m) (-)\n1 2\n3 4",
    ],
)
def test_a_row_of_units_does_not_hide_the_header_above_it(text):
    members, cautions = read_memory(text, PLANE)
    assert members == ((2, 1), (4, 3))
    assert "left out" in cautions[-2] and "'x2 x1" in cautions[-1]
