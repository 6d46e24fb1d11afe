"""Reads tokens by the rules of written mathematics: terms, names, calls, sums and indices."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from hsviz.errors import quoted
from hsviz.formulas import algebra, tree
from hsviz.formulas.algebra import POSITION, Value, Vector, as_vector, counting, entry_of, scalar
from hsviz.formulas.cursor import DECIMALS, OPERAND_STARTS, OPERATIONS, Cursor
from hsviz.formulas.names import DIMENSIONS, UNKNOWN_NAME
from hsviz.formulas.source import AS_COLUMN, CODE, LOAD, FormulaError, Token
from hsviz.formulas.statements import Statement
from hsviz.formulas.tree import FUNCTIONS, MINUS_ONE, OF_TWO, ONE, TWO, Index, N, Node, constant

_BRACKETS = ("(", "[", "{")
_FENCES = {"|": "abs", "⟦": "abs", "⌊": "floor", "⌈": "ceil"}
_ARGUMENTS = {
    **dict.fromkeys((*OF_TWO, "pow", "dot", "item", "min", "max"), (2,)),
    **dict.fromkeys(("range", "arange", "seq"), (1, 2, 3)),
    **dict.fromkeys(("norm", "size"), (1, 2)),
}
_IMPLIED = "implied"  # the name of an index whose sum gives no limits
_WRITTEN = "Write the limits as in \\sum_{i=1}^{n}, or as in sum(x_i for i in 1:n)."
_CODED = "Write the range as in sum(x_i for i in 1:n), or as in sum(t^2 for t in x)."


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
        while not (summed and self._starts_again(summed)):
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
            base = self._with_indices(self._atom())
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
        if generated := self._generated(opener):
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
            return self._sum_in_brackets(token)
        if name in ("sum", "prod", "Σ", "Π") or (name in ("min", "max") and self.ahead.kind == "_"):
            return self._sum_sign(token)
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
        if generated := self._generated(opener):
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

    def _sum_in_brackets(self, token: Token) -> Value:
        """Read sum(x_i^2), sum(x**2), sum(t^2 for t in x) or Sum[x[[i]]^2, {i, 1, n}]."""
        opener = self.take()
        if found := self._generated(opener):
            return replace(found, name=token.text)
        # An i that counts an outer sum, or has a definition, keeps that meaning.
        outer, index, start = self.bound.get("i"), Index(_IMPLIED), self.ahead
        taken = self.names.definition("i", self.line) or "i" in self.names.letters
        keeps_i = taken or (outer and not (isinstance(outer, Index) and outer.name == _IMPLIED))
        with self.bracket(opener), self.binding({} if keeps_i else {"i": index}):
            body, reduces = self.expression(), True
            if isinstance(body, Vector) and self.accept(","):
                # The 2 of sum(x, 2) is a direction in MATLAB and NumPy, but a value in Python or R.
                comma, direction = self.behind, self.take().text
                if self.language == "matlab":
                    reduces = self.algebra.shapes.reduces(body.shape, comma, direction)
                elif not token.is_from_numpy or direction not in ("0", "1", "2"):
                    advice = "Write a start value outside it, as in 10 + sum(x^2) or 2*prod(x)."
                    raise comma.refuse(f"{token.text} takes one vector. {advice} {LOAD}")
        if not reduces and index in entry_of(body).free:
            raise start.refuse("i has no value in a sum along this direction. Leave that out.")
        return self._over(token.text, "i", index, body, start) if reduces else body

    def _sum_sign(self, token: Token) -> Value:
        """Read a Σ. It covers the product after it, and further terms while they use its index."""
        letter, index = self._attached_limits()
        start, is_outer = self.ahead, letter in self.bound
        with self.binding({letter: index}):
            signs, terms = "", [self.factors(summed=letter)]
            while not is_outer and self.ahead.kind in ("+", "-") and self.used_further(letter):
                signs += self.take().kind
                terms.append(self.factors(summed=letter))
        if signs and self.ahead.kind in ("+", "-"):
            raise self.refuse(f"It is unclear where the {token.text} ends. Add brackets after it.")
        body = self.algebra.chain(signs, *terms)
        return self._over(OPERATIONS[token.text], letter, index, body, start)

    def _starts_again(self, letter: str) -> bool:
        """Whether the next factor is a Σ over the same index, as in Σx_i · Σx_i."""
        scout = copy(self)
        scout.accept("*", "/")
        return scout.take().text in ("Σ", "Π") and scout._attached_limits()[0] == letter

    def _over(self, name: str, letter: str, index: Index, body: Value, start: Token) -> Node:
        """Without limits, a sum runs over a vector's entries, or wherever its terms exist."""
        if isinstance(body, Vector) and not index.limits:
            if index in body.length.free:  # the i of sum(sum(x(1:i))^2) is the outer sum's
                outer = self.bound.get("i")
                if not isinstance(outer, Index):
                    raise FormulaError("This range needs an outer sum, as in sum(sum(x(1:i))^2).")
                entry = tree.substitute(body.entry, {index: outer})
                body = Vector(entry, tree.substitute(body.length, {index: outer}))
            if index not in body.entry.free:
                return algebra.reduced(name, body)
            if not body.is_single:
                self.algebra.agree(body.length, N)  # sum(i*x)
                body = as_vector(body).at(index)
        body = scalar(body)
        if index not in body.free and (body.varies or (self.language in CODE and not index.limits)):
            advice = f"For all variables, write {name}(x_i)."
            raise start.refuse(f"These terms are all the same, whatever {letter} is. {advice}")
        return tree.Over(name, (index, *(index.limits or tree.widest(index, body)), body))

    def _attached_limits(self) -> tuple[str, Index]:
        """Read what stands under and over a Σ. Return the letter of its index, and the index."""
        letter, low, last = "i", None, None
        high = self.group() if self.accept("^") else None
        if self.accept("_"):
            if self.ahead.kind in ("{", "("):
                with self.bracket(self.take()):
                    letter, low, last = self._under(self.terms)
            else:
                letter, low, last = self._under(self.group)
        high = last or high or (self.group() if self.accept("^") else None)
        if not low and not high:
            return letter, Index(_IMPLIED)
        return letter, Index(letter, limits=(scalar(low or ONE), scalar(high or N)))

    def _under(self, limit: Callable[[], Value]) -> tuple[str, Value | None, Value | None]:
        """Read the letter and the limits in i, or i = 1, or i = 1..n, or 1, or 1 ≤ i ≤ n."""
        if self.ahead.kind != "number":
            letter = self.expect("name", _WRITTEN).text
            low = limit() if self.accept("=") else None
            return letter, low, limit() if self.accept(":") else None
        low = limit()
        if not self.accept("<="):
            return "i", low, None
        letter = self.expect("name", _WRITTEN).text
        self.expect("<=", _WRITTEN)
        return letter, low, limit()

    def _generated(self, opener: Token) -> tree.Over | None:
        """Read the rest of a bracket if its index follows its terms, as in (t^2 for t in x)."""
        steps = next((k for k, _ in self.rest_of_bracket() if self.starts_range(k)), None)
        if steps is None:
            return None
        terms = [*self.tokens[self.next : self.next + steps], Token("end", "", opener.place)]
        self.next += steps
        with self.bracket(opener):
            index, counters = self._trailing_range()
            body = self.read_apart(terms, bound={**self.bound, **counters})
        return tree.Over("sum", (index, *index.limits, scalar(body)))

    def _trailing_range(self) -> tuple[Index, dict[str, Node]]:
        """Return the index of a range that follows its terms, and the value of each counter."""
        if self.take().kind == "," and self.ahead.kind in ("{", "("):
            with self.bracket(self.take()):
                letter, ends = self.take().text, list[Node]([ONE])
                while len(ends) < 3 and self.accept(","):
                    ends.append(scalar(self.terms()))
            index = Index(letter, limits=tuple(ends[-2:]))
            return index, {letter: index}
        counters = [self.expect("name", _CODED).text]
        while self.accept(","):
            counters.append(self.expect("name", _CODED).text)
        sequences = self._sequences() if self.accept("in", "=") else []
        if len(sequences) != len(counters):
            raise FormulaError(_CODED)
        length = reduce(self.algebra.agree, (each.length for each in sequences))
        letter = counters[0] if counters[0] in "ijk" else "i"
        if len(counters) == 1 and not sequences[0].entry.varies:
            before = sequences[0].entry - POSITION
            if POSITION not in before.free and not (constant(before) or 0) % 1:  # it counts by ones
                index = Index(letter, limits=(before + 1, length + before))
                return index, {counters[0]: index}
        index = Index(letter, limits=(ONE, length))
        return index, {name: each.at(index) for name, each in zip(counters, sequences, strict=True)}

    def _sequences(self) -> list[Vector]:
        """Read what the counters run over: one vector, or those of zip(…) or enumerate(…)."""
        if self.ahead.kind not in ("enumerate", "zip"):
            return [as_vector(self.expression())]
        name, values = self.take().text, self.listed(self.expect("(", _CODED))[0]
        if name == "zip":
            return list(map(as_vector, values))
        vector, start = as_vector(values[0]), scalar(values[1]) if values[1:] else 0
        return [Vector(POSITION - 1 + start, vector.length), vector]

    def _with_indices(self, value: Value) -> Value:
        """Read the indices, transposes and NumPy methods, such as .sum(), that follow a value."""
        while True:
            token = self.ahead
            is_index = token.kind == "[" or (token.kind, self.behind.kind) == ("(", "name")
            if self.accept("'"):
                value = algebra.transposed(value)
            elif self.accept(AS_COLUMN):
                if isinstance(value, Vector):
                    value = replace(as_vector(value), shape="column", transposed=False)
            elif self.accept("."):
                method = self.take()
                with self.bracket(self.take()):
                    values = [value, self.expression()] if method.text == "dot" else [value]
                value = self.algebra.applied(method, values)
            elif self.accept("_"):
                if not isinstance(value, Vector):
                    raise token.refuse(f"Only a vector takes an index. {algebra.ONE_WAY}")
                which = self._counted(self.group(), value.rows or value.length, token)
                value = value.taken([which])
            elif is_index and isinstance(value, Vector) and not token.gap:
                value = self._indexed(value, self.take())
            else:
                return value

    def _indexed(self, vector: Vector, opener: Token) -> Value:
        with self.bracket(opener):
            if not vector.rows and (self.ahead.kind, self.peek(1).kind) == (":", ","):
                if not vector.entry.varies:
                    raise opener.refuse("This list has no columns. Give it one index.")
                self.next += 2  # X[:, 0] is the first variable of many points
                self.algebra.shapes.expect(vector.shape, "row")
                if vector.shape == "column" and self.language == "matlab":
                    raise opener.refuse("This column has no further columns. Give it one index.")
            positions = [self._positions(vector.rows or vector.length, opener)]
            if vector.rows and self.accept(","):
                positions.append(self._positions(vector.length, opener))
            elif vector.rows and opener.kind == "(":
                raise opener.refuse("Give this matrix a row and a column, as in D(2, 1).")
        taken = vector.taken(positions)
        return replace(taken, list_at=vector.list_at) if isinstance(taken, Vector) else taken

    def _positions(self, length: Node, opener: Token) -> Value:
        """Read the index along one direction. Return the positions that it takes, from 1."""
        language, is_square = self.language, opener.kind == "["
        is_blank = self.ahead.kind in (")", "]") and self.behind.kind == ","  # R's D[1, ]
        if is_blank or (self.peek(1).kind in (",", ")", "]") and self.accept(":")):
            return Vector(POSITION, length)
        with self.binding({"end": length}):
            if is_square and language == "python":
                return self._counted(self._python_index(length), length, opener)
            if is_square and self.ahead.kind == "-":
                negative = scalar(self.expression())  # R's x[-1] and x[-n] leave an entry out
                if language == "r" and constant(negative) == -1:
                    return counting(TWO, length)
                if language == "r" and constant(length + negative) == 0:
                    return counting(ONE, length - 1)
                raise FormulaError(f"x[-1] has two readings. Write x_n, or x(2:end). {LOAD}")
            which = self.expression()
        if language == "r" and isinstance(which, Vector) and constant(which.at(ONE)) == 0:
            which = Vector(which.at(POSITION + 1), which.length - 1)  # R skips a 0
        is_unclear = is_square and not language and "^" not in opener.place.text
        if is_unclear and isinstance(which, Vector):
            raise opener.refuse("x[1:3] has two readings. Write x(1:3), or start with lambda x:")
        return self._counted(which, length, opener)

    def _counted(self, which: Value, length: Node, opener: Token) -> Value:
        """Check an index, and return it as counted from 1."""
        from_zero, position = opener.kind in self.names.from_zero, entry_of(which)
        self.names.has_entry_zero |= from_zero
        if position.varies:
            raise opener.refuse("An index cannot depend on a variable. For a product, write *.")
        if from_zero and any(index.name == _IMPLIED for index in position.free):
            raise opener.refuse("With an index 0, give the limits, as in sum(x_i for i in 0:n-1).")
        typed, position = constant(position), position + (1 if from_zero else 0)
        known = constant(position)
        if known is not None and (known < 1 or known % 1 or known > (constant(length) or known)):
            raise opener.refuse(f"There is no entry {typed:g}. For a product, write * first.")
        return Vector(position, which.length, which.rows) if isinstance(which, Vector) else position

    def _python_index(self, length: Node) -> Value:
        """Read an index or a slice, which counts from 0, and from the end if it is negative."""
        is_ordered = self.algebra.is_ordered

        def bound() -> Node | None:
            if self.ahead.kind in (":", "]", ","):
                return None
            is_negated, node = self.ahead.kind == "-", self.terms()
            if isinstance(node, Vector):
                raise FormulaError("Take one entry, or a slice such as x[1:3].")
            is_from_start = is_ordered(tree.ZERO, node)
            if is_from_start or (is_from_start is None and not is_negated):
                return node
            if False in (is_ordered(node, MINUS_ONE), is_ordered(tree.ZERO, length + node)):
                raise FormulaError("This index wraps around the vector's start. Keep it within.")
            return length + node

        start = bound()
        if start and self.ahead.kind != ":":
            return start
        self.expect(":", "An index is missing here.")
        stop = bound()
        step = scalar(self.terms()) if self.accept(":") else ONE
        if (constant(step) or 0) < 1:
            if constant(step) != -1 or start or stop:
                raise FormulaError("To go backwards, write x[::-1] first.")
            return counting(length - 1, tree.ZERO, step)
        if stop and is_ordered(stop, length) is False:
            raise FormulaError("This slice reaches past the vector's end. Shorten it.")
        return counting(start or tree.ZERO, (stop or length) - 1, step)
