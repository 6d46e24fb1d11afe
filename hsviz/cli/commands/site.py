"""`hsviz site` writes the lessons as web pages that need no server."""

from pathlib import Path
from typing import Annotated

import typer

from hsviz.cli import flags
from hsviz.cli.results import terminal
from hsviz.cli.signatures import with_groups


@with_groups
def site(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="A new or empty folder, or an earlier site.")],
    lessons: Annotated[Path | None, typer.Option(help="A folder of your own lessons.")] = None,
    share_code: flags.ShareCode = False,
) -> None:
    """Write all the lessons as static pages, for a course page with no server."""
    from hsviz.api import progress
    from hsviz.lessons.lesson import all_lessons
    from hsviz.site.building import check_folder, site_files, steps_of, write_site

    check_folder(folder)
    before_the_command = context.parent and context.parent.params["lessons"]
    own = lessons or before_the_command
    found, left_out = all_lessons(Path(own) if own else None, strict=True)
    terminal.print_cautions(left_out)
    done, total = list[None](), steps_of(found)
    with progress.showing(lambda: f"Computing the runs: {len(done)} of {total}"):
        files = site_files(found, lambda: done.append(None), share_code)
    write_site(folder, files)
    megabytes = sum(map(len, files.values())) / 1e6
    print(f"Wrote {len(found)} lessons, {megabytes:.1f} MB in all. Open {folder / 'index.html'},")
    print("or upload the whole folder.")
