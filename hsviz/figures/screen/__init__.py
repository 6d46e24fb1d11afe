"""Draws plot data as Plotly figures. They are plain dicts, because Plotly's objects are slow."""

from hsviz.figures.plots import BoxPlot, ContourPlot, Heatmap, LinePlot
from hsviz.figures.screen.charts import boxes, heatmap, lines
from hsviz.figures.screen.maps import contour, ground
from hsviz.figures.screen.parts import Json

__all__ = ["Drawable", "Json", "draw", "ground"]

Drawable = LinePlot | BoxPlot | Heatmap | ContourPlot


def draw(plot: Drawable) -> Json:
    match plot:
        case LinePlot():
            return lines(plot)
        case BoxPlot():
            return boxes(plot)
        case Heatmap():
            return heatmap(plot)
        case ContourPlot():
            return contour(plot)
