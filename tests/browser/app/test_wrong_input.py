"""Links that would give another run than the one that was meant."""

from playwright.sync_api import expect


def test_a_link_with_a_missing_name_shows_no_other_problem_unasked(visit):
    tab = visit("?problem=my-truss&hms=12", ready="text=--load FILE.py")
    tab.settle()
    expect(tab.player).to_have_count(0)
    assert tab.query["problem"] == "my-truss"
    tab.click("Open it with the defaults instead")
    expect(tab.field("HMS (memory size)")).to_have_value("12")
