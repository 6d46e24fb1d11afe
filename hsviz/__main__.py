"""`python -m hsviz` is the `hsviz` command."""

import sys
from pathlib import Path

from hsviz.cli import main

if __name__ == "__main__":
    # -m lets modules come from the current folder, which the command itself does not.
    if not sys.flags.safe_path and Path(sys.path[0]) != Path(__file__).parents[1]:
        del sys.path[0]
    main()
