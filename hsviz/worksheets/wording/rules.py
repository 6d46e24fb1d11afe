"""The variant's rules in words, written from the moves that the engine follows."""

from hsviz.core.variants import Move, Source
from hsviz.worksheets.exercise.digits import decimal
from hsviz.worksheets.exercise.plan import Plan
from hsviz.worksheets.exercise.rates import RATE_DIGITS, Rule
from hsviz.worksheets.wording.blocks import Block, Column, Paragraph, Table, Text, joined, text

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
