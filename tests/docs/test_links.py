"""Every link in the manual, and every mention of one of its pages, leads somewhere."""

import re

import pytest

from hsviz.resources import APP_FOLDER
from tests.docs.manual import PAGES, text


def anchors(path):
    prose = re.sub(r"```.*?```", "", path.read_text("utf-8").lower(), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return [re.sub(r"[^\w-]", "", heading.replace(" ", "-")) for heading in headings]


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page)):
        target = PAGES[page].parent / (name or page)
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_every_picture_is_shown_and_small():
    shown = set(re.findall(r"pictures/([\w.-]+)", "".join(map(text, PAGES))))
    sizes = {path.name: path.stat().st_size for path in APP_FOLDER.glob("docs/pictures/*")}
    assert shown == set(sizes) and sum(sizes.values()) < 800_000


def test_the_readme_lists_every_page():
    listed = re.findall(r"\(docs/(.+?)\)", text("README.md").partition("## Manual")[2])
    assert sorted([*listed, "README.md"]) == sorted(PAGES)


def test_the_pages_that_the_source_mentions_exist():
    folders = ("hsviz", "pages", "assets", "examples", "speed")
    sources = (path for folder in folders for path in (APP_FOLDER / folder).rglob("*"))
    mentioned = {
        page
        for path in sources
        if path.suffix in (".py", ".js", ".toml", ".html", ".ipynb")
        for page in re.findall(r"docs/([\w-]+\.md)", path.read_text("utf-8"))
    }
    assert mentioned and mentioned <= set(PAGES)
