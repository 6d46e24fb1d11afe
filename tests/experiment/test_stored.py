"""Files and links: what was stored must open whole, and what is broken is named."""

import json

import pytest

import hsviz
from hsviz import InputError
from hsviz.experiment import links
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.run_spec import Experiment
from hsviz.studies import documents
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.documents import KINDS
from tests.samples import NASTY, SAMPLES

RELEASED = {v: json.loads((SAMPLES / f"v{v}-links-and-results.json").read_text()) for v in (1, 2)}
RUN = (SAMPLES / "v1-run.json").read_text("utf-8")


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("kind", KINDS)
def test_files_open_whole(kind, version):
    content = (SAMPLES / f"v{version}-{kind}.json").read_bytes()
    stored = json.loads(content)
    del stored["format"], stored["version"]
    if (version, kind) == (1, "sweep"):
        stored["problems"] = [stored.pop("problem")]
    if (version, kind) == (1, "tune"):  # a target means nothing for its formula
        del stored["target"]
    assert holds(documents.loads(content).plain(), stored)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("effects", "tune")])
def test_links_open_whole_and_give_their_results(kind, version):
    """Effects and Tune have no page, and so no link, of their own."""
    path, released = SAMPLES / f"v{version}-{kind}.json", RELEASED[version][kind]
    document = documents.loads(path.read_bytes())
    opened = links.decode(KINDS[kind], released["link"])
    assert (opened.document, opened.errors) == (document, ())
    assert opened.view.model_dump(exclude_defaults=True) == released["view"]
    result = hsviz.rerun(path)
    values = [result.fun] if kind == "run" else result.runs["value"].tolist()
    assert values == pytest.approx(released["values"], rel=1e-9)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_file_saved_again_by_notepad_is_the_same(encoding, ending):
    assert documents.loads(RUN.replace("\n", ending).encode(encoding)) == documents.loads(
        RUN.encode()
    )


def test_whole_numbers_may_be_written_with_a_point():
    pointed = json.dumps(json.loads(RUN, parse_int=float))
    assert documents.loads(pointed.encode()) == documents.loads(RUN.encode())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (RUN[:-20].encode(), r"not valid JSON.*line \d+"),
        (b"[1]", "not an hsviz experiment"),
        (b"[" * 100_000, "nested too deeply"),
        (b" " * 1_000_001, "limit of 1,000,000 bytes"),
        (b"\x89PNG\r\n\x1a\n", "not Unicode text"),
        (RUN.replace('"version": 1', '"version": 3').encode(), "version 3.*Update hsviz"),
        (RUN.replace('"ni"', '"nj"', 1).encode(), "no setting called 'nj'"),
        (RUN.replace('"seed": 7', '"seed": 7, "seed": 8').encode(), "'seed' twice"),
        (RUN.replace('"ni": 600', '"ni": NaN').encode(), "finite"),
        (RUN.replace('"ni": 600', '"ni": ' + "9" * 5000).encode(), "finite"),
        (RUN.replace('"hms": 4', '"hms": true').encode(), "must be a number"),
        (b'{"format": "hsviz", "version": 1, "problem": {"name": ""}}', "Unknown benchmark ''"),
        (RUN.replace('"ni"', r'"\u001b[2J\n"', 1).encode(), r"called '\\x1b\[2J\\n'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_by_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        documents.loads(content)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("hmcr=2", "between 0 and 1"),
        ("bw=1:0", "exponential"),
        ("bounds=5:-5", "lower bound"),
        ("dim=1e9", "limit of 1,000"),
        ("ni=50000000", "hsviz run"),
        ("gn=-4", "greater than or equal to 0"),
        ("view=film", "contour"),
        ("colour=red", "no setting called"),
        ("memory=1,2,3", "3 values for 2 variables"),
        ("population=4&algorithm=de", "at least 5"),
    ],
)
def test_a_bad_value_in_a_link_is_named_and_the_rest_loads(bad, cause):
    opened = links.decode(Experiment, f"problem=ackley&seed=4&follow=1&{bad}", check_fits_app)
    (error,) = opened.errors
    assert f"'{bad.split('=')[0]}'" in error and cause in error
    assert (opened.document.problem.name, opened.document.seed) == ("ackley", 4)
    assert opened.view.follow


def test_a_newer_link_is_refused_and_tracking_keys_are_ignored():
    assert "Update hsviz" in links.decode(Experiment, "v=3&seed=1").errors[0]
    assert links.decode(Experiment, "seed=1&utm_source=mail&embed=true").errors == ()


def test_names_survive_a_link():
    study = Comparison(problems=[{"name": "sphere"}], setups=[{"label": NASTY + " #+?"}])
    assert links.decode(Comparison, links.encode(study)).document == study
