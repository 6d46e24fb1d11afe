"""The results that Papers opens on. If one of these tests fails, run `make verdicts`."""

import pytest

from hsviz.app.papers_page import claims, stored
from hsviz.runs.jobs import jobs_of
from hsviz.runs.samples import Sample
from hsviz.studies.papers import verdicts
from hsviz.studies.papers.published import TABLES, Reproduction
from hsviz.studies.runner import outcomes_of
from hsviz.studies.work import REPORTS


@pytest.mark.parametrize("name", TABLES)
def test_every_printed_figure_has_the_verdict_that_its_stored_runs_earn(name, monkeypatch):
    table, study = TABLES[name], Reproduction(table=name, full=True)
    printed = [(row, claim) for row in table.rows for claim in row.claims]
    samples = REPORTS[study.kind](study, {}).samples
    monkeypatch.setattr(Sample, "__len__", lambda _: len(study.seeds))
    for (row, claim), sample, kept in zip(printed, samples, stored(name), strict=True):
        assert (kept["problem"], kept["variant"]) == (row.name, sample.cell.setup.title)
        assert float(kept["printed"]) == pytest.approx(float(claim.printed))
        ours = {key: float(kept[key] or "nan") for key in ("runs", "best", "mean", "sd", "worst")}
        monkeypatch.setattr(Sample, "summary", lambda _, ours=ours: ours)
        assert verdicts.verdict(table, row, claim, sample) == kept["verdict"]
    assert len(claims(name)) == len(table.rows if table.ranks else printed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "row"),
    [("ihs", "goldstein-price"), ("edmhs-small", "eason-fenton"), ("edmhs-integer", None)],
)
def test_the_quick_rows_give_what_is_stored_when_they_are_run_again(name, row):
    study = Reproduction(table=name, row=row, full=True)
    fresh = REPORTS[study.kind](study, outcomes_of(jobs_of(study))).summary
    kept = [line for line in stored(name) if row in (None, line["problem"])]
    assert list(fresh["verdict"]) == [line["verdict"] for line in kept]
    assert list(fresh["median"]) == pytest.approx([float(line["median"]) for line in kept])
