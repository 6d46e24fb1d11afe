"""The terminal: printing tables and cautions, and coping with a closed pipe or a signal."""

import errno
import os
import shutil
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO, cast

from rich.console import Console
from rich.table import Table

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

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        if hasattr(stream, "reconfigure"):  # an old Windows console has no ₁ or →
            stream.reconfigure(errors="replace")

    def write(self, text: str) -> int:
        self._unless_unread(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._unless_unread(self._stream.flush)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def _unless_unread(self, method: Callable[..., object], *text: str) -> None:
        try:
            method(*text)
        except OSError as error:
            if error.errno not in _READER_LEFT:
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())


@contextmanager
def forgiving_streams() -> Iterator[None]:
    with Path(os.devnull).open("w") as nowhere:  # for a stream that was closed from the start
        out, err = (cast(TextIO, _Forgiving(each or nowhere)) for each in (sys.stdout, sys.stderr))
        with redirect_stdout(out), redirect_stderr(err):
            try:
                yield
            finally:
                out.flush()


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Send all printing to stderr, so that a user's code cannot print into the results.

    The descriptor is redirected too, for the workers and the programs that start meanwhile.
    """
    out = sys.stdout
    out.flush()
    with ExitStack() as restoring:
        with suppress(OSError):  # a stream was closed from the start
            saved = os.dup(1)
            restoring.callback(os.close, saved)
            restoring.callback(os.dup2, saved, 1)
            os.dup2(2, 1)
        restoring.callback(out.flush)
        with redirect_stdout(sys.stderr):
            yield


@contextmanager
def showing_cautions() -> Iterator[None]:
    """Print the cautions of the Python interface, each once, without a file and a line."""
    told, usual = set[str](), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *more: Any) -> None:
        if category is not UserWarning:
            usual(message, category, *more)
        elif str(message) not in told:
            told.add(str(message))
            print(f"Caution: {message}", file=sys.stderr)

    with warnings.catch_warnings(action="always", category=UserWarning):
        warnings.showwarning = show  # type: ignore[assignment]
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
