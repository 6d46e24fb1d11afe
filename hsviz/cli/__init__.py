"""The `hsviz` command."""

import gc
import os
import sys

from hsviz.cli.console import forgiving_streams, showing_cautions
from hsviz.errors import InputError
from hsviz.export import disk
from hsviz.own.failures import OwnCodeError


def main() -> None:
    """Run a command. It exits with 2 on bad input, 1 if a user's code fails, and 130 on Ctrl-C."""
    gc.set_threshold(50_000)  # by default, collecting takes a tenth of the time to start
    os.environ.pop("MPLBACKEND", None)  # files need none, and an unknown one stops Matplotlib
    disk.READ.clear()
    with forgiving_streams(), showing_cautions():
        try:
            from hsviz.cli.commands import app

            app(windows_expand_args=False)  # x*x is a formula, not a pattern of file names
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(1 if isinstance(error, OwnCodeError) else 2)
        except KeyboardInterrupt:
            sys.exit(130)
