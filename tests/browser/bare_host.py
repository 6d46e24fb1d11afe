"""The player and its settings on a real server, but on a page without Streamlit.

The page loads Plotly once, and each test mounts a new player in it.
"""

import uuid
from unittest import mock

from hsviz.app import browser
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment, showcase
from hsviz.explore.menu import menu

PAGE = f"""<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
{browser.stylesheet()}<script src="hsviz-assets/plotly.min.js"></script>
<script src="hsviz-assets/modules.js"></script>
<body style="display: grid; grid-template-columns: 260px 1fr; gap: 20px; margin: 20px;
  font-family: sans-serif; --st-background-color: white">"""

_MOUNT = """async (parts) => {
  const mounts = await import("hsviz/host/mounts.js");
  if (document.fullscreenElement) await document.exitFullscreen();
  for (const place of [...document.querySelectorAll("body > .place")]) {
    mounts.release(place);
    place.remove();
  }
  history.replaceState(null, "", location.pathname);
  scrollTo(0, 0);
  for (const data of parts) {
    const place = Object.assign(document.createElement("div"), { className: "place" });
    document.body.append(place);
    mounts[data.kind]({ data, parentElement: place, setTriggerValue() {}, setStateValue() {} });
  }
}"""


def mount(page, query):
    """As Explore does for this link. With None, it only clears the page."""
    if query is None:
        return page.evaluate(_MOUNT, [])
    opened, name = links.decode(Experiment, query.removeprefix("?")), uuid.uuid4().hex
    assert not opened.errors
    with mock.patch.multiple(browser, mount=(mounted := mock.Mock()), _ticket=lambda: 0):
        run = opened.document or showcase()
        browser.player(name, run, name, opened.view, chosen=False, menu=menu())
    address = {"query": "", "waitsForRun": True, "usualView": browser.USUAL_VIEW}
    parts = [
        {"kind": "runPanel", "name": name},
        mounted.call_args.args[1],
        {"kind": "pin", "name": name},
        {"kind": "address", **address},
    ]
    return page.evaluate(_MOUNT, parts)
