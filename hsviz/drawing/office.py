"""Writes tables as a Word document, or as an Excel workbook."""

import io
import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import compress
from typing import Any

import docx
import pandas as pd
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from hsviz.core.problem import Problem
from hsviz.drawing import tables
from hsviz.drawing.tables import Entry, Line, Printed
from hsviz.errors import InputError

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f]")  # XML cannot hold them
_NO_DATE = datetime(2000, 1, 1)  # both formats need one, but the same table must be the same file

_MOST_ENTRIES = 30_000  # about a hundred pages
_LINE = Mm(160).pt  # between the margins of A4, which is narrower than Letter
_SIZES = (10, 9, 8)  # points; a table gets the largest at which it fits
_PADDING = 3  # points, on each side of an entry
# In font sizes. They allow for a wide font, so that a number stays whole in any thesis.
_DIGIT, _LETTER, _CAPITAL = 0.66, 0.8, 1.0
_LONGEST = 14  # font sizes; a longer text wraps


def word(titled: Mapping[str, Printed]) -> bytes:
    """Each table stands between its title and its footnotes. A very wide one comes in parts."""
    document = _empty_document()
    for number, (title, whole) in enumerate(titled.items(), start=1):
        # What it measures moves from the first footnote to the title.
        notes = whole.footnotes[1:] if whole.measure else whole.footnotes
        table = tables.narrowed(whole._replace(footnotes=notes))
        if (count := len(table.rows) * len(table.head)) > _MOST_ENTRIES:
            raise InputError(f"A table of {count:,} entries is too large for Word. Write a .csv.")
        caption = document.add_paragraph("Table ", "Caption")
        # As a field, the number follows the other tables of a thesis.
        field = _child(caption.paragraph_format.element, "fldSimple", instr=r"SEQ Table \* ARABIC")
        field.append(caption.add_run(str(number)).element)
        caption.add_run(f". {title}: {whole.measure}" if whole.measure else f". {title}")
        parts = list(table.fitted(_width, _LINE / _SIZES[-1]))
        widest = max(sum(widths) for _, widths in parts)
        size = next((size for size in _SIZES if size * widest <= _LINE), _SIZES[-1])
        scale = min(1.25 * size, _LINE / widest)  # points for each font size, with some air
        for lines, widths in parts:
            _add_table(document, lines, [scale * width for width in widths], size)
            below = document.add_paragraph(style="Table Note")  # it also keeps the parts apart
        _write(below, tables.with_powers(" ".join(table.footnotes)))
    document.save(buffer := io.BytesIO())
    return _undated(buffer)


def _empty_document() -> Document:
    """Styles carry the look, so that it survives in a thesis, and can be changed there at once."""
    document = docx.Document()
    page, facts, styles = document.sections[0], document.core_properties, document.styles
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(25)
    facts.author = facts.comments = ""
    facts.created = facts.modified = _NO_DATE
    styles["Normal"].font.name = "Times New Roman"
    caption = styles["Caption"]
    caption.font.color.rgb, caption.font.size = RGBColor(0, 0, 0), Pt(10)
    caption.paragraph_format.keep_with_next, caption.paragraph_format.space_after = True, Pt(4)
    looks = {"Table Note": (9, 4, 12)} | {f"Table Text {size}": (size, 1, 1) for size in _SIZES}
    for name, (size, above, below) in looks.items():
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = styles["Normal"], Pt(size)
        lines = style.paragraph_format
        lines.space_before, lines.space_after = Pt(above), Pt(below)
        lines.line_spacing, lines.first_line_indent = 1, 0
    return document


def _width(entry: Entry) -> float:
    """Return the room that it needs, in font sizes."""
    characters = max(map(len, "".join(entry.pieces()).split("\n")))
    letter = _CAPITAL if entry.text.isupper() else _LETTER if entry.look else _DIGIT
    text = min(characters * letter, _LONGEST)
    return (characters * _DIGIT if entry.is_number else text) + 2 * _PADDING / _SIZES[-1]


def _add_table(document: Document, lines: list[Line], widths: list[float], size: int) -> None:
    """Add it with rules as in a journal: above and below, and between its groups."""
    grid, style = document.add_table(0, len(widths)), document.styles[f"Table Text {size}"]
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Pt(width)
    margins = OxmlElement("w:tblCellMar")
    for side in ("left", "right"):
        _child(margins, side, w=str(Pt(_PADDING).twips), type="dxa")
    grid._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins)
    for position, (entries, rules, is_heading) in enumerate(lines):
        row = grid.add_row()
        _child(row._tr.get_or_add_trPr(), "cantSplit" if position else "tblHeader")
        cells = [row.cells[0].merge(row.cells[-1])] if is_heading else row.cells
        for cell, entry in zip(cells, entries, strict=True):
            borders = _child(cell._tc.get_or_add_tcPr(), "tcBorders")
            for side in rules:
                _child(borders, side, val="single", sz="6")
            paragraph = cell.paragraphs[0]
            paragraph.paragraph_format.element.style = style.style_id  # by name is much slower
            paragraph.alignment = Align.RIGHT if entry.is_right else Align.LEFT
            if is_heading or len(lines) <= 30:  # a short table stays on one page
                paragraph.paragraph_format.keep_with_next = True
            _write(paragraph, entry.pieces(), entry.look if position else "bold")


def _write(paragraph: Paragraph, pieces: list[str], look: str = "") -> None:
    for position, text in enumerate(pieces):
        font = paragraph.add_run(_CONTROL_CHARACTERS.sub(" ", text)).font
        for name in filter(None, (look, "superscript" if position % 2 else "")):
            setattr(font, name, True)


def _child(parent: Any, tag: str, **attributes: str) -> Any:
    """Add an element of Word's XML, for which python-docx has no property."""
    child = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(child)
    return child


_MOST_CELLS = 1_000_000  # of a sheet, which then takes about a quarter of a minute to write
_MOST_COLUMNS = 16_384  # Excel's limit
_BOLD = Font(name="Calibri", size=11, bold=True)


def excel(
    sheets: Mapping[str, pd.DataFrame],
    rounded: Mapping[str, int | None],
    notes: Sequence[str],
    problems: Sequence[Problem] = (),
) -> bytes:
    """A sheet for each table, with headings in words, and a last one with the `notes`.

    Numbers have their full precision. The `rounded` sheets only show them to so many digits.
    """
    large = [n for n, t in sheets.items() if t.size > _MOST_CELLS or t.shape[1] > _MOST_COLUMNS]
    left_out = [f"The table '{name}' is too large for a workbook. Write a .csv." for name in large]
    if len(large) == len(sheets):
        raise InputError(left_out[0])
    book = Workbook(write_only=True)
    book.properties.creator = None
    book.properties.created = book.properties.modified = _NO_DATE
    for name, whole in sheets.items():
        if name not in large:
            table = tables.for_reading(whole, problems)
            headings = [tables.sheet_heading(column, problems) for column in table.columns]
            shown = tables.as_text(table, digits=rounded[name])[1:] if name in rounded else []
            _fill(book.create_sheet(name), table, headings, shown)
    last = book.create_sheet("notes")
    for line in (*left_out, *notes):
        last.append([_cell(last, line)])
    # `book.save` would put today's date in.
    ExcelWriter(book, zipfile.ZipFile(buffer := io.BytesIO(), "w")).save()
    return _undated(buffer)


def _fill(sheet: Any, table: pd.DataFrame, headings: list[str], shown: list[list[str]]) -> None:
    sheet.freeze_panes = "A2"
    for k, name in enumerate(table.columns):
        texts = [row[k] for row in shown] or table[name].head(1000).map(str).tolist()
        longest = max(map(len, [headings[k], *texts]))
        sheet.column_dimensions[get_column_letter(k + 1)].width = min(longest, 50) + 4
    head = [_cell(sheet, name, bold=True) for name in headings]
    for cell in compress(head, tables.numeric(table)):
        cell.alignment = Alignment(horizontal="right")
    sheet.append(head)
    for position, row in enumerate(table.to_dict("records")):
        texts = shown[position] if shown else [""] * len(row)
        is_best = bool(row.get("is_best"))
        sheet.append(
            [_cell(sheet, v, text, is_best) for v, text in zip(row.values(), texts, strict=True)]
        )


def _cell(sheet: Any, value: Any, shown: str = "", bold: bool = False) -> Any:
    """`shown` is how a number is to look."""
    if pd.isna(value) or value == "":
        return None
    text = _CONTROL_CHARACTERS.sub(" ", str(value))
    cell = WriteOnlyCell(sheet, value if isinstance(value, int) else text)
    if isinstance(value, float) and math.isfinite(value):
        cell.data_type = "n"  # as a float, openpyxl would cut its 17th digit
        if number := re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?(%?)", shown):
            decimals = re.sub(r"\d", "0", number[1] or "")
            cell.number_format = f"0{decimals}{'E+00' if number[2] else number[3]}"
    elif isinstance(value, bool):
        cell.number_format = '"TRUE";"TRUE";"FALSE"'  # or LibreOffice shows 1 and 0
    elif not isinstance(value, int):
        cell.data_type = "s"  # never a formula,
        cell.quotePrefix = True  # and not after an edit either
    if bold:
        cell.font = _BOLD
    return cell


def _undated(package: io.BytesIO) -> bytes:
    """Both formats are ZIP files, whose parts would tell when they were written."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(package) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
