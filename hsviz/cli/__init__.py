"""The `hsviz` command."""

import gc
import os
import sys

from hsviz.errors import InputError


def main() -> None:
    """Bad input exits with 2 and a message; Ctrl-C with 130."""
    gc.set_threshold(50_000)  # by default, collecting takes a tenth of the time to start
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # an old Windows console has no ₁ or →
            stream.reconfigure(errors="replace")
    try:
        from hsviz.cli.commands import app

        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # as in `hsviz list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
