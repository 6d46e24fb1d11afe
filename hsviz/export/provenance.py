"""What a ZIP holds so that a reader can repeat it: the experiment, a script, and shared code."""

from collections import Counter
from collections.abc import Iterator
from hashlib import file_digest, sha256
from importlib.metadata import version

from hsviz.core.problem import Problem
from hsviz.experiment import files
from hsviz.experiment.run_spec import Experiment
from hsviz.own import library
from hsviz.own.loading import Own
from hsviz.studies.documents import Document

_SCRIPT = '''"""Runs experiment.json again. Written by hsviz {version}; needs hsviz installed."""

from pathlib import Path

import hsviz

here = Path(__file__).parent

if __name__ == "__main__":
{opening}    result = hsviz.rerun(here / "experiment.json"{load})
{ending}'''
_RUN_ENDING = '    print("value", repr(result.fun))\n    print("x", result.x.tolist())\n'
_STUDY_ENDING = '    print(result)\n    result.save(here / "runs-again.csv")\n'
_CHECKING = """    # Some of the author's files are not in the ZIP, but their checksums are.
    from hashlib import sha256

    for line in (here / "needed-files.txt").read_text("utf-8").splitlines():
        checksum, name = line.split("  ", 1)
        if not (here / name).is_file():
            raise SystemExit(f"Ask the author for the files in needed-files.txt. Missing: {name}")
        if sha256((here / name).read_bytes()).hexdigest() != checksum:
            print(f"Caution: {name} differs from the file that gave these results.")
"""
_LOADING = """    # This runs the Python files that made the author's own problems and methods.
    own = [here / name for name in {names!r}]
"""
_UNLOADED = """    # Some of the code was passed in Python. Make {names}
    # again with hsviz.problem, hsviz.variant or hsviz.baseline, and add each to `own`.
"""


def provenance(document: Document, share_code: bool = False) -> dict[str, bytes]:
    """Return file contents by their names in a ZIP. Code that is not shared is only named."""
    origins = {own: library.origin(own) for own in _own_code(document)}
    loaded = list(dict.fromkeys(filter(None, origins.values())))
    contents, names, needed = {"experiment.json": files.dumps(document).encode()}, [], ""
    for position, origin in enumerate(loaded, start=1):
        folder = f"code-{position}" if len(loaded) > 1 else "code"
        names.append(f"{folder}/{origin.path.name}")
        shared = dict(origin.files) if share_code else {}
        contents |= {f"{folder}/{name}": content for name, content in shared.items()}
        for name, checksum in _checksums(origin).items():
            needed += "" if name in shared else f"{checksum}  {folder}/{name}\n"
    opening = ""
    if needed:
        contents["needed-files.txt"], opening = needed.encode(), _CHECKING
    if origins:
        opening += _LOADING.format(names=names)
    if unloaded := [own for own, origin in origins.items() if origin is None]:
        opening += _UNLOADED.format(names=", ".join(repr(own.title) for own in unloaded))
    script = _SCRIPT.format(
        version=version("hsviz"),
        opening=opening,
        load=", load=own" if origins else "",
        ending=_RUN_ENDING if isinstance(document, Experiment) else _STUDY_ENDING,
    )
    return contents | {"reproduce.py": script.encode()}


def _checksums(origin: library.Origin) -> dict[str, str]:
    """Return the SHA-256 of each file that loaded code has read from its folder, by name."""
    found, folder = {}, origin.path.parent
    for path in sorted(origin.watcher.inputs):
        if path.is_relative_to(folder) and path.is_file():
            with path.open("rb") as file:
                found[path.relative_to(folder).as_posix()] = file_digest(file, "sha256").hexdigest()
    return found | {name: sha256(content).hexdigest() for name, content in origin.files}


def shared_names(document: Document) -> list[str]:
    """Return the names that the user gave to two different things, which a file would confuse."""
    things = set(_own_code(document))
    names = Counter((isinstance(own, Problem), own.title.lower()) for own in things)
    return [name for (_, name), count in names.items() if count > 1]


def _own_code(document: Document) -> Iterator[Own]:
    if isinstance(document, Experiment):
        parts = [(run.problem, run.algorithm) for run in (document, document.pinned) if run]
    else:
        parts = [(cell.problem, cell.setup) for cell in document.cells()]
    for problem, setup in parts:
        yield from filter(None, (problem.own, setup.own))
