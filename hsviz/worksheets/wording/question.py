"""The page that a student gets."""

import re
from decimal import Decimal

from hsviz.core.schedules import SHAPES, Schedule
from hsviz.worksheets.exercise.plan import Plan
from hsviz.worksheets.exercise.ranges import Range
from hsviz.worksheets.exercise.rates import PrintedSchedule
from hsviz.worksheets.exercise.sheets import Sheet, Step
from hsviz.worksheets.wording.blocks import (
    SAME_BOX,
    Block,
    Column,
    Formula,
    Heading,
    Paragraph,
    Piece,
    Table,
    TableRow,
    Text,
    joined,
    text,
)
from hsviz.worksheets.wording.rules import rules
from hsviz.worksheets.wording.shared import memory_table, name, scores


def question(plan: Plan, sheet: Sheet) -> list[Block]:
    count = "the next harmony" if plan.steps == 1 else f"the next {plan.steps} harmonies"
    task = text(
        "Improvise {}, and fill in the empty boxes. Each variable has its own four random "
        "numbers, of which some go unused. Under “Replaces”, write a member’s number or “none”.",
        count,
    )
    return [
        *_problem(plan, sheet),
        Heading(text("Settings and memory")),
        *_settings(plan),
        memory_table(plan, sheet.steps[0].memory),
        Heading(text("Rules of {}", plan.algorithm.variant.title)),
        *rules(plan, sheet.digits),
        Heading(text("Your task")),
        Paragraph(task),
        _form(plan, sheet),
    ]


def _problem(plan: Plan, sheet: Sheet) -> list[Block]:
    problem, statement = plan.problem, plan.statement
    title = "" if "formula" in problem.source else f": {problem.title}"
    words = "{} $f$ over $n$ = {} variable" + ("s." if problem.dim > 1 else ".")
    if not statement.objective:
        words += " You need no formula: the last table gives $f$ for each new harmony."
    if re.search("sin|cos|tan|cot|sec|csc", "".join(statement.objective + statement.constraints)):
        words += " Angles are in radians."
    blocks: list[Block] = [
        Heading(text("Problem{}", title)),
        Paragraph(text(words, "Maximise" if problem.maximize else "Minimise", problem.dim)),
        *map(Formula, statement.objective),
    ]
    if problem.constraints:
        blocks += _constraints(plan, sheet)
    return [*blocks, _variables(plan)]


def _constraints(plan: Plan, sheet: Sheet) -> list[Block]:
    if not plan.statement.constraints:
        words = "There are constraints. The last table gives each new harmony’s violation $v$."
        return [Paragraph(text(words))]
    scaled = any(scale != 1 for scale in sheet.scales)
    words = (
        "The constraints follow. For each one that is broken, take the difference between its two "
        f"sides{', divided by its scale' if scaled else ''}. The violation $v$ is the sum of "
        "these, or 0 if none is broken."
    )
    return [
        Paragraph(text(words)),
        *(
            Formula(latex, text("(scale {})", scale) if scaled else ())
            for latex, scale in zip(plan.statement.constraints, sheet.scales, strict=True)
        ),
    ]


def _variables(plan: Plan) -> Table:
    """Make the table of variables. Neighbours with the same values share a row."""
    heads = [Column("Variable", "left"), Column("Allowed values", "left", room=1)]
    rows: list[tuple[list[Text], Text]] = []
    for j, each in enumerate(plan.ranges):
        words = _allowed(each)
        if j in plan.bw and not plan.shared_bw:
            words += _own_bw(plan.bw[j])
        if rows and rows[-1][1] == words:
            rows[-1][0].append(name(plan, j))
        else:
            rows.append(([name(plan, j)], words))
    return Table(heads, [[(joined(names, ", "), words) for names, words in rows]])


def _allowed(each: Range) -> Text:
    low, high = each.low.normalize(), each.high.normalize()
    if each.fixed:
        return text("fixed at {}", low)
    if each.values:
        return text("discrete: {} (count = {})", joined(each.values, ", "), each.count)
    if each.step:
        words = "discrete: from {} to {} in steps of {} (count = {})"
        return text(words, low, high, each.step, each.count)
    decimals = {0: "no decimals", 1: "1 decimal"}.get(each.places, f"{each.places} decimals")
    return text("from low = {} to high = {}, with {}", low, high, decimals)


def _own_bw(bw: PrintedSchedule) -> Text:
    if bw.computed:
        return text("; $w_0$ = {}, $w_1$ = {}", *bw.ends)
    return text("; bw = {}", bw.values[0]) if bw.shape == "constant" else ()


def _settings(plan: Plan) -> list[Block]:
    algorithm, first, bw = plan.algorithm, plan.rates[0], plan.shared_bw
    settings = [text("HMS = {}", algorithm.hms)]
    if not algorithm.variant.learns:
        settings += [] if isinstance(algorithm.hmcr, Schedule) else [text("HMCR = {}", first.hmcr)]
        settings += [text("PAR = {}", first.par)] if plan.par.shape == "constant" else []
    settings += [text("bw = {}", bw.values[0])] if bw and bw.shape == "constant" else []
    formulas = [_schedule("PAR", plan.par.shape, plan.par.ends)] if plan.par.computed else []
    for each in list(plan.bw.values())[:1]:
        formulas += [_schedule("bw", each.shape, bw.ends if bw else ())] if each.computed else []
    settings += [text("NI = {}", plan.ni)] if formulas else []
    words = text("{}.", joined(settings, ", "))
    if algorithm.variant.learns:
        drawn = (
            " Each generation draws its HMCR and PAR, around {} and {}. The last table has them."
        )
        words += text(drawn, first.hmcr, first.par)
    if formulas:
        radians = ", with angles in radians" if any(r"\cos" in f.latex for f in formulas) else ""
        words += text(" In generation $gn${}:", radians)
    return [Paragraph(words), *formulas]


def _schedule(setting: str, shape: str, ends: tuple[Decimal, ...]) -> Formula:
    start, end = (f"{each:f}" for each in ends) if ends else ("w_0", "w_1")
    right = SHAPES[shape].latex.replace("START", start).replace("END", end)
    return Formula(rf"\mathrm{{{setting}}} = {right}")


def _form(plan: Plan, sheet: Sheet) -> Table:
    entries = [[_entries(plan, step, row) for row in range(len(plan.free))] for step in sheet.steps]
    to_fill = {"PAR": 1, "bw": 1, "Rule": 3, "New value": 2, "$f$": 2, "$v$": 2, "$F$": 2}
    columns = [Column(text(head), room=to_fill.get(head, 0)) for head in entries[0][0]]
    groups: list[list[TableRow]] = [[list(row.values()) for row in step] for step in entries]
    return Table(columns, groups, form=True)


def _entries(plan: Plan, step: Step, row: int) -> dict[str, Piece]:
    """A row's entries by heading. "" is a box to fill in; `SAME_BOX` extends the one above."""
    working, learns = step.workings[row], plan.algorithm.variant.learns

    def once(entry: Piece) -> Piece:
        return SAME_BOX if row else entry

    def shown(schedule: PrintedSchedule) -> Piece:
        return "" if schedule.computed else schedule.values[step.gn - 1]

    entries = {"$gn$": once(step.gn)}
    if learns or isinstance(plan.algorithm.hmcr, Schedule):
        entries["HMCR"] = once(step.rates.hmcr)
    if learns:
        entries["PAR"] = once(step.rates.par)
    elif plan.par.shape != "constant":
        entries["PAR"] = once(shown(plan.par))
    bw_varies = any(each.shape != "constant" for each in plan.bw.values())
    if bw_varies and plan.shared_bw:
        entries["bw"] = once(shown(plan.shared_bw))
    entries["Var."] = name(plan, working.variable)
    if bw_varies and not plan.shared_bw:
        entries["bw"] = shown(plan.bw[working.variable]) if working.variable in plan.bw else "–"
    entries |= {f"$r_{k}$": draw for k, draw in enumerate(working.draws, start=1)}
    entries |= {"Rule": "", "New value": ""}
    given = {"f": not plan.statement.objective, "v": not plan.statement.constraints, "F": False}
    for letter, value in scores(plan, step.harmony).items():
        entries[f"${letter}$"] = once(value if given[letter] else "")
    return entries | {"Replaces": once("")}
