"""Reads an objective and its constraints into trees, and finds which variables they use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from hsviz import limits
from hsviz.errors import InputError, quoted
from hsviz.formulas import tree
from hsviz.formulas.cursor import DIMENSIONS, TOO_DEEP, Scope
from hsviz.formulas.parser import Parser
from hsviz.formulas.script import Script, script_of
from hsviz.formulas.source import Place, Source
from hsviz.formulas.statements import EQUALITY, RELATION, advice_on_definition
from hsviz.formulas.tokens import Token
from hsviz.formulas.tree import Inequality, Needs, Node, constant
from hsviz.formulas.vectors import SameLength, Vector, checked, scalar

LOST_POWER = " If x12 stands for a power, write x1^2."
# A level of brackets holds terms, factors and a power.
_TALLEST = 4 * limits.FORMULA_DEPTH + 10


@dataclass(frozen=True)
class Reading:
    objective: Node
    at: Place
    inequalities: tuple[Inequality, ...]
    same_lengths: tuple[SameLength, ...]
    maximize: bool | None
    letters: tuple[str, ...]  # the variables' names, unless they are x1, x2, …
    counts_from_zero: bool
    needed: int  # the fewest variables that the text makes sense for
    any_dimension: bool
    stated_n: float | None  # of a line n = 30
    defined: frozenset[str]  # the names that its lines give a value
    is_code: bool  # whether a program indexes the variables


def read(text: str, constraints: Sequence[str]) -> Reading:
    _check_count(len(constraints))
    source = Source.of(text, "formula")
    rules = [Source.of(rule, "constraints") for rule in constraints]
    try:
        return _parsed(script_of(source, rules), source)
    except RecursionError:
        raise source.refuse(TOO_DEEP) from None


def _check_count(count: int) -> None:
    if count > limits.CONSTRAINTS:
        message = f"There are {count} constraints, above the limit of {limits.CONSTRAINTS}."
        raise InputError(message, "constraints")


def _parsed(script: Script, source: Source) -> Reading:
    context, needs = script.context, script.context.algebra.needs
    _check_count(len(script.rules))
    parser = Parser(context, script.objective, Scope(script.line))
    objective = _side(parser)
    parser.finish("An objective has no comparison. Give that as a constraint.")
    inequalities = tuple(
        _inequality(Parser(context, tokens, Scope(None)), rule) for rule, tokens in script.rules
    )
    for node in (objective, *(side for rule in inequalities for side in rule.sides)):
        needs.include(node)
    stated_n = _stated_n(script) if context.vector and needs.any_dimension else None
    named = {name.lower() for name in script.header}  # they exist even if the formula omits one
    in_header = sum(letter.lower() in named for letter in context.letters)
    needs.at_least(stated_n or in_header, source.places[0])
    _check_header(script, needs, source)
    for each in context.definitions:
        place = each.tokens[0].place
        if (
            place.field == "constraints"
            and each not in context.used
            and each.name not in DIMENSIONS
        ):
            raise place.refuse(advice_on_definition(each.name))
    return Reading(
        objective,
        source.places[0],
        inequalities,
        tuple(context.algebra.same_lengths),
        script.maximize,
        tuple(context.letters) if context.style == "letter" else (),
        context.has_entry_zero,
        needs.fewest,
        needs.any_dimension,
        stated_n,
        frozenset(each.name.replace("_", "") for each in context.definitions),
        bool(context.language and context.vector),
    )


def _side(parser: Parser) -> Node:
    at = parser.ahead.place
    value = checked(parser.terms(), at)
    if isinstance(value, Vector) and not value.is_single and parser.scope.line is None:
        raise at.refuse(
            "This compares a whole vector. Give a range for every variable as bounds, or write "
            "max(x) <= 5 and min(x) >= 0. Otherwise name the variables one way throughout."
        )
    node = scalar(value, at)
    if node.height > _TALLEST:
        raise at.refuse(TOO_DEEP)
    return node


def _inequality(parser: Parser, rule: Source) -> Inequality:
    sides, relations = [_side(parser)], list[Token]()
    while parser.ahead.kind in ("relation", "="):
        if relations and relations[0].text[0] != parser.ahead.text[0]:
            raise parser.refuse("A chain must point one way, as in 0 <= x <= 1.")
        relations.append(parser.take())
        sides.append(_side(parser))
    parser.finish()
    if relations and relations[0].text == "=" and not all(map(tree.is_linear, sides)):
        raise relations[0].place.refuse(EQUALITY)
    if not relations:
        raise parser.refuse("A constraint needs a comparison. Add <= 0, for example.")
    # Side, sign, side, sign, side: each sign is shown with its neighbours.
    parts = re.split(rf"({RELATION}|==?|\\(?:le|ge)(?:q|qslant)?(?![a-z])|\\[lg]t)", rule.typed)
    parts[0] = re.sub(r"^(\w+)\s*,[\w\s,]*$", r"\1 ", parts[0])  # the x of x, y >= 0
    texts = ["".join(parts[k - 1 : k + 2]).strip() for k in range(1, len(parts), 2)]
    if len(texts) != len(relations):
        texts = [rule.typed] * len(relations)
    signs = tuple(relation.text for relation in relations)
    return Inequality(tuple(sides), signs, tuple(texts), rule.places[0])


def _stated_n(script: Script) -> float | None:
    definition = script.context.definition("n", None)
    if not definition or [token.kind for token in definition.tokens] != ["number", "end"]:
        return None
    return constant(tree.Number(definition.tokens[0].text))


def _check_header(script: Script, needs: Needs, source: Source) -> None:
    header = script.header
    is_numbered = all(re.fullmatch(r"[xX]_?[0-9]+", name) for name in header)
    if not header or {"…", ".."} & set(header) or (script.context.vector and not is_numbered):
        return
    is_short = is_numbered and needs.fewest < len(header) and not needs.any_dimension
    if needs.fewest > len(header) or is_short:
        raise source.refuse(
            f"The header {quoted(', '.join(header))} names {len(header)}, but the formula has "
            f"{needs.fewest} variables. Make them agree.{LOST_POWER if needs.fewest > 10 else ''}"
        )
