"""A user's Matplotlib settings never reach an exported file."""

import matplotlib as mpl
import pytest
from matplotlib import style

from hsviz.drawing.options import Options
from hsviz.experiment.run_spec import showcase
from hsviz.export import products
from hsviz.export.subjects import RunSubject
from hsviz.runs.run_plots import RunPlots

ODD = {"font.weight": "bold", "savefig.transparent": True, "figure.dpi": 50, "pdf.compression": 0}


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["png", "svg", "pdf", "gif"])
def test_the_file_is_the_same_for_everyone(extension):
    subject = RunSubject.of(RunPlots.of(showcase().changed(ni=2)))

    def exported():
        if extension == "gif":
            return products.whole_file(subject, "animation", Options(), "gif")
        return products.figure_file(subject, "convergence", Options(), extension, dpi=40)

    usual = exported()
    with style.context(["ggplot", "dark_background", ODD]):
        assert exported() == usual
        assert mpl.rcParams["figure.facecolor"] == "black"  # and the user's own are left alone
