"""The terminal: printing tables, cautions and errors, and coping with a closed pipe or a signal."""

import errno
import os
import shutil
import signal
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table

from hsviz.errors import InputError
from hsviz.own.failures import OwnCodeError

FAILED, REFUSED, STOPPED = 1, 2, 130  # exit statuses
# A closed pipe, the same on Windows, and a closed terminal.
_READER_LEFT = (errno.EPIPE, errno.EINVAL, errno.EIO)
_ENDING_SIGNALS = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP")]


def print_table(
    title: str, head: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[bool] = ()
) -> None:
    table = Table(box=None, pad_edge=False)
    for position, name in enumerate(head):
        table.add_column(name, justify="right" if right and right[position] else "left")
    for row in rows:
        table.add_row(*row)
    print(title)
    # So wide that no number is ever cut short.
    Console(width=1000, markup=False, highlight=False, emoji=False).print(table)
    print()


def print_written(path: Path) -> None:
    width = shutil.get_terminal_size().columns - 1 if sys.stderr.isatty() else 0
    print(f"Wrote {path}".ljust(width), file=sys.stderr)  # it covers the line of progress


class _Forgiving:
    """An output stream that ignores a closed pipe, as in `hsviz list | head`."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream or Path(os.devnull).open("w")  # noqa: SIM115 - if it began closed
        if hasattr(stream, "reconfigure"):  # an old Windows console has no ₁ or →
            stream.reconfigure(errors="replace")

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            if error.errno not in _READER_LEFT:
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def terminal() -> Iterator[None]:
    """Print an error without a traceback, and each caution once, without a file and a line."""
    told, usual = set[str](), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *more: Any) -> None:
        if category is not UserWarning:
            usual(message, category, *more)
        elif str(message) not in told:
            told.add(str(message))
            print(f"Caution: {message}", file=sys.stderr)

    every_caution = warnings.catch_warnings(action="always", category=UserWarning)
    out, err = _Forgiving(sys.stdout), _Forgiving(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err), every_caution:
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(FAILED if isinstance(error, OwnCodeError) else REFUSED)


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Send all printing to stderr, so that a user's code cannot print into the results.

    The descriptor is redirected too, for the workers and the programs that start meanwhile.
    """
    with ExitStack() as restoring, redirect_stdout(sys.stderr):
        with suppress(OSError):  # a stream was closed from the start
            saved = os.dup(1)
            restoring.callback(os.close, saved)
            restoring.callback(os.dup2, saved, 1)
            os.dup2(2, 1)
        yield


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Treat a dropped connection, or a batch system's request to end, as Ctrl-C."""
    signals = [each for each in _ENDING_SIGNALS if signal.getsignal(each) == signal.SIG_DFL]

    def stop(_: int, frame: Any) -> None:
        for each in signals:  # they often come twice, and the second must not cost the files
            signal.signal(each, lambda *_: None)
        ctrl_c = signal.getsignal(signal.SIGINT)
        (ctrl_c if callable(ctrl_c) else signal.default_int_handler)(signal.SIGINT, frame)

    for each in signals:
        signal.signal(each, stop)
    try:
        yield
    finally:
        for each in signals:
            signal.signal(each, signal.SIG_DFL)
