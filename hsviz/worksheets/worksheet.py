"""Makes a worksheet in four steps: plan it, choose its numbers, put them into words, and print."""

from hsviz.drawing.escapes import about_code_points, literal_latex
from hsviz.experiment.run_spec import RunSpec
from hsviz.worksheets import latex, pdf
from hsviz.worksheets.blocks import Part
from hsviz.worksheets.plan import plan_for
from hsviz.worksheets.sheet_options import Options
from hsviz.worksheets.sheets import make_sheets
from hsviz.worksheets.wording import answer, marking_key, question


class Worksheet:
    def __init__(self, run: RunSpec, options: Options) -> None:
        self._options, self._seed = options, run.seed
        self.plan = plan_for(run, options.steps, options.give_values)
        self.sheets = make_sheets(self.plan, run.seed, options.copies)
        self.title = options.title or f"Harmony search by hand: {self.plan.algorithm.variant.title}"

    def printing_cautions(self, extension: str) -> list[str]:
        words = "".join([self.title, self.plan.problem.title, *self.plan.problem.names])
        return (
            pdf.cautions(words) if extension == "pdf" else about_code_points(literal_latex(words))
        )

    def file(self, extension: str, answers: bool = True) -> bytes:
        """Return the file. All sheets come before all answers, so they can be printed apart."""
        plan, title = self.plan, self.title
        tagged = {f"{sheet.number} (code {sheet.code})": sheet for sheet in self.sheets}
        parts = [Part(title, f"Sheet {tag}", question(plan, s), True) for tag, s in tagged.items()]
        for tag, sheet in tagged.items() if answers else ():
            parts.append(Part(title, f"Answer {tag}", answer(plan, sheet, self._seed)))
        if answers and len(self.sheets) > 1:
            parts.append(Part(title, "Marking key", marking_key(plan, self.sheets)))
        write = pdf.pdf if extension == "pdf" else latex.latex
        return write(parts, self._options.paper)
