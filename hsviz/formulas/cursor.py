"""Walks through tokens, looks ahead, and refuses neighbours that have two readings."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from itertools import count

from hsviz import limits
from hsviz.errors import InputError
from hsviz.formulas import tree
from hsviz.formulas.algebra import Value, Vector, unsigned
from hsviz.formulas.names import Names
from hsviz.formulas.source import (
    AS_COLUMN,
    CLOSERS,
    CODE,
    GAP,
    OPENERS,
    Language,
    Token,
    nesting,
    pointing_at,
)

RELATIONS = ("<", "<=", ">", ">=", "=")
DECIMALS = "Use a point for decimals (1.5), and no thousands separator."
OPERATIONS = {"Σ": "sum", "Π": "prod", "sum": "sum", "prod": "prod", "min": "min", "max": "max"}
_CLOSER_OF = dict(zip(OPENERS, CLOSERS, strict=True)) | {"|": "|", "‖": "‖"}
_AS_TYPED = str.maketrans("⟦⟧⟪⟫", "||‖‖")
OPERAND_STARTS = {"number", "name", "constant", "function", *_CLOSER_OF}
_OPERAND_ENDS = ("number", "name", ")", "]", "'", AS_COLUMN)


@dataclass
class Cursor:
    """Where a parser stands: at which token, and inside which bracket."""

    language: Language
    tokens: list[Token]
    names: Names
    _: KW_ONLY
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
        return self.ahead.kind in OPERAND_STARTS and self.ahead.kind != self.bar

    def starts_range(self, steps: int) -> bool:
        """Whether `for i in …`, `, i = …` or `, {i, …}` starts `steps` tokens ahead."""
        if self.peek(steps).kind != ",":
            return self.peek(steps).kind == "for"
        first, second, third = (self.peek(steps + k) for k in (1, 2, 3))
        if first.kind in ("{", "("):
            return second.text in ("i", "j", "k") and third.kind == ","
        return first.kind == "name" and second.kind == "="

    def used_further(self, letter: str) -> bool:
        """Whether a later term uses the letter, before the next Σ or the end of the bracket."""
        depth = 0
        for token in self.tokens[self.next :]:
            depth += nesting(token.kind)
            ends = depth < 0 or (depth == 0 and token.kind in (*RELATIONS, ",", self.bar))
            if ends or (token.kind == "function" and token.text in OPERATIONS):
                return False
            if token[:2] == ("name", letter):
                return True
        return False

    def check_is_product(self, left: Value, is_divisor: bool) -> None:
        """`2x` is a product, but not every pair of neighbours is clearly one."""
        ahead, behind, node = self.ahead, self.behind, unsigned(left)
        if ahead.kind == "number":
            raise ahead.refuse("Write * before this number, ^ for a power, or x2 for a variable.")
        if is_divisor and (ahead.text not in ("Σ", "Π") or node.varies):  # but 1/n Σx is clear
            raise ahead.refuse("1/2x has two readings. Write (1/2)*x or 1/(2x).")
        if ahead.kind in ("(", "["):
            self._check_bracket_is_factor(left)
        if node.name == "^" and behind.kind not in (")", "}") and not ahead.gap:
            base, exponent = node.parts
            is_constant = isinstance(base, tree.Number | tree.Symbol | tree.Index)
            is_like_square = isinstance(exponent, tree.Number) and not is_constant  # x^2y
            if not is_like_square and not isinstance(exponent, tree.Index):  # (-1)^ix_i
                raise ahead.refuse("e^2x has two readings. Write e^(2x) or e^2*x.")
        joined = behind.text + ahead.gap + ahead.text
        if behind.kind == ahead.kind == "name" and joined in ("xx", "yy", "zz"):
            raise ahead.refuse(f"{joined} has two readings. Write {ahead.text}^2 or {ahead.text}.")
        if self.language in CODE and re.fullmatch(r"[\d.]+[ij]|0x", joined):
            raise ahead.refuse("In code, this is a complex or a hexadecimal number. Write * here.")
        if "|" in (behind.kind, ahead.kind):
            bars = [k for k, token in enumerate(self.tokens) if token.kind == "|"]
            may_open = ahead.kind != "|" and bars[-1] > self.next
            may_close = ahead.kind == "|" and bars[0] < self.next and self.peek(1).kind in "+-"
            if may_open or may_close:
                raise ahead.refuse("These bars can pair up in two ways. Write abs(…) instead.")

    def _check_bracket_is_factor(self, left: Value) -> None:
        """Refuse a bracket after a factor if it looks like an index, or an equation's number."""
        inside = [token for _, token in self.rest_of_bracket(1)]
        is_last = self.peek(len(inside) + 2).kind == "end"
        if is_last and self.ahead.gap and [token.kind for token in inside] == ["number"]:
            raise self.refuse("If this numbers the equation, remove it. Or write * before it.")
        if isinstance(left, Vector):
            takes_index = self.behind.kind in ("name", ")")
        else:
            takes_index = left.varies and self.behind.kind == "name" and self.peek(-2).kind != "_"
        counters = {"i", "j", "n"} - set(self.names.letters)
        is_index = all(t.kind in "+-:" or t.text.isdigit() or t.text in counters for t in inside)
        if takes_index and is_index:
            raise self.refuse("x(1) has two readings. Write x1, or * before the bracket.")

    def check_spaces(self) -> None:
        """Refuse [a -b] and [a b], which have two entries in MATLAB."""
        language, is_whole_line = self.language, self.next == 1 and self.tokens[-2].kind == "]"
        for steps, token in self.rest_of_bracket():
            before, after = self.peek(steps - 1), self.peek(steps + 1)
            is_spaced = token.gap.strip(GAP) and "\\" not in token.place.text
            if not steps or not is_spaced or before.kind not in _OPERAND_ENDS:
                continue
            if token.kind in ("+", "-"):
                is_unclear = not after.gap and language in ("", "matlab")
            else:
                may_be_list = is_whole_line and not language and before.kind == "name"
                is_unclear = token.kind in OPERAND_STARTS and (language == "matlab" or may_be_list)
            if is_unclear:
                raise token.refuse("Here a space may start an entry. Add a comma, or write a - b.")
