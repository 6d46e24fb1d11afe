"""What hsviz leans on inside Streamlit and Plotly. After an upgrade, these say what broke."""

import re

import pytest
from playwright.sync_api import expect

from hsviz.resources import ASSETS
from tests.browser.truth import LINK

_LEANING = list(ASSETS.glob("css/streamlit*.css"))
_TEST_ID = r'data-testid="(\w+)"'


def test_streamlit_still_names_the_parts_that_are_restyled(visit):
    names = {name for path in _LEANING for name in re.findall(_TEST_ID, path.read_text("utf-8"))}
    tab, seen = visit("papers?table=ihs&row=pressure-vessel", ready=".hs-chart"), set()

    def look():
        tab.settle()
        seen.update(re.findall(_TEST_ID, tab.page.locator("#root").inner_html()))

    look()
    tab.go("Explore")
    tab.wait_for_gn_above(0)
    tab.page.set_viewport_size({"width": 400, "height": 700})
    tab.page.get_by_test_id("stExpandSidebarButton").wait_for()
    look()
    assert not names - seen, "Streamlit renamed these. Update assets/css/streamlit.css."


def test_streamlit_still_marks_what_lingers_during_a_rerun(visit):
    tab = visit(f"{LINK}&gn=20")
    tab.settle()
    tab.page.evaluate("""() => new MutationObserver(() => {
      window.marked ||= document.querySelector('[data-stale="true"] .hs-action');
    }).observe(document.body, { attributes: true, subtree: true })""")
    # A quick rerun can end before the browser has drawn its start, and then nothing is marked.
    for name in ("Sphere", "Griewank") * 5:
        tab.choose("Problem", name)
        tab.wait_for_query("problem", name.lower())
        if tab.page.evaluate("Boolean(window.marked)"):
            break
    assert tab.page.evaluate("Boolean(window.marked)"), "Update Tab.current."


def test_a_page_whose_modules_did_not_arrive_offers_a_reload(visit):
    def block(page):
        page.route("**/modules.js", lambda route: route.abort())

    tab = visit("?gn=3", ready="text=Part of hsviz did not arrive", before=block)
    tab.page.unroute_all()
    tab.click("Reload")
    expect(tab.player, "Streamlit's page has changed. See _page in server.py.").to_be_visible()


# Plotly places a label of its own at a point. Returns where that is, and where hsviz expects it.
_LABELLED = """async ([x, y, z]) => {
  const { sceneProjection } = await import("hsviz/shared/plotly-internals.js");
  const node = document.querySelectorAll(".hs-ground")[1];
  await Plotly.relayout(node, { "scene.annotations": [{ x, y, z, text: "o", showarrow: false }] });
  const find = () => node.querySelector('[class^="annotation-"] rect');
  for (let frames = 0; !find() && frames < 600; frames++) await new Promise(requestAnimationFrame);
  const [whole, label] = [node, find()].map((each) => each.getBoundingClientRect());
  const across = (label.x + label.width / 2 - whole.x) / whole.width;
  const down = (label.y + label.height / 2 - whole.y) / whole.height;
  return [[across, down], sceneProjection(node)([x, y, z])];
}"""


def test_marks_in_3d_stand_where_plotly_would_put_them(play):
    tab = play(f"{LINK}&gn=20&view=surface")
    hint = "Plotly's 3-D scene has changed. See assets/js/shared/plotly-internals.js."
    expect(tab.page.locator(".hs-marks g.hs-member"), hint).to_have_count(8)
    theirs, ours = tab.page.evaluate(_LABELLED, [3, -2, 0.8])
    assert ours == pytest.approx(theirs, abs=0.01), hint
