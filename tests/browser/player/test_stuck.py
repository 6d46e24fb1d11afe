"""Why stuck? in the player."""

from playwright.sync_api import expect

from hsviz.explore.asking import packet

_WITHOUT_FRAMES = """() => {
  const [usual, waiting] = [requestAnimationFrame, []];
  window.requestAnimationFrame = (draw) => waiting.push(draw);
  window.resumeFrames = () => {
    window.requestAnimationFrame = usual;
    for (const draw of waiting) usual(draw);
  };
}"""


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


def test_an_answer_that_arrives_before_a_moved_playhead_is_drawn_is_dropped(play):
    held, tab = [], play("problem=rastrigin&dim=10&hmcr=1&ni=2000&gn=1500")
    tab.page.route("**/hsviz-api/stuck", lambda route: held.append(route))
    with tab.page.expect_request("**/hsviz-api/stuck"):
        tab.click("Why stuck?")
    tab.sees("Trying harmonies")
    tab.page.evaluate(_WITHOUT_FRAMES)
    try:
        tab.page.get_by_role("slider", name="Generation").fill("1600", force=True)
        with tab.page.expect_request_finished():
            held[0].fulfill(body=packet({"kind": "stuck", "text": "About generation 1,500"}))
        tab.page.wait_for_timeout(200)  # for the page to read it
    finally:
        tab.page.evaluate("window.resumeFrames()")
    assert tab.gn == 1600
    assert tab.page.locator(".hs-notice:visible").count() == 0
