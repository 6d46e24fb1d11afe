"""The player and its settings on a real server, but on a page without Streamlit.

The page loads Plotly once, and each test mounts a new player in it.
"""

import uuid

from hsviz.app import browser
from hsviz.app.browser import PLOTLY_NAME
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment, showcase

PAGE = f"""<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
{browser.stylesheet()}<script src="hsviz-assets/{PLOTLY_NAME}"></script>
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
    picks_view = "view" not in opened.view.model_fields_set
    player = browser.Player(
        name,
        opened.document or showcase(),
        browser.Opening(name, opened.view, picks_view),
        editable=True,
    )
    address = {"query": "", "waitsForRun": True, "usualView": browser.USUAL_VIEW}
    parts = [
        {"kind": "runPanel", "name": name},
        player.data(),
        {"kind": "pin", "name": name},
        {"kind": "address", **address},
    ]
    return page.evaluate(_MOUNT, parts)
