import base64
import csv
import io
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image
from pypdf import PdfReader

import hsviz
from hsviz.drawing import tables
from hsviz.drawing.options import PRESETS, Options
from hsviz.drawing.painter import Painter
from hsviz.drawing.tables import markdown
from hsviz.experiment import links
from hsviz.experiment.run_spec import Experiment
from hsviz.explore import screen
from hsviz.export import products, saving
from hsviz.export.subjects import RunSubject
from hsviz.runs.run_plots import RunPlots
from hsviz.runs.seeds import many_seeds
from hsviz.studies.runner import outcomes_of
from tests.export.samples import NAMES, suite
from tests.pages import content_of
from tests.samples import NASTY


def run_of(query):
    return RunSubject.of(RunPlots.of(links.decode(Experiment, query).document))


@pytest.fixture(scope="module")
def named():
    setups = dict.fromkeys(NAMES, "hs")
    return hsviz.compare("six-hump-camel", setups, runs=3, evaluations=200)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_figure_with_a_short_legend_is_exactly_its_presets_size(preset):
    subject = hsviz.compare("sphere", ["hs", "ihs"], runs=2, evaluations=20)
    pdf = products.figure_file(subject, "convergence", Options(preset=preset), "pdf")
    (page,) = PdfReader(io.BytesIO(pdf)).pages
    assert list(page.mediabox[2:]) == pytest.approx([72 * size for size in PRESETS[preset][1:3]])


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_figures_have_their_physical_size_and_embedded_truetype_fonts(named, preset):
    options, width = Options(preset=preset, title=NASTY), PRESETS[preset].width
    picture = Image.open(io.BytesIO(products.figure_file(named, "convergence", options, "png")))
    assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert picture.width == pytest.approx(300 * width, abs=1)
    (page,) = PdfReader(
        io.BytesIO(products.figure_file(named, "convergence", options, "pdf"))
    ).pages
    assert list(page.mediabox[2:]) == pytest.approx(
        [72 * dots / 300 for dots in picture.size], abs=0.3
    )
    assert not page.images
    for font in page["/Resources"]["/Font"].values():
        assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]
    assert all(name in page.extract_text() for name in NAMES[:-1])


@pytest.mark.slow
@pytest.mark.parametrize(
    "subject",
    [
        lambda: run_of("problem=spring&ni=200&pin.problem=spring&pin.algorithm=ghs&pin.ni=90"),
        lambda: run_of("formula=1/x&constraints=x>1&algorithm=ghs&ni=3"),
        lambda: run_of("formula=sqrt(-1-x^2-y^2)&ni=9"),
        lambda: hsviz.sweep("spring", vary="hmcr=0:1:3", ni=5, runs=3),
        lambda: hsviz.sweep("spring", vary=["hms=1:3:3", "ni=1:90:2"], runs=3),
        lambda: hsviz.compare("spring", ["hs", "de"], evaluations=30, runs=5),
        lambda: hsviz.compare("sphere", {f"{NASTY} {k}": "hs" for k in range(8)}),
        lambda: hsviz.reproduce("edmhs-integer", "integer-3"),
    ],
)
def test_every_figure_is_inside_its_page_clear_of_its_legend_and_grey_on_request(subject):
    subject, painter = subject(), Painter(Options(title=NASTY, grey=True))
    for name in subject.figures:
        with painter.styled():
            figure = painter.figure(subject.plot_data(name, Options()))
            figure.savefig(buffer := io.BytesIO(), format="png")
            page = figure.bbox_inches.padded(0.02)
            assert all(page.contains(*corner) for corner in figure.get_tightbbox().corners())
            for label in (ax.yaxis.label for ax in figure.axes):
                assert all(map(figure.bbox.containsy, label.get_window_extent().intervaly))
            for legend in figure.legends:
                assert not any(legend.get_window_extent().overlaps(a.bbox) for a in figure.axes)
        assert np.ptp(np.array(Image.open(buffer).convert("RGB")), axis=2).max() < 25
        assert products.figure_file(subject, name, Options(), "html").startswith(b"<!doctype")


@pytest.mark.parametrize(
    ("size", "preset"),
    [
        ((2, 2), "column"),
        ((2, 2), "slide"),
        pytest.param((24, 8), "column", marks=pytest.mark.slow),
    ],
)
def test_figures_across_problems_keep_their_texts_apart_and_on_the_page(size, preset):
    subject, painter = suite(*size), Painter(Options(preset=preset, title="A title"))
    for name in ("ranks", "ecdf", "grid"):
        plot = subject.plot_data(name, Options())
        with painter.styled():
            figure = painter.figure(plot)
            figure.draw_without_rendering()
            page = figure.bbox_inches.padded(0.02)
            assert all(page.contains(*corner) for corner in figure.get_tightbbox().corners())
            texts = [
                text for text in figure.findobj(Text) if text.get_visible() and text.get_text()
            ]
            for a, b in combinations([(t.get_text(), t.get_window_extent()) for t in texts], 2):
                assert not a[1].padded(-1).overlaps(b[1]), (name, a[0], b[0])
    assert plot.headings[:2] == ("(a) f1 Sphere", "(b) f2 Separable ellipsoid")
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.get_texts()] == subject.document.setup_names
    page = products.figure_file(subject, "grid", Options(), "html")
    assert b"(a) f1 Sphere" in base64.b64decode(re.search(rb'svg\+xml;base64,(.*?)" alt', page)[1])


def test_long_names_of_boxes_do_not_overlap():
    names = {f"A very long name, which takes three lines {k}": "hs" for k in range(8)}
    report = hsviz.compare("sphere", names, runs=1, evaluations=9, workers=1)
    labels = report.plot("box").axes[0].get_yticklabels()
    assert not any(
        a.get_window_extent().overlaps(b.get_window_extent()) for a, b in pairwise(labels)
    )


def test_a_character_that_the_font_lacks_takes_another_font_or_is_named():
    subject = suite(2, 2)
    script, unassigned = "\U0001d4a2", "\U000e0fff"  # Matplotlib's STIX has the first

    def cautions(title):
        options, found = Options.model_construct(title=title), []
        products.figure_file(subject, "ranks", options, "svg", warn=found.extend)
        return found

    assert not cautions(f"Müller α {script}")
    assert f"fonts lack {unassigned}," in cautions(f"a{unassigned}")[0]
    pdf = products.figure_file(subject, "ranks", Options(title=script), "pdf")
    fonts = [
        f["/BaseFont"] for f in PdfReader(io.BytesIO(pdf)).pages[0]["/Resources"]["/Font"].values()
    ]
    assert len(fonts) > 1 and not any("LastResort" in font for font in fonts)


def test_screen_and_file_give_a_setup_the_same_colour_and_steps(named):
    plot, painter = named.plot_data("convergence", Options()), Painter(Options(preset="wide"))
    shown = [trace["line"] for trace in screen.draw(plot)["data"] if "name" in trace]
    with painter.styled():
        printed = painter.figure(plot).axes[0].lines
    assert [line["color"] for line in shown] == [line.get_color() for line in printed]
    assert {line["shape"] for line in shown} == {"hv"}
    assert {line.get_drawstyle() for line in printed} == {"steps-post"}


def test_a_million_generations_give_a_small_file_with_the_same_curve():
    subject = run_of("problem=rosenbrock&ni=1000000")
    assert len(products.figure_file(subject, "convergence", Options(), "svg")) < 300_000
    best = subject.plot_data("convergence", Options()).lines[0]
    full = subject.table("history", Options())["best"].to_numpy()
    for gn in (best.x, np.arange(0, 1_000_001, 1000)[1:] - 1):
        assert (best.y[best.x.searchsorted(gn, "right") - 1] == full[gn]).all()


def test_names_stay_text_in_svg_html_csv_and_markdown(named):
    options = Options(title=NASTY, preset="wide")
    svg = ElementTree.fromstring(products.figure_file(named, "convergence", options, "svg"))
    assert {NASTY, *NAMES} <= {node.text for node in svg.findall(".//{*}text")}
    page = products.figure_file(named, "box", options, "html")
    assert b"<b>" not in content_of(page) and b"&lt;b&gt;" in content_of(page)
    assert page.count(b"</script>") == page.count(b"<script")
    rows = list(csv.DictReader(io.StringIO(tables.csv(named.summary).decode("utf-8-sig"))))
    assert [row["setup"] for row in rows] == [f"'{n}" if n[0] in "=-" else n for n in NAMES]
    formulas = pd.DataFrame({"name": ["+a", "@a", " =a", "a+"]})
    assert tables.csv(formulas).decode().splitlines()[1:] == ["'+a", "'@a", "' =a", "a+"]
    assert float(rows[0]["best"]) == named.summary["best"][0] < 0
    text = markdown(tables.Printed.of(named.summary)).decode()
    assert r"\<b\>x\</b\>" in text
    assert len({line.replace("\\|", "").count("|") for line in text.splitlines()}) == 1


def test_a_sweeps_caption_states_only_the_settings_that_were_used():
    def caption(*vary):
        return hsviz.sweep("sphere", vary=vary, ni=7, runs=1).caption()

    assert "(HMS 5, PAR 0.01 → 0.99 (linear)) with NI 7" in caption("hmcr=0:1:2", "bw=1:2:2")
    assert "bw 5% of the range → varied (exponential)" in caption("bw-end=1:2:2")
    assert "on Sphere (each variable in [-100, 100])" in caption("dim=3:4:2")
    assert "NI 7" not in caption("ni=3:4:2")


def test_each_figure_of_several_problems_names_its_problem():
    subject = hsviz.compare(["sphere", "ackley"], "hs", runs=1, evaluations=9)
    svg = products.figure_file(subject, "box", Options(view={"panel": 2}), "svg")
    assert b"Ackley, 2-D" in svg and b"Sphere" not in svg


def test_the_history_is_the_snapshots_at_full_precision():
    subject = run_of("problem=ackley&ni=300&seed=1")
    history = pd.read_csv(io.BytesIO(products.whole_file(subject, "history", Options(), "csv")))
    truth = hsviz.search(hsviz.benchmark("ackley"), hsviz.algorithm(), 300, 1)
    columns = ["gn", "evaluations", "par", "bw", "best", "worst", "accepted"]
    assert history[columns].to_numpy().tolist() == [
        [s.gn, s.gn + 5, s.par, s.bw[0], s.values[0], s.values[-1], s.accepted] for s in truth
    ]


def unpacked_and_rerun(subject, folder):
    archive = zipfile.ZipFile(
        io.BytesIO(products.whole_file(subject, "everything", Options(), "zip"))
    )
    assert {entry.date_time[0] for entry in archive.infolist()} == {1980}  # so no clock changes it
    archive.extractall(folder)
    script = [sys.executable, folder / "reproduce.py"]
    return subprocess.run(script, cwd=folder.parent, capture_output=True, text=True, check=True)


@pytest.mark.slow
def test_a_runs_bundle_cites_its_paper_and_its_script_gives_the_same_number(tmp_path):
    printed = unpacked_and_rerun(run_of("formula=x^2-y&algorithm=ghs&ni=90"), tmp_path).stdout
    assert float(printed.split()[1]) == pd.read_csv(tmp_path / "data/summary.csv")["value"].item()
    caption = (tmp_path / "caption.txt").read_text("utf-8")
    assert all(part in caption for part in ("Omran", "HMS 5", "NI 90", "seed 0", "x^2-y"))
    assert (tmp_path / "figures/strip.pdf").exists() and (tmp_path / "data/tables.docx").exists()


@pytest.mark.parametrize("figure", ["contour", "design"])
def test_a_gif_has_a_frame_for_each_generation_on_a_white_page(figure):
    subject, options = run_of("problem=spring&ni=4"), Options(view={"view": figure})
    gif = Image.open(io.BytesIO(products.whole_file(subject, "animation", options, "gif")))
    assert gif.n_frames == 5
    gif.seek(3)
    assert gif.convert("RGB").getpixel((0, 0)) == (255, 255, 255)


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    (target := tmp_path / "a.csv").write_text("old")

    def disk_full():
        yield b"part"
        raise OSError(28, "No space left on device")

    with pytest.raises(hsviz.InputError, match="No space left"):
        saving.write_each({target: disk_full}, print)
    assert list(tmp_path.iterdir()) == [target] and target.read_text() == "old"


def test_many_seeds_have_a_table_and_their_verdict_in_the_caption():
    experiment = links.decode(Experiment, "ni=40&seed=33&pin.algorithm=hs&pin.ni=40").document
    seeds = many_seeds(experiment, outcomes_of)
    subject = RunSubject.of(replace(RunPlots.of(experiment), seeds=seeds))
    assert "seeds" in subject.tables and "seeds" not in run_of("ni=1").tables
    table = subject.table("seeds", Options())
    assert table["seed"].tolist() == [*range(30, 60)] * 2 and table["setup"].nunique() == 2
    assert table["value"][3] == subject.plots.run.result.fun
    assert f"seeds 30 to 59. {subject.plots.seeds.verdict}" in subject.caption()


def test_a_problem_without_a_target_gets_no_figure_of_its_success(tmp_path):
    problems = [hsviz.formula("x^2", (1, 2)), "sphere"]
    report = hsviz.compare(problems, "hs", evaluations=9, runs=2, workers=1)
    (written,) = report.save(tmp_path / "s.svg", "success")
    assert written.name == "s-2-sphere-2-d.svg"


@pytest.mark.parametrize(
    ("make", "names"),
    [
        (lambda: suite(2, 2), ["convergence", "box", "grid", "ranks"]),
        (
            lambda: hsviz.sweep("sphere", vary=["hms=1:2:2", "ni=1:9:2"], runs=1),
            ["heatmap"],
        ),
        (lambda: run_of("ni=5"), ["schedules", "contour"]),
    ],
)
def test_a_figure_takes_a_font_and_labels_which_stay_text(make, names):
    subject, options = make(), Options(font="dejavu serif", xlabel="$t$ <b>", ylabel="Q (m³/s)")
    for name in names:
        svg = products.figure_file(subject, name, options, "svg")
        texts = ElementTree.fromstring(svg).findall(".//{*}text")
        assert {"$t$ <b>", "Q (m³/s)"} <= {text.text for text in texts}, name
        assert all("'DejaVu Serif'," in text.get("style") for text in texts)
        assert b"@font-face{font-family:'DejaVu Serif'" in svg
    assert b"$t$ &lt;b&gt;" in content_of(products.figure_file(subject, names[0], options, "html"))


def test_an_unknown_font_is_refused_with_names_that_exist():
    with pytest.raises(hsviz.InputError, match=r"'Dejavu Serfi' is installed.* as DejaVu Serif, "):
        Options().changed(font="Dejavu Serfi")


def test_on_the_users_own_axes_a_label_stays_text_and_their_mathematics_stays():
    ax = Figure().subplots()
    ax.set_title("$x^2$")
    report = hsviz.compare("sphere", "hs", runs=1, evaluations=9)
    report.plot(ax=ax, xlabel="$5 or $6", font="DejaVu Serif")
    assert not ax.xaxis.label.get_parse_math() and ax.title.get_parse_math()
    assert ax.xaxis.label.get_fontname() == "DejaVu Serif"


@pytest.mark.parametrize("name", ["sphere", "step"])  # the second reaches an error of 0
def test_a_log_axis_holds_the_values_so_that_a_users_own_line_lands_in_its_place(name):
    result = hsviz.minimize(hsviz.benchmark(name), ni=500, seed=0)
    (ax,) = result.plot("convergence").axes
    assert ax.lines[0].get_ydata()[-1] == result.fun
    ticks = {label.get_text(): label.get_position()[1] for label in ax.get_yticklabels()}
    assert ticks["10⁴"] == pytest.approx(1e4)
    low, middle, high = ax.transData.transform([(0, 10), (0, 100), (0, 1000)])[:, 1]
    assert middle - low == pytest.approx(high - middle)
