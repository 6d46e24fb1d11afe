"""Makes a worksheet in four steps: plan it, choose its numbers, put them into words, and print."""

from collections.abc import Callable
from functools import cached_property

from hsviz.errors import InputError, choice, whole
from hsviz.experiment.model import one_line
from hsviz.experiment.run_spec import RunSpec
from hsviz.worksheets.plan import Plan, Point
from hsviz.worksheets.sheets import Sheet, SheetMaker
from hsviz.worksheets.wording import answer, marking_key, question

FORMATS = ("pdf", "tex")
PAPERS = {"a4": "A4", "letter": "Letter"}
USUAL_STEPS = 3


def usual_hms(run: RunSpec) -> int:
    """Return a small HMS that is easy to rank by eye, but holds all the given members."""
    return max(min(run.algorithm.first_evaluations, 4), len(run.memory))


class Worksheet:
    """It takes numbers as they were typed. `give_values` prints each f instead of the formula."""

    def __init__(
        self,
        run: RunSpec,
        *,
        steps: int | str = USUAL_STEPS,
        copies: int | str = 1,
        hms: int | str | None = None,
        ni: int | str | None = None,
        title: str = "",
        paper: str = "a4",
        give_values: bool = False,
    ) -> None:
        if run.algorithm.is_baseline:
            raise InputError("A worksheet is for harmony search, and not for a baseline.")
        steps = whole(steps, "The number of steps", 1, 10)
        hms = whole(usual_hms(run) if hms is None else hms, "A sheet's HMS", 1, 12)
        if ni is None:  # short enough for a schedule to move visibly, long enough to print its bw
            ni = 20 if steps <= 4 else 50
        run = run.changed(algorithm=run.algorithm.changed(hms=hms), ni=ni)
        self.plan, self._seed = Plan(run, steps, give_values), run.seed
        self._copies = whole(copies, "The number of copies", 1, 500)
        self._paper = choice(paper, "paper", PAPERS)
        usual_title = f"Harmony search by hand: {self.plan.algorithm.variant.title}"
        self._title = one_line(title, "title", 120) or usual_title

    @cached_property
    def sheets(self) -> list[Sheet]:
        by_answers: dict[tuple[Point, ...], Sheet] = {}
        for number in range(1, self._copies + 1):
            sheet = SheetMaker(self.plan, self._seed, number).sheet(by_answers)
            by_answers[sheet.answers] = sheet
        return list(by_answers.values())

    def file(self, extension: str, warn: Callable[[list[str]], object], answers: bool) -> bytes:
        """Return the file. All sheets come before all answers, so they can be printed apart."""
        from hsviz.worksheets import latex, pdf  # ReportLab is slow to import

        plan, named = self.plan, {f"{s.number} (code {s.code})": s for s in self.sheets}
        parts = {f"Sheet {name}": question(plan, sheet) for name, sheet in named.items()}
        if answers:
            parts |= {f"Answer {name}": answer(plan, s, self._seed) for name, s in named.items()}
        if answers and len(named) > 1:
            parts["Marking key"] = marking_key(plan, self.sheets)
        printer = pdf if extension == "pdf" else latex
        warn(printer.cautions("".join([self._title, plan.problem.title, *plan.problem.names])))
        return bytes(printer.document(self._title, parts, self._paper))
