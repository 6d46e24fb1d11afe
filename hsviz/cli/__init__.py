"""The `hsviz` command."""

import gc
import os
import sys


def main() -> None:
    """Run a command. It exits with 2 on bad input, 1 if a user's code fails, and 130 on Ctrl-C."""
    gc.set_threshold(50_000)  # by default, collecting takes a tenth of the time to start
    os.environ.pop("MPLBACKEND", None)  # files need none, and an unknown one stops Matplotlib
    try:  # the imports take long enough for a Ctrl-C
        from hsviz.cli.commands import app
        from hsviz.cli.console import terminal

        with terminal():
            app(windows_expand_args=False)  # x*x is a formula, not a pattern of file names
    except KeyboardInterrupt:
        sys.exit(130)
