"""A user's rule in Explain step, and the player in a notebook's frames."""

import re

from playwright.sync_api import expect

import hsviz


def leap(state, rng):
    return [state.gn + 0.25, 7.0]  # </script><b>outside</b> the bounds


def test_two_framed_players_play_apart_and_explain_a_rule(browser, tmp_path):
    problem = hsviz.problem(lambda x: x[0] - x[1], ["0:9:int", (0, 5)], name="<i>mine</i>")
    mine = hsviz.minimize(problem, algorithm=hsviz.variant(leap), ni=5000, seed=0)
    usual = hsviz.minimize(problem, ni=5000, seed=0)
    frames = (
        mine.player(explain=True, height=480, share_code=True)._repr_html_()
        + usual.player(height=480)._repr_html_()
    )
    (path := tmp_path / "cells.html").write_text(
        f"<!doctype html><meta charset=utf-8><textarea></textarea>{frames}", "utf-8"
    )
    with browser.new_page(viewport={"width": 900, "height": 1000}) as page:
        page.goto(path.as_uri())
        check_players(page)


def check_players(page):
    first, second = (page.frame_locator("iframe").nth(k) for k in (0, 1))
    for frame in (first, second):
        expect(frame.locator(".hs-player")).to_have_attribute("data-gn", re.compile(r"^[1-9]"))

    page.locator("textarea").press_sequentially(" e.")
    expect(page.locator("textarea")).to_have_value(" e.")
    expect(first.locator(".hs-explain")).to_be_visible()
    expect(second.locator(".hs-explain")).to_have_count(0)

    first.get_by_role("button", name="Pause").click()
    first.get_by_label("Generation").fill("2")
    first.get_by_role("button", name="From the start").click()
    expect(first.locator(".hs-words")).to_contain_text("It returns (2.25, 7).")
    expect(first.get_by_label("Your rule")).to_contain_text("# </script><b>outside</b> the bounds")
    first.get_by_role("button", name="Next decision").click()
    cells = ["2.25", "snapped", "2", "7", "clipped", "5"]
    expect(first.locator(".hs-decisions td")).to_have_text(cells)
    expect(second.get_by_role("button", name="Pause")).to_be_visible()


def test_a_player_that_cannot_start_says_so(browser):
    output = hsviz.minimize(hsviz.benchmark("sphere"), ni=20, seed=0).player()._repr_html_()
    policy = """<meta http-equiv="Content-Security-Policy" content="default-src 'none'">"""
    words = "This needs JavaScript"
    with browser.new_page() as page:
        page.set_content(policy + output)
        expect(page.frame_locator("iframe").get_by_text(words)).to_be_visible()
    with browser.new_page() as page:
        page.set_content(output)
        expect(page.frame_locator("iframe").locator(".hs-player")).to_be_visible()
        expect(page.frame_locator("iframe").get_by_text(words)).to_have_count(0)
        assert page.evaluate("document.elementFromPoint(100, 30).tagName") == "IFRAME"
        page.locator("iframe").evaluate("(frame) => frame.remove()")  # as a sanitiser does
        expect(page.get_by_text(words)).to_be_visible()
