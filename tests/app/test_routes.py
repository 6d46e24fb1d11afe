"""The app's own routes, on a real server behind a path prefix."""

import gzip
import http.client
import json
import struct
import time
from urllib.parse import urljoin, urlsplit

import pytest

from hsviz import limits
from hsviz.experiment.run_spec import showcase
from hsviz.resources import plotly_script
from hsviz.studies import documents
from tests.browser.harness import serving

OPENING = showcase().plain()
# Its large memory makes the estimate long on any machine, however fast the objective is there.
LONG = {"problem": {"name": "rastrigin", "dim": 25}, "ni": 2_000_000, "algorithm": {"hms": 1000}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("loaded")


@pytest.fixture(scope="module")
def server(folder):
    (folder / "mine.py").write_text(COUNTED)
    with serving(f"--load={folder / 'mine.py'}", prefix="course/hs") as running:
        yield running
        assert "Traceback" not in running.log.read_text()


def request(server, path, body=None, **headers):
    place = urlsplit(server.url)
    connection = http.client.HTTPConnection(place.netloc, timeout=60)
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    named = {"Content-Type": "application/json"} | named
    connection.request("GET" if body is None else "POST", place.path + path, body, named)
    return connection.getresponse()


def messages(response):
    while head := response.read(8):
        text, content = struct.unpack("<II", head)
        yield json.loads(response.read(text))
        response.read(content)


def ask(server, route="run", **question):
    return [*messages(request(server, f"hsviz-api/{route}", json.dumps(question)))][-1]


def test_an_answer_describes_its_settings_and_holds_only_what_changed(server):
    first = ask(server, settings=OPENING, extras=["grounds"])
    assert documents.loads(first["file"].encode()) == showcase()
    have = [part["id"] for part in first["parts"].values()]
    second = ask(server, settings=OPENING | {"seed": "1e1"}, extras=["grounds"], have=have)
    assert "seed=10" in second["query"]
    assert {name for name, part in second["parts"].items() if part["packet"]} == {"run", "curves"}


@pytest.mark.parametrize("route", ["run", "seeds"])
@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"ni": 3_000_000}, "ni", "above the app's limit"),
        ({"algorithm": {"hmcr": 2}}, "algorithm.hmcr", "between 0 and 1"),
        ({"algorithm": {"variant": "de", "population": 4}}, "algorithm.population", "at least 5"),
        (
            {"pinned": {"problem": {"name": "himmelblau"}, "ni": 3_000_000}},
            "pinned.ni",
            "above the app's limit",
        ),
        ({"colour": "red"}, "colour", "no setting"),
    ],
)
def test_settings_are_held_to_the_pages_rules(server, route, change, field, cause):
    answer = ask(server, route, settings=OPENING | change, chosen=True)
    assert (answer["kind"], answer["field"]) == ("refused", field) and cause in answer["text"]


@pytest.mark.parametrize("route", ["run", "seeds"])
def test_long_work_that_nobody_chose_is_not_started(server, route):
    assert ask(server, route, settings=LONG)["kind"] == "too-long"


COUNTED = """
import pathlib, time, hsviz

def note(x):
    with pathlib.Path(__file__).with_name("calls").open("a") as calls:
        calls.write(".")
    time.sleep(0.005)
    return x[0]

def hang(x):
    while True:
        note(x)

hsviz.problem(note, [(0, 1)], name="slow")
hsviz.problem(hang, [(0, 1)], name="hang")
"""


@pytest.mark.slow
@pytest.mark.parametrize(("route", "name"), [("run", "slow"), ("run", "hang"), ("seeds", "hang")])
def test_endless_work_lets_others_pass_and_ends_when_its_player_leaves(server, folder, route, name):
    def is_called(seconds):
        (calls := folder / "calls").unlink(missing_ok=True)
        deadline = time.monotonic() + seconds
        while not calls.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        return calls.exists()

    question = {"settings": {"problem": {"name": name}, "ni": 2_000_000}, "chosen": True}
    endless = request(server, f"hsviz-api/{route}", json.dumps(question))
    assert is_called(30)
    assert ask(server, settings=OPENING | {"seed": 99})["kind"] == "run"
    assert is_called(30)
    endless.close()
    deadline = time.monotonic() + 20  # the work itself would take hours
    while is_called(0.7):
        assert time.monotonic() < deadline


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://[broken"}, 403),
        ({"Sec_Fetch_Site": "cross-site"}, 403),
        ({"Sec_Fetch_Site": "same-site"}, 403),  # another port of this machine
        ({"Content_Type": "text/plain"}, 415),  # which a form can send unasked
        ({"Sec_Fetch_Site": "same-origin"}, 200),
        ({"Origin": "http://class.example:8501", "Host": "class.example:8501"}, 200),
    ],
)
def test_other_sites_pages_are_refused(server, headers, status):
    response = request(server, "hsviz-api/run", json.dumps({"settings": OPENING}), **headers)
    assert response.status == status
    assert not response.getheader("Access-Control-Allow-Origin")


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b"{", 400),
        (b"\xff", 400),
        (b"[]", 400),
        (b"[" * 100_000, 400),
        (b'{"settings": {}, "up": 0}', 400),
        (b" " * (limits.FILE_BYTES + 1), 413),
    ],
    ids=range(6),
)
def test_a_broken_question_is_refused(server, body, status):
    assert request(server, "hsviz-api/run", body).status == status


def test_plotly_is_served_unchanged(server):
    served = request(server, "hsviz-assets/plotly.min.js", Accept_Encoding="gzip")
    assert gzip.decompress(served.read()).decode().endswith(plotly_script())


def test_the_modules_are_sent_only_to_a_browser_that_lacks_them(server):
    first = request(server, "hsviz-assets/modules.js")
    assert b"hsviz/host/mounts.js" in gzip.decompress(first.read())
    tags = first.getheader("ETag"), '"an earlier release"'
    again = [request(server, "hsviz-assets/modules.js", If_None_Match=tag).status for tag in tags]
    assert again == [304, 200]


@pytest.mark.parametrize("path", ["", "compare", "mistyped", "index.html"])
def test_every_page_brings_the_modules_in_its_head(server, path):
    head, _, body = request(server, path).read().decode().partition("</head>")
    assert "hsviz-assets/modules.js" in head and 'id="root"' in body


def test_a_file_is_not_answered_with_the_page(server):
    assert request(server, "favicon.png").getheader("Content-Type").startswith("image/")
    assert request(server, "robots.txt").status == 404


@pytest.mark.parametrize("path", ["explore", "explore/"])
def test_explore_has_a_name_also_behind_a_proxy_that_strips_its_prefix(server, path):
    moved = request(server, f"{path}?seed=3").getheader("Location")
    for outside in (server.url, f"{server.url}course/"):
        assert urljoin(outside + path, moved) == f"{outside}?seed=3"
