"""Why a study ended, and how its workers learn that it should."""

import tempfile
import time
import traceback
import uuid
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from hsviz.errors import InputError


class Reason(StrEnum):
    FINISHED = "finished"
    STOPPED = "stopped"  # someone wanted it to
    LOST = "lost"  # a worker or the cluster went away
    FAULT = "fault"  # a run raised an error


class Ending(NamedTuple):
    reason: Reason
    message: str
    details: str = ""  # lines to show as they are, such as a traceback
    error: InputError | None = None  # if the user's own input or code was at fault


def fault(what: str, error: Exception) -> Ending:
    """Describe an error as text, as an exception may not survive the way back from a worker."""
    if isinstance(error, InputError):  # it says all that there is to say
        return Ending(Reason.FAULT, f"{what} failed.", str(error), error)
    cause = f"{type(error).__name__}: {error}".partition("\n")[0].rstrip(":. ")
    details = "".join(traceback.format_exception(error)).rstrip()
    return Ending(Reason.FAULT, f"{what} failed with {cause}.", details)


class StoppedError(Exception):
    pass


class StopFlag:
    """A file that tells workers to stop. Killing them would end other users' studies too."""

    def __init__(self) -> None:
        self._path = Path(tempfile.gettempdir(), f"hsviz-stop-{uuid.uuid4().hex}")
        self._next_look = 0.0

    def set(self) -> None:
        with suppress(OSError):  # on a full disk, the workers just finish their tasks
            self._path.touch()

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)

    def check(self) -> None:
        """Raises `StoppedError` once it is set. Cheap enough to call in every generation."""
        if (now := time.monotonic()) > self._next_look:
            if self._path.exists():
                raise StoppedError
            self._next_look = now + 0.1
