"""Reads tokens by the rules of written mathematics: terms, names, brackets and calls."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from hsviz.errors import quoted
from hsviz.formulas import algebra, indices, sums, tree
from hsviz.formulas.algebra import POSITION, Value, Vector, as_vector, counting, entry_of, scalar
from hsviz.formulas.cursor import DECIMALS, OPERAND_STARTS, Cursor
from hsviz.formulas.names import DIMENSIONS, UNKNOWN_NAME
from hsviz.formulas.source import Token
from hsviz.formulas.statements import Statement
from hsviz.formulas.tree import FUNCTIONS, MINUS_ONE, OF_TWO, ONE, TWO, N, Node, constant

_BRACKETS = ("(", "[", "{")
_FENCES = {"|": "abs", "⟦": "abs", "⌊": "floor", "⌈": "ceil"}
_ARGUMENTS = {
    **dict.fromkeys((*OF_TWO, "pow", "dot", "item", "min", "max"), (2,)),
    **dict.fromkeys(("range", "arange", "seq"), (1, 2, 3)),
    **dict.fromkeys(("norm", "size"), (1, 2)),
}


@dataclass
class Parser(Cursor):
    """Recursive descent: expression → terms → factors → signed → atom."""

    algebra: algebra.Algebra
    line: int | None  # None in a constraint
    bound: Mapping[str, Value] = field(default_factory=dict)  # indices and parameters
    inside: tuple[Statement, ...] = ()  # the definitions that are being written out

    def read_apart(self, tokens: list[Token], **changes: Any) -> Value:
        """Read other tokens to their end, such as those of a definition."""
        parser = replace(self, tokens=tokens, next=0, bar="", **changes)
        value = parser.expression()
        parser.finish()
        return value

    @contextmanager
    def binding(self, values: Mapping[str, Value]) -> Iterator[None]:
        outer, self.bound = self.bound, {**self.bound, **values}
        yield
        self.bound = outer

    def expression(self) -> Value:
        """Read a sum of terms, or a range: 1:n, or 1:2:n in steps of two."""
        parts = [self.terms()]
        while len(parts) < 3 and self.accept(":"):
            parts.append(self.terms())
        if len(parts) == 1:
            return parts[0]
        first, *step, last = map(scalar, parts)
        return counting(first, last, *step)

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
                self.check_is_product(factors[-1], is_divisor=signs[-1:] == ["/"])
                sign = Token("*", "*", self.ahead.place)
            else:
                break
            right = self._factor()
            if sign.kind == "@" or self._is_matrix_product(factors, sign, right):
                left = self.algebra.chain(signs, *factors)
                signs, factors = [], [self.algebra.matrix_product(left, right)]
            else:
                signs.append(sign.kind)
                factors.append(right)
        return self.algebra.chain(signs, *factors)

    def _factor(self) -> Value:
        """In R a range is one factor, so 1:n-1 is (1:n) - 1, and 5:1 runs downwards."""
        first = self.signed()
        if self.language == "r" and self.accept(":"):
            return self.algebra.range("seq", scalar(first), scalar(self.signed()))
        return first

    def _is_matrix_product(self, before: list[Value], sign: Token, right: Value) -> bool:
        """Whether * means a matrix product, as in x'*x and A*x. In Python and R it never does."""
        left = next((each for each in before if isinstance(each, Vector)), None)
        if not left or not isinstance(right, Vector):
            return False
        if self.language in ("python", "r"):
            if sign.kind == "*" and bool(left.rows) != bool(right.rows):
                raise sign.refuse(algebra.ONLY_PRODUCT)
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
            base = indices.with_indices(self, self._atom())
            if self.ahead.kind != "^":
                return base
            sign, exponent = self.take(), self.signed()  # so 2^3^2 is 2^(3^2)
            power = self.algebra.call("^", base, exponent, at=sign.place)
            self._check_power(sign, power, algebra.unsigned(exponent))
            return power

    def _check_power(self, sign: Token, power: Value, exponent: Node) -> None:
        """Refuse a ^ that means something else in the text's language."""
        if not sign.onwards.startswith(("^", ".^")):
            return
        is_program = self.language == "python" and re.search(r"\*\*|def |lambda ", sign.place.text)
        if is_program and not entry_of(power).varies:
            raise sign.refuse("In Python, ^ is no power. Write ** instead.")
        at = exponent.at
        if self.language == "matlab" and exponent.name == "^" and at and at.text[at.at] in ".^":
            raise sign.refuse("a^b^c has two readings. Write (a^b)^c or a^(b^c).")
        if sign.typed == "^" and isinstance(power, Vector) and power.rows:
            raise sign.refuse("For each entry's power, write .^ or **.")

    def group(self) -> Value:
        """Read what LaTeX takes as one argument: a number, a name or a bracket."""
        with self.deeper():
            return self._atom()

    def _atom(self) -> Value:
        if self.ahead.kind not in OPERAND_STARTS:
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
        if token.kind in _BRACKETS:
            return self._bracketed(token)
        with self.bracket(token):
            inner = self.terms()
        if token.kind in _FENCES:
            return self.algebra.call(_FENCES[token.kind], inner)
        return self.algebra.norm(inner, self.group() if self.accept("_") else TWO)

    def _named(self, token: Token) -> Value:
        """Read a name: an index, a definition, a variable or a constant, in that order."""
        names, name = self.names, token.text
        if name in self.bound:
            return self.bound[name]
        if definition := names.definition(name, self.line):
            return self._written_out(definition, token)
        if name == names.vector:
            entry = tree.Coordinate("", (POSITION,), token.place)
            return Vector(entry, N, shape=self.algebra.shapes.of_x)
        if name in names.letters:
            names.has_letters = True
            return tree.Coordinate(name, (ONE + names.letters.index(name),), token.place)
        if name == "c" and self.ahead.kind == "(":  # R's c(1, 2, 3)
            items = self.listed(self.take())[0]
            if items[1:] and isinstance(items[0], Vector):
                raise token.refuse(algebra.NO_JOINING)
            return self.algebra.listed(items) if items[1:] else items[0]
        if name in DIMENSIONS:
            return N
        if name in ("pi", "e"):
            return tree.Symbol(name)
        if name in ("i", "j", "k"):
            raise token.refuse(f"{name} has a value only inside sum(…). Give a range as bounds.")
        raise token.refuse(UNKNOWN_NAME.format(quoted(name)))

    def _called(self, token: Token) -> Value:
        """Read a call. A function of the text's own comes before a built-in one of that name."""
        own = self.names.definition(token.typed, self.line)
        if own and own not in self.inside and not token.place.text.endswith(".", 0, token.place.at):
            if own.parameters:
                return self._written_out(own, token)
            is_loop = any(each.kind == "for" for _, each in self.rest_of_bracket(1))
            if self.language == "matlab" and own.line < (self.line or 0) and not is_loop:
                other = own.name.swapcase()
                raise token.refuse(f"{own.name} is a function too. Rename yours, or call {other}.")
        return self._call(token)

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
            return replace(algebra.terms_of(generated), list_at=list_at)
        if opener.kind == "[":
            self.check_spaces()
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
            raise opener.refuse(algebra.NO_JOINING)
        vector = replace(self.algebra.listed(items), transposed=opener.kind == "(", list_at=list_at)
        if language != "matlab" or vector.rows:
            return vector
        is_column = re.match(r"[^]]*\d *[;\n]\s*[-+.\d]", opener.onwards)
        return replace(vector, shape="column" if is_column else "row")

    def listed(self, opener: Token) -> tuple[list[Value], Token | None]:
        """Read the values in a bracket. Also return a comma that may be a decimal comma, if any."""
        with self.bracket(opener):
            items, tight_comma = [self.expression()], None
            while self.ahead.kind == ",":
                tight_comma = self.ahead if self.is_at_tight_comma() else tight_comma
                self.take()
                items.append(self.expression())
        return items, tight_comma

    def _call(self, token: Token) -> Value:
        """Read what follows the name of a function."""
        name = token.text
        if name in ("sum", "prod") and self.ahead.kind in _BRACKETS:
            return sums.in_brackets(self, token)
        if name in ("sum", "prod", "Σ", "Π") or (name in ("min", "max") and self.ahead.kind == "_"):
            return sums.after_sign(self, token)
        if name in ("frac", "radical"):
            return self._two_groups(name)
        if name == "ln" and self.accept("_"):
            base = self.algebra.call("ln", self.group())
            return self.algebra.chain("/", self._call(token), base)
        if self.ahead.kind == "^" and name in FUNCTIONS:
            return self._raised_function(token)
        if self.ahead.kind not in _BRACKETS:
            return self.algebra.call(name, self._bare_argument(token))
        opener = self.take()
        if generated := sums.generated(self, opener):
            return self.algebra.applied(token, [algebra.terms_of(generated)])
        coming = "".join(each.kind for _, each in self.rest_of_bracket())
        if name in ("min", "max") and coming.endswith(",[],number"):
            return self._extreme_along(name, opener)
        arguments, tight_comma = self.listed(opener)
        counts = _ARGUMENTS.get("size" if token.typed == "size" else name, (1,))
        if tight_comma and len(arguments) > max(counts):
            raise tight_comma.refuse(f"{DECIMALS} Between values, put a space after the comma.")
        if name not in ("min", "max") and len(arguments) not in counts:
            raise token.refuse(f"{name} takes {'two values' if 2 in counts else 'one value'}.")
        if opener.kind == "{" and self.ahead.kind == "^" and name != "sqrt":
            raise opener.refuse(f"{name}{{x}}^2 is unclear. Write {name}(x)^2 or {name}(x^2).")
        return self.algebra.applied(token, arguments)

    def _extreme_along(self, name: str, opener: Token) -> Value:
        """Read MATLAB's max(x, [], 2)."""
        with self.bracket(opener):
            vector, comma = as_vector(self.expression()), self.take()
            self.next += 3
            reduces = self.algebra.shapes.reduces(vector.shape, comma, self.take().text)
        return algebra.reduced(name, vector) if reduces else vector

    def _two_groups(self, name: str) -> Value:
        r"""Read the two arguments of LaTeX's \frac{a}{b} or \sqrt[3]{x}."""
        first, second = self.group(), self.group()
        if self.behind.kind == "number" and len(self.behind.text) > 1:
            raise self.behind.refuse("Put braces around this number, as in \\frac{1}{20}.")
        if name == "frac":
            return self.algebra.chain("/", first, second)
        if constant(scalar(first)) == 3:
            return self.algebra.call("cbrt", second)
        return self.algebra.call("nthroot", second, first)

    def _raised_function(self, token: Token) -> Value:
        """Read a power that stands on a function's name, as in sin^2(x)."""
        name, sign = token.text, self.take()
        exponent = MINUS_ONE if self.ahead.kind == "-" else self.group()
        if constant(scalar(exponent)) == -1:
            raise sign.refuse(f"{name}^-1 has two readings. Write arc{name}(x) or 1/{name}(x).")
        value = self._call(token)
        if self.ahead.kind == "^":
            raise self.refuse(f"This has two readings. Write {name}(x^2)^2 or {name}(x)^4.")
        return self.algebra.call("^", value, exponent, at=sign.place)

    def _bare_argument(self, token: Token) -> Value:
        """Read an argument without brackets, as in cos 2πx, up to the next operator or function."""
        name = token.text
        takes_one = name in FUNCTIONS and name not in (*OF_TWO, "min", "max")
        if not takes_one or not (self.starts_operand() or self.ahead.kind == "-"):
            raise self.refuse(f"{name} needs brackets right after it, as in {name}(x).")
        two_readings = f"It is unclear where this {name} ends. Write {name}(…) with brackets."
        factors = [self.signed()]

        def varies() -> bool:
            return any(isinstance(factor, Vector) or factor.varies for factor in factors)

        while self.starts_operand():
            if self.ahead.kind == "function" and self.ahead.text not in ("sqrt", "frac"):
                break
            is_close_name = self.ahead.kind == "name" and " " not in self.ahead.gap  # sin xy
            if name == "sqrt" or self.ahead.kind == "number" or (varies() and not is_close_name):
                raise token.refuse(two_readings)
            factors.append(self.signed())
        if name != "sqrt" and (self.ahead.kind == "/" or (self.ahead.kind == "*" and not varies())):
            raise token.refuse(two_readings)
        return self.algebra.chain("*" * (len(factors) - 1), *factors)
