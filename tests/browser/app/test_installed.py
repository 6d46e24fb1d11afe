"""Installs into a clean environment outside the checkout. Slow, so only with `-m install`."""

import subprocess
import sys

import pytest

from hsviz.resources import APP_FOLDER
from tests.browser.harness import CHART, VERDICTS, serving

pytestmark = pytest.mark.install


def wheel(folder):
    build = [sys.executable, "-m", "build", "--outdir", folder, APP_FOLDER]  # by way of the sdist
    subprocess.run(build, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def git_url(_):
    return f"git+{APP_FOLDER.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_installed_command_serves_every_page_and_exports_a_pdf(visit, tmp_path, source):
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "env"], check=True)
    pip, command = tmp_path / "env/bin/pip", tmp_path / "env/bin/hsviz"
    pins = APP_FOLDER / "constraints.txt"
    subprocess.run([pip, "install", "--quiet", "-c", pins, source(tmp_path)], check=True)
    with serving(command=[command]) as installed:
        visit(f"{installed.url}learn?lesson=hms").sees("Predict first")
        for page, result in (("compare", CHART), ("sweep", CHART), ("papers", VERDICTS)):
            visit(installed.url + page, ready=result)
        tab = visit(installed.url)
        tab.wait_for_gn_above(0)
        tab.click("Export")
        assert tab.download("PDF").startswith(b"%PDF")
        assert not tab.button("Deploy").count()  # the packaged settings were found
        assert "Traceback" not in installed.log.read_text()
