"""The static site: its files with their recorded runs, and writing them into a folder."""

import base64
import gzip
import hashlib
import html
import json
import math
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from hsviz import limits
from hsviz.core.record import Record, record, spread_frames
from hsviz.errors import InputError, quoted
from hsviz.experiment.run_spec import RunSpec
from hsviz.explore.answers import effects_of
from hsviz.explore.asking import packet
from hsviz.explore.curves import curves, effects
from hsviz.explore.playback import extras_offline, playback
from hsviz.lessons import evidence
from hsviz.lessons.lesson import Lesson, Mix
from hsviz.lessons.questions import opening
from hsviz.own.failures import told
from hsviz.resources import ASSETS, PLAYER_STYLES, modules_script, plotly_script, styles
from hsviz.runs.effects import Influence
from hsviz.runs.jobs import jobs_of
from hsviz.runs.landscape import FINE, Detail
from hsviz.runs.run_plots import RunPlots
from hsviz.runs.seeds import ManySeeds, seed_jobs, seeds_around
from hsviz.runs.slices import free_axes
from hsviz.site.course import course
from hsviz.studies.runner import outcomes_of

_SEEDS = 3
# These keep the site small. Each generation that is shown is still a true state of the run.
_FRAMES = 240
_OF_A_PLANE = Detail(FINE.whole_side, close_up_side=24, close_ups=10)  # all runs share the whole
_OF_A_SLICE = _OF_A_PLANE._replace(whole_side=61)

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Harmony search</title>
<link rel="icon" href="assets/icon.svg"><link rel="stylesheet" href="assets/site.css">
<script src="assets/player.js"></script><script src="assets/lessons.js"></script>
</head><body class="hs-offline hs-site" data-lesson="{name}">
<main><noscript>The lessons need JavaScript.</noscript></main>
<footer>The runs on this page were computed beforehand by hsviz. Other settings, seeds and slices,
and the exports, need the live app.</footer>
<script type="module">import "hsviz/lessons/site.js";</script></body></html>
"""


def steps_of(lessons: Mapping[str, Lesson]) -> int:
    """How often `site_files` will report. Raises `InputError` if a lesson has too many runs."""
    steps = 0
    for lesson in lessons.values():
        mixes = math.prod(len(control.options) for control in lesson.controls)
        if mixes > limits.SITE_MIXES:
            raise InputError(
                f"The options of {quoted(lesson.title)} can be mixed in {mixes:,} ways, and a site "
                f"holds at most {limits.SITE_MIXES} for a lesson. Split it into smaller lessons."
            )
        steps += mixes + 1  # the evidence is the last
    return steps


def site_files(
    lessons: Mapping[str, Lesson],
    step_done: Callable[[], object] = lambda: None,
    share_code: bool = False,
) -> dict[str, bytes]:
    """Compute the lessons' runs, and return the site's files by path.

    Args:
        lessons: By name. index.html opens on the first.
        step_done: Called as often as `steps_of` says.
        share_code: Whether the site may show a user's source, paths and tracebacks.
    """
    recorder = _Recorder(step_done, share_code)
    answers = {name: recorder.answers(lesson) for name, lesson in lessons.items()}
    content = json.dumps({"lessons": course(lessons), "answers": answers})
    pages = {f"lesson-{name}.html": _PAGE.format(name=html.escape(name)) for name in lessons}
    texts = recorder.pieces | pages | {
        "index.html": next(iter(pages.values())),
        "assets/lessons.js": f"window.hsvizSite = {content};\n",
        "assets/plotly.min.js": plotly_script(),
        "assets/player.js": modules_script(),
        "assets/site.css": styles(*PLAYER_STYLES, "offline", "lesson"),
        "assets/icon.svg": (ASSETS / "icon.svg").read_text("utf-8"),
    }  # fmt: skip
    return {path: text.encode() for path, text in texts.items()}


class _Recorder:
    """Answers the lesson page's questions beforehand, and packs the large parts into scripts."""

    def __init__(self, step_done: Callable[[], object], share_code: bool) -> None:
        self._step_done, self._share_code = step_done, share_code
        self.pieces: dict[str, str] = {}  # by path

    def answers(self, lesson: Lesson) -> dict[str, object]:
        runs = []
        for mix in lesson.mixes():
            runs.append({"mix": mix, "bySeed": self._openings(lesson, mix)})
            self._step_done()
        plan = evidence.plan_of(lesson)
        table = evidence.table(plan, plan.measure(outcomes_of(plan.jobs))) if plan.cases else None
        self._step_done()
        return {"runs": runs, "evidence": self._piece({"kind": "evidence", "table": table})}

    def _openings(self, lesson: Lesson, mix: Mix) -> list[dict[str, Any]]:
        """For the lesson's own seed and the first ones of Many seeds, so none is hand-picked."""
        try:
            first, view = lesson.run_of(mix)
        except InputError as error:
            return [{"kind": "refused", "text": told(error, self._share_code).text}]
        seeds = list(dict.fromkeys([first.seed, *seeds_around(first.seed)]))[:_SEEDS]
        dim, many = first.problem.build().dim, ManySeeds.of(first, outcomes_of(seed_jobs(first)))
        shared, openings = [], []
        if view.effects:
            study = effects_of(first)
            found = effects(Influence(study, outcomes_of(jobs_of(study))))
            shared.append(self._piece({"effects": found}))
        for seed in seeds:
            experiment = lesson.run_of(mix, seed)[0]
            pinned = _recorded(experiment.pinned) if experiment.pinned else None
            plots = RunPlots(experiment, _recorded(experiment), pinned, many)
            plots = replace(plots, detail=_OF_A_SLICE if dim > 2 else _OF_A_PLANE)
            axes = free_axes(plots.run.problem, view.slice_axes(dim))
            whole = playback(plots, axes, extras=extras_offline(view), share_code=self._share_code)
            # The curves are drawn without the seeds until Many seeds is pressed.
            parts: dict[str, Any] = {**whole, "curves": curves(replace(plots, seeds=None), axes[0])}
            grounds, paths = parts.pop("grounds", []), parts["seeds"].pop("paths")
            own = [self._piece(each) for each in (parts, {"grounds": grounds}, {"paths": paths})]
            recorded = {"settings": {"seed": seed, "pieces": own + shared}, "seeds": seeds}
            openings.append(opening(lesson, mix, f"seed={seed}") | recorded | {"menu": None})
        return openings

    def _piece(self, part: Mapping[str, object]) -> str:
        """Each is named after its content, so equal pieces are kept once."""
        content = packet(part)
        name = hashlib.sha256(content).hexdigest()[:16]
        packed = base64.b64encode(gzip.compress(content, mtime=0)).decode()
        self.pieces[f"runs/{name}.js"] = f'hsvizPiece("{name}", "{packed}");\n'
        return name


def _recorded(run: RunSpec) -> Record:
    return record(run.start(), spread_frames(run.ni, _FRAMES))


LIST = "hsviz-site.json"  # names the files that are the site's own


def check_folder(folder: Path, paths: Collection[str] = ()) -> set[str]:
    """The files of the site that is there now. Raises `InputError` if it may not be written."""
    try:
        if not folder.exists():
            if not folder.resolve().parent.is_dir():
                raise InputError(f"Cannot make {folder}: {folder.parent} does not exist.")
            return set()
        if not folder.is_dir():
            raise InputError(f"Cannot write the site: {folder} is a file.")
        if not os.access(folder, os.W_OK):
            raise InputError(f"Cannot write {folder}: permission denied.")
        own = _own_files(folder) if any(folder.iterdir()) else set()
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error.strerror}.") from None
    for path in paths:
        if path not in own and os.path.lexists(folder / path):
            raise InputError(f"{folder / path} is not the site's own file. Move it, and try again.")
    return own


def _own_files(folder: Path) -> set[str]:
    try:
        listed = json.loads((folder / LIST).read_bytes())["hsviz site"]
        is_ours = isinstance(listed, list) and all(_is_inside(folder, path) for path in listed)
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        is_ours = False
    if not is_ours:
        raise InputError(
            f"{folder} is not empty, and is not a site that hsviz made. Nothing was changed. "
            "Name a new or empty folder."
        )
    return set(listed)


def _is_inside(folder: Path, path: str) -> bool:
    return (folder / PurePosixPath(path)).resolve().is_relative_to(folder.resolve())


def write_site(folder: Path, files: Mapping[str, bytes]) -> None:
    """Files that somebody has added to the folder stay."""
    before = check_folder(folder, files)

    def list_as_own(paths: Collection[str]) -> None:
        (folder / LIST).write_text(json.dumps({"hsviz site": sorted(paths)}, indent=0), "utf-8")

    try:
        folder.mkdir(exist_ok=True)
        list_as_own(before | set(files))  # first, so that a site that is cut short can be redone
        for path, content in files.items():
            (folder / path).parent.mkdir(exist_ok=True)
            (folder / path).write_bytes(content)
        for path in before - set(files):
            (folder / path).unlink(missing_ok=True)
        list_as_own(files)
    except OSError as error:
        raise InputError(f"Cannot write {error.filename or folder}: {error.strerror}.") from None
