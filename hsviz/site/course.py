"""The lessons' words for the lesson page: Markdown and LaTeX as HTML that needs no script."""

import html
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token
from math_core import LatexError, LatexToMathML
from mdit_py_plugins.dollarmath import dollarmath_plugin

from hsviz.lessons.lesson import Lesson

# Common commands that the typesetter lacks.
_MACROS = {
    "mbox": r"\text{#1}",
    "hbox": r"\text{#1}",
    "texttt": r"\mathtt{#1}",
    "tag": r"\qquad\text{(#1)}",
}


def course(lessons: Mapping[str, Lesson], far_pictures: bool = False) -> list[dict[str, object]]:
    """Return what assets/js/lessons/page.js shows of each lesson. A teacher's text stays text.

    Args:
        lessons: By name.
        far_pictures: Whether a picture from another site is shown, or only linked to.
    """
    reader = _reader(far_pictures)
    return [
        {
            "name": name,
            "title": lesson.title,
            "text": reader.render(lesson.text),
            "question": reader.render(f"**Predict first.** {lesson.question}"),
            "choices": [reader.renderInline(choice) for choice in lesson.choices],
            "replies": [
                f'{reader.render(lesson.question)}<div class="hs-lesson-answer">'
                f"{reader.render(lesson.reply(guess))}</div>"
                for guess in range(len(lesson.choices) + 1)
            ],
            "controls": [{"label": c.label, "options": c.in_order} for c in lesson.controls],
            "preset": lesson.preset,
            "asked": lesson.asked,
            **lesson.model_dump(include={"correct", "curves", "challenge", "skeleton"}),
        }
        for name, lesson in lessons.items()
    ]


@cache
def _reader(far_pictures: bool) -> MarkdownIt:
    reader = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    reader.use(dollarmath_plugin, allow_labels=False, double_inline=True, renderer=_mathml)
    if not far_pictures:
        reader.add_render_rule("image", _link_to_image)
    reader.add_render_rule("math_inline_double", _displayed_in_a_line)
    return reader


def _mathml(latex: str, options: dict[str, Any]) -> str:
    # The logos are no macros, because those do not work inside \text.
    spelled = re.sub(r"\\((?:La|Ka)?TeX)\b", r"\\text{\1}", latex)
    try:
        converter = LatexToMathML(macros=_MACROS)
        return converter.convert_with_local_state(spelled, displaystyle=options["display_mode"])
    except LatexError:
        return f"<code>{html.escape(latex)}</code>"


def _displayed_in_a_line(_: object, tokens: Sequence[Token], at: int, *__: object) -> str:
    """The plugin would wrap it in a block, which ends the paragraph early."""
    return _mathml(tokens[at].content, {"display_mode": True})


def _link_to_image(_: object, tokens: Sequence[Token], at: int, *__: object) -> str:
    """Showing a picture from elsewhere would be a request to another site."""
    source, words = str(tokens[at].attrs["src"]), html.escape(tokens[at].content)
    if "//" in source.replace("%5C", "/") and not source.startswith("data:"):
        return f'<a href="{html.escape(source)}">{words or "Picture"}</a>'
    return f'<img src="{html.escape(source)}" alt="{words}">'
