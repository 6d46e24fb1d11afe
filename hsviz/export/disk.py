"""Writing files safely: checked before the work starts, and replaced only once complete."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from hsviz.errors import InputError
from hsviz.own import library

Content = bytes | Iterable[bytes]  # whole, or in parts that need not fit in memory together
READ: set[Path] = set()  # the files that were given as input, such as an experiment or results


def check_destination(path: Path, extensions: Collection[str]) -> str:
    """Check that the file can be written, and return its extension."""
    extension = path.suffix.lower().removeprefix(".")
    if extension not in extensions:
        known = ", ".join(f".{each}" for each in extensions)
        raise InputError(f"Cannot write {path}: its extension must be one of {known}.")
    try:
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if _is_input(path):
            raise InputError(f"Cannot write {path}: it is an input of this work. Use another name.")
        if not os.access(path.parent, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
            raise InputError(f"Cannot write {path}: permission denied.")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    return extension


def _is_input(path: Path) -> bool:
    inputs = READ | library.inputs()
    return path.exists() and any(each.exists() and each.samefile(path) for each in inputs)


def write_each(
    makers: Mapping[Path, Callable[[], Content]], written: Callable[[Path], None]
) -> None:
    """Make and write several files. One that fails, for any reason, costs none of the others."""
    errors, cause = [], None
    for path, make in makers.items():
        try:
            _write(path, make)
        except InputError as error:
            errors.append(str(error) if str(path) in str(error) else f"No {path}: {error}")
        except MemoryError:
            errors.append(f"Cannot write {path}: there is not enough memory.")
        except Exception as error:
            errors.append(f"Cannot write {path}: {type(error).__name__}: {error}")
            cause = error
        else:
            written(path)
    if errors:
        raise InputError("\n".join(errors)) from cause


def _write(path: Path, make: Callable[[], Content]) -> None:
    """Write the file. If that fails, save it under another name, which the error gives."""
    try:
        if _is_input(path):  # a function may read its data only once it is called
            raise OSError("it is an input of this work")
        _replace(path.resolve(), make())  # through a symbolic link, not over it
    except OSError as error:
        message = f"Cannot write {path}: {error.strerror or error}."
        if isinstance(error, PermissionError):
            message += " Is it open in another program, such as Excel?"
        name = f"{path.stem}-{uuid.uuid4().hex[:6]}{path.suffix}"
        for spare in (path.with_name(name), Path(tempfile.gettempdir(), name)):
            with suppress(OSError):
                _replace(spare, make())
                message += f" Its content is in {spare} instead."
                break
        raise InputError(message) from None


def _replace(target: Path, content: Content) -> None:
    if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
        _fill(target, content)
        return
    draft = target.with_name(f".hsviz-{uuid.uuid4().hex}")
    try:
        _fill(draft, content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _fill(path: Path, content: Content) -> None:
    with path.open("wb") as file:
        file.writelines([content] if isinstance(content, bytes) else content)
