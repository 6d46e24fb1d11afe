"""Version 1 keeps its meaning where version 2 has another."""

import json

import pytest

import hsviz
from hsviz.experiment import files, links
from hsviz.experiment.run_spec import Experiment
from hsviz.experiment.view import View
from hsviz.studies import documents
from hsviz.studies.documents import KINDS
from tests.samples import SAMPLES

# Each was typed, and then saved, linked and run by the last release with version 1.
OLD = json.loads((SAMPLES / "v1-old-meanings.json").read_text("utf-8"))


def loaded(settings):
    return documents.loads(json.dumps({"format": "hsviz", "version": 1} | settings).encode())


@pytest.mark.parametrize("old", OLD.values(), ids=OLD)
def test_it_gives_the_same_run_also_once_it_is_saved_again(old, tmp_path):
    document = loaded(old["typed"])
    assert loaded(old["saved"]) == document
    for link in (old["link"], old["link"].removeprefix("v=1&"), links.encode(document)):
        opened = links.decode(KINDS[document.kind], link)
        assert (opened.document, opened.errors) == (document, ())
    (path := tmp_path / "again.json").write_text(files.dumps(document), "utf-8")
    assert json.loads(path.read_text("utf-8"))["version"] == 2
    result = hsviz.rerun(path)
    values = [result.fun, *result.x] if document.kind == "run" else result.runs["value"].tolist()
    assert values == pytest.approx(old["values"], rel=1e-12)


def test_a_stored_sweep_says_which_values_cannot_act_and_a_new_one_is_refused():
    query = "p1.problem=sphere&algorithm=sghs&vary=hmcr=0.5:1:3"
    old, new = (links.decode(KINDS["sweep"], v + query) for v in ("v=1&", "v=2&"))
    assert "cannot act" in old.document.footnotes[0] and "cannot act" in new.errors[0]
    assert "allow_idle" not in old.document.changed(vary=["hms=5;9"]).plain()


def test_steps_that_an_equality_reaches_beyond_survive_the_form():
    variable = loaded(OLD["steps with an equality"]["typed"]).problem.build().variables[0]
    fields = variable.kind, variable.low, variable.high, variable.detail
    assert str(hsviz.Variable.of_kind(*fields)) == "2:8:2 within 1:9"


def test_a_user_s_own_rule_sees_the_stored_bounds_of_steps(tmp_path):
    seen = set()

    def rule(state, rng):
        seen.add((state.low[0], state.high[0]))
        return state.memory[0]

    stored = {"problem": {"formula": "x", "bounds": ["1:9:2"]}, "algorithm": {"variant": "mine"}}
    path = tmp_path / "stored.json"
    path.write_text(json.dumps({"format": "hsviz", "version": 1, "ni": 2} | stored), "utf-8")
    hsviz.rerun(path, load=hsviz.variant(rule, "mine"))
    assert seen == {(1, 9)}


def test_the_same_words_mean_something_else_in_version_2():
    query = "formula=x*y&bounds=1:9:2&bounds=0:1&algorithm=hs"
    old, new = (links.decode(Experiment, v + query).document for v in ("", "v=2&"))
    assert (old.problem.bounds[0], old.algorithm.bw) == ("2:8:2", "0.01")
    assert (new.problem.bounds[0], new.algorithm.bw) == ("1:9:2", "0.1%")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("formula=x*y", "no bounds"),
        ("ni=60", "missing"),
        ("problem=sphere&ni=10.000", "could mean 10000 or 10"),
        ("problem=sphere&gn=10.000", "could mean 10000 or 10"),
        ("problem=sphere&bounds=-5:0.1:5", "MATLAB"),
        ("problem=sphere&bounds={0,5, 1,5}", "a point for decimals"),
    ],
)
def test_only_version_1_has_the_old_spellings(query, cause):
    assert not links.decode(Experiment, f"v=1&{query}").errors
    assert cause in links.decode(Experiment, f"v=2&{query}").errors[0]


@pytest.mark.parametrize(
    ("problem", "stored", "target"),
    [
        ({"formula": "x^2", "optimum": 0}, {}, 0.01),
        ({"formula": "x^2"}, {"target": 0.01}, None),
        ({"formula": "x^2"}, {"target": 0.5}, 0.5),
    ],
)
def test_the_default_target_stays_only_where_it_meant_something(problem, stored, target):
    assert loaded({"kind": "compare", "problems": [problem]} | stored).target == target


def test_only_a_link_that_hsviz_wrote_in_version_1_means_the_contour_by_no_view():
    def names_view(link):
        return "view" in links.decode(Experiment, link).view.model_fields_set

    assert [names_view(f"{v}problem=tour") for v in ("v=1&", "v=2&", "")] == [True, False, False]
    run = Experiment(problem={"name": "tour"})
    assert names_view(links.encode(run, View(view="contour")))
    assert not names_view(links.encode(run, View(follow=True)))


@pytest.mark.parametrize(
    ("problem", "bounds"),
    [
        ({"formula": "f(x,y)=x1"}, [(-5, 5)] * 2),
        (
            {"formula": "x1 x2", "constraints": ["x1 + x2 = 12"], "bounds": ["10 <= x2 <= 50"]},
            [(-5, 5), (10, 50)],
        ),
        (
            {"formula": "f(r,h)=r*h", "dim": 3, "bounds": ["0 <= y <= 1", "2 <= x <= 3"]},
            [(2, 3), (0, 1), (-5, 5)],
        ),
    ],
)
def test_a_stored_formula_keeps_its_variables(problem, bounds):
    assert loaded({"problem": problem}).problem.build().bounds == bounds


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("@(x) sum(x.^2)/size(x,1)", 12.5),
        ("@(x) sum(x.^2)/size(x)", 12.5),
        ("@(x) sum(x, 1) + max(x, [], 2)", 11),
        ("w = [1 2]; sum(w.*x, 1)", 11),
        ("lambda x: np.sum(x, axis=1)/len(x)", 3.5),
    ],
)
def test_a_stored_direction_that_is_now_refused_keeps_its_reading(text, value):
    assert loaded({"problem": {"formula": text}}).problem.build()([3, 4]) == value


def test_a_typed_link_that_lost_a_plus_is_refused():
    for text in ("x^2+y^2", "x+sin(y)", "x1+2", "(x-1)+(y-2)"):
        opened = links.decode(Experiment, f"formula={text}")
        assert opened.document is None and "%2B" in opened.errors[0]
    for query in ("formula=x+%2B+y", "v=1&formula=x+y", "formula=Maximise+3x+s.t.+x<=1"):
        assert not links.decode(Experiment, query).errors
