"""A variant's own start, replacement and reports in the player, and the curve of HMCR."""

from playwright.sync_api import expect

import hsviz


def pair(state, rng):
    state.report(calls=(state.gn - 1) // 2 + 1)
    return [[state.gn, 0], [state.gn, 1]]


def test_all_five_steps_play_and_are_explained(browser, tmp_path):
    method = hsviz.variant(
        pair,
        hms=2,
        params={"pm": 0.5},
        uses=(),
        start=lambda state, rng: [[9, 9], [8, 8], [7, 7]],
        replace=lambda state, new, rng: 0 if state.gn == 3 else None,
    )
    problem = hsviz.problem(sum, [(0, 9)] * 2)
    hsviz.minimize(problem, algorithm=method, ni=6).save(tmp_path / "run.html", explain=True)
    told = {
        1: ["Your start gave more harmonies", "so it replaces the worst member"],
        2: ["the memory, gn 2 and pm 0.5. It returns (2, 0)", "It keeps the memory as it is"],
        3: ["Harmony 2 of that call is (2, 1)", "It gives up member 1 (f = 14)"],
    }
    with browser.new_page() as page:
        page.goto((tmp_path / "run.html").as_uri())
        for gn, (first, last) in told.items():
            page.get_by_label("Generation").fill(str(gn))
            page.get_by_role("button", name="From the start").click()
            expect(page.locator(".hs-words")).to_contain_text(first)
            for _ in range(2):
                page.get_by_role("button", name="Next decision").click()
            expect(page.locator(".hs-words")).to_contain_text(last)
        expect(page.locator('[data-answer="f"]')).to_have_text("f = 2")  # which was refused
        expect(page.locator(".hs-status")).to_have_text("Generation 3: accepted, evicts member 1")
        headings = ["calls", "Convergence: f", "Diversity", "Acceptance"]
        expect(page.locator(".hs-curve strong")).to_contain_text(headings)
        expect(page.locator(".hs-curve")).to_have_count(len(headings))


def test_hmcr_has_a_curve_with_handles_while_it_follows_a_schedule(play):
    tab = play("hmcr=0.7:0.99&ni=50&gn=50")
    expect(tab.page.locator('[data-curve="hmcr"] output').first).to_have_text("0.99")
    tab.slider("HMCR start").press("ArrowUp")
    tab.wait_for_query("hmcr", "linear:0.71:0.99")
    tab.choose("HMCR schedule", "Constant")
    expect(tab.page.locator('[data-curve="hmcr"]')).to_have_count(0)
