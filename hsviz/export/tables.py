"""Tables as CSV, Markdown and LaTeX. A user's text stays text in each."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import Any, cast

import numpy as np
import pandas as pd

_HEADINGS = {
    "sd": "SD", "printed_sd": "Printed SD", "p": "p", "p_holm": "p (Holm)", "a12": "A12",
    "gn": "gn", "par": "PAR", "bw": "bw", "hmcr": "HMCR", "hms": "HMS", "ni": "NI",
}  # fmt: skip
_RESULTS = ("printed", "optimum", "best", "median", "mean", "worst")
_STATISTICS = ("sd", "p", "p_holm", "a12", "mean_rank")
_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`'"},  # optional arguments and ligatures
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r'\texttt{"}',
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}",
    "Ł": r"\L{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ı": r"\i{}", "–": "--", "—": "---",
    "…": r"\ldots{}", "−": "$-$", "×": r"$\times$", "·": r"$\cdot$", "±": r"$\pm$",
    "≤": r"$\le$", "≥": r"$\ge$", "→": r"$\to$", "√": r"$\surd$", "’": "'", "‘": "`",
    "“": "``", "”": "''", "λ": r"$\lambda$", "Λ": r"$\Lambda$",
}  # fmt: skip
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"


def heading(column: str) -> str:
    """A column's name as a reader would write it."""
    first, *rest = column.split("_")
    words = " ".join([_HEADINGS.get(first, first.capitalize()), *rest])
    return _HEADINGS.get(column, column if re.fullmatch(r"x\d+", column) else words)


def csv(table: pd.DataFrame) -> bytes:
    """Full precision. Text that a spreadsheet would run gets a leading apostrophe."""
    safe = table.copy(deep=False)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        safe[column] = table[column].str.replace(r"^(?=\s*[-=+@])", "'", regex=True)
    text = safe.to_csv(index=False, lineterminator="\n")
    # Excel needs a byte-order mark to read anything beyond ASCII.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def literal_markdown(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]<>#|$&~!:@]|^[-+=]|(?<=www)\.)", r"\\\1", text)


def literal_latex(text: str) -> str:
    """Compiles with plain pdfLaTeX. A character that it has no glyph for is given by its code."""
    characters = map(_latex_character, unicodedata.normalize("NFC", text))
    return "".join("-{}" if c == "-" and "--" in text else c for c in characters)


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1]
        return f"$\\{name.lower() if character.islower() else name.capitalize()}$"
    base, *marks = list(unicodedata.normalize("NFKD", character))
    shift = {"<sub>": "_", "<super>": "^"}.get(unicodedata.decomposition(character).split(" ")[0])
    if shift and base.isascii() and base.isalnum() and not marks:
        return f"${shift}{{{base}}}$"
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _digits_to_tell(row: dict[str, Any]) -> int:
    """Four significant digits, or up to ten where a row's results lie close together."""
    values = np.unique([row[name] for name in _RESULTS if name in row])
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return 8
    with np.errstate(all="ignore"):
        closeness = (np.abs(values[1:]) / np.diff(values)).max()
        return int(np.clip(np.ceil(np.log10(closeness)) + 1, 4, 10))


def _number_text(column: str, value: Any, digits: int) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return str(value)
    if math.isnan(value):
        return "n/a"
    if column.endswith("_rate"):
        return f"{100 * value:.3g}%"
    if column in _STATISTICS:
        digits = 3
    elif column.startswith("printed") or column == "optimum":
        digits = 10
    elif column not in _RESULTS:
        digits = 8
    # 12345.6 reads better as 12346 than as 1.235e+04.
    return f"{value:.{max(digits, len(str(int(value))) if abs(value) < 1e7 else 0)}g}"


def cells(
    table: pd.DataFrame, text: Callable[[str], str] = str, number: Callable[[str], str] = str
) -> list[list[str]]:
    """The headings and the rows as a reader would write them, each passed to its escape."""
    rows = [
        [
            text(cell) if isinstance(cell, str) else number(_number_text(column, cell, digits))
            for column, cell in row.items()
        ]
        for row in cast(list[dict[str, Any]], table.to_dict("records"))
        for digits in [_digits_to_tell(row)]
    ]
    return [[text(heading(column)) for column in table.columns], *rows]


def numeric(table: pd.DataFrame) -> list[bool]:
    return [dtype.kind in "fiu" for dtype in table.dtypes]


def markdown(table: pd.DataFrame) -> bytes:
    head, *rows = cells(table, literal_markdown)
    rule = ["--:" if right else "---" for right in numeric(table)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, rule, *rows)).encode()


def _latex_number(text: str) -> str:
    if not text[-1].isdigit():
        return literal_latex(text)
    mantissa, _, exponent = text.partition("e")
    return f"${mantissa}\\times10^{{{int(exponent)}}}$" if exponent else f"${text}$"


def latex(table: pd.DataFrame) -> bytes:
    head, *rows = (" & ".join(row) + r" \\" for row in cells(table, literal_latex, _latex_number))
    columns = "".join("r" if right else "l" for right in numeric(table))
    lines = [
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        head,
    ]
    return "\n".join([*lines, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", ""]).encode()


FORMATS: dict[str, Callable[[pd.DataFrame], bytes]] = {"csv": csv, "md": markdown, "tex": latex}
