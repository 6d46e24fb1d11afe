"""What a tab gets from the server behind it: after a restart, and as files."""

import io
import zipfile

import pytest

from tests.browser import harness

LONG = "compare?p1.problem=rastrigin&p1.dim=30&s1.algorithm=hs&evaluations=2000000&runs=30"
LOADED = """
import hsviz

def rule(state, rng):
    return state.random(rng)  # SECRET

hsviz.variant(rule, name="mine")
"""


def zipped_code(visit, server):
    tab = visit(f"{server.url}?problem=sphere&dim=1&algorithm=mine&ni=5")
    tab.click("Export")
    tab.current(tab.page.get_by_role("tab", name="Everything")).click()
    archive = zipfile.ZipFile(io.BytesIO(tab.download("Download the ZIP")))
    assert "needed-files.txt" in archive.namelist()
    return [name for name in archive.namelist() if b"SECRET" in archive.read(name)]


@pytest.mark.slow
def test_a_study_can_go_on_after_a_restart_and_a_zip_holds_no_code(visit, tmp_path):
    (tmp_path / "mine.py").write_text(LOADED)
    load, port = f"--load={tmp_path / 'mine.py'}", harness.free_port()
    with harness.serving(load, port=port) as server:
        assert not zipped_code(visit, server)
        tab = visit(server.url + LONG, ".st-key-start-study")
        tab.click("Start")
        tab.click("Stop")
        tab.sees("Continue")
    with harness.serving(port=port):
        tab.click("Start")  # the page has renewed itself, as the new server has none of its runs
        tab.click("Stop")


def test_with_effects_on_export_also_has_the_run(visit):
    tab = visit("?problem=himmelblau&ni=30&effects=1")
    tab.sees("Sweep changes two")
    tab.click("Export")
    tab.choose("Figure", "Convergence")
    tab.sees("Horizontal axis")
    assert b"Generation" in tab.download("SVG")
    assert len(tab.exported_table("history")) == 31
    assert "parameter" in tab.exported_table("importance")
