"""Reads tokens by the rules of written mathematics, and refuses what has two readings."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from hsviz import limits
from hsviz.errors import InputError, quoted
from hsviz.formulas import operands, sums, tree, vectors
from hsviz.formulas.source import CLOSERS, CODE, OPENERS, Language, nesting
from hsviz.formulas.tokens import DECIMALS, UNKNOWN_NAME, Token
from hsviz.formulas.tree import constant
from hsviz.formulas.vectors import POSITION, Algebra, Value, Vector, checked, scalar


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    parameters: tuple[str, ...]
    tokens: list[Token]
    line: int
    by_subscript: bool  # w_i = …, which gives w_1 and w_{i+1}
    counters: frozenset[str]  # of the loops around it


@dataclass
class Context:
    """Shared by an objective and its constraints."""

    language: Language
    letters: list[str]  # the variables that need no index
    vector: str  # or else the name for all variables at once
    definitions: list[Definition]
    first_index: dict[str, int]  # the number of the first entry, after each of _ ( [
    algebra: Algebra = field(default_factory=Algebra)
    used: set[Definition] = field(default_factory=set)
    has_letters: bool = False  # once it has used one of `letters`
    has_entry_zero: bool = False  # once it has used an index that counts from 0

    def definition(self, name: str, line: int | None) -> Definition | None:
        """Find a name's last definition before `line`, or else a later one, as after "where".

        For a constraint, `line` is None.
        """
        named = [each for each in self.definitions if each.name == name and each.line != line]
        is_variable = name in self.letters or name == self.vector
        if line is None:  # x is the variable there, even if the formula went on to change it
            return named[-1] if named and not is_variable else None
        earlier = [each for each in named if each.line < line]
        if earlier or is_variable:
            return earlier[-1] if earlier else None
        return named[0] if named else None


@dataclass(frozen=True)
class Scope:
    """Where a parser stands: on which line, and inside which sums and definitions."""

    line: int | None
    bound: Mapping[str, Value] = field(default_factory=dict)
    inside: tuple[Definition, ...] = ()

    def binding(self, names: Mapping[str, Value]) -> "Scope":
        return replace(self, bound={**self.bound, **names})


DIMENSIONS = ("n", "d", "D", "N", "dim")
CLOSER_OF = dict(zip(OPENERS, CLOSERS, strict=True)) | {"|": "|", "‖": "‖"}
TOO_DEEP = f"The formula is nested deeper than {limits.FORMULA_DEPTH}, the limit."
_TYPED = str.maketrans("⟦⟧⟪⟫", "||‖‖")


class Cursor:
    def __init__(self, context: Context, tokens: list[Token], scope: Scope) -> None:
        self.context, self.tokens, self.scope = context, tokens, scope
        self.language, self.algebra = context.language, context.algebra
        self.next = 0
        self.bar = ""  # the bar that would close the innermost bracket, if it is one
        self._depth = self._taken = 0

    @property
    def ahead(self) -> Token:
        return self.tokens[self.next]

    @property
    def behind(self) -> Token:
        return self.tokens[max(self.next - 1, 0)]

    def peek(self, steps: int) -> Token:
        return self.tokens[min(self.next + steps, len(self.tokens) - 1)]

    def take(self) -> Token:
        self._taken += 1
        if self._taken > limits.FORMULA_PARTS:
            raise self.refuse(vectors.TOO_LARGE)
        token = self.ahead
        self.next = min(self.next + 1, len(self.tokens) - 1)
        return token

    def accept(self, *kinds: str) -> bool:
        return self.ahead.kind in kinds and bool(self.take())

    def expect(self, kind: str, advice: str) -> Token:
        if self.ahead.kind != kind:
            raise self.refuse(advice)
        return self.take()

    def refuse(self, advice: str, token: Token | None = None) -> InputError:
        return (token or self.ahead).place.refuse(advice)

    def rest_of_bracket(self, start: int = 0) -> Iterator[tuple[int, Token]]:
        """Yield each coming token of this bracket, and its distance. Inner brackets are skipped."""
        depth = 0
        for steps in range(start, len(self.tokens) - self.next):
            token = self.peek(steps)
            outside, depth = depth, depth + nesting(token.kind)
            if depth < 0:
                return
            if 0 in (outside, depth):
                yield steps, token

    @contextmanager
    def deeper(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > limits.FORMULA_DEPTH:
            raise self.refuse(TOO_DEEP)
        yield
        self._depth -= 1

    @contextmanager
    def within(self, scope: Scope) -> Iterator[None]:
        outer, self.scope = self.scope, scope
        yield
        self.scope = outer

    @contextmanager
    def reading(self, tokens: list[Token]) -> Iterator[None]:
        """Reads other tokens to their end, and then goes on from here."""
        outer = self.tokens, self.next, self.bar
        self.tokens, self.next, self.bar = tokens, 0, ""
        yield
        self.finish()
        self.tokens, self.next, self.bar = outer

    @contextmanager
    def bracket(self, opener: Token) -> Iterator[None]:
        """Read the inside of a bracket that has just been opened, and then its closing sign."""
        closer = CLOSER_OF[opener.kind]
        outer, self.bar = self.bar, closer if closer in "|‖" else ""
        yield
        if self.ahead.kind != closer:
            if self.ahead.kind in ("end", *CLOSERS):
                advice = f"This {opener.text} is never closed. Add {closer}."
                raise self.refuse(advice.translate(_TYPED), opener)
            raise self.unexpected()
        self.take()
        self.bar = outer

    def finish(self) -> None:
        if self.ahead.kind != "end":
            raise self.unexpected()

    def is_at_tight_comma(self) -> bool:
        """Whether the next token may be a decimal comma, as in 1,5."""
        kinds = self.behind.kind, self.ahead.kind, self.peek(1).kind
        return kinds == ("number", ",", "number") and not self.ahead.gap + self.peek(1).gap

    def unexpected(self) -> InputError:
        if self.is_at_tight_comma():
            return self.refuse(DECIMALS)
        if self.ahead.kind in tuple(CLOSERS):
            return self.refuse("This has no matching opening bracket.")
        return self.refuse(
            "This cannot follow what is before it. Add brackets or an operator. Give a range as "
            "bounds, and a comparison as a constraint."
        )


_OPERAND_STARTS = {"number", "name", "constant", "function", *CLOSER_OF}
_FENCES = {"|": "abs", "⟦": "abs", "⌊": "floor", "⌈": "ceil"}


class Parser(Cursor):
    """Recursive descent: expression → terms → factors → signed → power → operand."""

    def expression(self) -> Value:
        """Read a sum of terms, or a range: 1:n, or 1:2:n in steps of two."""
        at, parts = self.ahead.place, [self.terms()]
        while len(parts) < 3 and self.accept(":"):
            parts.append(self.terms())
        if len(parts) == 1:
            return parts[0]
        first, *step, last = (scalar(part, at) for part in parts)
        return vectors.counting(first, last, step[0] if step else tree.ONE, at)

    def number_or_formula(self) -> tree.Node:
        at = self.ahead.place
        return scalar(self.terms(), at)

    def terms(self) -> Value:
        at, first, rest = self.ahead.place, self.factors(), []
        while self.ahead.kind in ("+", "-"):
            rest.append((self.take().kind, self.factors()))
        return self.algebra.chain(first, rest, at)

    def factors(self, summed: str = "") -> Value:
        """Read a product. Inside a Σ over the index `summed`, stop at the next Σ over it."""
        algebra, at, first = self.algebra, self.ahead.place, self._factor()
        rest: list[tuple[str, Value]] = []
        last_vector = first if isinstance(first, Vector) else None
        while not (summed and sums.starts_again(self, summed)):
            if self.ahead.kind in ("*", ".*", "/", "@"):
                sign = self.take()
            elif self.starts_operand():
                self._check_juxtaposition(*(rest[-1] if rest else ("*", first)))
                sign = Token("*", "*", self.ahead.place)
            else:
                break
            right = self._factor()
            if sign.kind == "@" or self._is_matrix_product(last_vector, sign, right):
                first, rest = algebra.dot(algebra.chain(first, rest, at), right, at), []
                last_vector = first if isinstance(first, Vector) else None
            else:
                rest.append((sign.kind, right))
                last_vector = last_vector or (right if isinstance(right, Vector) else None)
        return algebra.chain(first, rest, at)

    def _factor(self) -> Value:
        """In R a range is one factor, so 1:n-1 is (1:n) - 1, and 5:1 runs downwards."""
        at, first = self.ahead.place, self.signed()
        if self.language != "r" or not self.accept(":"):
            return first
        return operands.range_in_r(self, scalar(first, at), scalar(self.signed(), at), at)

    def _is_matrix_product(self, left: Vector | None, sign: Token, right: Value) -> bool:
        """Whether * means a matrix product, as in x'*x and A*x. In Python and R it never does."""
        if not left or not isinstance(right, Vector) or self.language in ("python", "r"):
            return False
        if sign.kind == "*" and (left.rows or right.rows or left.transposed != right.transposed):
            return True
        if self.language == "matlab" and sign.typed in ("*", "/"):
            raise self.refuse("In MATLAB, this is a matrix operation. Write .* or ./ here.", sign)
        return False

    def starts_operand(self) -> bool:
        return self.ahead.kind in _OPERAND_STARTS and self.ahead.kind != self.bar

    def _check_juxtaposition(self, operator: str, left: Value) -> None:
        """`2x` is a product, but not every pair of neighbours is clearly one."""
        ahead, behind = self.ahead, self.behind
        if ahead.kind == "number":
            raise self.refuse("Write * before this number, or ^ for a power, or x2 for a variable.")
        # Nobody means 1/(nΣx) by 1/n Σx.
        if operator == "/" and (ahead.text not in ("Σ", "Π") or _unsigned(left).varies):
            raise self.refuse("1/2x has two readings. Write (1/2)*x or 1/(2x).")
        if ahead.kind in ("(", "["):
            operands.check_product(self, left)
        left = _unsigned(left)
        if isinstance(left, tree.Power) and behind.kind not in (")", "}"):
            numeric = isinstance(left.exponent, tree.Number)
            is_constant = isinstance(left.base, tree.Number | tree.Symbol | tree.Index)
            counts = isinstance(left.exponent, tree.Index)  # (-1)^ix_i
            if (is_constant or not numeric) and not ahead.gap and not counts:
                raise self.refuse("e^2x has two readings. Write e^(2x) or e^2*x.")
        joined = behind.text + ahead.gap + ahead.text
        if behind.kind == ahead.kind == "name" and joined in ("xx", "yy", "zz"):
            raise self.refuse(f"{joined} has two readings. Write {ahead.text}^2 or {ahead.text}.")
        if self.language in CODE and re.fullmatch(r"[\d.]+[ij]|0x", joined):
            raise self.refuse("In code, this is a complex or a hexadecimal number. Write * here.")
        if "|" in (behind.kind, ahead.kind):
            self._check_bars()

    def _check_bars(self) -> None:
        kinds = [token.kind for token in self.tokens]
        before, after = kinds[: self.next], kinds[self.next :]
        reopens = before[-1] == "|" and after[0] != "|" and "|" in after
        if reopens or ("|" in before and after[0] == "|" and after[1] in ("+", "-")):
            raise self.refuse("These bars can pair up in two ways. Write abs(…) instead.")

    def signed(self) -> Value:
        with self.deeper():
            if self.ahead.kind not in ("+", "-"):
                return self.raised(self.operand())
            sign, value = self.take(), self.signed()
            if sign.kind == "+":
                return value
            return self.algebra.each(partial(tree.Negative, at=sign.place), [value], sign.place)

    def raised(self, base: Value) -> Value:
        if self.ahead.kind != "^":
            return base
        sign, language = self.take(), self.language
        exponent = self.signed()  # so 2^3^2 is 2^(3^2)
        power = self.algebra.power(base, exponent, sign.place)
        if not sign.place.text.startswith(("^", ".^"), sign.place.at):
            return power
        inner = _unsigned(exponent)
        is_program = language == "python" and re.search(r"\*\*|def |lambda ", sign.place.text)
        if is_program and not _unsigned(power).varies:
            raise self.refuse("In Python, ^ is no power. Write ** instead.", sign)
        is_chain = isinstance(inner, tree.Power) and inner.at.text[inner.at.at] in ".^"
        if language == "matlab" and is_chain:
            raise self.refuse("a^b^c has two readings. Write (a^b)^c or a^(b^c).", sign)
        if sign.typed == "^" and isinstance(power, Vector) and power.rows:
            raise self.refuse("For each entry's power, write .^ or **.", sign)
        return power

    def operand(self) -> Value:
        at = self.ahead.place
        return operands.with_indices(self, checked(self.atom(), at))

    def atom(self) -> Value:
        if self.ahead.kind not in _OPERAND_STARTS:
            raise self.refuse("A number, a variable or a bracket is missing here.")
        token = self.take()
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise self.refuse("This number is too large. The largest is about 1e308.", token)
            return tree.Number(token.text)
        if token.kind == "constant":
            return tree.Symbol(token.text)
        if token.kind == "name":
            return _value_of(self, token)
        if token.kind == "function":
            return self._called(token)
        if token.kind in "([{":
            return self._bracketed(token)
        with self.bracket(token):
            inner = self.terms()
        if token.kind in _FENCES:
            return self.algebra.call(_FENCES[token.kind], [inner], token.place)
        return operands.norm(self, [inner, self.atom()] if self.accept("_") else [inner], token)

    def _called(self, token: Token) -> Value:
        """Read a call. A function of the text's own comes before a built-in one of that name."""
        own = self.context.definition(token.typed, self.scope.line)
        if not own or own in self.scope.inside or token.place.text[: token.place.at].endswith("."):
            return operands.call(self, token)
        if own.parameters:
            return _written_out(self, own, token)
        is_loop = any(each.kind == "for" for _, each in self.rest_of_bracket(1))
        if self.language == "matlab" and own.line < (self.scope.line or 0) and not is_loop:
            raise self.refuse(f"{own.name} is a function too. Rename yours.", token)
        return operands.call(self, token)

    def _bracketed(self, opener: Token) -> Value:
        algebra, at, language = self.algebra, opener.place, self.language
        may_be_python = language == "python" or (not language and "\\" not in at.text)
        list_at = at if may_be_python else None
        if generated := sums.generated(self, opener):
            return replace(sums.terms_of(generated), list_at=list_at)
        if opener.kind == "[":
            self._check_spaces()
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
                return algebra.each(tree.Bracket, items, at)
        numbers = all(isinstance(item, Vector) or constant(item) is not None for item in items)
        if tight_comma and not (numbers and (opener.kind != "(" or len(items) > 2)):
            raise self.refuse(DECIMALS, tight_comma)
        is_joined = isinstance(first, Vector) and (first.transposed or not is_written_out)
        if language == "matlab" and is_joined:
            raise at.refuse(vectors.NO_JOINING)
        vector = replace(algebra.listed(items, at), transposed=opener.kind == "(", list_at=list_at)
        if language != "matlab" or vector.rows:
            return vector
        return replace(vector, is_column=bool(re.match(r"[^]]*\d *[;\n]", at.text[at.at :])))

    def _check_spaces(self) -> None:
        """Refuse [a -b] and [a b], which have two entries in MATLAB."""
        language = self.language
        is_whole_line = self.next == 1 and self.tokens[-2].kind == "]"
        for steps, token in self.rest_of_bracket():
            before, after = self.peek(steps - 1), self.peek(steps + 1)
            is_spaced = token.gap.strip("\u2009") and "\\" not in token.place.text
            if not steps or not is_spaced or before.kind not in ("number", "name", ")", "]", "'"):
                continue
            if token.kind in ("+", "-"):
                is_unclear = not after.gap and language in ("", "matlab")
            else:
                may_be_list = is_whole_line and not language and before.kind == "name"
                is_unclear = token.kind in _OPERAND_STARTS and (language == "matlab" or may_be_list)
            if is_unclear:
                advice = "Here a space may start a new entry. Add a comma, or write a - b or a*b."
                raise self.refuse(advice, token)

    def listed(self, opener: Token) -> tuple[list[Value], Token | None]:
        """Read the values in a bracket. Also return a comma that may be a decimal comma, if any."""
        with self.bracket(opener):
            items, tight_comma = [self.expression()], None
            while self.ahead.kind == ",":
                if self.is_at_tight_comma():
                    tight_comma = self.ahead
                self.take()
                items.append(self.expression())
        return items, tight_comma


def _unsigned(value: Value) -> tree.Node:
    node = value.entry if isinstance(value, Vector) else value
    return _unsigned(node.inner) if isinstance(node, tree.Negative) else node


def _value_of(parser: Parser, token: Token) -> Value:
    """Read a name: an index, a definition, a variable or a constant, in that order."""
    context, scope, name = parser.context, parser.scope, token.text
    if name in scope.bound:
        return scope.bound[name]
    if definition := context.definition(name, scope.line):
        return _written_out(parser, definition, token)
    if name == context.vector:
        return Vector(tree.Coordinate(POSITION, token.place), tree.N)
    if name in context.letters:
        if parser.ahead.kind == "_":
            raise parser.refuse(vectors.ONE_WAY, token)
        context.has_letters = True
        position = tree.Number(str(context.letters.index(name) + 1))
        return tree.Coordinate(position, token.place, name)
    if name == "c" and parser.ahead.kind == "(":  # R's c(1, 2, 3)
        items = parser.listed(parser.take())[0]
        if items[1:] and isinstance(items[0], Vector):
            raise parser.refuse(vectors.NO_JOINING, token)
        return context.algebra.listed(items, token.place) if items[1:] else items[0]
    if name in DIMENSIONS:
        return tree.N
    if name in ("pi", "e"):
        return tree.Symbol(name)
    if name in ("i", "j", "k"):
        advice = f"{name} has a value only inside sum(…) or prod(…). Give a range as bounds."
        raise parser.refuse(advice, token)
    raise parser.refuse(UNKNOWN_NAME.format(quoted(name)), token)


def _written_out(parser: Parser, definition: Definition, token: Token) -> Value:
    """A definition is read anew where it is used, so it may use the index of a sum there."""
    if definition in parser.scope.inside:
        raise parser.refuse(f"{token.text} is defined in terms of itself. Write it out.", token)
    parser.context.used.add(definition)
    wanted, arguments = definition.parameters, list[Value]()
    if definition.by_subscript:
        parser.expect("_", f"{token.text} needs an index, as in {token.text}_1.")
        arguments = [parser.atom()]
    elif wanted and parser.ahead.kind in ("(", "["):
        arguments = parser.listed(parser.take())[0]
        if len(arguments) != len(wanted):
            raise parser.refuse(f"Give {token.text} its values: {', '.join(wanted)}.", token)
    # An index does not hide a name that means something where the definition stands.
    context = parser.context
    hidden = {name for outer in parser.scope.inside[-1:] for name in outer.parameters}
    hidden |= {*context.letters, context.vector}
    hidden |= {each.name for each in context.definitions if each.line < definition.line}
    hidden -= definition.counters
    bound = {name: value for name, value in parser.scope.bound.items() if name not in hidden}
    bound |= dict(zip(wanted, arguments, strict=False))
    scope = Scope(definition.line, bound, (*parser.scope.inside, definition))
    with parser.within(scope), parser.reading(definition.tokens):
        return parser.expression()
