"""`hsviz` without a command starts the app."""

from importlib.metadata import version as installed_version
from pathlib import Path
from typing import Annotated

import typer

from hsviz.cli import flags
from hsviz.cli.signatures import with_groups


@with_groups
def start(
    context: typer.Context,
    port: Annotated[
        int | None, typer.Option(help="The default is the first free from 8501.")
    ] = None,
    host: Annotated[str, typer.Option(help="0.0.0.0 lets a class connect.")] = "127.0.0.1",
    base_path: Annotated[str, typer.Option(help="A URL path prefix, behind a proxy.")] = "",
    public_name: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="The host name that visitors use for your proxy. Repeatable."
        ),
    ] = None,
    share_code: flags.ShareCode = False,
    lessons: Annotated[Path | None, typer.Option(help="A folder of your own lessons.")] = None,
    browser: Annotated[bool, typer.Option(help="Open a browser.")] = True,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Harmony search that you can watch. Without a command, this starts the app."""
    if version:
        print(f"hsviz {installed_version('hsviz')}")
    elif context.invoked_subcommand is None:
        from hsviz.cli.serving.serve import serve

        serve(host, port, base_path, lessons, browser, public_name or [], share_code)
