"""The worked answer to each sheet, and one key for the person who marks them all."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Literal, assert_type

from hsviz.core.variants import Source
from hsviz.worksheets.exercise.digits import HALF, to_digits
from hsviz.worksheets.exercise.improvising import Working, ranked
from hsviz.worksheets.exercise.plan import Plan
from hsviz.worksheets.exercise.rates import Rule
from hsviz.worksheets.exercise.scoring import Harmony
from hsviz.worksheets.exercise.sheets import Sheet, Step
from hsviz.worksheets.wording.blocks import (
    Block,
    Column,
    Heading,
    Paragraph,
    Table,
    TableRow,
    Text,
    bold,
    joined,
    text,
)
from hsviz.worksheets.wording.shared import memory_table, name, scores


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


def marking_key(plan: Plan, sheets: Sequence[Sheet], code: Callable[[Sheet], str]) -> list[Block]:
    heads = [name(plan, j) for j in plan.free]
    heads += [text(f"${letter}$") for letter in scores(plan, sheets[0].steps[0].harmony)]
    columns = [Column("Sheet"), Column(text("$gn$")), *(Column(head, "right") for head in heads)]
    groups: list[list[TableRow]] = [
        [
            (
                bold(f"{sheet.number} ({code(sheet)})") if step.gn == 1 else "",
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
        rates += [text("bw({}) = {}", name(plan, j), bw.values[step.gn - 1]) for j, bw in each]
    order = joined([slot + 1 for slot in ranked(step.memory)], ", ")
    return text("{}. The members from best to worst: {}.", joined(rates, ", "), order)


def _row(plan: Plan, step: Step, working: Working) -> TableRow:
    draws, rates = working.draws, step.rates
    because = text("{} ≥ {}", draws.hmcr, rates.hmcr)
    if working.rule is not Rule.RANDOM:
        sign = "<" if working.rule is Rule.PITCH else "≥"
        because = text("{} < {}, {} {} {}", draws.hmcr, rates.hmcr, draws.par, sign, rates.par)
    clauses = [_origin(plan, step, working), *map(_unbroken, _adjustments(plan, step, working))]
    words = joined(clauses, "; ")
    rule = working.rule.split()[0].capitalize()
    return name(plan, working.variable), rule, because, words, bold(working.value)


def _unbroken(clause: Text) -> Text:
    """Use no-break spaces, so that a line ends between two calculations and not inside one."""
    return tuple(
        replace(span, text=span.text.replace(" ", "\N{NO-BREAK SPACE}")) for span in clause
    )


def _origin(plan: Plan, step: Step, working: Working) -> Text:
    j, draws, span = working.variable, working.draws, plan.ranges[working.variable]
    number, read = (working.picked or 0) + 1, working.read
    if working.move is None and span.discrete:
        return text("$a$ = floor({} × {}) + 1 = {}", draws.amount, span.count, number)
    if working.move is None:
        low, width = span.low.normalize(), (span.high - span.low).normalize()
        return text("{} + {} × {} = {}", low, draws.amount, width, read.normalize())
    if working.move.source is Source.MEMBER:
        words = "$m$ = floor({} × {}) + 1 = {}, which has {}"
        return text(words, draws.pick, len(step.memory), number, read)
    if working.move.source is Source.BEST_ANY:
        words = "$k$ = floor({} × {}) + 1 = {}, and the best has {} = {}"
        return text(words, draws.pick, len(plan.ranges), number, name(plan, number - 1), read)
    if working.move.source is Source.BEST:
        return text("the best member has {}", read)
    assert_type(working.move.source, Literal[Source.ELITE, Source.RULE])
    assert working.move.source is Source.ELITE
    best, second = (step.memory[slot].point[j] for slot in ranked(step.memory)[:2])
    words = "{} + {} × ({} − {}) = {}"
    return text(words, second, draws.pick, best, _operand(second), read.normalize())


def _adjustments(plan: Plan, step: Step, working: Working) -> list[Text]:
    span, steps = plan.ranges[working.variable], working.move and working.move.step
    amount, found = working.draws.amount, []
    if span.discrete:
        if working.unrounded != working.read:
            found.append(text("the nearest allowed value is {}", working.unrounded))
        if steps:
            way = "< 0.5, so hop down" if amount < HALF else "≥ 0.5, so hop up"
            end = ", but it is at the end" if working.value == working.unrounded else ""
            found.append(text("{} {}{}", amount, way, end))
        return found
    if steps:
        u, bw = 2 * amount - 1, plan.bw[working.variable].values[step.gn - 1]
        found.append(text("$u$ = 2 × {} − 1 = {}", amount, u))
        read, sign = working.read.normalize(), "−" if u < 0 else "+"
        found.append(
            text("{} {} {} × {} = {}", read, sign, abs(u), bw, working.unrounded.normalize())
        )
    if span.clipped(working.unrounded) != working.unrounded:
        found.append(text("this is beyond the bound"))
    return found


def _operand(value: Decimal) -> Text:
    return text("({})" if value < 0 else "{}", value)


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
