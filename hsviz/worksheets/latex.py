"""A worksheet as a LaTeX document, for pdfLaTeX and the packages of a basic installation."""

import html
import re
from functools import lru_cache
from itertools import pairwise

from hsviz.drawing.escapes import about_code_points, literal_latex
from hsviz.worksheets import blocks

_PREAMBLE = r"""%% Made by hsviz. To put a sheet into an exam, copy its part, from \begingroup to
%% \endgroup, and load amsmath, array and graphicx there.
\documentclass[10pt]{article}
\usepackage[%(paper)spaper, textwidth=%(width)gmm, top=13mm, bottom=18mm, footskip=8mm]{geometry}
\usepackage{amsmath, array, graphicx}
\makeatletter
\renewcommand{\@oddfoot}{\footnotesize\rightmark\hfill page \thepage}
\makeatother
\begin{document}
"""
_PART = r"""%% ---------- %(label)s
\clearpage\setcounter{page}{1}\markright{%(label)s}
\begingroup
\setlength{\parindent}{0pt}\setlength{\parskip}{3pt}\raggedright
\parbox[t]{.66\linewidth}{\raggedright\Large\bfseries %(title)s}\hfill\textbf{%(label)s}\par\medskip
"""
_SIDES = {"left": r"\raggedright", "centre": r"\centering", "right": r"\raggedleft"}
_COMMANDS = {"b": "textbf", "i": "textit", "sub": "textsubscript", "sup": "textsuperscript"}


def document(title: str, parts: blocks.Parts, paper: str) -> bytes:
    lines = [_PREAMBLE % {"paper": paper, "width": blocks.WIDTH}]
    for label, part in parts.items():
        top = _PART % {"label": label, "title": literal_latex(title)}
        lines += [top, *map(_block, part), "\\endgroup\n"]
    return "\n".join([*lines, "\\end{document}\n"]).encode()


def cautions(words: str) -> list[str]:
    return about_code_points(literal_latex(words))


def _block(block: blocks.Block) -> str:
    match block:
        case blocks.Heading():
            # The two skips cancel, but invite a page break when little room is left.
            return (
                r"\vspace{0pt plus 30mm}\penalty-200\vspace{0pt plus -30mm}\smallskip"
                rf"{{\large\bfseries {_words(block)}}}\par\nopagebreak"
            )
        case blocks.Formula():
            return rf"\qquad$\displaystyle {block}$\par"
        case blocks.Table():
            no_wider_than_a_line = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"
            return rf"{no_wider_than_a_line}{{{_table(block)}}}\par\smallskip"
    return _words(block) + r"\par"


def _table(table: blocks.Table) -> str:
    kinds = [
        rf">{{{_SIDES[side]}\arraybackslash}}p{{{width:.0f}mm}}" if width else side[0]
        for _, side, width in table.columns
    ]
    bar, stretch = ("|", 1.45) if table.form else ("", 1.1)
    lines = [
        rf"\renewcommand{{\arraystretch}}{{{stretch}}}%",
        rf"\setlength{{\tabcolsep}}{{{table.padding}mm}}%",
        rf"\begin{{tabular}}{{{bar}{bar.join(kinds)}{bar}}} \hline",
        _row([f"*{column.head}*" for column in table.columns]) + r" \hline",
    ]
    for group in table.groups:
        for row, below in pairwise(group):
            boxes = [k for k, entry in enumerate(below, 1) if table.form and entry is not None]
            lines.append(_row(row) + "".join(rf"\cline{{{k}-{k}}}" for k in boxes))
        lines.append(_row(group[-1]) + r" \hline")
    return "\n".join([*lines, r"\end{tabular}"])


def _row(row: blocks.Row) -> str:
    entries = ("" if entry is None else _words(blocks.shown(entry)) for entry in row)
    return " & ".join(entries) + r" \\"


@lru_cache(maxsize=1024)  # most words are the same on every copy
def _words(words: str) -> str:
    code = ""
    for closes, tag, plain in re.findall(r"<(/?)(\w+)>|([^<]+)", blocks.as_html(words)):
        if tag:
            code += "}" if closes else rf"\{_COMMANDS[tag]}{{"
        code += literal_latex(html.unescape(plain))
    return code
