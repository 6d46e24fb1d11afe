"""Experiments as readable JSON. A file of any released version must open in every later one."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hsviz import limits
from hsviz.errors import LARGEST_WHOLE, InputError, choice, quoted, whole
from hsviz.experiment.migration import COUNTS, as_version_2
from hsviz.experiment.model import Model

VERSION = 2

# JSON would read 10.000 as ten. As text, it is refused like any other count with two meanings.
_POINT_IN_COUNT = re.compile(rf'("(?:{COUNTS})"\s*:\s*)([1-9]\d{{0,2}}\.000)(?![\deE])')


def dumps(document: Model) -> str:
    settings = document.plain()
    data = {"format": "hsviz", "version": VERSION, "kind": settings["kind"]} | settings
    return json.dumps(data, indent=2, ensure_ascii=False) + "\n"


def checked_version(version: object, thing: str) -> int:
    found = whole(version, f"The format version of the {thing}", 1, LARGEST_WHOLE)
    if found > VERSION:
        raise InputError(
            f"The {thing} has format version {found}, but this hsviz reads up to version "
            f"{VERSION}. Update hsviz to open it."
        )
    return found


def decode(content: bytes) -> str:
    """The text of a file in UTF-8, or in UTF-16 as Windows may save it."""
    most = limits.RESULTS_BYTES if b'"results"' in content else limits.FILE_BYTES
    if len(content) > most:
        raise InputError(f"The file is larger than the limit of {most:,} bytes.")
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        raise InputError("The file is not Unicode text. Save it as UTF-8.") from None


def without_invisibles(text: str) -> str:
    """Drop the characters of no width, which come along when a table is copied."""
    return re.sub("[\ufeff\u200b\u2060]", "", text)


def read_bytes(path: Path) -> bytes:
    """At most one byte more than any limit, so that a huge file is refused unread."""
    try:
        with path.open("rb") as file:
            return file.read(limits.RESULTS_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def settings_in(content: bytes, kinds: Iterable[str]) -> tuple[str, dict[str, Any]]:
    """Which of the `kinds` of experiment a file holds, and its settings in the present version."""
    text = _POINT_IN_COUNT.sub(r'\1"\2"', decode(content))
    if not text.strip():
        raise InputError("The file is empty.")
    try:
        data = json.loads(text, object_pairs_hook=_each_key_once, parse_int=_bounded_int)
        if not isinstance(data, dict) or data.pop("format", None) != "hsviz":
            raise InputError('This is not an hsviz experiment: it lacks "format": "hsviz".')
        version = checked_version(data.pop("version", "nothing"), "file")
        kind = choice(data.pop("kind", "run"), "kind of experiment", kinds)
        return kind, as_version_2(data, kind) if version == 1 else data
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"The file is not valid JSON: {error.msg} ({place}).") from None
    except RecursionError:
        raise InputError("The file is nested too deeply to be an experiment.") from None


def _bounded_int(digits: str) -> int | float:
    return int(digits) if len(digits) < 20 else float(digits)


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if twice := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise InputError(f"The file gives {quoted(twice[0])} twice. Keep one.")
    return dict(pairs)
