"""A variant's pseudocode, written from the same moves that the engine follows."""

from hsviz.core.improvisation import LEARNING_PERIOD
from hsviz.core.problem import Problem
from hsviz.core.variants import Move, Source, Variant
from hsviz.problems.catalogue import design_of

_SOURCES = {
    Source.MEMBER: "a random member's x[j]",
    Source.BEST: "best[j]",
    Source.BEST_ANY: "best[k], k at random",
    Source.ELITE: "between second[j], best[j]",
}


def pseudocode(variant: Variant, problem: Problem, share_code: bool) -> list[tuple[str, int, str]]:
    """Lines as (name, indent, text). The player lights a line by its name."""
    if variant.rule and not share_code:
        return [
            ("own", 0, "# This rule's code is not shared."),
            ("own", 0, "# Its owner can show it with --share-code."),
        ]
    if variant.rule:
        source = variant.rule.source or "# Python has not kept this rule's source."
        return [("own", 0, line) for line in source.expandtabs(4).splitlines()]

    are_discrete = problem.space.is_discrete.all()
    step = " ± one value" if are_discrete else " + u·bw"

    def assignment(move: Move) -> str:
        return f"x[j] ← {_SOURCES[move.source]}" + (step if move.step else "")

    recall, pitch = variant.recall, variant.pitch
    if recall.source == pitch.source and pitch.step and not recall.step:
        from_memory = [
            ("recall", 2, assignment(recall)),
            ("par", 2, "if rand < PAR:"),
            ("pitch", 3, f"x[j] ← x[j]{step}"),
        ]
    else:
        from_memory = [
            ("par", 2, "if rand < PAR:"),
            ("pitch", 3, assignment(pitch)),
            ("recall", 2, f"else: {assignment(recall)}"),
        ]
    draws_u = "bw" in variant.parameters and not are_discrete
    draws = "rand: 0 to 1, u: −1 to 1" if draws_u else "rand: 0 to 1"
    is_order = (design := design_of(problem)) and design.encoding == "order"
    learning = [("learn", 0, f"every {LEARNING_PERIOD}th time: learn the means")]
    return [
        *([("rates", 0, "draw HMCR, PAR near their means")] if variant.learns else []),
        ("loop", 0, "for each variable j:"),
        ("hmcr", 1, "if rand < HMCR:"),
        *from_memory,
        ("random", 1, "else: x[j] ← random in range"),
        ("repair", 1, "keep x[j] to its allowed values"),
        *([("move", 0, "move x onto the equalities")] if problem.equalities else []),
        *([("decode", 0, "sort the keys into a tour")] if is_order else []),
        ("compare", 0, "if x is better than the worst:"),
        ("replace", 1, "x replaces the worst"),
        *(learning if variant.learns else []),
        ("key", 0, f"{draws}, at random"),
    ]
