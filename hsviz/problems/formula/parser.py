"""Reads tokens by the rules of written mathematics, and refuses what has two readings."""

import math
import re
from typing import Literal

from hsviz import limits
from hsviz.errors import InputError
from hsviz.problems.formula import tree
from hsviz.problems.formula.tokens import SEPARATELY, Token, plain, tokenize
from hsviz.problems.formula.tree import Expression, Inequality, Node, refusal

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_OPERAND_STARTS = {"number", "indexed", "letter", "symbol", "function", *_CLOSERS}
_HEADER = re.compile(r"\s*([A-Za-z]\w*)\s*(?:\(([\w\s,.…]*)\)\s*)?:?=(?![=<>])")
_GOAL = re.compile(r"\s*((?:min|max)(?:imi[sz]e|(?=:|\s+[^\s([{])))", re.I)
_EQUALITY = (
    "Equality constraints are not supported, because a random search never hits them exactly. "
    "For x + y = 1, write |x + y - 1| <= 0.01, or solve for one variable."
)


class Reader:
    """Reads an objective and then its constraints, which share its variables."""

    def __init__(self) -> None:
        self.letters = ["x", "y", "z"]
        self.needed = 1  # the fewest variables that the text makes sense for
        self.any_dimension = False
        self.style = ""  # "letter" or "indexed", once a variable has been seen

    def objective(self, text: str) -> Expression:
        text = _checked(text)
        if goal := _GOAL.match(text):
            advice = f"Leave out '{goal[1]}', and set the goal to minimise or maximise separately."
            raise refusal(text, goal.start(1), advice)
        header = _HEADER.match(text)
        names = [name.strip() for name in (header[2] or "").split(",")] if header else []
        if names and all(map(str.isalpha, names)) and len(set(names)) == len(names):
            self.needed = len(names)
            if [name.lower() for name in names] != self.letters[: len(names)]:
                self.letters = names
        parser = _Parser(self, text, header.end() if header else 0)
        if header and any(t.kind == "letter" and t.text == header[1] for t in parser.tokens):
            raise refusal(
                text, header.end() - 1, "Give an expression to optimise, not an equation."
            )
        node = parser.terms()
        parser.finish("An objective has no comparison. Give that as a constraint.")
        return Expression(text, node)

    def inequality(self, text: str) -> Inequality:
        text = _checked(text)
        header = _HEADER.match(text)
        labelled = header and header[1][0] in "gh" and re.search("[<>≤≥]", text)
        parser = _Parser(self, text, header.end() if header and labelled else 0)
        sides, relations = [parser.terms()], list[str]()
        while parser.ahead.kind == "relation":
            if relations and relations[0][0] != parser.ahead.text[0]:
                raise parser.refuse("A chain must point one way, as in 0 <= x <= 1.")
            relations.append(parser.take().text)
            sides.append(parser.terms())
        parser.finish(_EQUALITY)
        if not relations:
            raise parser.refuse("A constraint needs a comparison. Add <= 0, for example.")
        return Inequality(text, tuple(sides), tuple(relations))

    def labels(self, dim: int) -> tuple[str, ...]:
        return (
            tuple(self.letters[:dim]) if self.style == "letter" and dim <= len(self.letters) else ()
        )


def _checked(text: object) -> str:
    if not isinstance(text, str) or not text.strip():
        raise InputError("Type a formula, such as x^2 + y^2.")
    if len(text) > limits.FORMULA_LENGTH:
        raise InputError(
            f"The formula has {len(text):,} characters, above the limit of "
            f"{limits.FORMULA_LENGTH:,}."
        )
    return plain(text)


class _Parser:
    """Recursive descent: terms → factors → signed → power → operand."""

    def __init__(self, reader: Reader, text: str, start: int) -> None:
        self._reader, self._text = reader, text
        self.tokens = tokenize(text, start, reader.letters)
        self._next = self._depth = 0
        self._in_bars = False
        self._reach: list[int] | None = None  # the offsets from i seen in the innermost sum

    @property
    def ahead(self) -> Token:
        return self.tokens[self._next]

    @property
    def _behind(self) -> Token:
        return self.tokens[max(self._next - 1, 0)]

    def take(self) -> Token:
        self._next += 1
        return self._behind

    def refuse(self, advice: str, token: Token | None = None) -> InputError:
        return refusal(self._text, (token or self.ahead).at, advice)

    def finish(self, comparison_advice: str) -> None:
        if self.ahead.kind in ("relation", "="):
            raise self.refuse(comparison_advice)
        if self.ahead.kind != "end":
            raise self._unexpected()

    def _comma_may_be_decimal(self) -> bool:
        left, right = self._behind, self.tokens[self._next + 1]
        return left.kind == right.kind == "number" and left.end + 1 == right.at

    def _unexpected(self) -> InputError:
        if self.ahead.kind == ",":
            if self._comma_may_be_decimal():
                return self.refuse("Use a point for decimals (1.5), and no thousands separator.")
            if any(token.kind == "relation" for token in self.tokens[self._next :]):
                return self.refuse(SEPARATELY)
            return self.refuse("A comma belongs only in min(a, b) and max(a, b).")
        if self.ahead.kind in _CLOSERS.values():
            return self.refuse(f"This {self.ahead.text} has no matching opening bracket.")
        return self.refuse("This cannot follow what is before it. Add brackets or an operator.")

    def terms(self) -> Node:
        at, first, rest = self.ahead.at, self._factors(), []
        while self.ahead.kind in ("+", "-"):
            rest.append((self.take().kind, self._factors()))
        return tree.Chain(first, tuple(rest), at) if rest else first

    def _factors(self) -> Node:
        at, first = self.ahead.at, self._signed()
        rest: list[tuple[str, Node]] = []
        while True:
            if self.ahead.kind in ("*", "/"):
                rest.append((self.take().kind, self._signed()))
            elif self.ahead.kind in _OPERAND_STARTS or (
                self.ahead.kind == "|" and not self._in_bars
            ):
                self._check_juxtaposition(*(rest[-1] if rest else ("*", first)))
                rest.append(("*", self._signed()))
            else:
                return tree.Chain(first, tuple(rest), at) if rest else first

    def _check_juxtaposition(self, operator: str, left: Node) -> None:
        """`2x` is a product, but not every pair of neighbours is clearly one."""
        kinds = [token.kind for token in self.tokens[self._next :]]
        if kinds[0] == "number":
            raise self.refuse("Write * before this number, or ^ for a power, or x2 for a variable.")
        if operator == "/":
            raise self.refuse("1/2x has two readings. Write (1/2)*x or 1/(2x).")
        while isinstance(left, tree.Negative):
            left = left.inner
        if isinstance(left, tree.Power) and self._behind.kind not in ("raised", ")", "}"):
            numeric = isinstance(left.exponent, tree.Number)
            constant = isinstance(left.base, tree.Number | tree.Symbol)
            if (constant or not numeric) and self._behind.end == self.ahead.at:
                raise self.refuse("e^2x has two readings. Write e^(2x) or e^2*x.")
        indexed = kinds[:3] in (["(", "number", ")"], ["(", "symbol", ")"])
        if self._behind[:2] == ("letter", "x") and indexed:
            raise self.refuse("x(1) has two readings. Write x1 or x_i, or x*1 for a product.")
        reopens = self._behind.kind == "|" and kinds[0] != "|" and "|" in kinds
        earlier = any(token.kind == "|" for token in self.tokens[: self._next])
        if reopens or (earlier and kinds[0] == "|" and kinds[1] in ("+", "-")):
            raise self.refuse("These bars can pair up in two ways. Write abs(…) instead.")

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > limits.FORMULA_DEPTH:
            raise self.refuse(
                f"The formula is nested deeper than {limits.FORMULA_DEPTH}, the limit."
            )
        if self.ahead.kind in ("+", "-"):
            node = tree.Negative(self._signed()) if self.take().kind == "-" else self._signed()
        else:
            node = self._power()
        self._depth -= 1
        return node

    def _power(self) -> Node:
        base, at = self._operand(), self.ahead.at
        if self.ahead.kind == "raised":
            raised = self.take()
            size = self._number(raised, raised.text.lstrip("+-"))
            return tree.Power(base, tree.Negative(size) if raised.text[0] == "-" else size, at)
        if self.ahead.kind == "^":
            self.take()
            return tree.Power(base, self._signed(), at)  # so 2^3^2 is 2^(3^2)
        return base

    def _operand(self) -> Node:
        if self.ahead.kind not in (*_OPERAND_STARTS, "|"):
            if self.ahead.kind == ",":
                raise self._unexpected()
            raise self.refuse("A number, a variable or a bracket is missing here.")
        token = self.take()
        if token.kind == "number":
            return self._number(token, token.text)
        if token.kind in ("indexed", "letter"):
            return self._coordinate(token)
        if token.kind == "function":
            return self._call(token)
        if token.kind == "|":
            return tree.Call("abs", (self._enclosed(token)[0],), token.at)
        if token.kind in _CLOSERS:
            return tree.Bracket(self._enclosed(token)[0])
        if token.text == "i" and self._reach is None:
            raise self.refuse("i has a value only inside sum(…) or prod(…).", token)
        return tree.Symbol(token.text)

    def _number(self, token: Token, text: str) -> Node:
        if math.isinf(float(text)):
            raise self.refuse("This number is too large. The largest is about 1e308.", token)
        return tree.Number(text)

    def _enclosed(self, opener: Token, several: bool = False) -> list[Node]:
        closer = _CLOSERS.get(opener.kind, "|")
        outer, self._in_bars = self._in_bars, closer == "|"
        nodes, tight_comma = [self.terms()], None
        while several and self.ahead.kind == ",":
            if self._comma_may_be_decimal():
                tight_comma = self.ahead
            self.take()
            nodes.append(self.terms())
        if tight_comma and len(nodes) > 2:
            raise self.refuse(
                "Write 1.5 for a decimal, or put a space after this comma.", tight_comma
            )
        if (
            self.ahead.kind in ("end", "relation", "=", *_CLOSERS.values())
            and self.ahead.kind != closer
        ):
            raise self.refuse(f"This {opener.text} is never closed. Add {closer}.", opener)
        if self.ahead.kind != closer:
            raise self._unexpected()
        self.take()
        self._in_bars = outer
        return nodes

    def _call(self, token: Token) -> Node:
        name = token.text
        if self.ahead.kind not in _CLOSERS:
            example = f"{name}(x_i^2)" if name in ("sum", "prod") else f"{name}(x), or {name}(x)^2"
            raise self.refuse(f"{name} needs brackets right after it, as in {example}.")
        if name not in ("sum", "prod"):
            arguments = self._enclosed(self.take(), several=name in ("min", "max"))
            if name in ("min", "max") and len(arguments) < 2:
                raise self.refuse(f"{name} needs two or more values, as in {name}(x, 0).", token)
            return tree.Call(name, tuple(arguments), token.at)
        outer, self._reach = self._reach, []
        body = self._enclosed(self.take())[0]
        offsets, self._reach = [0, *self._reach], outer
        behind, ahead = -min(offsets), max(offsets)
        self._reader.any_dimension = True
        self._need(behind + ahead + 1, token)
        return tree.OverAll(name, body, behind, ahead, token.at)

    def _coordinate(self, token: Token) -> Node:
        reader = self._reader
        if token[:2] == ("letter", "x") and self._reach is not None:  # np.sum(x**2)
            token = token._replace(kind="indexed", text="i")
        if reader.style not in ("", token.kind):
            raise self.refuse(
                "Name the variables one way throughout: x, y, z, or x1, x2, … and x_i.", token
            )
        reader.style = token.kind
        if token.kind == "letter":
            position = reader.letters.index(token.text) + 1
            self._need(position, token)
            return tree.Coordinate("", position, token.text)
        anchor: Literal["", "i", "n"] = (
            "i" if "i" in token.text else "n" if "n" in token.text else ""
        )
        offset = int(token.text.removeprefix(anchor) or 0)
        if anchor == "i":
            if self._reach is None:
                raise self.refuse("x_i has a value only inside sum(…) or prod(…).", token)
            self._reach.append(offset)
        elif offset > 0 if anchor == "n" else offset == 0:
            raise self.refuse("The variables run from x1 to x_n.", token)
        else:
            self._need(1 - offset if anchor else offset, token)
            reader.any_dimension |= anchor == "n"
        return tree.Coordinate(anchor, offset)

    def _need(self, count: int, token: Token) -> None:
        if count > limits.DIMENSION:
            raise self.refuse(
                f"This needs more variables than the limit of {limits.DIMENSION:,}.", token
            )
        self._reader.needed = max(self._reader.needed, count)
