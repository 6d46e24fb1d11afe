"""Reads a sum or a product, with its index and its limits, whether written or coded."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING

from hsviz.formulas import algebra, tree
from hsviz.formulas.algebra import POSITION, Value, Vector, as_vector, entry_of, scalar
from hsviz.formulas.cursor import OPERATIONS
from hsviz.formulas.source import CODE, LOAD, FormulaError, Token
from hsviz.formulas.tree import ONE, Index, N, Node, constant

if TYPE_CHECKING:
    from hsviz.formulas.parser import Parser

IMPLIED = "implied"  # the name of an index whose sum gives no limits
_WRITTEN = "Write the limits as in \\sum_{i=1}^{n}, or as in sum(x_i for i in 1:n)."
_CODED = "Write the range as in sum(x_i for i in 1:n), or as in sum(t^2 for t in x)."


def in_brackets(parser: "Parser", token: Token) -> Value:
    """Read sum(x_i^2), sum(x**2), sum(t^2 for t in x) or Sum[x[[i]]^2, {i, 1, n}]."""
    opener = parser.take()
    if found := generated(parser, opener):
        return replace(found, name=token.text)
    # An i that counts an outer sum, or has a definition, keeps that meaning.
    outer, index, start = parser.bound.get("i"), Index(IMPLIED), parser.ahead
    taken = parser.names.definition("i", parser.line) or "i" in parser.names.letters
    keeps_i = taken or (outer and not (isinstance(outer, Index) and outer.name == IMPLIED))
    with parser.bracket(opener), parser.binding({} if keeps_i else {"i": index}):
        body, reduces = parser.expression(), True
        if isinstance(body, Vector) and parser.accept(","):
            # The 2 of sum(x, 2) is a direction in MATLAB and NumPy, but a value in Python or R.
            comma, direction = parser.behind, parser.take().text
            if parser.language == "matlab":
                reduces = parser.algebra.shapes.reduces(body.shape, comma, direction)
            elif not token.is_from_numpy or direction not in ("0", "1", "2"):
                advice = "Write a start value outside it, as in 10 + sum(x^2) or 2*prod(x)."
                raise comma.refuse(f"{token.text} takes one vector. {advice} {LOAD}")
    if not reduces and index in entry_of(body).free:
        raise start.refuse("i has no value in a sum along this direction. Leave that out.")
    return _over(parser, token.text, "i", index, body, start) if reduces else body


def after_sign(parser: "Parser", token: Token) -> Value:
    """Read a Σ. It covers the product after it, and further terms while they use its index."""
    letter, index = _attached_limits(parser)
    start, is_outer = parser.ahead, letter in parser.bound
    with parser.binding({letter: index}):
        signs, terms = "", [parser.factors(summed=letter)]
        while not is_outer and parser.ahead.kind in ("+", "-") and parser.used_further(letter):
            signs += parser.take().kind
            terms.append(parser.factors(summed=letter))
    if signs and parser.ahead.kind in ("+", "-"):
        raise parser.refuse(f"It is unclear where the {token.text} ends. Add brackets after it.")
    body = parser.algebra.chain(signs, *terms)
    return _over(parser, OPERATIONS[token.text], letter, index, body, start)


def starts_again(parser: "Parser", letter: str) -> bool:
    """Whether the next factor is a Σ over the same index, as in Σx_i · Σx_i."""
    scout = copy(parser)
    scout.accept("*", "/")
    return scout.take().text in ("Σ", "Π") and _attached_limits(scout)[0] == letter


def _over(
    parser: "Parser", name: str, letter: str, index: Index, body: Value, start: Token
) -> Node:
    """Without limits, a sum runs over a vector's entries, or wherever its terms exist."""
    if isinstance(body, Vector) and not index.limits:
        if index in body.length.free:  # the i of sum(sum(x(1:i))^2) is the outer sum's
            outer = parser.bound.get("i")
            if not isinstance(outer, Index):
                raise FormulaError("This range needs an outer sum, as in sum(sum(x(1:i))^2).")
            entry = tree.substitute(body.entry, {index: outer})
            body = Vector(entry, tree.substitute(body.length, {index: outer}))
        if index not in body.entry.free:
            return algebra.reduced(name, body)
        if not body.is_single:
            parser.algebra.agree(body.length, N)  # sum(i*x)
            body = as_vector(body).at(index)
    body = scalar(body)
    if index not in body.free and (body.varies or (parser.language in CODE and not index.limits)):
        advice = f"For all variables, write {name}(x_i)."
        raise start.refuse(f"These terms are all the same, whatever {letter} is. {advice}")
    return tree.Over(name, (index, *(index.limits or tree.widest(index, body)), body))


def _attached_limits(parser: "Parser") -> tuple[str, Index]:
    """Read what stands under and over a Σ. Return the letter of its index, and the index."""
    letter, low, last = "i", None, None
    high = parser.group() if parser.accept("^") else None
    if parser.accept("_"):
        if parser.ahead.kind in ("{", "("):
            with parser.bracket(parser.take()):
                letter, low, last = _under(parser, parser.terms)
        else:
            letter, low, last = _under(parser, parser.group)
    high = last or high or (parser.group() if parser.accept("^") else None)
    if not low and not high:
        return letter, Index(IMPLIED)
    return letter, Index(letter, limits=(scalar(low or ONE), scalar(high or N)))


def _under(parser: "Parser", limit: Callable[[], Value]) -> tuple[str, Value | None, Value | None]:
    """Read the letter and the limits in i, or i = 1, or i = 1..n, or 1, or 1 ≤ i ≤ n."""
    if parser.ahead.kind != "number":
        letter = parser.expect("name", _WRITTEN).text
        low = limit() if parser.accept("=") else None
        return letter, low, limit() if parser.accept(":") else None
    low = limit()
    if not parser.accept("<="):
        return "i", low, None
    letter = parser.expect("name", _WRITTEN).text
    parser.expect("<=", _WRITTEN)
    return letter, low, limit()


def generated(parser: "Parser", opener: Token) -> tree.Over | None:
    """Read the rest of a bracket if its index follows its terms, as in (t^2 for t in x)."""
    steps = next((k for k, _ in parser.rest_of_bracket() if parser.starts_range(k)), None)
    if steps is None:
        return None
    terms = [*parser.tokens[parser.next : parser.next + steps], Token("end", "", opener.place)]
    parser.next += steps
    with parser.bracket(opener):
        index, counters = _trailing_range(parser)
        body = parser.read_apart(terms, bound={**parser.bound, **counters})
    return tree.Over("sum", (index, *index.limits, scalar(body)))


def _trailing_range(parser: "Parser") -> tuple[Index, dict[str, Node]]:
    """Return the index of a range that follows its terms, and the value of each counter."""
    if parser.take().kind == "," and parser.ahead.kind in ("{", "("):
        with parser.bracket(parser.take()):
            letter, ends = parser.take().text, list[Node]([ONE])
            while len(ends) < 3 and parser.accept(","):
                ends.append(scalar(parser.terms()))
        index = Index(letter, limits=tuple(ends[-2:]))
        return index, {letter: index}
    counters = [parser.expect("name", _CODED).text]
    while parser.accept(","):
        counters.append(parser.expect("name", _CODED).text)
    sequences = _sequences(parser) if parser.accept("in", "=") else []
    if len(sequences) != len(counters):
        raise FormulaError(_CODED)
    length = reduce(parser.algebra.agree, (each.length for each in sequences))
    letter = counters[0] if counters[0] in "ijk" else "i"
    if len(counters) == 1 and not sequences[0].entry.varies:
        before = sequences[0].entry - POSITION
        if POSITION not in before.free and not (constant(before) or 0) % 1:  # it counts by ones
            index = Index(letter, limits=(before + 1, length + before))
            return index, {counters[0]: index}
    index = Index(letter, limits=(ONE, length))
    return index, {name: each.at(index) for name, each in zip(counters, sequences, strict=True)}


def _sequences(parser: "Parser") -> list[Vector]:
    """Read what the counters run over: one vector, or those of zip(…) or enumerate(…)."""
    if parser.ahead.kind not in ("enumerate", "zip"):
        return [as_vector(parser.expression())]
    name, values = parser.take().text, parser.listed(parser.expect("(", _CODED))[0]
    if name == "zip":
        return list(map(as_vector, values))
    vector, start = as_vector(values[0]), scalar(values[1]) if values[1:] else 0
    return [Vector(POSITION - 1 + start, vector.length), vector]
