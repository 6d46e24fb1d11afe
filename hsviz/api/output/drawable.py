"""The methods `plot` and `save`, which a run's result and a study's report share."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from hsviz.export.subjects import Subject


class Drawable:
    __slots__ = ()

    def plot(self, figure: str | None = None, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """Draw a figure with Matplotlib, and return it.

        Args:
            figure: Its name, as for `--figure`. The default is the first, such as "convergence".
            ax: Your own axes to draw in, one for each panel.
            **options: The commands' flags: `preset`, `title`, `grey`, `log`, `error`, `x`, `mean`,
                `against`, `gn`, `across`, `up` and `landscape`. In a study, `problem` picks one by
                its name or number. `view="contour"` draws the contour instead of a picture.

        Example:
            >>> import hsviz
            >>> result = hsviz.minimize(hsviz.benchmark("sphere"), ni=100)
            >>> result.plot("convergence", preset="wide").get_figwidth().item()
            7.16
        """
        from hsviz.api.output.plotting import plot

        return plot(self._subject(), figure, ax, options)

    def save(
        self, path: str | PathLike[str], what: str | None = None, **options: Any
    ) -> list[Path]:
        """Write a file in the format that its extension names, and return the paths written.

        Args:
            path: A figure (.pdf, .svg, .png, .html), a table (.csv, .md, .tex), a run's player
                (.html) or animation (.gif), the experiment (.json), or everything (.zip).
            what: The name of the figure or the table.
            **options: Those of `plot`. `share_code=True` puts your own code in a ZIP or a player.

        Example:
            >>> import hsviz
            >>> result = hsviz.minimize(hsviz.benchmark("sphere"), ni=100)
            >>> [path.name for path in result.save("memory.csv", "memory")]
            ['memory.csv']
        """
        from hsviz.api.output.saving import save

        return save(self._subject(), Path(path), what, options)

    def _subject(self) -> "Subject":
        raise NotImplementedError
