"""Builds the site, in which Explore and Learn run in the browser, and writes it to the disk.

A site is a small page and its *parts*: Plotly, the recordings, and Python. A page on a disk can
load nothing but scripts, so each piece of a part is a script. assets/js/site/parts.js reads them.
"""

import ast
import base64
import gzip
import hashlib
import html
import json
import os
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from hsviz.errors import InputError
from hsviz.experiment.model import validate
from hsviz.experiment.run_spec import Experiment, showcase
from hsviz.experiment.study import has_instances
from hsviz.experiment.view import View
from hsviz.explore.asking import Host, Meanwhile, Outcomes, packet, reply
from hsviz.lessons import lesson
from hsviz.lessons.lesson import Lesson
from hsviz.own import library
from hsviz.own.loading import Own
from hsviz.resources import ASSETS, PLAYER_STYLES, modules_script, plotly_script, styles
from hsviz.runs.jobs import Job
from hsviz.site import runtime
from hsviz.site.course import course
from hsviz.site.in_browser import SITE_QUESTIONS
from hsviz.site.runtime import Files
from hsviz.studies.runner import outcomes_of

_PIECE_BYTES = 750_000  # the bar moves with each piece that arrives
_PACKAGE = Path(__file__).parents[1]
_NOT_IN_A_BROWSER = ("_app", "app", "cli", "worksheets")
_IMPORTABLE = {*sys.stdlib_module_names, "hsviz", "numpy", "pydantic"} - runtime.LEFT_OUT
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Harmony search</title><link rel="icon" href="data:image/svg+xml;base64,{icon}">
<style>{css}</style></head><body class="hs-offline hs-site" data-lesson="{lesson}">
<p class="hs-unstarted">This page needs JavaScript, and a current Chrome, Edge or Firefox.</p>
{start}<script type="module" async>import "hsviz/site/page.js";</script>
{pieces}</body></html>
"""
_START = """window.hsvizSite = {site};
window.hsvizPieces = {{}};
window.hsvizPiece = (name, text) => {{
  hsvizPieces[name] = new Blob([text]);
  document.currentScript.remove();
  dispatchEvent(new Event("hsviz-piece"));
}};
window.hsvizPieceAbove = (name) => {{
  const above = document.getElementById(name);
  above.remove();
  hsvizPiece(name, above.text);
}};
"""
Recording = dict[str, object]  # a route, the fields that a question must have, and the answer


class Site:
    """Computes all the parts, and then lays them out as a folder or as one file.

    Args:
        own_lessons: A folder of further lessons.
        share_code: Whether the loaded files go in, with the modules and tables beside them.
        tell: Gets a few words on each step as it begins.
    """

    def __init__(
        self,
        own_lessons: Path | None = None,
        share_code: bool = False,
        tell: Callable[[str], object] = lambda _: None,
    ) -> None:
        self._lessons = lessons = lesson.all_lessons(own_lessons, strict=True)[0]
        carried = _lessons_in(lesson.BUILT_IN, "hsviz/_app/assets/lessons")
        carried |= _lessons_in(own_lessons, "course/lessons")
        carried |= _shared_code() if share_code else {}
        tell("Preparing Python for the browser")
        self._licences, host = runtime.licences().encode(), _Recorder(own_lessons, share_code)
        parts = {
            "explore": host.explore(),
            "plotly": plotly_script().encode(),
            "interpreter": _archive(runtime.interpreter()),
            "packages": _archive(runtime.libraries() | _hsviz() | carried),
        }
        for number, (name, each) in enumerate(lessons.items(), start=1):
            tell(f"Computing lesson {number} of {len(lessons)}")
            parts[f"lesson {name}"] = host.lesson(name, each)
        parts["licences"] = self._licences
        tell("Packing the site")
        pieces = {name: _pieces(content) for name, content in parts.items()}
        self._pieces = {name: text for each in pieces.values() for name, text in each.items()}
        self._about = {
            "lessons": course(lessons),
            "leftOut": {name: _left_out(each, share_code) for name, each in lessons.items()},
            "usualView": View().model_dump() | {"view": None},
            "parts": {name: list(each) for name, each in pieces.items()},
            "version": version("hsviz"),
        }

    def _start(self, is_one_file: bool) -> str:
        """The first script. An escaped < keeps a lesson's words from ending it."""
        about = json.dumps(self._about | {"isOneFile": is_one_file}).replace("<", "\\u003c")
        return _START.format(site=about) + modules_script()

    def one_file(self) -> bytes:
        # As plain text, since a browser keeps whatever it has compiled in its memory.
        pieces = "".join(
            f'<script type="text/plain" id="{name}">{text}</script>'
            f'<script>hsvizPieceAbove("{name}")</script>\n'
            for name, text in self._pieces.items()
        )
        return _page(f"<script>{self._start(is_one_file=True)}</script>", pieces)

    def folder(self) -> Files:
        start = self._start(is_one_file=False)
        scripts = {name: f'hsvizPiece("{name}", "{text}");' for name, text in self._pieces.items()}
        scripts[first := _name_of(start.encode())] = start
        loads = f'<script src="parts/{first}.js"></script>'
        files = {f"parts/{name}.js": script.encode() for name, script in scripts.items()}
        files |= {f"lesson-{name}.html": _page(loads, opens_on=name) for name in self._lessons}
        return files | {"index.html": _page(loads), "licences.txt": self._licences}


class _Recorder(Host):
    """Records, on all cores, the answers that a site has before its Python is ready.

    They are real answers to the questions that a page asks first. site/answers.js finds them.
    """

    def __init__(self, own_lessons: Path | None, share_code: bool) -> None:
        self._packets: list[bytes] = []
        super().__init__(self._packets.append, share_code)
        self.lesson_folder = own_lessons

    def do(self, jobs: Sequence[Job], meanwhile: Meanwhile = lambda _: None) -> Outcomes:
        return outcomes_of(jobs)

    def explore(self) -> bytes:
        run = showcase()
        form = {"problem": run.plain()["problem"], "memory": []}
        found = [
            self._record("open", {"link": ""}),
            self._record("problem", {"settings": form}),
            self._record("about", {"problem": form["problem"]}),
        ]
        return packet([*found, self._run(run, View())])

    def lesson(self, name: str, lesson: Lesson) -> bytes:
        """Its evidence and opening run. If it cannot run live, also the run that answers it."""
        found = [self._record("evidence", {"lesson": name}, mix=lesson.preset, chosen=True)]
        is_live = not _left_out(lesson, self.share_code)
        rival = lesson.run_of(lesson.asked)[0].algorithm.optimiser
        can_answer = is_live and not (rival and rival.library)
        for mix in dict.fromkeys([lesson.preset, lesson.preset if can_answer else lesson.asked]):
            run, view = lesson.run_of(mix)
            for link in ("", f"seed={run.seed}"):
                found.append(self._record("lesson", {"lesson": name, "mix": mix, "link": link}))
            found.append(self._run(run, view if is_live else view.changed(explain=True)))
        return packet(found)

    def _run(self, run: Experiment, view: View) -> Recording:
        shown = {"settings": run.plain(), "across": view.across, "up": view.up}
        wanted = {"grounds": True, "pictures": True, "steps": view.explain}
        wanted |= {"closeUps": view.follow, "landscape": view.landscape}
        extras = [name for name, is_wanted in wanted.items() if is_wanted]
        return self._record("run", shown, extras=extras, chosen=True) | {"extras": extras}

    def _record(self, route: str, when: dict[str, Any], **more: Any) -> Recording:
        reply(validate(SITE_QUESTIONS[route], json.loads(json.dumps(when | more))), self)
        return {"route": route, "when": when, "answer": np.frombuffer(self._packets[-1], np.uint8)}


def _left_out(lesson: Lesson, share_code: bool) -> str:
    """Say why the browser cannot run this lesson, or return "" if it can."""
    runs = [lesson.run_of(mix)[0] for mix in (lesson.preset, lesson.asked)]
    if any(has_instances(run.problem.name) for run in runs):
        return "BBOB cannot run in a browser. The hsviz app has this lesson's other runs."
    if not share_code and any(run.problem.own or run.algorithm.own for run in runs):
        return "This site does not have the lesson's own code, and so cannot do its other runs."
    return ""


def _page(start: str, pieces: str = "", opens_on: str = "") -> bytes:
    css = styles(*PLAYER_STYLES, "settings", "menu", "app", "offline", "lesson", "site")
    icon = base64.b64encode((ASSETS / "icon.svg").read_bytes()).decode()
    fields = {"css": css, "icon": icon, "lesson": html.escape(opens_on)}
    return _PAGE.format(start=start, pieces=pieces, **fields).encode()


def _pieces(content: bytes) -> dict[str, str]:
    """A part in base64. Each piece is named after its content, so no cache is ever stale."""
    zipped = gzip.compress(content, 7, mtime=0)
    starts = range(0, len(zipped), _PIECE_BYTES)
    texts = [base64.b64encode(zipped[start : start + _PIECE_BYTES]) for start in starts]
    return {_name_of(text): text.decode() for text in texts}


def _name_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _archive(files: Files) -> bytes:
    """The names and sizes as JSON, a zero byte, and the contents. worker.js unpacks it."""
    sizes = json.dumps([[name, len(content)] for name, content in files.items()])
    return b"".join([sizes.encode(), b"\0", *files.values()])


def _hsviz() -> Files:
    paths = [path.relative_to(_PACKAGE) for path in sorted(_PACKAGE.rglob("*.py"))]
    wanted = [path.as_posix() for path in paths if path.parts[0] not in _NOT_IN_A_BROWSER]
    return runtime.compiled({f"hsviz/{name}": (_PACKAGE / name).read_bytes() for name in wanted})


def _lessons_in(folder: Path | None, place: str) -> Files:
    paths = sorted(folder.glob("*.toml")) if folder else []
    return {f"{place}/{path.name}": path.read_bytes() for path in paths}


def _shared_code() -> Files:
    """The loaded files and their neighbours, and a list of those that the browser must load."""
    loaded: list[Own] = [*library.own_problems().values(), *library.own_methods().values()]
    files: Files = {}
    to_load = []
    for number, origin in enumerate(dict.fromkeys(filter(None, map(library.origin, loaded)))):
        _check_imports(dict(origin.files))
        files |= {f"course/code-{number}/{name}": content for name, content in origin.files}
        to_load.append(f"code-{number}/{origin.path.name}")
    return files | {"course/load.json": json.dumps(to_load).encode()}


def _check_imports(files: Files) -> None:
    neighbours = {PurePosixPath(name).parts[0].removesuffix(".py") for name in files}
    for name, content in files.items():
        for node in ast.walk(ast.parse(content)) if name.endswith(".py") else ():
            modules = [each.name for each in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom) and node.module and not node.level:
                modules = [node.module]
            if lacked := {each.partition(".")[0] for each in modules} - _IMPORTABLE - neighbours:
                raise InputError(
                    f"{name} imports {min(lacked)}, which the browser lacks. Code in a site can "
                    "import only NumPy, most of Python's own modules, and the files beside it."
                )


LIST = "hsviz-site.json"  # names the files that are the site's own


def check_folder(folder: Path) -> set[str]:
    """The files of the site that is there now. Raises `InputError` if it may not be written."""
    place = folder.resolve() if folder.exists() else folder.resolve().parent
    if not (place.is_dir() and os.access(place, os.R_OK | os.W_OK)):
        raise InputError(f"Cannot write the site: {place} is not a folder that you can write to.")
    if not (folder.exists() and any(folder.iterdir())):
        return set()
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
        listed = json.loads((folder / LIST).read_bytes())["hsviz site"]
        are_inside = all((place / path).resolve().is_relative_to(place) for path in listed)
        if isinstance(listed, list) and are_inside:
            return set(listed)
    raise InputError(
        f"{folder} is not empty, and is not a site that hsviz made. Nothing was changed. "
        "Name a new or empty folder."
    )


def write_site(folder: Path, files: Mapping[str, bytes]) -> None:
    """Files that somebody has added to the folder stay."""
    before = check_folder(folder)
    for path in files:
        if path not in before and os.path.lexists(folder / path):
            raise InputError(f"{folder / path} is not the site's own file. Move it, and try again.")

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
