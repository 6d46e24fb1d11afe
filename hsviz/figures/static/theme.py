"""A theme holds a figure's size and colours, and draws its text, axes and legend to match."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hsviz.figures.presets import Preset
from hsviz.runs.plot_data import Style
from hsviz.runs.scales import Axis

_GREYS = ("0", "0.4", "0.15", "0.5")


class Theme:
    def __init__(self, preset: Preset, grey: bool = False) -> None:
        self.preset, self.grey = preset, grey
        self.unit = preset.font / 8  # line widths and markers grow with the text

    def characters(self, inches: float, size: float = 1.0) -> int:
        return max(8, int(inches * 72 / (self.preset.font * size * 0.6)))

    def wrapped(self, text: str, size: float = 1.0, inches: float | None = None) -> str:
        return textwrap.fill(text, self.characters(inches or self.preset.width, size))

    def legend(self, figure: Figure, axes: list[Axes], note: str = "") -> int:
        """Put the legend below the plot, where it hides nothing. Return its number of rows."""
        # Names are kept in `gid`, because Matplotlib drops a label that starts with an underscore.
        entries = {a.get_gid(): a for ax in axes for a in ax.get_children() if a.get_gid()}
        for ax in axes:
            for artist in ax.get_children():
                artist.set_gid(None)
        if not any(str(name).startswith("pinned") for name in entries):
            said = ["HMCR", "PAR", "bw", "median", *(ax.get_ylabel() for ax in axes)]
            for name in said if len(entries) == 1 or len(axes) > 1 else ():
                entries.pop(name, None)  # the axis label or the note says as much
        if not entries and not note:
            return 0
        names = [self.wrapped(str(name), inches=self.preset.width * 0.85) for name in entries]
        room, lengths = self.characters(self.preset.width, 0.9), [len(n) + 7 for n in names]
        columns = next(
            (c for c in range(len(names), 1, -1)
             if sum(part.max() for part in np.array_split(lengths, c)) <= room), 1,
        )  # fmt: skip
        columns = -(-len(names) // -(-len(names) // columns)) if names else 1
        legend = figure.legend(
            list(entries.values()), [" "] * len(names), loc="outside lower center", ncols=columns,
            fontsize=self.preset.font * 0.9, frameon=False, handlelength=2.6, columnspacing=1.0,
            handletextpad=0.5, borderpad=0,
            title=self.wrapped(note, 0.8), title_fontsize=self.preset.font * 0.85,
        )  # fmt: skip
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)
        return -(-sum(name.count("\n") + 1 for name in names) // columns)

    def colour(self, style: Style, position: int) -> str:
        return _GREYS[position % len(_GREYS)] if self.grey else style.colour

    def set_axis(self, ax: Axes, which: str, axis: Axis, share: float) -> None:
        inches = share * (self.preset.width if which == "x" else self.preset.height)
        most = max(3, min(7, self.characters(inches) // (11 if which == "x" else 6)))
        (ax.xaxis if which == "x" else ax.yaxis).set_ticks(*axis.ticks(most))
        label = self.wrapped(axis.label, inches=inches * 0.8)
        ax.set(**{f"{which}lim": axis.limits, f"{which}label": label})
