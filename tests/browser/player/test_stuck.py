"""Why stuck? in the player."""

from playwright.sync_api import expect


def test_the_button_waits_and_its_answer_covers_nothing_and_is_applied_as_one_step(play):
    tab = play("problem=rastrigin&dim=10&hmcr=1&ni=2000&gn=100")
    expect(tab.button("Why stuck?")).to_be_hidden()
    place = (picture := tab.page.locator(".hs-area")).bounding_box()
    tab.scrub(1500)
    expect(tab.button("Why stuck?")).to_be_visible()
    assert picture.bounding_box() == place
    tab.click("Why stuck?")
    tab.sees("0 of 4,000 trial harmonies")
    answer = (notice := tab.page.locator(".hs-notice:visible")).bounding_box()
    assert answer["y"] + answer["height"] <= picture.bounding_box()["y"]
    notice.get_by_text("Use HMCR").click()
    tab.wait_for_query("hmcr", "0.9")
    expect(notice).to_contain_text("Before, it ended at")
    notice.get_by_text("Undo").click()
    tab.wait_for_query("hmcr", "1")
    expect(notice).to_be_hidden()
    tab.click("Why stuck?")
    expect(notice).to_be_visible()
    tab.scrub(1600)
    expect(notice).to_be_hidden()
