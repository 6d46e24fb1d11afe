"""papers.md agrees with the stored results that it links to."""

import re

import pandas as pd
import pytest

from hsviz.resources import APP_FOLDER
from tests.docs.manual import table_after, text


def stored(name):
    table = pd.read_csv(APP_FOLDER / "assets" / "verdicts" / f"{name}.csv")
    return table.assign(verdict=table["verdict"].str.removesuffix(" as printed"))


def shown(name):
    return table_after("papers.md", f"verdicts/{name}.csv")


def numbers(cells):
    return [float(cell.replace(",", "").replace("−", "-")) for cell in cells]


@pytest.mark.parametrize(
    ("name", "columns"), [("ihs", ["best", "median"]), ("edmhs-integer", ["worst"])]
)
def test_the_single_runs(name, columns):
    for row, (_, kept) in zip(shown(name), stored(name).iterrows(), strict=True):
        problem, *figures, verdict = row
        assert (problem, verdict) == (kept["problem"], kept["verdict"])
        expected = [*kept[["printed", *columns]], 30 * kept["reach_rate"]]
        assert numbers(figures) == pytest.approx(expected, rel=5e-6)


@pytest.mark.parametrize("name", ["ighs-3", "ighs-4"])
def test_the_means(name):
    rows, kept = shown(name), stored(name)
    printed = [cell for row in rows[0::2] for cell in row[2:]]
    means, verdicts = zip(
        *(cell.split(", ") for row in rows[1::2] for cell in row[2:]), strict=True
    )
    assert numbers(printed) == pytest.approx(list(kept["printed"]), rel=5e-3)
    assert numbers(means) == pytest.approx(list(kept["mean"]), rel=5e-3)
    assert list(verdicts) == list(kept["verdict"])


def test_the_count_of_the_verdicts_on_means():
    counts = pd.concat([stored("ighs-3"), stored("ighs-4")])["verdict"].value_counts()
    sentence = re.search(r"\*\*IGHS:\*\*(.*?)attainable", text("papers.md"), re.DOTALL)[1]
    in_order = counts[["agrees", "better", "worse", "not attainable"]]
    assert numbers(re.findall(r"\d+", sentence)) == [counts.sum(), *in_order]


@pytest.mark.parametrize("name", ["edmhs-small", "edmhs-30"])
def test_the_claim_to_rank_first(name):
    rows, kept = shown(name), stored(name)
    reached = [cell for row in rows for cell in row[1:-1]]
    assert numbers(reached) == pytest.approx(list(30 * kept["reach_rate"]))
    answers = [row[-1].replace("yes", "agrees").removeprefix("no: ") for row in rows]
    assert answers == list(kept["ranks_first"].dropna())
