"""The words of a sheet, of its worked answer and of the marking key."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from hsviz.core.variants import Move, Source
from hsviz.runs.rank_tests import listed
from hsviz.worksheets.blocks import Block, Column, Formula, Heading, Table, literal, shown, text
from hsviz.worksheets.decimals import RATE_DIGITS, PrintedSchedule, Rule, decimal, to_digits
from hsviz.worksheets.plan import Plan
from hsviz.worksheets.sheets import Harmony, Sheet, Step, Working, ranked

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


def question(plan: Plan, sheet: Sheet) -> list[Block]:
    count = "the next harmony" if plan.steps == 1 else f"the next {plan.steps} harmonies"
    return [
        "Name: " + "." * 90,
        *_problem(plan),
        *_constraints(plan, sheet),
        _variables(plan),
        Heading("Settings and memory"),
        *_settings(plan),
        _memory(plan, sheet.steps[0].memory),
        Heading(f"Rules of {plan.algorithm.variant.title}"),
        *_rules(plan),
        _replacing(plan),
        _rounding(plan, sheet.digits),
        Heading("Your task"),
        f"Improvise {count}, and fill in the empty boxes. Each variable has its own four random "
        "numbers, of which some go unused. Under “Replaces”, write a member’s number or “none”.",
        *_form(plan, sheet).by_page(),
    ]


def _problem(plan: Plan) -> list[Block]:
    problem = plan.problem
    title = "Problem" if "formula" in problem.source else f"Problem: {literal(problem.title)}"
    goal = "Maximise" if problem.maximize else "Minimise"
    words = f"{goal} $f$ over $n$ = {problem.dim} variable{'s' if problem.dim > 1 else ''}."
    if not plan.objective:
        words += " You need no formula: the last table gives $f$ for each new harmony."
    if re.search("sin|cos|tan|cot|sec|csc", "".join(plan.objective + plan.constraints)):
        words += " Angles are in radians."
    return [Heading(title), words, *map(Formula, plan.objective)]


def _constraints(plan: Plan, sheet: Sheet) -> list[Block]:
    if not plan.problem.constraints:
        return []
    if not plan.constraints:
        return ["There are constraints. The last table gives each new harmony’s violation $v$."]
    scaled = any(scale != 1 for scale in sheet.scales)
    return [
        "The constraints follow. For each one that is broken, take the difference between its two "
        f"sides{', divided by its scale' if scaled else ''}. The violation $v$ is the sum of "
        "these, or 0 if none is broken.",
        *(
            Formula(rf"{latex}\qquad(\mathrm{{scale}}\ {scale:f})" if scaled else latex)
            for latex, scale in zip(plan.constraints, sheet.scales, strict=True)
        ),
    ]


def _variables(plan: Plan) -> Table:
    """Make the table of variables. Neighbours with the same values share a row."""
    alike = groupby(range(plan.problem.dim), lambda j: _allowed(plan, j))
    rows = [(", ".join(map(plan.symbol, variables)), words) for words, variables in alike]
    return Table([Column("Variable", "left"), Column("Allowed values", "left", 125)], [rows])


def _allowed(plan: Plan, j: int) -> str:
    span = plan.ranges[j]
    low, high = span.low.normalize(), span.high.normalize()
    if span.fixed:
        return text("fixed at {}", low)
    if span.values:
        return f"discrete: {', '.join(map(shown, span.values))} (count = {span.size})"
    if span.step:
        words = "discrete: from {} to {} in steps of {} (count = {})"
        return text(words, low, high, span.step, span.size)
    decimals = {0: "no decimals", 1: "1 decimal"}.get(span.places, f"{span.places} decimals")
    words = text("from low = {} to high = {}, with {}", low, high, decimals)
    if j in plan.bw and plan.bw[j].formula and not plan.shared_bw:
        words += text("; $w_0$ = {}, $w_1$ = {}", *plan.bw[j].ends)
    return words


def _schedules(plan: Plan) -> dict[str, PrintedSchedule]:
    """The schedules that are the same for all variables, by name. A rate that is drawn has none."""
    found = {} if plan.algorithm.variant.learns else {"HMCR": plan.hmcr, "PAR": plan.par}
    return found | {"bw": plan.shared_bw} if plan.shared_bw else found


def _settings(plan: Plan) -> list[Block]:
    settings, formulas = [f"HMS = {plan.algorithm.hms}"], []
    for name, schedule in _schedules(plan).items():
        if schedule.constant:
            settings.append(text("{} = {}", name, schedule.values[0]))
        elif schedule.formula:
            formulas.append(_formula(name, schedule, *(f"{end:f}" for end in schedule.ends)))
    if not plan.shared_bw and (bw := next(iter(plan.bw.values()), None)) and bw.formula:
        formulas.append(_formula("bw", bw, "w_0", "w_1"))
    words = ", ".join(settings) + (f", NI = {plan.ni}." if formulas else ".")
    if plan.algorithm.variant.learns:
        means = text("around {} and {}", plan.hmcr.values[0], plan.par.values[0])
        words += f" Each generation draws its HMCR and PAR, {means}. The last table has them."
    if formulas:
        radians = ", with angles in radians" if r"\cos" in "".join(formulas) else ""
        words += f" In generation $gn${radians}:"
    return [words, *formulas]


def _formula(name: str, schedule: PrintedSchedule, start: str, end: str) -> Formula:
    right = schedule.formula.replace("START", start).replace("END", end)
    return Formula(rf"\mathrm{{{name}}} = {right}")


def _memory(plan: Plan, memory: Sequence[Harmony]) -> Table:
    columns = _columns(plan, range(plan.problem.dim), memory[0])
    rows = [(k, *each.point, *each.scores.values()) for k, each in enumerate(memory, start=1)]
    return Table([Column("Member"), *columns], [rows])


def _columns(plan: Plan, variables: Sequence[int], harmony: Harmony) -> list[Column]:
    """The columns for a harmony's values and its scores."""
    heads = [*map(plan.symbol, variables), *(f"${letter}$" for letter in harmony.scores)]
    return [Column(head, "right") for head in heads]


def _rules(plan: Plan) -> list[Block]:
    variant, kinds = plan.algorithm.variant, {plan.ranges[j].discrete for j in plan.free}
    discrete, continuous = True in kinds, False in kinds
    steps = variant.recall.step or variant.pitch.step

    def becomes(move: Move) -> str:
        step = ", plus $u$ × bw" if continuous else ", then one hop"
        return _SOURCES[move.source] + (step if move.step else "")

    random = "low + $r_4$ × (high − low)" if continuous else "allowed value number $a$"
    rows = [
        ("Recall", "$r_1$ < HMCR and $r_2$ ≥ PAR", becomes(variant.recall)),
        ("Pitch adjustment", "$r_1$ < HMCR and $r_2$ < PAR", becomes(variant.pitch)),
        ("Random selection", "$r_1$ ≥ HMCR", random),
    ]
    letters = [words for source, words in _LETTERS.items() if variant.reads(source)]
    letters += ["$u$ = 2$r_4$ − 1"] if steps and continuous else []
    letters += ["$a$ = floor($r_4$ × count) + 1"] if discrete else []
    words = f"Here {', and '.join(letters)}."
    if "floor" in words:
        words += " Floor rounds down."
    if continuous:
        words += " A value beyond a bound becomes that bound."
    if discrete and continuous:
        words += " For a discrete variable, random selection takes allowed value number $a$"
        words += ", and one hop takes the place of $u$ × bw." if steps else "."
    if discrete and (variant.reads(Source.BEST_ANY) or variant.reads(Source.ELITE)):
        words += " A value that is not allowed first becomes the nearest allowed one."
    if discrete and steps:
        words += " A hop goes to the next allowed value: down if $r_4$ < 0.5, and otherwise up."
        words += " If there is none, the value stays."
    columns = [Column(head, "left") for head in ("Rule", "When", "The variable becomes")]
    return [Table(columns, [rows]), words]


def _replacing(plan: Plan) -> str:
    algorithm = plan.algorithm
    good, sign = ("higher", "−") if plan.problem.maximize else ("lower", "+")
    if not plan.problem.constraints:
        order = f"A {good} $f$ is better."
    elif algorithm.penalty is None:
        order = (
            "A feasible harmony ($v$ = 0) is better than an infeasible one. Of two feasible ones, "
            f"the {good} $f$ is better; of two infeasible ones, the lower $v$."
        )
    else:
        order = f"A {good} $F$ = $f$ {sign} {shown(decimal(algorithm.penalty))} × $v$ is better."
    words = "If the new harmony is better than the worst member, it takes that member’s number"
    if algorithm.max_copies:
        times = "" if algorithm.max_copies == 1 else f" {algorithm.max_copies} times"
        words += f", unless the memory already holds it{times}"
    return f"*Update.* {order} {words}. The next generation uses the updated memory."


def _rounding(plan: Plan, digits: int) -> str:
    rates = ["PAR"] if plan.par.formula else []
    rates += ["bw"] if any(each.formula for each in plan.bw.values()) else []
    results = ["$f$"] if plan.objective else []
    results += ["$v$"] if plan.constraints else []
    results += ["$F$"] if plan.problem.constraints and plan.algorithm.penalty is not None else []
    orders = [f"{listed(rates)} to {RATE_DIGITS} significant digits"] if rates else []
    if not all(each.discrete for each in plan.ranges):
        orders.append("each new value to its variable’s decimals")
    if results:
        orders.append(f"{listed(results)} to {digits} significant digits")
    if not orders:
        return "*Rounding.* Nothing needs rounding."
    then = "Go on with these rounded numbers, and round nothing else."
    return f"*Rounding.* Round to the nearest: {'; '.join(orders)}. {then}"


def _form(plan: Plan, sheet: Sheet) -> Table:
    groups = [[_entries(plan, step, each) for each in step.workings] for step in sheet.steps]
    first = groups[0][0]
    room = 17 if list(first.values()).count("") > 4 else 24  # for handwriting, in each empty box
    columns = [Column(head, width=room if first[head] == "" else 0) for head in first]
    return Table(columns, [[list(row.values()) for row in rows] for rows in groups], form=True)


def _entries(plan: Plan, step: Step, working: Working) -> dict[str, object]:
    """A row of the form, by heading. "" is a box to fill in."""

    def once(entries: dict[str, object]) -> dict[str, object]:
        """Only the first row of a generation has these."""
        return entries if working is step.workings[0] else dict.fromkeys(entries)

    def entry(schedule: PrintedSchedule) -> str | Decimal:
        return "" if schedule.formula else schedule.values[step.gn - 1]

    rates: dict[str, object] = {"$gn$": step.gn}
    if plan.algorithm.variant.learns:
        rates |= {"HMCR": step.rates.hmcr, "PAR": step.rates.par}
    rates |= {name: entry(each) for name, each in _schedules(plan).items() if not each.constant}
    row = once(rates) | {"Var.": plan.symbol(working.variable)}
    if plan.bw and not plan.shared_bw:
        row["bw"] = entry(plan.bw[working.variable]) if working.variable in plan.bw else "–"
    row |= {f"$r_{k}$": draw for k, draw in enumerate(working.draws, start=1)}
    is_asked = {"f": plan.objective, "v": plan.constraints, "F": True}
    scores = {f"${k}$": "" if is_asked[k] else value for k, value in step.harmony.scores.items()}
    return row | {"Rule": "", "New value": ""} | once({**scores, "Replaces": ""})


def answer(plan: Plan, sheet: Sheet, seed: int) -> list[Block]:
    columns = [Column("Var."), Column("Rule", "left"), Column("Because", "left", 44)]
    columns += [Column("Working", "left", 74), Column("Value", "right")]
    blocks: list[Block] = []
    for step in sheet.steps:
        blocks += [
            Heading(f"Generation {step.gn}"),
            _situation(plan, step),
            Table(columns, [[_row(plan, step, working) for working in step.workings]]),
            f"{_evaluation(plan, sheet, step.harmony)} {_verdict(step)}",
        ]
    blocks += [Heading("The memory at the end"), _memory(plan, sheet.last_memory)]
    return [*blocks, f"Made by hsviz with seed {seed}."]


def _situation(plan: Plan, step: Step) -> str:
    rates = {"HMCR": step.rates.hmcr, "PAR": step.rates.par}
    for j, bw in plan.bw.items():
        rates["bw" if plan.shared_bw else f"bw({plan.symbol(j)})"] = bw.values[step.gn - 1]
    values = ", ".join(f"{name} = {shown(value)}" for name, value in rates.items())
    order = ", ".join(str(slot + 1) for slot in ranked(step.memory))
    return f"{values}. The members from best to worst: {order}."


def _row(plan: Plan, step: Step, working: Working) -> Sequence[str]:
    draws, rates = working.draws, step.rates
    because = text("{} ≥ {}", draws.hmcr, rates.hmcr)
    if working.rule is not Rule.RANDOM:
        sign = "<" if working.rule is Rule.PITCH else "≥"
        because = text("{} < {}, {} {} {}", draws.hmcr, rates.hmcr, draws.par, sign, rates.par)
    rule, words = working.rule.name.capitalize(), "; ".join(working.clauses)
    return plan.symbol(working.variable), rule, because, words, text("*{}*", working.value)


def _evaluation(plan: Plan, sheet: Sheet, harmony: Harmony) -> str:
    scores, longer = harmony.scores, to_digits(harmony.unrounded, sheet.digits + 3).normalize()
    before = text("{} ≈ ", longer) if plan.objective and longer != scores["f"] else ""
    words = text("$f$({}) = {}*{}*.", ", ".join(map(shown, harmony.point)), before, scores["f"])
    for k, (excess, scale) in enumerate(zip(harmony.excesses, sheet.scales, strict=True), start=1):
        if excess:
            amount = to_digits(excess, sheet.digits + 2).normalize()
            divided = text(" (scale {})", scale) if scale != 1 else ""
            words += text(" Constraint {} is broken by {}{}.", k, amount, divided)
    if (violation := scores.get("v")) is not None:
        words += text(
            " It is {}: $v$ = *{}*.", "infeasible" if violation else "feasible", violation
        )
    return words + text(" $F$ = *{}*.", scores["F"]) if "F" in scores else words


def _verdict(step: Step) -> str:
    member = step.memory[step.worst]
    letters = ["F"] if "F" in member.scores else member.scores
    values = ", ".join(f"${letter}$ = {shown(member.scores[letter])}" for letter in letters)
    worst = f"the worst member ({values})"
    if step.accepted:
        return f"That is better than {worst}, so it *replaces member {step.worst + 1}*."
    if step.harmony.rank < member.rank:
        return (
            f"That is better than {worst}, but the memory holds it already, so it *replaces none*."
        )
    return f"That is no better than {worst}, so it *replaces none*."


def marking_key(plan: Plan, sheets: Sequence[Sheet]) -> list[Block]:
    groups = [
        [
            (
                f"*{sheet.number} ({sheet.code})*" if step.gn == 1 else "",
                step.gn,
                *(working.value for working in step.workings),
                *step.harmony.scores.values(),
                step.worst + 1 if step.accepted else "none",
            )
            for step in sheet.steps
        ]
        for sheet in sheets
    ]
    columns = _columns(plan, plan.free, sheets[0].last_memory[0])
    return Table([Column("Sheet"), Column("$gn$"), *columns, Column("Replaces")], groups).by_page()
