"""The evidence under an answer, and the challenge's score."""

import json
import struct
from urllib.parse import urlencode

import numpy as np
import pytest

import hsviz
from hsviz.experiment.study import Cell
from hsviz.explore.asking import Host, reply
from hsviz.lessons import evidence, questions
from hsviz.lessons.evidence import Case, Plan, Probe
from hsviz.lessons.lesson import FOLDER_VARIABLE, all_lessons
from hsviz.lessons.questions import LESSON_QUESTIONS, opening
from hsviz.runs.scales import pretty
from tests.browser.truth import experiment_of
from tests.lessons import small

LESSONS = all_lessons()[0]


def asked(route, **question):
    """The last message, from a host that has no server and no workers."""
    packets = []
    reply(LESSON_QUESTIONS[route](**question), Host(packets.append))
    return json.loads(packets[-1][8 : 8 + struct.unpack("<I", packets[-1][:4])[0]])


def test_a_plan_measures_the_runs_themselves():
    run = experiment_of("problem=spring&ni=40&memory=0.05,1,10")
    probes = [Probe("error", 20), Probe("violation", 0), Probe("diversity", 7)]
    (found,) = small.measure(Plan([Case("", "", Cell.of(run))], range(3, 6), probes))
    for column, seed in enumerate(range(3, 6)):
        alone = list(
            hsviz.search(run.problem.build(), run.algorithm.build(), 40, seed, memory=run.memory)
        )
        value = np.nan if alone[20].violations[0] else alone[20].values[0]
        np.testing.assert_equal(found[0, column], value)
        assert found[1, column] == pytest.approx(alone[0].violations[0]) and found[1].any()
        spread = alone[7].memory.std(axis=0) / run.problem.build().space.span
        assert found[2, column] == pytest.approx(spread.mean())


@pytest.mark.parametrize("name", LESSONS)
def test_the_evidence_has_every_option_and_the_asked_case_on_seeds_from_zero(name):
    lesson = LESSONS[name]
    plan = evidence.plan_of(lesson)
    mixes = [row.mix for row in plan.cases if row.mix]
    for position, control in enumerate(lesson.controls):
        assert {mix[position] for mix in mixes} == set(control.options)
    assert lesson.asked in mixes
    assert plan.seeds == range(lesson.seeds)


def test_the_table_shows_each_options_seeds_and_their_median(tmp_path, monkeypatch):
    (tmp_path / "mine.toml").write_text(small.TOML, "utf-8")
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    table = asked("evidence", lesson="mine", mix=["1"])["table"]
    assert [row["mix"] for row in table["rows"]] == [["0.5"], ["0.9"], ["1"]]
    for strip, hmcr in zip(table["columns"][0]["strips"], (0.5, 0.9, 1), strict=True):
        method, problem = hsviz.algorithm("hs", hms=4, hmcr=hmcr), hsviz.benchmark("himmelblau")
        errors = [hsviz.minimize(problem, algorithm=method, ni=60, seed=s).fun for s in range(10)]
        assert strip["median"] == pretty(np.median(errors), 2)
        seeds, places = np.transpose(strip["dots"])
        assert seeds.tolist() == list(range(10))
        assert np.diff(places[np.argsort(errors)]).min() >= 0 < np.ptp(places)


@pytest.mark.parametrize(
    ("route", "question", "words"),
    [
        ("lesson", {"lesson": "gone"}, "Reload"),
        ("evidence", {"lesson": "hms", "mix": ["7"]}, "Reload"),
        ("lesson", {"lesson": "hms"}, "Reload"),
        ("score", {"lesson": "hms", "mix": ["10"]}, "Only a challenge"),
        (
            "score",
            {"lesson": "challenge", "mix": ["Published"], "link": "bw=x"},
            "cannot be scored",
        ),
    ],
)
def test_a_question_that_does_not_fit_the_lessons_is_refused(route, question, words):
    answer = asked(route, **question)
    assert answer["kind"] == "refused" and words in answer["text"]


def test_a_link_keeps_its_slice_and_names_what_it_cannot_use():
    lesson, mix = LESSONS["constraints"], ("Pressure vessel", "Feasibility rules")
    for typed_by_hand in ("", "v=2"):
        assert opening(lesson, mix, typed_by_hand)["view"]["up"] == 3
    opened = opening(lesson, mix, "v=1&across=4&up=1&seed=x&gn=-1&bw=9")
    assert (opened["view"]["across"], opened["view"]["up"], opened["view"]["gn"]) == (4, 1, None)
    assert opened["settings"] == lesson.run_of(mix)[0].plain() and len(opened["errors"]) == 2


@pytest.mark.parametrize(
    ("bw", "won", "verdict"),
    [
        ("30%:1e-4", True, "You beat it"),
        ("1e-5", False, "Not yet"),
        ("5%:1.1e-4", False, "No clear win"),
        ("5%:1e-4", False, "A tie in every seed"),
    ],
)
def test_the_challenge_is_scored_on_seeds_that_were_not_tuned_on(bw, won, verdict):
    score = asked("score", lesson="challenge", mix=["Published"], link=urlencode({"bw": bw}))
    assert score["won"] == won and score["text"].startswith(verdict)
    assert min(score["table"]["columns"][0]["strips"][0]["dots"])[0] > 10**6


def test_other_schedules_get_other_seeds_and_never_the_one_on_the_screen():
    start = LESSONS["challenge"].opened()[0]
    seeds, other = questions.unseen_seeds(start), LESSONS["challenge"].opened(["par=0.5"])[0]
    assert not set(seeds) & set(questions.unseen_seeds(other))
    assert not set(seeds) & set(questions.unseen_seeds(start.changed(seed=seeds[5])))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"asks": {"HMS": "1"}}, "needs a control's label"),
        ({"asks": {"HMCR": "2"}}, "one of its options: {'HMCR': .'0.9', '1'"),
        ({"baselines": ["cma"]}, "cma-es"),
        ({"challenge": True}, "pinned run"),
    ],
)
def test_a_mistake_in_a_lesson_is_named(changes, words):
    with pytest.raises(hsviz.InputError, match=words):
        small.lesson(**changes)


def test_medians_that_differ_do_not_read_alike():
    plan = evidence.plan_of(small.lesson())
    measured = np.ones((3, 1, 10)) * np.reshape([36.7679, 36.7688, 90], (3, 1, 1))
    (column,) = evidence.table(plan, measured)["columns"]
    assert [strip["median"] for strip in column["strips"]] == ["36.768", "36.769", "90"]
