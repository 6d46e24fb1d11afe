"""The player in a notebook."""

import html
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hsviz.api.output.saving import check_can_draw, export_options, within_budget
from hsviz.errors import whole
from hsviz.export import products
from hsviz.export.pages import UNSTARTED
from hsviz.export.subjects import RunSubject

_HEIGHT = 660


@dataclass(frozen=True, repr=False)
class Player:
    """The offline page in a frame of its own, which keeps its keys, styles and scripts apart."""

    page: str
    height: int

    @classmethod
    def of(cls, subject: RunSubject, given: Mapping[str, Any]) -> "Player":
        given = dict(given)
        height = whole(given.pop("height", _HEIGHT), "The height in pixels", 200, 5000)
        options = export_options(subject.document, given, player=True)
        check_can_draw(subject, "player")
        return cls(products.player_file(within_budget(subject, given), options).decode(), height)

    def _repr_html_(self) -> str:
        """The frame covers a message, which shows where a notebook's viewer removes frames."""
        return (
            f'<div style="display: grid"><p style="grid-area: 1 / 1">{UNSTARTED}</p>'
            f'<iframe title="Harmony search player" srcdoc="{html.escape(self.page)}" '
            f'style="grid-area: 1 / 1; width: 100%; height: {self.height}px; border: 0" '
            "allowfullscreen></iframe></div>"
        )

    def __repr__(self) -> str:
        return '<The player shows in a notebook. Elsewhere, use result.save("run.html").>'
