"""`python -m hsviz` is the `hsviz` command."""

from hsviz.cli import main

if __name__ == "__main__":
    main()
