"""The words of a sheet and of its worked answer."""

import re
from collections.abc import Sequence
from decimal import Decimal

from hsviz.core.schedules import SHAPES, Schedule
from hsviz.core.variants import Move, Source
from hsviz.worksheets.blocks import (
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
    bold,
    joined,
    text,
)
from hsviz.worksheets.decimals import (
    RATE_DIGITS,
    PrintedSchedule,
    Range,
    Rule,
    decimal,
    to_digits,
)
from hsviz.worksheets.plan import Plan
from hsviz.worksheets.sheets import Harmony, Sheet, Step, Working, ranked


def scores(plan: Plan, harmony: Harmony) -> dict[str, Decimal]:
    """Return f, and if they exist the violation v and the penalised value F, by their letters."""
    found = {"f": harmony.value, "v": harmony.violation, "F": harmony.penalised}
    whole = all(each.discrete for each in plan.ranges)  # then 13 reads better than 13.00
    return {k: v.normalize() if whole else v for k, v in found.items() if v is not None}


def memory_table(plan: Plan, memory: Sequence[Harmony]) -> Table:
    heads = [plan.symbol(j) for j in range(len(plan.ranges))]
    heads += [text(f"${letter}$") for letter in scores(plan, memory[0])]
    rows: list[TableRow] = [
        (number, *member.point, *scores(plan, member).values())
        for number, member in enumerate(memory, start=1)
    ]
    return Table([Column("Member"), *(Column(head, "right") for head in heads)], [rows])


_SOURCES = {
    Source.MEMBER: "its value in member $m$",
    Source.BEST: "its value in the best member",
    Source.BEST_ANY: "variable number $k$ of the best member",
    Source.ELITE: "$s$ + $r_3$ × ($b$ − $s$)",
}
_LETTERS = {
    Source.MEMBER: "$m$ = floor($r_3$ × HMS) + 1",
    Source.BEST_ANY: "$k$ = floor($r_3$ × $n$) + 1",
    Source.ELITE: "$b$ and $s$ are its values in the best and the second-best member",
}


def rules(plan: Plan, digits: int) -> list[Block]:
    variant, free = plan.algorithm.variant, [plan.ranges[j] for j in plan.free]
    continuous = not all(each.discrete for each in free)
    random = "low + $r_4$ × (high − low)" if continuous else "allowed value number $a$"
    rows = [
        (Rule.RECALL, "$r_1$ < HMCR and $r_2$ ≥ PAR", _move(variant.recall, continuous)),
        (Rule.PITCH, "$r_1$ < HMCR and $r_2$ < PAR", _move(variant.pitch, continuous)),
        (Rule.RANDOM, "$r_1$ ≥ HMCR", random),
    ]
    heads = [Column(head, "left") for head in ("Rule", "When", "The variable becomes")]
    table = Table(heads, [[(rule.capitalize(), text(when), text(new)) for rule, when, new in rows]])
    paragraphs = [_letters(plan, continuous), _replacing(plan), _rounding(plan, digits, continuous)]
    return [table, *map(Paragraph, paragraphs)]


def _move(move: Move, continuous: bool) -> str:
    step = ", plus $u$ × bw" if continuous else ", then one hop"
    return _SOURCES[move.source] + (step if move.step else "")


def _letters(plan: Plan, continuous: bool) -> Text:
    variant = plan.algorithm.variant
    discrete = any(plan.ranges[j].discrete for j in plan.free)
    steps = variant.recall.step or variant.pitch.step
    letters = [words for source, words in _LETTERS.items() if variant.reads(source)]
    letters += ["$u$ = 2$r_4$ − 1"] if steps and continuous else []
    letters += [] if continuous else ["$a$ = floor($r_4$ × count) + 1"]
    words = f"Here {', and '.join(letters)}."
    if any("floor" in each for each in letters) or discrete:
        words += " Floor rounds down."
    if continuous:
        words += " A value beyond a bound becomes that bound."
    if discrete and continuous:
        words += (
            " For a discrete variable, random selection takes allowed value number "
            "$a$ = floor($r_4$ × count) + 1"
            + (", and one hop takes the place of $u$ × bw." if steps else ".")
        )
    if discrete and (variant.reads(Source.BEST_ANY) or variant.reads(Source.ELITE)):
        words += " A value that is not allowed first becomes the nearest allowed one."
    if discrete and steps:
        words += (
            " A hop goes to the next allowed value: down if $r_4$ < 0.5, and otherwise up. "
            "If there is none, the value stays."
        )
    return text(words)


def _replacing(plan: Plan) -> Text:
    algorithm, maximize = plan.algorithm, plan.problem.maximize
    good = "higher" if maximize else "lower"
    if not plan.problem.constraints:
        order = text("A {} $f$ is better.", good)
    elif algorithm.penalty is None:
        order = text(
            "A feasible harmony ($v$ = 0) is better than an infeasible one. Of two feasible ones, "
            "the {} $f$ is better; of two infeasible ones, the lower $v$.",
            good,
        )
    else:
        sign, weight = "−" if maximize else "+", decimal(algorithm.penalty)
        order = text("A {} $F$ = $f$ {} {} × $v$ is better.", good, sign, weight)
    words = "If the new harmony is better than the worst member, it takes that member’s number"
    if algorithm.max_copies:
        times = "" if algorithm.max_copies == 1 else f" {algorithm.max_copies} times"
        words += f", unless the memory already holds it{times}"
    return text("*Update.* {} {}. The next generation uses the updated memory.", order, words)


def _rounding(plan: Plan, digits: int, continuous: bool) -> Text:
    statement, orders = plan.statement, []
    rates = ["PAR"] if plan.par.computed else []
    rates += ["bw"] if any(each.computed for each in plan.bw.values()) else []
    if rates:
        orders.append(text("{} to {} significant digits", " and ".join(rates), RATE_DIGITS))
    if continuous:
        orders.append(text("each new value to its variable’s decimals"))
    results = ["$f$"] if statement.objective else []
    results += ["$v$"] if statement.constraints else []
    results += ["$F$"] if plan.problem.constraints and plan.algorithm.penalty is not None else []
    if results:
        listed = " and ".join(filter(None, [", ".join(results[:-1]), results[-1]]))
        orders.append(text(listed + " to {} significant digits", digits))
    if not orders:
        return text("*Rounding.* Nothing needs rounding.")
    return text(
        "*Rounding.* Round to the nearest: {}. Go on with these rounded numbers, and round "
        "nothing else.",
        joined(orders, "; "),
    )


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
    formulas = [
        Formula(rf"{latex}\qquad(\mathrm{{scale}}\ {scale:f})" if scaled else latex)
        for latex, scale in zip(plan.statement.constraints, sheet.scales, strict=True)
    ]
    return [Paragraph(text(words)), *formulas]


def _variables(plan: Plan) -> Table:
    """Make the table of variables. Neighbours with the same values share a row."""
    heads = [Column("Variable", "left"), Column("Allowed values", "left", room=1)]
    rows: list[tuple[list[Text], Text]] = []
    for j, each in enumerate(plan.ranges):
        words = _allowed(each)
        if j in plan.bw and not plan.shared_bw:
            words += _own_bw(plan.bw[j])
        if rows and rows[-1][1] == words:
            rows[-1][0].append(plan.symbol(j))
        else:
            rows.append(([plan.symbol(j)], words))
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
    entries["Var."] = plan.symbol(working.variable)
    if bw_varies and not plan.shared_bw:
        entries["bw"] = shown(plan.bw[working.variable]) if working.variable in plan.bw else "–"
    entries |= {f"$r_{k}$": draw for k, draw in enumerate(working.draws, start=1)}
    entries |= {"Rule": "", "New value": ""}
    given = {"f": not plan.statement.objective, "v": not plan.statement.constraints, "F": False}
    for letter, value in scores(plan, step.harmony).items():
        entries[f"${letter}$"] = once(value if given[letter] else "")
    return entries | {"Replaces": once("")}


def answer(plan: Plan, sheet: Sheet, seed: int) -> list[Block]:
    columns = [Column("Var."), Column("Rule", "left"), Column("Because", "left")]
    columns += [Column("Working", "left", room=1), Column("Value", "right")]
    blocks: list[Block] = []
    for step in sheet.steps:
        blocks += [
            Heading(text("Generation {}", step.gn)),
            Paragraph(_situation(plan, step)),
            Table(columns, [[_row(plan, step, working) for working in step.workings]]),
            Paragraph(joined([*_evaluation(plan, sheet, step.harmony), _verdict(plan, step)])),
        ]
    last = sheet.steps[-1].memory_after
    return [
        *blocks,
        Heading(text("The memory at the end")),
        memory_table(plan, last),
        Paragraph(text("Made by hsviz with seed {}.", seed)),
    ]


def marking_key(plan: Plan, sheets: Sequence[Sheet]) -> list[Block]:
    heads = [plan.symbol(j) for j in plan.free]
    heads += [text(f"${letter}$") for letter in scores(plan, sheets[0].steps[0].harmony)]
    columns = [Column("Sheet"), Column(text("$gn$")), *(Column(head, "right") for head in heads)]
    groups: list[list[TableRow]] = [
        [
            (
                bold(f"{sheet.number} ({sheet.code})") if step.gn == 1 else "",
                step.gn,
                *(working.value for working in step.workings),
                *scores(plan, step.harmony).values(),
                step.worst + 1 if step.accepted else "none",
            )
            for step in sheet.steps
        ]
        for sheet in sheets
    ]
    return [Table([*columns, Column("Replaces")], groups)]


def _situation(plan: Plan, step: Step) -> Text:
    rates = [text("HMCR = {}", step.rates.hmcr), text("PAR = {}", step.rates.par)]
    if plan.shared_bw:
        rates.append(text("bw = {}", plan.shared_bw.values[step.gn - 1]))
    else:
        each = plan.bw.items()
        rates += [text("bw({}) = {}", plan.symbol(j), bw.values[step.gn - 1]) for j, bw in each]
    order = joined([slot + 1 for slot in ranked(step.memory)], ", ")
    return text("{}. The members from best to worst: {}.", joined(rates, ", "), order)


def _row(plan: Plan, step: Step, working: Working) -> TableRow:
    draws, rates = working.draws, step.rates
    because = text("{} ≥ {}", draws.hmcr, rates.hmcr)
    if working.rule is not Rule.RANDOM:
        sign = "<" if working.rule is Rule.PITCH else "≥"
        because = text("{} < {}, {} {} {}", draws.hmcr, rates.hmcr, draws.par, sign, rates.par)
    rule = working.rule.split()[0].capitalize()
    words = joined(working.clauses, "; ")
    return plan.symbol(working.variable), rule, because, words, bold(working.value)


def _evaluation(plan: Plan, sheet: Sheet, harmony: Harmony) -> list[Text]:
    found = scores(plan, harmony)
    longer = to_digits(harmony.unrounded, sheet.digits + 3).normalize()
    before = text("{} ≈ ", longer) if plan.statement.objective and longer != found["f"] else ()
    sentences = [text("$f$({}) = {}{}.", joined(harmony.point, ", "), before, bold(found["f"]))]
    if "v" in found:
        broken = [
            (k, to_digits(excess, sheet.digits + 2).normalize(), scale)
            for k, (excess, scale) in enumerate(zip(harmony.excesses, sheet.scales, strict=True), 1)
            if excess
        ]
        for k, excess, scale in broken:
            divided = text(" (scale {})", scale) if scale != 1 else ()
            sentences.append(text("Constraint {} is broken by {}{}.", k, excess, divided))
        lead = "It is infeasible" if found["v"] else "It is feasible"
        sentences.append(text("{}: $v$ = {}.", lead, bold(found["v"])))
    if "F" in found:
        sentences.append(text("$F$ = {}.", bold(found["F"])))
    return sentences


def _verdict(plan: Plan, step: Step) -> Text:
    theirs = scores(plan, step.memory[step.worst])
    shown = ["F"] if "F" in theirs else list(theirs)
    values = joined([text(f"${letter}$ = {{}}", theirs[letter]) for letter in shown], ", ")
    worst = text("the worst member ({})", values)
    if step.accepted:
        replaces = bold(f"replaces member {step.worst + 1}")
        return text("That is better than {}, so it {}.", worst, replaces)
    if step.better:
        words = "That is better than {}, but the memory holds it already, so it *replaces none*."
        return text(words, worst)
    return text("That is no better than {}, so it *replaces none*.", worst)
