"""One browser tab, with the things that a user does in it."""

import io
import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import CHART, PLAYER

# Plotly's own axes turn the marks' pixels back into coordinates.
_MARKS = """(kind) => {
  const { xaxis, yaxis } = document.querySelector(".hs-ground")._fullLayout;
  return [...document.querySelector(".hs-marks").querySelectorAll(`g.hs-${kind}`)].map((mark) => {
    const { e, f } = mark.transform.baseVal.getItem(0).matrix;
    return [xaxis.p2d(e - xaxis._offset), yaxis.p2d(f - yaxis._offset)];
  });
}"""

# Neither Streamlit, if the page has it, nor the player is waiting for the server or for Plotly.
_SETTLED = """() => !document.querySelector(
  '[data-test-script-state]:not([data-test-script-state="notRunning"]), [aria-busy="true"]')
  && (window.Plotly || !document.querySelector("#root .hs-player"))"""


# A lesson asks for its evidence ahead of the answer, and that keeps the workers busy for seconds.
WITHOUT_EVIDENCE = """const send = fetch;
window.fetch = (to, how) => /evidence$/.test(to) ? new Promise(() => {}) : send(to, how);"""


class Tab:
    def __init__(self, page):
        self.page = page
        self.player = page.locator(PLAYER)
        self.sidebar = page.get_by_test_id("stSidebar")

    @property
    def gn(self):
        self.next_frame()
        return int(self.player.get_attribute("data-gn"))

    @property
    def run(self):
        return self.player.get_attribute("data-run")

    @property
    def query(self):
        return {key: values[-1] for key, values in parse_qs(urlsplit(self.page.url).query).items()}

    def next_frame(self):
        self.page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )

    def wait_for_gn_above(self, gn):
        self.page.wait_for_function(f"document.querySelector('{PLAYER}')?.dataset.gn > {gn}")

    def wait_for_query(self, key, value):
        test = "([key, value]) => new URLSearchParams(location.search).get(key) === value"
        self.page.wait_for_function(test, arg=[key, value])
        self.settle()

    def wait_for_other_run(self, run):
        expect(self.player).not_to_have_attribute("data-run", run)
        self.settle()

    def settle(self):
        self.page.wait_for_function(_SETTLED)
        self.next_frame()

    def marks(self, kind):
        self.settle()
        return np.array(self.page.evaluate(_MARKS, kind)).reshape(-1, 2)

    def current(self, locator):
        """The first match that is up to date. Use it for anything that Streamlit draws.

        Until a rerun ends, an element that it replaced lingers beside the new one, marked stale.
        Elements may also appear in any order, so the locator must not fit two different ones.
        """
        return locator.locator('xpath=self::*[not(ancestor::*[@data-stale="true"])]').first

    @property
    def alert(self):
        """The settings panel's refusal."""
        return self.current(self.page.locator(".hs-settings .hs-refusal:not(:empty)"))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, name):
        self.current(self.button(name)).click()

    def field(self, label):
        boxes = f':is(input, textarea)[aria-label="{label}"]:not([hidden] *)'
        return self.current(self.page.locator(boxes))

    def type(self, label, text):
        self.field(label).fill(str(text))
        self.field(label).blur()

    def choose(self, label, option):
        if (own := self.page.locator(f'select[aria-label="{label}"]:visible')).count():
            own.select_option(label=option)
            return
        self.field(label).click()
        self.field(label).fill(option)
        self.page.get_by_role("option", name=option, exact=True).click()

    def slider(self, name):
        return self.page.get_by_role("slider", name=name, exact=True)

    def grab(self, name):
        """Presses the mouse on a slider, and returns a function that moves it by some pixels."""
        box = self.slider(name).bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        return lambda right, down: self.page.mouse.move(x + right, y + down, steps=3)

    def drag(self, name, right, down):
        self.grab(name)(right, down)
        self.page.mouse.up()
        self.settle()

    def wait_for_seeds(self, count=30):
        expect(self.player).to_have_attribute("data-seeds", str(count))

    def wait_for_study(self):
        """On a busy server, Streamlit can lose a change of page that meets a study's refresh."""
        self.page.wait_for_selector(CHART)
        expect(self.button("Stop")).to_have_count(0)
        self.settle()

    def unfold(self, title):
        self.current(self.page.locator("summary", has_text=title)).click()

    def go(self, title):
        self.page.get_by_role("link", name=title, exact=True).click()

    def scrub(self, gn):
        self.page.get_by_role("slider", name="Generation").fill(str(gn))

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def download(self, name):
        with self.page.expect_download() as started:
            self.click(name)
        return Path(started.value.path()).read_bytes()

    def exported_table(self, title):
        """From the open Export dialog, by the start of the table's title."""
        self.current(self.page.get_by_role("tab", name="Data")).click()
        choices = self.page.get_by_role("radiogroup", name="Table")
        self.current(choices.get_by_text(re.compile(f"^{title}", re.I))).first.click()
        return pd.read_csv(io.BytesIO(self.download("CSV")))

    def copied_link(self, name="Copy link"):
        self.click(name)
        self.sees("Copied ✓")
        return self.page.evaluate("navigator.clipboard.readText()")
