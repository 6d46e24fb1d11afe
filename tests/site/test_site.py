"""`hsviz site`. tests/browser/test_site.py opens its pages."""

import base64
import gzip
import json
import re
from pathlib import Path

import pytest

from hsviz.errors import InputError
from hsviz.lessons import lesson
from hsviz.site import building, course, runtime
from hsviz.site.building import LIST
from tests.lessons import small


@pytest.fixture
def site(hsviz_command, monkeypatch, tmp_path):
    """The command, with one small lesson in place of the built-in ones."""
    for name in ("first", "own"):
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.toml").write_text(small.TOML, "utf-8")
    monkeypatch.setattr(lesson, "BUILT_IN", tmp_path / "first")
    for name, empty in (("interpreter", dict), ("libraries", dict), ("licences", str)):
        monkeypatch.setattr(runtime, name, empty)  # the browser's tests fetch the real ones
    monkeypatch.setattr(runtime, "compiled", lambda _: {})
    monkeypatch.setattr(building, "plotly_script", str)
    return hsviz_command


def contents(folder):
    return {str(path): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_an_earlier_site_is_renewed_and_added_files_stay(site):
    site("site out --lessons own")
    assert 'data-lesson="own"' in Path("out/lesson-own.html").read_text("utf-8")
    Path("out/notes.pdf").write_text("mine")
    site("site out")
    listed = json.loads(Path("out", LIST).read_text())["hsviz site"]
    assert set(contents("out")) == {str(Path("out", p)) for p in [*listed, LIST, "notes.pdf"]}
    assert "lesson-own.html" not in listed
    Path("out/lesson-own.html").write_text("mine too")
    assert "not the site's own" in site("--lessons own site out", status=2).err
    assert Path("out/lesson-own.html").read_text() == "mine too"


@pytest.mark.parametrize("listed", [None, "{}", '{"hsviz site": ["../own/own.toml"]}'])
def test_a_folder_that_it_did_not_make_is_left_alone(site, listed):
    Path("out").mkdir()
    Path("out/index.html").write_text("my course")
    if listed:
        Path("out", LIST).write_text(listed)
    before = contents(".")
    assert "not a site that hsviz made" in site("site out", status=2).err
    assert contents(".") == before


def test_a_broken_lesson_stops_it_before_anything_is_written(site):
    Path("own/bad.toml").write_text("title = 'No more'")
    assert "bad.toml" in site("site out --lessons own", status=2).err
    assert "does not exist" in site("site out --lessons nowhere", status=2).err
    assert not Path("out").exists()


@pytest.mark.parametrize("flag", ["", "--share-code"])
def test_a_loaded_variants_code_reaches_the_site_only_when_it_is_shared(site, flag, tmp_path):
    Path("mine.py").write_text(
        "import hsviz\n"
        "def rule(state, rng):\n"
        "    return state.memory[0] + rng.normal(size=2)  # secret\n"
        "def draw(x):\n"
        "    raise ValueError('no picture')\n"
        "bowl = hsviz.problem(lambda x: x @ x, [(-1, 1)] * 2, name='bowl', draw=draw)\n"
        "copy = hsviz.variant(rule, name='copy')\n"
    )
    text = re.sub("problem=himmelblau.*60", "problem=bowl&algorithm=copy&ni=10", small.TOML)
    Path("own/own.toml").write_text(re.sub(r"asks.*|(?s:\[\[controls.*)", "", text), "utf-8")
    assert "--load" in site("site out --lessons own", status=2).err
    site(f"site out --lessons own --load mine.py {flag}")
    everything = b"".join(
        gzip.decompress(base64.b64decode(content.split(b'"')[3]))
        if content.startswith(b"hsvizPiece")
        else content
        for content in contents("out").values()
    )
    assert b"copy on bowl, 2-D, seed 0" in everything
    assert (b"# secret" in everything) == bool(flag)
    assert flag or not any(x in everything for x in (b"raise ValueError", bytes(tmp_path)))


@pytest.mark.parametrize("module", ["scipy", "multiprocessing"])
def test_shared_code_that_the_browser_cannot_run_is_refused_by_name(site, module):
    Path("helper.py").write_text(f"def g(x):\n    from {module} import special")
    Path("mine.py").write_text("import hsviz, helper\nhsviz.problem(sum, [(0, 1)], name='p')")
    error = site("site hs.html --load mine.py --share-code", status=2).err
    assert f"helper.py imports {module}" in error and not Path("hs.html").exists()
    site("site hs.html --load mine.py")
    assert b"<script src" not in Path("hs.html").read_bytes()


def test_the_run_that_answers_a_lesson_is_recorded_if_the_browser_lacks_its_method():
    options = {"HS": "", "DE": "algorithm=de&hms="}
    mine = small.lesson(controls=[{"label": "Method", "options": options}], asks={"Method": "DE"})
    recorder, asked = building._Recorder(None, share_code=False), []
    recorder._record = lambda route, when, **_: asked.append((route, when)) or {}
    recorder.lesson("mine", mine)
    runs = [when["settings"]["algorithm"]["variant"] for route, when in asked if route == "run"]
    assert runs == ["hs", "de"]


def test_without_a_network_or_a_cache_it_says_what_it_needs(monkeypatch, tmp_path):
    monkeypatch.setattr(runtime, "user_cache_path", lambda *_, **__: tmp_path)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    with pytest.raises(InputError, match="The first site needs a network"):
        runtime.libraries()
    assert not any(tmp_path.iterdir())


def shown(text, **options):
    return course.course({"mine": small.lesson(text=text)}, **options)[0]["text"]


def test_a_lessons_words_stay_text_and_ask_no_other_site():
    text = small.lesson().text + r" $\text{<i>}$ $\nosuch{<u>}$ [x](javascript:1)"
    html = shown(text)
    assert "<mfrac>" in html and '<a href="https://example.org/a.png">far</a>' in html
    assert not any(tag in html for tag in ("<script", "<img", "<i>", "<u>", '"javascript'))
    assert "<img" in shown(text, far_pictures=True)


@pytest.mark.parametrize("latex", [r"\LaTeX", r"\text{in \TeX}", r"\mbox{if } x \tag{1}"])
def test_common_commands_are_typeset(latex):
    assert "<math" in shown(f"${latex}$")
