"""Reads tokens by the rules of written mathematics, and refuses what has two readings."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from hsviz import limits
from hsviz.errors import InputError, quoted
from hsviz.formulas import operands, sums, tree, vectors
from hsviz.formulas.names import DIMENSIONS, Names
from hsviz.formulas.source import CLOSERS, CODE, GAP, OPENERS, Language, nesting, pointing_at
from hsviz.formulas.statements import Statement
from hsviz.formulas.tokens import BRACKETS, DECIMALS, UNKNOWN_NAME, Token
from hsviz.formulas.tree import Node, constant
from hsviz.formulas.vectors import POSITION, Algebra, Value, Vector, entry_of, scalar

_CLOSER_OF = dict(zip(OPENERS, CLOSERS, strict=True)) | {"|": "|", "‖": "‖"}
_AS_TYPED = str.maketrans("⟦⟧⟪⟫", "||‖‖")
_OPERAND_STARTS = {"number", "name", "constant", "function", *_CLOSER_OF}
_FENCES = {"|": "abs", "⟦": "abs", "⌊": "floor", "⌈": "ceil"}


@dataclass
class Cursor:
    """Where a parser stands: at which token, and inside which brackets, sums and definitions."""

    language: Language
    names: Names
    algebra: Algebra
    tokens: list[Token]
    line: int | None  # None in a constraint
    bound: Mapping[str, Value] = field(default_factory=dict)  # indices and parameters
    inside: tuple[Statement, ...] = ()
    next: int = 0
    bar: str = ""  # the bar that would close the innermost bracket, if it is one
    depth: int = 0
    taken: Iterator[int] = field(default_factory=count)  # also counts the tokens of definitions

    @property
    def ahead(self) -> Token:
        return self.tokens[self.next]

    @property
    def behind(self) -> Token:
        return self.tokens[max(self.next - 1, 0)]

    def peek(self, steps: int) -> Token:
        return self.tokens[min(self.next + steps, len(self.tokens) - 1)]

    def take(self) -> Token:
        if next(self.taken) > 2 * limits.FORMULA_PARTS:
            raise self.refuse(tree.TOO_LARGE)
        token = self.ahead
        self.next = min(self.next + 1, len(self.tokens) - 1)
        return token

    def accept(self, *kinds: str) -> bool:
        return self.ahead.kind in kinds and bool(self.take())

    def expect(self, kind: str, advice: str) -> Token:
        if self.ahead.kind != kind:
            raise self.refuse(advice)
        return self.take()

    def refuse(self, advice: str) -> InputError:
        return self.ahead.refuse(advice)

    def rest_of_bracket(self, start: int = 0) -> Iterator[tuple[int, Token]]:
        """Yield each coming token of this bracket, and its distance. Inner brackets are skipped."""
        depth = 0
        for steps, token in enumerate(self.tokens[self.next + start :], start):
            outside, depth = depth, depth + nesting(token.kind)
            if depth < 0:
                return
            if 0 in (outside, depth):
                yield steps, token

    @contextmanager
    def deeper(self) -> Iterator[None]:
        """Read an operand. An error in it that has no place of its own points at its start."""
        self.depth += 1
        if self.depth > limits.FORMULA_DEPTH:
            raise self.refuse(tree.TOO_DEEP)
        with pointing_at(self.ahead.place):
            yield
        self.depth -= 1

    @contextmanager
    def binding(self, values: Mapping[str, Value]) -> Iterator[None]:
        outer, self.bound = self.bound, {**self.bound, **values}
        yield
        self.bound = outer

    @contextmanager
    def bracket(self, opener: Token) -> Iterator[None]:
        """Read the inside of a bracket that has just been opened, and then its closing sign."""
        closer = _CLOSER_OF[opener.kind]
        outer, self.bar = self.bar, closer if closer in "|‖" else ""
        yield
        if self.ahead.kind != closer and self.ahead.kind in ("end", *CLOSERS):
            advice = f"This {opener.text} is never closed. Add {closer}."
            raise opener.refuse(advice.translate(_AS_TYPED))
        self.finish(closer)
        self.bar = outer

    def finish(self, kind: str = "end") -> None:
        """Take the last token of a bracket or a line, and refuse anything that stands before it."""
        if self.is_at_tight_comma():
            raise self.refuse(DECIMALS)
        if self.ahead.kind != kind and self.ahead.kind in tuple(CLOSERS):
            raise self.refuse("This has no matching opening bracket.")
        advice = "Add brackets or an operator. Give a range as bounds, and a comparison as a"
        self.expect(kind, f"This cannot follow what is before it. {advice} constraint.")

    def is_at_tight_comma(self) -> bool:
        """Whether the next token may be a decimal comma, as in 1,5."""
        kinds = self.behind.kind, self.ahead.kind, self.peek(1).kind
        return kinds == ("number", ",", "number") and not self.ahead.gap + self.peek(1).gap

    def starts_operand(self) -> bool:
        return self.ahead.kind in _OPERAND_STARTS and self.ahead.kind != self.bar


class Parser(Cursor):
    """Recursive descent: expression → terms → factors → signed → atom."""

    def read_apart(self, tokens: list[Token], **changes: Any) -> Value:
        """Read other tokens to their end, such as those of a definition."""
        parser = replace(self, tokens=tokens, next=0, bar="", **changes)
        value = parser.expression()
        parser.finish()
        return value

    def expression(self) -> Value:
        """Read a sum of terms, or a range: 1:n, or 1:2:n in steps of two."""
        parts = [self.terms()]
        while len(parts) < 3 and self.accept(":"):
            parts.append(self.terms())
        if len(parts) == 1:
            return parts[0]
        first, *step, last = map(scalar, parts)
        return vectors.counting(first, last, *step)

    def terms(self) -> Value:
        signs, terms = "", [self.factors()]
        while self.ahead.kind in ("+", "-"):
            signs += self.take().kind
            terms.append(self.factors())
        return self.algebra.chain(signs, *terms)

    def factors(self, summed: str = "") -> Value:
        """Read a product. Inside a Σ over the index `summed`, stop at the next Σ over it."""
        signs, factors = list[str](), [self._factor()]
        while not (summed and sums.starts_again(self, summed)):
            if self.ahead.kind in ("*", ".*", "/", "@"):
                sign = self.take()
            elif self.starts_operand():
                _check_is_product(self, factors[-1], is_divisor=signs[-1:] == ["/"])
                sign = Token("*", "*", self.ahead.place)
            else:
                break
            right = self._factor()
            if sign.kind == "@" or self._is_matrix_product(factors, sign, right):
                signs, factors = [], [self.algebra.dot(self.algebra.chain(signs, *factors), right)]
            else:
                signs.append(sign.kind)
                factors.append(right)
        return self.algebra.chain(signs, *factors)

    def _factor(self) -> Value:
        """In R a range is one factor, so 1:n-1 is (1:n) - 1, and 5:1 runs downwards."""
        first = self.signed()
        if self.language == "r" and self.accept(":"):
            return operands.range_in_r(self, scalar(first), scalar(self.signed()))
        return first

    def _is_matrix_product(self, before: list[Value], sign: Token, right: Value) -> bool:
        """Whether * means a matrix product, as in x'*x and A*x. In Python and R it never does."""
        left = next((each for each in before if isinstance(each, Vector)), None)
        if not left or not isinstance(right, Vector) or self.language in ("python", "r"):
            return False
        if sign.kind == "*" and (left.rows or right.rows or left.transposed != right.transposed):
            return True
        if self.language == "matlab" and sign.typed in ("*", "/"):
            raise sign.refuse("In MATLAB, this is a matrix operation. Write .* or ./ here.")
        return False

    def signed(self) -> Value:
        """Read an operand with its sign, its indices and its power."""
        with self.deeper():
            if self.accept("+"):
                return self.signed()
            if self.accept("-"):
                return self.algebra.call("-", self.signed())
            base = operands.with_indices(self, self._atom())
            if self.ahead.kind != "^":
                return base
            sign, exponent = self.take(), self.signed()  # so 2^3^2 is 2^(3^2)
            power = self.algebra.call("^", base, exponent, at=sign.place)
            _check_power(self.language, sign, power, _unsigned(exponent))
            return power

    def group(self) -> Value:
        """Read what LaTeX takes as one argument: a number, a name or a bracket."""
        with self.deeper():
            return self._atom()

    def _atom(self) -> Value:
        if self.ahead.kind not in _OPERAND_STARTS:
            raise self.refuse("A number, a variable or a bracket is missing here.")
        token = self.take()
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise token.refuse("This number is too large. The largest is about 1e308.")
            return tree.Number(token.text, at=token.place)
        if token.kind == "constant":
            return tree.Symbol(token.text)
        if token.kind == "name":
            return self._named(token)
        if token.kind == "function":
            return self._called(token)
        if token.kind in BRACKETS:
            return self._bracketed(token)
        with self.bracket(token):
            inner = self.terms()
        if token.kind in _FENCES:
            return self.algebra.call(_FENCES[token.kind], inner)
        return operands.norm(self, inner, self.group() if self.accept("_") else tree.TWO)

    def _named(self, token: Token) -> Value:
        """Read a name: an index, a definition, a variable or a constant, in that order."""
        names, name = self.names, token.text
        if name in self.bound:
            return self.bound[name]
        if definition := names.definition(name, self.line):
            return self._written_out(definition, token)
        if name == names.vector:
            return Vector(tree.Coordinate("", (POSITION,), token.place), tree.N)
        if name in names.letters:
            if self.ahead.kind == "_":
                raise token.refuse(vectors.ONE_WAY)
            names.has_letters = True
            return tree.Coordinate(name, (tree.ONE + names.letters.index(name),), token.place)
        if name == "c" and self.ahead.kind == "(":  # R's c(1, 2, 3)
            items = self.listed(self.take())[0]
            if items[1:] and isinstance(items[0], Vector):
                raise token.refuse(vectors.NO_JOINING)
            return self.algebra.listed(items) if items[1:] else items[0]
        if name in DIMENSIONS:
            return tree.N
        if name in ("pi", "e"):
            return tree.Symbol(name)
        if name in ("i", "j", "k"):
            advice = "Give a range as bounds."
            raise token.refuse(f"{name} has a value only inside sum(…) or prod(…). {advice}")
        raise token.refuse(UNKNOWN_NAME.format(quoted(name)))

    def _called(self, token: Token) -> Value:
        """Read a call. A function of the text's own comes before a built-in one of that name."""
        own = self.names.definition(token.typed, self.line)
        if not own or own in self.inside or token.place.text.endswith(".", 0, token.place.at):
            return operands.call(self, token)
        if own.parameters:
            return self._written_out(own, token)
        is_loop = any(each.kind == "for" for _, each in self.rest_of_bracket(1))
        if self.language == "matlab" and own.line < (self.line or 0) and not is_loop:
            raise token.refuse(f"{own.name} is a function too. Rename yours.")
        return operands.call(self, token)

    def _written_out(self, definition: Statement, token: Token) -> Value:
        """A definition is read anew where it is used, so it may use the index of a sum there."""
        if definition in self.inside:
            raise token.refuse(f"{token.text} is defined in terms of itself. Write it out.")
        names, wanted, arguments = self.names, definition.parameters, list[Value]()
        names.used.add(definition)
        if definition.by_subscript:
            self.expect("_", f"{token.text} needs an index, as in {token.text}_1.")
            arguments = [self.group()]
        elif wanted and self.ahead.kind in ("(", "["):
            arguments = self.listed(self.take())[0]
            if len(arguments) != len(wanted):
                raise token.refuse(f"Give {token.text} its values: {', '.join(wanted)}.")
        # An index does not hide a name that means something where the definition stands.
        hidden = {name for outer in self.inside[-1:] for name in outer.parameters}
        hidden |= {*names.letters, names.vector}
        hidden |= {each.name for each in names.definitions if each.line < definition.line}
        hidden -= definition.counters
        bound = {name: value for name, value in self.bound.items() if name not in hidden}
        bound |= dict(zip(wanted, arguments, strict=False))
        inside = (*self.inside, definition)
        return self.read_apart(definition.tokens, line=definition.line, bound=bound, inside=inside)

    def _bracketed(self, opener: Token) -> Value:
        """Read brackets that group, or that list the entries of a vector."""
        language = self.language
        may_be_python = language == "python" or (not language and "\\" not in opener.place.text)
        list_at = opener.place if may_be_python else None
        if generated := sums.generated(self, opener):
            return replace(sums.terms_of(generated), list_at=list_at)
        if opener.kind == "[":
            _check_spaces(self)
        is_written_out = self.ahead.kind == "["
        items, tight_comma = self.listed(opener)
        first = items[0]
        holds_list = isinstance(first, Vector) and first.list_at
        if len(items) == 1:
            if opener.kind == "{" or (opener.kind == "(" and holds_list):
                return first  # LaTeX's braces are invisible, and a list in brackets stays one
            if isinstance(first, Vector):
                is_list = language == "python" and bool(holds_list)
            else:
                is_list = language == "python" or constant(first) is not None
            if not (is_list and list_at and opener.kind == "["):
                return self.algebra.call("()", first)
        numbers = all(isinstance(item, Vector) or constant(item) is not None for item in items)
        if tight_comma and not (numbers and (opener.kind != "(" or len(items) > 2)):
            raise tight_comma.refuse(DECIMALS)
        is_joined = isinstance(first, Vector) and (first.transposed or not is_written_out)
        if language == "matlab" and is_joined:
            raise opener.refuse(vectors.NO_JOINING)
        vector = replace(self.algebra.listed(items), transposed=opener.kind == "(", list_at=list_at)
        if language != "matlab" or vector.rows:
            return vector
        return replace(vector, is_column=bool(re.match(r"[^]]*\d *[;\n]", opener.onwards)))

    def listed(self, opener: Token) -> tuple[list[Value], Token | None]:
        """Read the values in a bracket. Also return a comma that may be a decimal comma, if any."""
        with self.bracket(opener):
            items, tight_comma = [self.expression()], None
            while self.ahead.kind == ",":
                tight_comma = self.ahead if self.is_at_tight_comma() else tight_comma
                self.take()
                items.append(self.expression())
        return items, tight_comma


def _unsigned(value: Value) -> Node:
    match node := entry_of(value):
        case tree.Call("-", (inner,)):
            return _unsigned(inner)
    return node


def _check_is_product(parser: Parser, left: Value, is_divisor: bool) -> None:
    """`2x` is a product, but not every pair of neighbours is clearly one."""
    ahead, behind, node = parser.ahead, parser.behind, _unsigned(left)
    if ahead.kind == "number":
        raise ahead.refuse("Write * before this number, or ^ for a power, or x2 for a variable.")
    if is_divisor and (ahead.text not in ("Σ", "Π") or node.varies):  # but 1/n Σx is clear
        raise ahead.refuse("1/2x has two readings. Write (1/2)*x or 1/(2x).")
    if ahead.kind in ("(", "["):
        _check_bracket_is_factor(parser, left)
    if node.name == "^" and behind.kind not in (")", "}") and not ahead.gap:
        base, exponent = node.parts
        is_constant = isinstance(base, tree.Number | tree.Symbol | tree.Index)
        is_like_square = isinstance(exponent, tree.Number) and not is_constant  # x^2y
        if not is_like_square and not isinstance(exponent, tree.Index):  # (-1)^ix_i
            raise ahead.refuse("e^2x has two readings. Write e^(2x) or e^2*x.")
    joined = behind.text + ahead.gap + ahead.text
    if behind.kind == ahead.kind == "name" and joined in ("xx", "yy", "zz"):
        raise ahead.refuse(f"{joined} has two readings. Write {ahead.text}^2 or {ahead.text}.")
    if parser.language in CODE and re.fullmatch(r"[\d.]+[ij]|0x", joined):
        raise ahead.refuse("In code, this is a complex or a hexadecimal number. Write * here.")
    if "|" in (behind.kind, ahead.kind):
        bars = [k for k, token in enumerate(parser.tokens) if token.kind == "|"]
        may_open = ahead.kind != "|" and bars[-1] > parser.next
        may_close = ahead.kind == "|" and bars[0] < parser.next and parser.peek(1).kind in "+-"
        if may_open or may_close:
            raise ahead.refuse("These bars can pair up in two ways. Write abs(…) instead.")


def _check_bracket_is_factor(parser: Parser, left: Value) -> None:
    """Refuse a bracket after a factor if it looks like an index, or an equation's number."""
    inside = [token for _, token in parser.rest_of_bracket(1)]
    is_last = parser.peek(len(inside) + 2).kind == "end"
    if is_last and parser.ahead.gap and [token.kind for token in inside] == ["number"]:
        raise parser.refuse("If this numbers the equation, remove it. For a factor, write * first.")
    if isinstance(left, Vector):
        takes_index = parser.behind.kind in ("name", ")")
    else:
        takes_index = left.varies and parser.behind.kind == "name" and parser.peek(-2).kind != "_"
    counters = {"i", "j", "n"} - set(parser.names.letters)
    is_index = all(t.kind in "+-:" or t.text.isdigit() or t.text in counters for t in inside)
    if takes_index and is_index:
        raise parser.refuse("x(1) has two readings. Write x1, or * before the bracket.")


def _check_power(language: Language, sign: Token, power: Value, exponent: Node) -> None:
    """Refuse a ^ that means something else in the text's language."""
    if not sign.onwards.startswith(("^", ".^")):
        return
    is_program = language == "python" and re.search(r"\*\*|def |lambda ", sign.place.text)
    if is_program and not entry_of(power).varies:
        raise sign.refuse("In Python, ^ is no power. Write ** instead.")
    at = exponent.at
    if language == "matlab" and exponent.name == "^" and at and at.text[at.at] in ".^":
        raise sign.refuse("a^b^c has two readings. Write (a^b)^c or a^(b^c).")
    if sign.typed == "^" and isinstance(power, Vector) and power.rows:
        raise sign.refuse("For each entry's power, write .^ or **.")


def _check_spaces(parser: Parser) -> None:
    """Refuse [a -b] and [a b], which have two entries in MATLAB."""
    language = parser.language
    is_whole_line = parser.next == 1 and parser.tokens[-2].kind == "]"
    for steps, token in parser.rest_of_bracket():
        before, after = parser.peek(steps - 1), parser.peek(steps + 1)
        is_spaced = token.gap.strip(GAP) and "\\" not in token.place.text
        if not steps or not is_spaced or before.kind not in ("number", "name", ")", "]", "'"):
            continue
        if token.kind in ("+", "-"):
            is_unclear = not after.gap and language in ("", "matlab")
        else:
            may_be_list = is_whole_line and not language and before.kind == "name"
            is_unclear = token.kind in _OPERAND_STARTS and (language == "matlab" or may_be_list)
        if is_unclear:
            raise token.refuse("Here a space may start a new entry. Add a comma, or write a - b.")
