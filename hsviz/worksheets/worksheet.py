"""Makes a worksheet in four steps: plan it, choose its numbers, put them into words, and print."""

from zlib import crc32

from hsviz.experiment.run_spec import RunSpec
from hsviz.worksheets import latex, pdf
from hsviz.worksheets.blocks import Part
from hsviz.worksheets.plan import plan_for
from hsviz.worksheets.sheet_options import Options
from hsviz.worksheets.sheets import Sheet, make_sheets
from hsviz.worksheets.wording import answer, marking_key, question


class Worksheet:
    def __init__(self, run: RunSpec, options: Options) -> None:
        self._options, self._seed = options, run.seed
        self.plan = plan_for(run, options.steps, options.give_values)
        self.sheets = make_sheets(self.plan, run.seed, options.copies)
        self.title = options.title or f"Harmony search by hand: {self.plan.algorithm.variant.title}"

    def printing_cautions(self, extension: str) -> list[str]:
        words = "".join([self.title, self.plan.problem.title, *self.plan.problem.names])
        return pdf.cautions(words) if extension == "pdf" else latex.cautions(words)

    def file(self, extension: str, answers: bool = True) -> bytes:
        """Return the file. All sheets come before all answers, so they can be printed apart."""
        parts = [self._question(sheet) for sheet in self.sheets]
        if answers:
            parts += map(self._answer, self.sheets)
        if answers and len(self.sheets) > 1:
            parts.append(
                Part(self.title, "Marking key", marking_key(self.plan, self.sheets, _code))
            )
        write = pdf.pdf if extension == "pdf" else latex.latex
        return write(parts, self._options.paper)

    def _question(self, sheet: Sheet) -> Part:
        return Part(self.title, f"Sheet {_tag(sheet)}", question(self.plan, sheet), named=True)

    def _answer(self, sheet: Sheet) -> Part:
        return Part(self.title, f"Answer {_tag(sheet)}", answer(self.plan, sheet, self._seed))


def _tag(sheet: Sheet) -> str:
    return f"{sheet.number} (code {_code(sheet)})"


def _code(sheet: Sheet) -> str:
    """Return a short code that tells this sheet from one with its number in another batch."""
    numbers = [member.point for member in sheet.steps[0].memory]
    numbers += [working.draws for step in sheet.steps for working in step.workings]
    numbers += [(step.harmony.value, *step.harmony.point) for step in sheet.steps]
    code = crc32(" ".join(str(number) for row in numbers for number in row).encode())
    return f"{code % 16**4:04X}"
