"""A run as a GIF for slides: the picture or the contour, beside the run's curves."""

import io
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from hsviz.drawing.axes import COLOURS, Picture, colour_bar, ground, marks, sheet
from hsviz.drawing.options import Options, Preset
from hsviz.drawing.painter import Painter
from hsviz.runs.plot_data import DesignPlot
from hsviz.runs.run_plots import RunPlots

_SIZE = Preset("GIF", 12.8, 7.2, 15, 1)
_DPI = 80
_FRAMES = 80
_MOST_CURVES = 3  # beside the convergence
_FRAME_MS, _END_MS = 150, 2000


def gif(plots: RunPlots, options: Options) -> bytes:
    run, view = plots.run, options.view
    axes = view.slice_axes(run.problem.dim)
    # Slow at first, where most of the movement is.
    moments = np.unique(np.ceil(run.ni * np.linspace(0, 1, _FRAMES) ** 2.5).astype(int)).tolist()
    curves = [*plots.parameters(axes[0])[:_MOST_CURVES], plots.convergence(view.log, view.error)]
    designs = plots.designs(moments) if plots.shows_design(view) else ()
    painter, frames = Painter(options, _SIZE), list[Image.Image]()
    with painter.styled():
        figure = Figure((_SIZE.width, _SIZE.height), dpi=_DPI, layout="constrained")
        canvas: Any = FigureCanvasAgg(figure)
        grid = figure.add_gridspec(len(curves), 2, width_ratios=(1.3, 1))
        stage = figure.add_subplot(grid[:, 0])
        panels = [figure.add_subplot(grid[row, 1]) for row in range(len(curves))]
        painter.draw(panels, curves)
        for panel in panels[:-1]:
            panel.set_xlabel("")
        painter.relabel(panels[-1:])
        if designs:
            sheet(stage, designs[0].frame)
            sample, footnote = [], ""
        else:
            first = plots.contour(1, axes)
            ground(painter, stage, first.landscape)
            colour_bar(painter, [stage], first.landscape)
            sample, footnote = marks(painter, stage, first), first.landscape.footnote
        painter.legend(figure, [stage, panels[-1]], footnote)
        for artist in sample:  # they were there for the legend only
            artist.remove()
        title = options.title or f"{plots.names[0]} on {plots.experiment.problem.title}"
        figure.suptitle(title, wrap=True)
        heading = stage.set_title(" ")
        canvas.draw()
        background = canvas.copy_from_bbox(figure.bbox)
    for position, gn in enumerate(moments):
        plot = designs[position] if designs else plots.contour(gn, axes)
        with painter.styled():  # held for one frame at a time, so that other exports can pass
            canvas.restore_region(background)
            now, end = gn + plots.start, run.ni + plots.start  # a rival counts evaluations
            heading.set_text(plot.heading.replace(f"{now:,}", f"{now:,} of {end:,}", 1))
            stage.draw_artist(heading)
            cursors = [panel.axvline(now, color="0.1", linewidth=2) for panel in panels]
            if isinstance(plot, DesignPlot):
                moving = [stage.add_artist(Picture(painter, stage, plot))]
            else:
                moving = marks(painter, stage, plot)
            for artist in (*moving, *cursors):
                figure.draw_artist(artist)
                artist.remove()
            frame = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        # One palette for all frames keeps the colours from flickering.
        palette = frames[0] if frames else _palette(frame)
        frames.append(frame.quantize(palette=palette, dither=Image.Dither.NONE))
    # Quantising tints the background, which would show as a box on a white slide.
    colours, corner = frames[0].getpalette() or [], int(np.asarray(frames[0])[0, 0])
    colours[3 * corner : 3 * corner + 3] = [255, 255, 255]
    for frame in frames:
        frame.putpalette(colours)
    buffer, durations = io.BytesIO(), [_FRAME_MS] * (len(frames) - 1) + [_END_MS]
    frames[0].save(
        buffer, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0
    )
    return buffer.getvalue()


def _palette(first: Image.Image) -> Image.Image:
    """Make a palette that also has every colour of a shape, since some appear only later."""
    sample = first.copy()
    for row, colour in enumerate(COLOURS.values()):
        sample.paste(colour, (0, 8 * row, 8, 8 * row + 8))
    return sample.quantize(255, Image.Quantize.MAXCOVERAGE)
