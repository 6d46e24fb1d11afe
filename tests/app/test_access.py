"""What a real server gives away of a user's code, and to whom."""

import json

import pytest

from speed.clients import open_page, result_of
from tests.app.test_routes import request
from tests.browser.harness import serving

LOADED = """
import hsviz, routes

def raises(x):
    raise KeyError(routes.KEY)  # SECRET line

def returns(x):
    import lifecycle, routes
    return routes.KEY + lifecycle.MORE

def rule(state, rng):
    return state.memory[0]  # SECRET rule

hsviz.problem(raises, [(0, 1)], name="raises")
hsviz.problem(returns, [(0, 1)], name="returns")
hsviz.variant(rule, name="rule")
"""
CASES = {
    "raises": {"problem": {"name": "raises"}},
    "returns": {"problem": {"name": "returns"}},
    "rule": {"problem": {"name": "sphere"}, "algorithm": {"variant": "rule"}},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("SECRET")
    (folder / "mine.py").write_text(LOADED)
    (folder / "routes.py").write_text("KEY = 'SECRET'")  # as two of the server's modules are named
    (folder / "lifecycle.py").write_text("MORE = '-data'")
    return folder


@pytest.fixture(scope="module")
def private(folder):
    with serving(f"--load={folder / 'mine.py'}") as server:
        yield server


def local(server):
    return {"Origin": server.url.rstrip("/")}


def reply(server, case, route="run", **headers):
    question = {"settings": CASES[case] | {"ni": 5}, "chosen": True}
    question |= {"extras": ["steps"]} if route == "run" else {}
    response = request(server, f"hsviz-api/{route}", json.dumps(question), **headers)
    assert response.status == 200
    return response.read()


def page(server, name, query, **headers):
    """What the page shows once its study has ended. On a busy machine, that takes another visit."""

    async def sent():
        for _ in range(30):
            async with open_page(server, name, query, **headers) as opened:
                if not opened.elements("progress"):
                    return str([opened.elements(kind) for kind in ("markdown", "alert", "code")])
        raise AssertionError("The study never ended.")

    return result_of(sent())


@pytest.mark.parametrize("case", CASES)
def test_only_a_page_on_this_machine_sees_code(private, case):
    assert b"SECRET" in reply(private, case, **local(private))
    through_proxies = [
        {},
        local(private) | {"X_Forwarded_For": "192.0.2.7"},
        {"Origin": "https://class.example", "Sec_Fetch_Site": "same-origin"},  # it changes Host
        {"Origin": "http://localhost:1", "Host": "localhost:1"},  # it changes nothing
    ]
    for headers in through_proxies:
        assert b"SECRET" not in reply(private, case, **headers)


@pytest.mark.parametrize("route", ["seeds", "effects", "tune"])
def test_many_runs_keep_the_secret_too(private, route):
    sent = reply(private, "raises", route)
    assert b"raises raised KeyError" in sent and b"SECRET" not in sent, private.log.read_text()
    assert "SECRET line" in private.log.read_text()


def test_a_users_modules_come_before_the_servers(private):
    page(private, "", "")  # Streamlit changes Python's path when it runs a page
    assert b"SECRET-data" in reply(private, "returns", **local(private))


def test_a_failed_study_and_a_faulty_edit_are_explained_only_to_the_owner(private, folder):
    failing = "compare", "p1.problem=raises&runs=2&evaluations=30"
    assert "SECRET line" in page(private, *failing, **local(private))
    shown = page(private, *failing)
    assert "KeyError" in shown and "SECRET" not in shown
    (folder / "mine.py").unlink()
    try:
        assert "SECRET" in page(private, "", "", **local(private))
        shown = page(private, "", "") + reply(private, "rule").decode()
        assert shown.count("loaded file has an error") == 2 and "SECRET" not in shown
    finally:
        (folder / "mine.py").write_text(LOADED)


@pytest.mark.parametrize("path", ["", "hsviz-assets/modules.js"])
def test_on_loopback_no_other_name_is_answered(private, path):
    refused = request(private, path, Host="class.example")
    assert refused.status == 403 and b"--public-name" in refused.read()
    assert request(private, path, Host="localhost:1").status == 200


@pytest.mark.parametrize("shares", [False, True])
def test_behind_a_proxy_no_header_makes_a_page_local(folder, shares):
    flags = ["--public-name=https://class.example/", *(["--share-code"] if shares else [])]
    with serving(f"--load={folder / 'mine.py'}", *flags) as server:
        for headers in (local(server), {"Host": "class.example", "Origin": "http://class.example"}):
            assert (b"SECRET" in reply(server, "rule", **headers)) == shares
        assert request(server, "", Host="elsewhere.example").status == 403
