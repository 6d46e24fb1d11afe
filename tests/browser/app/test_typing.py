"""What is typed is what is exported."""


def test_every_download_has_the_text_that_was_typed_without_enter(visit):
    tab = visit("?problem=himmelblau&ni=20&gn=20")
    tab.click("Export")
    for k, kind in enumerate(["SVG", "SVG", "HTML"]):
        tab.field("Title").fill(f"Title number {k}")
        assert f"Title number {k}".encode() in tab.download(kind)
    tab.choose("Figure", "Contour at one generation")
    tab.current(tab.page.get_by_role("textbox", name="Generation")).fill("1e1")
    assert set(tab.exported_table("memory")["gn"]) == {10}
    tab.page.get_by_role("tab", name="Figure").click()
    tab.field("Title").fill("The last title")
    tab.page.get_by_role("tab", name="Animation").click()
    assert b"<title>The last title" in tab.download("Download the player")
    tab.page.get_by_role("tab", name="Worksheet").click()
    tab.field("Heading").fill("Homework")
    assert b"Homework" in tab.download("Worksheet as LaTeX")
