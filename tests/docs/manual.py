"""Reading the manual's pages."""

import re

from hsviz.resources import APP_FOLDER

PAGES = {path.name: path for path in (APP_FOLDER / "README.md", *APP_FOLDER.glob("docs/*.md"))}


def text(page):
    return PAGES[page].read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.DOTALL)


def commands(page):
    return re.findall(r"^hsviz ([a-z].*)", "".join(blocks(page, "sh")), re.MULTILINE)


def table_after(page, heading):
    rows = re.search(r"(^\|.*\n)+", text(page).partition(heading)[2], re.MULTILINE)[0]
    return [
        [cell.strip() for cell in re.split(r"(?<!\\)\|", row)[1:-1]]
        for row in rows.splitlines()[2:]
    ]
