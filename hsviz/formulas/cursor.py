"""Where a parser stands: in the tokens, and among the names that have a meaning there."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from hsviz import limits
from hsviz.errors import InputError
from hsviz.formulas.source import CLOSERS, LOAD, OPENERS, Language
from hsviz.formulas.tokens import Token
from hsviz.formulas.vectors import TOO_LARGE, Algebra, Value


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
    vector: str  # the name for all variables at once, if the text uses one
    definitions: list[Definition]
    first_index: dict[str, int]  # the number of the first entry, after each of _ ( [
    algebra: Algebra = field(default_factory=Algebra)
    used: set[Definition] = field(default_factory=set)
    style: str = ""  # "letter" or "indexed", once a variable has been seen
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
BRACKETS = ("(", "[", "{")
CLOSER_OF = dict(zip(OPENERS, CLOSERS, strict=True)) | {"|": "|", "‖": "‖"}
TOO_DEEP = f"The formula is nested deeper than {limits.FORMULA_DEPTH}, the limit."
DECIMALS = "Use a point for decimals (1.5), and no thousands separator."
_TYPED = str.maketrans("⟦⟧⟪⟫", "||‖‖")


class Cursor:
    def __init__(self, context: Context, tokens: list[Token], scope: Scope) -> None:
        self.context, self.tokens, self.scope = context, tokens, scope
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
            raise self.refuse(TOO_LARGE)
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
            if token.kind in tuple(CLOSERS):
                depth -= 1
            if depth < 0:
                return
            if depth == 0:
                yield steps, token
            if token.kind in tuple(OPENERS):
                depth += 1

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
            if self.ahead.kind in ("end", "relation", "=", *CLOSERS):
                advice = f"This {opener.text} is never closed. Add {closer}."
                if self.ahead.kind == "relation":
                    advice += " A comparison has no value: for (x > 0)*x, write max(x, 0)."
                raise self.refuse(advice.translate(_TYPED), opener)
            raise self.unexpected()
        self.take()
        self.bar = outer

    def finish(self, comparison_advice: str = "") -> None:
        if self.ahead.kind in ("relation", "="):
            raise self.refuse(comparison_advice or "A definition has no comparison. Remove it.")
        if self.ahead.kind != "end":
            raise self.unexpected()

    def comma_may_be_decimal(self) -> bool:
        right = self.peek(1)
        return self.behind.kind == right.kind == "number" and not self.ahead.gap + right.gap

    def unexpected(self) -> InputError:
        if self.ahead.kind == ",":
            if self.comma_may_be_decimal():
                return self.refuse(DECIMALS)
            if any(token.kind == "relation" for token in self.tokens[self.next :]):
                return self.refuse("Give a range as bounds, and any other limit as a constraint.")
            return self.refuse("A comma belongs only between values, as in min(a, b) or [1, 2].")
        if self.ahead.kind in tuple(CLOSERS):
            closer = self.ahead.text.translate(_TYPED)
            return self.refuse(f"This {closer} has no matching opening bracket.")
        if self.ahead.kind in ("for", "in"):
            return self.refuse(
                f"Give a range as bounds. To add up terms, write sum(x_i^2 for i in 1:n). {LOAD}"
            )
        return self.refuse("This cannot follow what is before it. Add brackets or an operator.")
