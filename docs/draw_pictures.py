"""Draws the manual's pictures from the real app: `python -m docs.draw_pictures`."""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from playwright.sync_api import Locator, sync_playwright

from tests.browser.harness import launch, serving
from tests.browser.tab import Tab

FOLDER = Path(__file__).with_name("pictures")

# A screenshot has no pointer, so the page draws one.
_POINTER = """() => {
  const ring = document.body.appendChild(document.createElement("div"));
  ring.style.cssText = "position: fixed; z-index: 9999999; width: 34px; height: 34px;" +
    "margin: -17px; border-radius: 50%; background: #d55e0066; pointer-events: none";
  addEventListener("pointermove", ({ x, y }) => {
    Object.assign(ring.style, { left: `${x}px`, top: `${y}px` });
  }, true);
}"""


def screenshot(tab: Tab, *marked: Locator) -> Image.Image:
    """The window, with a red frame around each marked control."""
    tab.settle()
    picture = Image.open(io.BytesIO(tab.page.screenshot(animations="disabled"))).convert("RGB")
    for control in marked:
        box = control.bounding_box()
        assert box, f"{control} is not on the screen"
        left, top = box["x"] - 5, box["y"] - 5
        corners = left, top, left + box["width"] + 10, top + box["height"] + 10
        ImageDraw.Draw(picture).rounded_rectangle(corners, 10, outline="#e00000", width=3)
    return picture


def with_few_colours(picture: Image.Image) -> Image.Image:
    """That makes the file about a third as large."""
    return picture.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=3, dither=Image.Dither.NONE)


def save(picture: Image.Image, name: str) -> None:
    with_few_colours(picture).save(FOLDER / name, optimize=True)


def draw_first_session(tab: Tab) -> None:
    """Follow the steps of first-session.md, and fail if the app no longer says what it quotes."""
    tab.scrub(20)
    save(screenshot(tab, tab.button("Play"), tab.slider("Generation")), "watch.png")

    tab.click("Restart")
    tab.click("Next accepted")
    tab.click("Explain step")
    marked = map(tab.button, ("Restart", "Next accepted", "Explain step"))
    save(screenshot(tab, *marked), "explain.png")
    tab.click("Explain step")

    tab.click("Pin this run")
    tab.wait_for_seeds()
    tab.type("bw end value", "0.0001")
    tab.scrub(1000)
    tab.sees("Better than the pinned run in 29 of 30 seeds")
    save(screenshot(tab, tab.button("Unpin"), tab.field("bw end value")), "compare.png")

    tab.click("Export")
    tab.page.get_by_alt_text("Preview of the figure").wait_for()
    save(screenshot(tab, tab.button("PNG")), "export.png")
    save(Image.open(io.BytesIO(tab.download("PNG"))).convert("RGB"), "convergence.png")


def draw_animation(tab: Tab) -> None:
    """The README's picture: a run plays, Effects names a parameter, and its handle is dragged."""
    pictures, durations = [], []

    def keep(milliseconds: int) -> None:
        pictures.append(screenshot(tab))
        durations.append(milliseconds)

    for gn in np.unique(np.geomspace(1, 800, 22).astype(int)):
        tab.scrub(gn)
        keep(130)
    tab.click("Pin this run")
    tab.wait_for_seeds()
    tab.scrub(1000)
    tab.click("Effects")
    tab.sees("matters most")
    tab.page.evaluate(_POINTER)
    move = tab.grab("bw end")
    keep(3000)
    for down in range(3, 22, 2):
        move(0, down)
        keep(170)
    tab.page.mouse.up()
    tab.wait_for_seeds()
    tab.sees("matters most")
    keep(3500)

    # One palette keeps the file small. It needs the colours of the contour and those of Effects.
    palette = with_few_colours(Image.fromarray(np.vstack([pictures[0], pictures[-1]])))
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures)
    first.save(
        FOLDER / "explore.gif", save_all=True, append_images=rest, duration=durations, loop=0
    )


if __name__ == "__main__":
    with serving() as server, sync_playwright() as playwright:
        browser = launch(playwright, whole=True)
        for draw in (draw_first_session, draw_animation):
            with browser.new_page(viewport={"width": 1280, "height": 720}) as page:
                page.goto(f"{server.url}?gn=1")
                page.wait_for_selector(".hs-ground .main-svg")
                draw(Tab(page))
