"""Streamlit must write in the home folder, or its pages stay blank. This finds one that works."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def usable_home() -> Iterator[None]:
    """Use the user's home folder if it can be written, and otherwise a temporary one."""
    obstacle = _obstacle()
    if not obstacle:
        yield
        return
    print(f"{obstacle} hsviz uses a temporary home folder instead.", file=sys.stderr)
    with tempfile.TemporaryDirectory(prefix="hsviz-home-", ignore_cleanup_errors=True) as folder:
        os.environ["USERPROFILE" if sys.platform == "win32" else "HOME"] = folder
        yield


def _obstacle() -> str:
    try:
        folder = Path.home()
    except RuntimeError:
        return "This account has no home folder."
    try:
        if (folder / ".streamlit").exists():
            folder /= ".streamlit"
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return f"Cannot write in {folder}: {error.strerror}."
    return ""
