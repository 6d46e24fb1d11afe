"""Experiment files that somebody typed, or copied from a handout."""

import pytest

from hsviz import InputError
from hsviz.studies import documents


def file_with(settings):
    return f'{{"format": "hsviz", "version": 2,\n{settings}}}'.encode()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("“ni”: 5", "line 2, column 1"),
        ('"ni": 10,000', "line 2, column 10"),
        (r'"problem": {"formula": "\sin x"}', r"Invalid \\escape \(line 2"),
        ('"problem": {"name": "sphere"}, "ni": 10.000', "could mean 10000 or 10"),
        ('"ni": 5', "problem.* is missing"),
        ('"problem": {"name": "sphere"}, "ni": "1,00"', "marks no thousands"),
        ('"problem": {}', "problem is missing"),
        ('"problem": {"constraints": ["x < 1"]}', "formula is missing"),
        ('"kind": "compare", "problems": [{"name": "sphere"}, {}]', "problem is missing"),
        ('"problem": {"formual": "x"}', "formual"),
    ],
)
def test_a_slip_is_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        documents.loads(file_with(settings))


@pytest.mark.parametrize(("written", "ni"), [("10.0", 10), ("5e4", 50_000), ('"10,000"', 10_000)])
def test_a_json_number_keeps_its_meaning(written, ni):
    assert documents.loads(file_with(f'"problem": {{"name": "sphere"}}, "ni": {written}')).ni == ni
