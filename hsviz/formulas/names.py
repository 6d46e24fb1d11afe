"""Works out what a text's names mean: which are its variables, and where their indices start."""

import re
from collections.abc import Sequence
from itertools import pairwise

from hsviz.formulas.source import Language, nesting
from hsviz.formulas.statements import Statement, counters_in
from hsviz.formulas.tokens import FUNCTION_NAMES, Token, Vocabulary

DIMENSIONS = ("n", "d", "D", "N", "dim")
_XYZ = ["x", "y", "z"]
_INDEX = (
    r"(?:[ΣΠ∑∏]|sum|prod|max|min)\s*(?:\^\{[^{}]*\}\s*)?_\s*[{(]?\s*(?:\d\s*(?:≤|<=)\s*)?([a-z])"
)
# On tokens with a space between them: x_0, or an x_i in a sum from i = 0, written or coded.
_SUBSCRIPT_ZERO = (
    r"\bx _ (?:0|\{ 0 \}) ",
    r"_ \{ (\w) = 0 (?:(?!\1 =).)*?\bx _ (?:\1|\{ \1 \}) ",
    r"\bx _ (?:\{ (?=\w \}))?(\w) (?:(?!for ).)*for \2 in (?:0 :|range \( (?!\d+ ,))",
)
_OVER_ALL = {"sum", "prod", "Σ", "Π", "mean", "norm", "len", "dot", "cumsum", "diff"}


class Names:
    """Shared by an objective and its constraints. `lines` holds the tokens of them all."""

    def __init__(
        self,
        header: Sequence[str],
        definitions: list[Statement],
        lines: list[list[Token]],
        language: Language,
    ) -> None:
        self.definitions = definitions
        tokens = [token for line in lines for token in line]
        # With y = 1 - x, y is no variable. With x = x/2, x still is one, as is any that code reads.
        solved = set()
        for name, first in {each.name: each for each in reversed(definitions)}.items():
            start = 0 if language and name in header else first.line
            if not any(name in names_in(line) for line in lines[start : first.line + 1]):
                solved.add(name)
        letters, self.vector = _variables(header, definitions, tokens, solved)
        self.letters = [] if self.vector else letters  # the variables that need no index
        spelled = " ".join(token.text for token in tokens)
        starts_at_zero = {
            "_": re.search("|".join(_SUBSCRIPT_ZERO), spelled),
            "(": "x ( 0 )" in spelled and language != "matlab",
            "[": language == "python",
        }
        self.from_zero = {opener for opener, does in starts_at_zero.items() if does}
        # The parser records what it meets.
        self.used: set[Statement] = set()
        self.has_letters = self.has_entry_zero = False

    def definition(self, name: str, line: int | None) -> Statement | None:
        """Find a name's last definition before `line`, or else a later one, as after "where".

        For a constraint, `line` is None.
        """
        named = [each for each in self.definitions if each.name == name and each.line != line]
        is_variable = name in self.letters or name == self.vector
        if line is None:  # x is the variable there, even if the formula went on to change it
            return named[-1] if named and not is_variable else None
        if earlier := [each for each in named if each.line < line]:
            return earlier[-1]
        return named[0] if named and not is_variable else None


def names_in(tokens: Sequence[Token]) -> set[str]:
    return {token.text for token in tokens if token.kind == "name"}


def _is_numbered(names: Sequence[str]) -> bool:
    """Whether a header is f(x1, x2, …), which names nothing new."""
    expected = (rf"[xX]_?{k}" for k in range(1, len(names) + 1))
    return "…" in names or all(map(re.fullmatch, expected, names)) or ".." in names


def vocabulary(statements: Sequence[Statement], chars: str) -> Vocabulary:
    """The names that the statements declare, and those that the text, `chars`, uses as indices."""
    names, indexed = (
        {*_XYZ, "j", "k", "end", *counters_in(chars), *re.findall(_INDEX, chars)},
        {"x"},
    )
    for each in statements:
        names |= {each.name, *each.counters} - {""}
        is_helper = each.name and f"{each.name}(" in chars
        if is_helper or not _is_numbered(each.parameters):
            names |= set(each.parameters) - {"…"}
        if len(each.parameters) == 1 and not each.by_subscript:
            indexed.add(each.parameters[0])
    for name in DIMENSIONS:
        if re.search(rf"(?:[}}\d]\s*\^\s*[{{(]?|x_\{{?|:|range\((?:\d, *)?)\s*{name}\b", chars):
            names.add(name)
    if re.search(r"\bc\(", chars):
        names.add("c")
    if vector := _undeclared_vector(chars, names):
        names.add(vector)
    return Vocabulary(names, indexed)


def _undeclared_vector(chars: str, names: set[str]) -> str:
    """Find a vector that no header names, such as xx in sum(xx.^2) or p in p[0] + p[1]."""
    if re.search(r"\bx\b", chars):
        return ""
    if re.search(r"\bxx(?:\[|\(\d|\.[*^/])|(?:length|len|numel)\(xx\)", chars):
        return "xx"
    found = set(re.findall(r"\b([A-Za-z]+)\[(?:\d+\]|\d*:)", chars)) - names - {"X"}
    found = {name for name in found if name.lower() not in FUNCTION_NAMES}
    return found.pop() if len(found) == 1 else ""


def _variables(
    header: Sequence[str], definitions: list[Statement], tokens: list[Token], solved: set[str]
) -> tuple[list[str], str]:
    """Return the variables' letters, and the name for all at once if the text uses that instead."""
    used = names_in(tokens)
    names = [] if _is_numbered(header) else [name for name in header if name not in solved]
    if len(names) == 2 and names[1] in DIMENSIONS and _is_vector(tokens, names[0]):
        names.pop()  # f(x, n)
    # f(x, y) and f(X, Y) both give x, y and z.
    is_folded = all(name in _XYZ or name not in used for name in names)
    is_usual = [name.lower() for name in names] == _XYZ[: len(names)]
    letters = _XYZ if is_folded and (is_usual or len(set(names)) < len(names)) else names
    letters = [name for name in letters if name not in solved]
    defined = {name for each in definitions for name in (each.name, *each.parameters)}
    if len(names) == 1 and names[0] in letters:
        vector = names[0]
    else:
        strangers = (t.text for t, after in pairwise(tokens) if after.kind == "[" or t.text == "xx")
        known = {*defined, *letters, *FUNCTION_NAMES.values()}
        vector = next((name for name in strangers if name.isalpha() and name not in known), "x")
        vector = vector if vector in used - {"e", "n", "pi"} else "x"
    uses_other_letters = (used & set(letters)) - defined - {vector}
    return letters, vector if not uses_other_letters and _is_vector(tokens, vector) else ""


def _is_vector(tokens: list[Token], name: str) -> bool:
    """Whether the text takes entries from `name`, or uses all its entries at once."""
    padded = [*tokens, *tokens[-1:] * 3]
    for k, token in enumerate(tokens):
        after, inside, then = padded[k + 1 : k + 4]
        if token[:2] == ("name", name):
            picks = inside.text in ("end", "n", "i", "j", "k", ":") or then.kind in (")", ":")
            is_index = after.kind == "(" and picks and inside.text != name
            if after.kind in ("_", "'", ".", "@") or padded[k - 1].kind in ("in", "@"):
                return True
            if not after.gap and (after.kind == "[" or is_index):
                return True
        elif token.kind in ("⟪", "‖") or token.text.startswith("unpacked"):
            return True
        elif token.kind == "function" and token.text in _OVER_ALL and after.kind not in "_^":
            if not any(t.kind == "for" for t in tokens):
                return True
        elif token.text in ("len", "enumerate", "zip", "seq_along") or _is_lone_extreme(tokens, k):
            return True
    return False


def _is_lone_extreme(tokens: list[Token], k: int) -> bool:
    """Whether this is a min or max with one argument, like max(abs(x)) and unlike max(x, 0)."""
    if tokens[k].kind != "function" or tokens[k].text not in ("min", "max"):
        return False
    if tokens[k].is_from_numpy and not tokens[k].typed.endswith("imum"):
        return True  # the 0 of np.max(x, 0) is an axis
    depth = 0
    for token in tokens[k + 1 :]:
        depth += nesting(token.kind)
        if depth == 0 or (depth == 1 and token.kind == ","):
            return depth == 0 and token.kind != "_"
    return False
