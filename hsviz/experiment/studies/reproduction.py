"""A table from a paper, to be run again."""

from typing import Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from hsviz.errors import choice
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.studies.published import TABLES, PaperProblem
from hsviz.experiment.study import Cell, Study


class Reproduction(Study):
    """A published table, or one row of it. Both sizes use the published settings."""

    kind: Literal["papers"] = "papers"
    table: str = "ihs"
    row: str | None = None
    full: bool = False

    @field_validator("table")
    @classmethod
    def _known_table(cls, table: str) -> str:
        return choice(table, "table", TABLES)

    @field_validator("row")
    @classmethod
    def _known_row(cls, row: str | None, info: ValidationInfo) -> str | None:
        if row is None or "table" not in info.data:  # an unknown table is reported instead
            return row
        return choice(row, "row", (each.name for each in TABLES[info.data["table"]].rows))

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_size()
        return self

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + (30 if self.full else 5))

    @property
    def footnotes(self) -> list[str]:
        quick = f"With {len(self.seeds)} runs, a verdict is provisional: confirm it in full."
        return [] if self.full else [quick]

    @property
    def rows(self) -> list[PaperProblem]:
        return [row for row in TABLES[self.table].rows if self.row in (None, row.name)]

    @staticmethod
    def cells_of(row: PaperProblem) -> list[Cell]:
        problem = validate(ProblemSpec, {"name": row.name, **row.problem})
        setups = [validate(Setup, claim.setup) for claim in row.claims]
        return [Cell(problem, each.on(problem.build()), row.ni) for each in setups]

    def cells(self) -> list[Cell]:
        return [cell for row in self.rows for cell in self.cells_of(row)]
