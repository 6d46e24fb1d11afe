"""`hsviz reproduce` runs the experiments of a paper's table again."""

from typing import Annotated

import typer

from hsviz.cli.flags import OutputFlags, Seed, WorkFlags, given
from hsviz.cli.results.execute import execute
from hsviz.cli.signatures import with_groups
from hsviz.experiment.model import validate
from hsviz.studies.papers.published import Reproduction


@with_groups
def reproduce(
    published: Annotated[str, typer.Argument(metavar="TABLE", help="See 'hsviz list'.")] = "ihs",
    row: Annotated[str | None, typer.Option(help="Only this benchmark's row.")] = None,
    full: Annotated[bool, typer.Option("--full/--quick", help="30 runs, or 5.")] = False,
    seed: Seed = None,
    *,
    work: WorkFlags,
    output: OutputFlags,
) -> None:
    """Rerun a paper's table, and hold its printed figures against ours."""
    settings = given({"table": published, "row": row, "full": full, "seed": seed})
    execute(validate(Reproduction, settings), work, output)
