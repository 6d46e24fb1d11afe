"""Works out the new value of one variable by the variant's rules, in exact decimals."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, assert_never

from hsviz.core.variants import Move, Source
from hsviz.worksheets.exercise.digits import HALF, Unfit, position
from hsviz.worksheets.exercise.plan import Plan
from hsviz.worksheets.exercise.rates import Rule
from hsviz.worksheets.exercise.scoring import Harmony


class Draws(NamedTuple):
    """The four random numbers that the engine uses for a variable. A sheet calls them r₁ to r₄."""

    hmcr: Decimal
    par: Decimal
    pick: Decimal
    amount: Decimal


@dataclass(frozen=True)
class Working:
    variable: int
    draws: Draws
    rule: Rule
    move: Move | None  # None: random selection
    picked: int | None  # a member, a variable or an allowed value, counted from 0
    read: Decimal  # from the memory, or from the range
    unrounded: Decimal  # after a step of u·bw, or a discrete variable's nearest allowed value
    value: Decimal


def ranked(memory: Sequence[Harmony]) -> list[int]:
    """Return the positions of the members in the memory, best first."""
    return sorted(range(len(memory)), key=lambda slot: memory[slot].rank)


def improvise(
    plan: Plan, memory: Sequence[Harmony], gn: int, j: int, rule: Rule, draws: Draws
) -> Working:
    span, variant = plan.ranges[j], plan.algorithm.variant
    if rule is Rule.RANDOM and span.discrete:
        index = position(draws.amount, span.count)
        value = span.allowed(index)
        return Working(j, draws, rule, None, index, value, value, value)
    if rule is Rule.RANDOM:
        drawn = span.low + draws.amount * (span.high - span.low)
        return Working(j, draws, rule, None, None, drawn, drawn, span.rounded(drawn))

    move = {Rule.PITCH: variant.pitch, Rule.RECALL: variant.recall}[rule]
    picked, read = _read(move.source, memory, j, draws.pick)
    if move.step and draws.amount == HALF:
        raise Unfit("a step has no direction")
    if span.discrete:
        index = span.nearest(read)
        hop = (-1 if draws.amount < HALF else 1) if move.step else 0
        near, value = span.allowed(index), span.allowed(index + hop)
        return Working(j, draws, rule, move, picked, read, near, value)
    if not move.step:
        return Working(j, draws, rule, move, picked, read, read, span.rounded(read))
    u, bw = 2 * draws.amount - 1, plan.bw[j]
    moved = read + u * bw.values[gn - 1]
    value = span.rounded(moved)
    if value != span.rounded(read + u * bw.exact[gn - 1]):
        raise Unfit("a value depends on how bw is rounded")
    if moved != read and value == read and span.clipped(moved) == moved:
        raise Unfit("a step vanishes in the rounding")
    return Working(j, draws, rule, move, picked, read, moved, value)


def _read(
    source: Source, memory: Sequence[Harmony], j: int, pick: Decimal
) -> tuple[int | None, Decimal]:
    if source is Source.MEMBER:
        member = position(pick, len(memory))
        return member, memory[member].point[j]
    best, *others = (memory[slot].point for slot in ranked(memory))
    if source is Source.BEST_ANY:
        k = position(pick, len(best))
        return k, best[k]
    if source is Source.ELITE:
        return None, others[0][j] + pick * (best[j] - others[0][j])
    if source is Source.BEST:
        return None, best[j]
    assert source is not Source.RULE  # a worksheet refuses a user's rule
    assert_never(source)
