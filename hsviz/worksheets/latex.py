"""A worksheet as a LaTeX document, for pdfLaTeX and the packages of a basic installation."""

import re
from collections.abc import Sequence
from itertools import pairwise

from hsviz.drawing.escapes import literal_latex
from hsviz.worksheets import blocks

_PREAMBLE = r"""% Made by hsviz. To put a sheet into an exam, copy its part, from \begingroup to
% \endgroup, and load amsmath, array and longtable there. Its tables are %(width)g mm wide.
\documentclass[10pt]{article}
\usepackage[%(paper)spaper, textwidth=%(width)gmm, top=13mm, bottom=18mm, footskip=8mm]{geometry}
\usepackage{amsmath, array, longtable}
\newcommand{\footlabel}{}
\makeatletter
\renewcommand{\@oddfoot}{\footnotesize\footlabel\hfill page \thepage}
\makeatother
\begin{document}
""".replace("% ", "%% ")
_SPACING = (
    rf"\setlength{{\parindent}}{{0pt}}\setlength{{\parskip}}{{2pt}}"
    rf"\setlength{{\tabcolsep}}{{{blocks.PADDING}mm}}"
    "\n"
    r"\setlength{\LTleft}{0pt}\setlength{\LTpre}{3pt}\setlength{\LTpost}{3pt}\raggedright"
)
_SIDES = {"left": r"\raggedright", "centre": r"\centering", "right": r"\raggedleft"}


def latex(parts: Sequence[blocks.Part], paper: str) -> bytes:
    preamble = _PREAMBLE % {"paper": paper, "width": blocks.WIDTH}
    return "\n".join([preamble, *map(_part, parts), "\\end{document}\n"]).encode()


def _part(part: blocks.Part) -> str:
    label = literal_latex(part.label)
    lines = [
        f"% ---------- {label}",
        rf"\clearpage\setcounter{{page}}{{1}}\renewcommand{{\footlabel}}{{{label}}}",
        r"\begingroup",
        _SPACING,
        rf"\parbox[t]{{0.68\linewidth}}{{\raggedright\Large\bfseries {literal_latex(part.title)}}}"
        rf"\hfill{{\bfseries {label}}}\par",
        *([r"\medskip Name: \rule[-2pt]{90mm}{0.4pt}\par"] if part.named else []),
        *map(_block, part.blocks),
        "\\endgroup\n",
    ]
    return "\n".join(lines)


def _block(block: blocks.Block) -> str:
    match block:
        case blocks.Heading(words):
            # The two skips cancel, but invite a page break when little room is left.
            return (
                r"\vspace{0pt plus 30mm}\penalty-200\vspace{0pt plus -30mm}\smallskip"
                rf"{{\large\bfseries {_text(words)}}}\par\nopagebreak"
            )
        case blocks.Paragraph(words):
            return _text(words) + r"\par"
        case blocks.Formula(code):
            return rf"\qquad$\displaystyle {code}$\par"
        case blocks.Table():
            return _table(block)


def _table(table: blocks.Table) -> str:
    scale, widths = table.layout()
    bar = "|" if table.form else ""
    kinds = "".join(
        rf">{{{_SIDES[column.side]}\arraybackslash}}p{{{mm - 2 * blocks.PADDING - 0.2:.1f}mm}}{bar}"
        for column, mm in zip(table.columns, widths, strict=True)
    )
    size = r"\normalsize" if scale == 1 else r"\small" if scale >= 0.9 else r"\footnotesize"
    size = size if scale >= 0.8 else r"\scriptsize" if scale >= 0.68 else r"\tiny"
    lines = [
        rf"{{{size}\renewcommand{{\arraystretch}}{{{1.45 / scale if table.form else 1.1:.2f}}}",
        rf"\begin{{longtable}}{{{bar}{kinds}}}",
        rf"\hline {_row([blocks.bold(c.head) for c in table.columns])} \\ \hline \endhead",
    ]
    for group in table.groups:
        for row, following in pairwise(group):
            lines.append(rf"{_row(row)} \\* {_rules_above(following) if table.form else ''}")
        lines.append(rf"{_row(group[-1])} \\ \hline")
    return "\n".join([*lines, r"\end{longtable}}"])


def _rules_above(row: blocks.TableRow) -> str:
    own = [place for place, entry in enumerate(row, start=1) if entry is not blocks.SAME_BOX]
    return "".join(rf"\cline{{{place}-{place}}}" for place in own)


def _row(row: blocks.TableRow) -> str:
    return " & ".join(map(_text, row))


def _text(piece: blocks.Piece) -> str:
    return "".join(map(_span, blocks.as_text(piece)))


def _span(span: blocks.Span) -> str:
    words = literal_latex(span.text)
    if span.style == "symbol":
        index = f"_{{{span.subscript}}}" if span.subscript else ""
        letters = words if re.fullmatch("[A-Za-z]|gn", words) else rf"\textit{{{words}}}"
        return f"${letters}{index}$"
    styled = {"raised": rf"\textsuperscript{{{words}}}", "bold": rf"\textbf{{{words}}}"}
    return (styled | {"plain": words})[span.style]
