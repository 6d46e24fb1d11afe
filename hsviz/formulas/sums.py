"""Reads sums and products, and what they run over, in their written, typed and coded forms."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from hsviz.formulas import tree
from hsviz.formulas.source import CODE, LOAD, Place, nesting
from hsviz.formulas.tokens import Token
from hsviz.formulas.tree import ONE, Index, N, Node, add, constant, linear, substitute
from hsviz.formulas.vectors import POSITION, Value, Vector, as_vector, reduced, scalar

if TYPE_CHECKING:
    from hsviz.formulas.parser import Parser

_OPERATIONS = {"Σ": "sum", "Π": "prod", "sum": "sum", "prod": "prod", "min": "min", "max": "max"}
IMPLIED = "implied"  # the name of an index whose sum gives no limits
_WRITTEN = "Write the limits as in \\sum_{i=1}^{n}, or as in sum(x_i for i in 1:n)."
_CODED = "Write the range as in sum(x_i for i in 1:n), or as in sum(t^2 for t in x)."


@dataclass(frozen=True)
class SumRange:
    index: Index
    names: dict[str, Value]  # what the terms may use
    low: Node | None = None  # None: wherever the terms exist
    high: Node | None = None


def called(parser: "Parser", token: Token) -> Value:
    """Read sum(x_i^2), sum(x**2), sum(t^2 for t in x) or Sum[x[[i]]^2, {i, 1, n}]."""
    opener = parser.take()
    if found := generated(parser, opener):
        return replace(found, name=_OPERATIONS[token.text], at=token.place)
    # An i that counts an outer sum, or has a definition, keeps that meaning.
    outer = parser.scope.bound.get("i")
    taken = parser.context.definition("i", parser.scope.line) or "i" in parser.context.letters
    keeps_i = taken or (outer and not (isinstance(outer, Index) and outer.name == IMPLIED))
    index = Index(IMPLIED)
    span = SumRange(index, {} if keeps_i else {"i": index})
    with parser.bracket(opener):
        start = parser.ahead.place
        with parser.within(parser.scope.binding(span.names)):
            body = parser.expression()
        if isinstance(body, Vector) and parser.ahead.kind == ",":
            # The 2 of sum(x, 2) is a direction in MATLAB and NumPy, but a value in Python and R.
            has_direction = token.is_from_numpy or parser.language == "matlab"
            if not has_direction or parser.peek(1).text not in ("0", "1", "2"):
                advice = "Write a start value outside it, as in 10 + sum(x^2) or 2*prod(x)."
                raise parser.refuse(f"{token.text} takes one vector. {advice} {LOAD}")
            parser.take(), parser.take()
    return _over(parser, token, span, body, start)


def generated(parser: "Parser", opener: Token) -> tree.Over | None:
    """Read the rest of a bracket if its index follows its terms, as in (t^2 for t in x)."""
    ahead = parser.rest_of_bracket()
    steps = next((k for k, _ in ahead if _trailing_at(parser, k)), None)
    if steps is None:
        return None
    start = parser.next
    with parser.bracket(opener), parser.deeper():
        parser.next += steps
        span = _trailing(parser)
        terms = [*parser.tokens[start : start + steps], Token("end", "", opener.place)]
        with parser.within(parser.scope.binding(span.names)), parser.reading(terms):
            body = parser.number_or_formula()
    assert span.low and span.high
    return tree.Over("sum", span.index, span.low, span.high, body, opener.place)


def terms_of(over: tree.Over) -> Vector:
    before = add(over.low, -1, over.at)
    entry = substitute(over.body, over.index, add(POSITION, before, over.at))
    return Vector(entry, add(over.high, before, over.at, "-"))


def written(parser: "Parser", token: Token) -> Value:
    """Read a Σ. It covers the product after it, and further terms while they use its index."""
    span, at = _attached(parser), token.place
    name, start = next(iter(span.names)), parser.ahead.place
    is_outer = name in parser.scope.bound
    with parser.within(parser.scope.binding(span.names)):
        first, rest = parser.factors(summed=name), []
        while not is_outer and parser.ahead.kind in ("+", "-") and _used_further(parser, name):
            rest.append((parser.take().kind, parser.factors(summed=name)))
    if rest and parser.ahead.kind in ("+", "-"):
        raise parser.refuse(f"It is unclear where the {token.text} ends. Add brackets after it.")
    return _over(parser, token, span, parser.algebra.chain(first, rest, at), start)


def _used_further(parser: "Parser", name: str) -> bool:
    depth = 0
    for token in parser.tokens[parser.next :]:
        depth += nesting(token.kind)
        ends = depth < 0 or (depth == 0 and token.kind in ("relation", "=", ",", parser.bar))
        if ends or (token.kind == "function" and token.text in _OPERATIONS):
            return False
        if token[:2] == ("name", name):
            return True
    return False


def starts_again(parser: "Parser", name: str) -> bool:
    """Whether the next factor is a Σ over the same index, as in Σx_i · Σx_i."""
    steps = 1 if parser.ahead.kind in ("*", "/") else 0
    return parser.peek(steps).text in ("Σ", "Π") and _index_name(parser, steps + 1) == name


def _over(parser: "Parser", token: Token, span: SumRange, body: Value, start: Place) -> Node:
    name, index, at = _OPERATIONS[token.text], span.index, token.place
    if isinstance(body, Vector) and span.low is None:
        if index in body.length.free:  # the i of sum(sum(x(1:i))^2) is the outer sum's
            outer = parser.scope.bound.get("i")
            if not isinstance(outer, Index):
                raise at.refuse("This range needs an outer sum, as in sum(sum(x(1:i))^2).")
            entry, length = (substitute(node, index, outer) for node in (body.entry, body.length))
            body = Vector(entry, length)
        if index not in body.entry.free:
            return reduced(name, body, at)
        if not body.is_single:
            parser.algebra.agree(body.length, N, at)  # sum(i*x)
            body = body.at(index)
    body = scalar(body, at)
    is_code = parser.language in CODE and span.low is None
    if (body.varies or is_code) and index not in body.free:
        raise start.refuse(f"These terms are all the same. For all variables, write {name}(x_i).")
    low, high = (span.low, span.high) if span.low and span.high else _widest(index, body, at)
    return tree.Over(name, index, low, high, body, at)


def _widest(index: Index, body: Node, at: Place) -> tuple[Node, Node]:
    """Return the widest limits within which all the variables in `body` exist."""
    offsets = [0]
    last: Node = N
    for node in tree.walk(body):
        if isinstance(node, tree.Pick) and index in node.position.free:
            last = tree.Number(str(len(node.items)))
        if isinstance(node, tree.Coordinate | tree.Pick) and index in node.position.free:
            offset = constant(add(node.position, index, at, "-"))
            if offset is None or offset % 1 or not linear(node.position):
                raise at.refuse("Give this sum's limits, as in sum(x_{2i} for i in 1:n/2).")
            offsets.append(int(offset))
    return add(ONE, -min(offsets), at), add(last, -max(offsets), at)


def _index_name(parser: "Parser", steps: int = 0) -> str:
    """The index that the limits `steps` ahead declare, which is i if they name none."""
    if parser.peek(steps).kind == "_":
        for token in map(parser.peek, range(steps + 1, steps + 5)):
            if token.kind == "name":
                return token.text
            if token.kind in ("}", ")", "^") or parser.peek(steps + 1).kind == "number":
                break
    return "i"


def _attached(parser: "Parser") -> SumRange:
    """Read the limits that are written under and over a Σ."""
    high = _limit(parser) if parser.accept("^") else None
    name, low = _index_name(parser), None
    if parser.accept("_"):
        if parser.ahead.kind in ("{", "("):
            with parser.bracket(parser.take()):
                low, high = _lower(parser, high)
        elif parser.ahead.kind == "number":
            low = _limit(parser)
        else:
            parser.expect("name", _WRITTEN)
            low = _limit(parser) if parser.accept("=") else None
    if not high and parser.accept("^"):
        high = _limit(parser)
    if low is None and high is None:
        index = Index(IMPLIED)
        return SumRange(index, {name: index})
    index = Index(name)
    return SumRange(index, {name: index}, low or ONE, high or N)


def _limit(parser: "Parser") -> Node:
    at = parser.ahead.place
    with parser.deeper():
        return scalar(parser.atom(), at)


def _lower(parser: "Parser", high: Node | None) -> tuple[Node | None, Node | None]:
    """Read what stands under a Σ: i, or i = 1, or i = 1..n, or 1, or 1 ≤ i ≤ n."""
    if parser.ahead.kind == "name" and parser.peek(1).kind in ("=", "}", ")"):
        parser.take()
        low = parser.number_or_formula() if parser.accept("=") else None
        return low, parser.number_or_formula() if parser.accept(":") else high
    if parser.ahead.kind != "number":
        raise parser.refuse(_WRITTEN)
    low = parser.number_or_formula()
    if parser.ahead.text != "<=":
        return low, high
    parser.take()
    parser.expect("name", _WRITTEN)
    if parser.take().text != "<=":
        raise parser.refuse(_WRITTEN, parser.behind)
    return low, parser.number_or_formula()


def _trailing_at(parser: "Parser", steps: int) -> bool:
    """Whether a range that follows its terms, as `for i in …`, starts `steps` tokens ahead."""
    if parser.peek(steps).kind != ",":
        return parser.peek(steps).kind == "for"
    first, second, third = (parser.peek(steps + k) for k in (1, 2, 3))
    if first.kind in ("{", "("):
        return second.text in ("i", "j", "k") and third.kind == ","
    return first.kind == "name" and second.kind == "="


def _trailing(parser: "Parser") -> SumRange:
    if parser.take().kind == "," and parser.ahead.kind in ("{", "("):
        with parser.bracket(parser.take()):
            name, ends = parser.take().text, list[Node]()
            while len(ends) < 2 and parser.accept(","):
                ends.append(parser.number_or_formula())
        index = Index(name)
        return SumRange(index, {name: index}, ends[0] if ends[1:] else ONE, ends[-1])
    names = [parser.expect("name", _CODED).text]
    while parser.accept(","):
        names.append(parser.expect("name", _CODED).text)
    if not parser.accept("in", "="):
        raise parser.refuse(_CODED)
    at, vectors = parser.ahead.place, _sequences(parser)
    if len(vectors) != len(names):
        raise at.refuse(_CODED)
    length = vectors[0].length
    for vector in vectors[1:]:
        length = parser.algebra.agree(length, vector.length, at)
    letter = names[0] if names[0] in "ijk" else "i"
    if len(names) == 1 and not vectors[0].entry.varies:
        before = add(vectors[0].entry, POSITION, at, "-")
        if POSITION not in before.free and not (constant(before) or 0) % 1:  # it counts by ones
            index = Index(letter, (add(before, 1, at), add(length, before, at)))
            return SumRange(index, {names[0]: index}, *index.limits)
    index = Index(letter, (ONE, length))
    values = {name: vector.at(index) for name, vector in zip(names, vectors, strict=True)}
    return SumRange(index, dict(values), ONE, length)


def _sequences(parser: "Parser") -> list[Vector]:
    token = parser.ahead
    at = token.place
    if token.kind != "function" or token.text not in ("enumerate", "zip"):
        return [as_vector(parser.expression(), at)]
    parser.take()
    values = parser.listed(parser.expect("(", _CODED))[0]
    if token.text == "zip":
        return [as_vector(value, at) for value in values]
    vector, count = as_vector(values[0], at), add(POSITION, -1, at)
    if values[1:]:
        count = add(count, scalar(values[1], at), at)
    return [Vector(count, vector.length), vector]
