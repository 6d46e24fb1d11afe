"""Finding and reading lesson files."""

import os
import re
import tomllib
from functools import lru_cache
from pathlib import Path

from hsviz.errors import InputError
from hsviz.experiment.formats import files
from hsviz.experiment.model import validate
from hsviz.lessons.model import Lesson
from hsviz.own import library
from hsviz.own.failures import told
from hsviz.resources import ASSETS

FOLDER_VARIABLE = "HSVIZ_LESSONS"
BUILT_IN = ASSETS / "lessons"

# Comments and 'literal' strings are matched too, so that quotes inside them start nothing.
_STRINGS = re.compile(
    r"#[^\n]*|'''.*?'{3,5}|'[^'\n]*'"
    r'|(?P<escaping>"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\\n])*")',
    re.DOTALL,
)
_FORMULA = re.compile(r"(\$\$?)[^$]+\1")
# A backslash that starts a LaTeX command. \n starts only a few, and is otherwise a line break.
_COMMAND = re.compile(
    r"\\\\|\\(?=[bfrt][a-z]|n(?:u|e|i|eq|eg|ot|otin|abla|[lg]eq|mid|ewline|exists)(?![a-z]))"
)


def read_lesson(path: Path) -> Lesson:
    """Read one lesson file. Raises `InputError` if it cannot be used."""
    loaded = (*library.own_problems().values(), *library.own_variants().values())
    return _parse(files.read_bytes(path), loaded)


@lru_cache(maxsize=128)
def _parse(content: bytes, loaded: object) -> Lesson:
    """`loaded` is only part of the key: whether a link is valid depends on it."""
    text = re.sub(r"\r\n?", "\n", files.decode(content))
    try:
        data = tomllib.loads(_STRINGS.sub(_with_latex_kept, text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid TOML: {error}.") from None
    return validate(Lesson, data)


def _with_latex_kept(string: re.Match[str]) -> str:
    r"""In double quotes, TOML would read $\beta$ as a backspace followed by eta."""
    if not string["escaping"]:
        return string[0]
    return _FORMULA.sub(lambda formula: _COMMAND.sub(r"\\\\", formula[0]), string[0])


def all_lessons(
    own: Path | None = None, strict: bool = False
) -> tuple[dict[str, Lesson], list[str]]:
    """Return the lessons by name, and an error message for each file that was left out.

    Args:
        own: A folder of further lessons. The default is the one that the app was started with.
        strict: Raise `InputError` for a file of that folder, instead of leaving it out.
    """
    lessons, errors = {}, []
    if own and not own.is_dir():
        raise InputError(f"The lessons folder {own} does not exist.")
    for folder in filter(None, (BUILT_IN, own or os.environ.get(FOLDER_VARIABLE))):
        for path, name in _names_in(Path(folder)).items():
            try:
                lessons[name] = read_lesson(path)
            except InputError as error:
                if strict and folder != BUILT_IN:  # a built-in one can only lack BBOB
                    raise InputError(f"The lesson {path.name} cannot be used. {error}") from None
                # Every visitor of the app reads this.
                reason = told(error, share_code=False).text.replace(str(path), path.name)
                errors.append(f"The lesson {path.name} was left out. {reason}")
    return lessons, errors


def _names_in(folder: Path) -> dict[Path, str]:
    """A leading number only sets the order, so that links survive a reordering.

    Of files that differ only in that number, all but the last keep it in their names.
    """
    paths = sorted(folder.glob("*.toml"))
    last = {path.stem.lstrip("0123456789-") or path.stem: path for path in paths}
    return {path: path.stem for path in paths} | {path: name for name, path in last.items()}
