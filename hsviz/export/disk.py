"""Writing files safely: checked before the work starts, and replaced only once complete."""

import os
import shutil
import uuid
from collections.abc import Collection
from pathlib import Path

from hsviz.errors import InputError


def check_destination(path: Path, extensions: Collection[str]) -> str:
    """The file's extension, if the file can be written."""
    extension = path.suffix.lower().removeprefix(".")
    if extension not in extensions:
        known = ", ".join(f".{each}" for each in extensions)
        raise InputError(f"Cannot write {path}: its extension must be one of {known}.")
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"Cannot write {path}: permission denied.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return extension


def write(path: Path, content: bytes) -> None:
    target = path.resolve()  # through a symbolic link, not over it
    partial = target.with_name(f".hsviz-{uuid.uuid4().hex}")
    try:
        if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
            target.write_bytes(content)
            return
        partial.write_bytes(content)
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        partial.unlink(missing_ok=True)
