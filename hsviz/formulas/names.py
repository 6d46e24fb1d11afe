"""Splits a text into tokens, and finds which names are its variables, and where indices start."""

import re
from collections.abc import Iterable, Iterator, Sequence

from hsviz.errors import quoted
from hsviz.formulas.source import AS_COLUMN, LOAD, Source, Token, nesting
from hsviz.formulas.statements import Statement, counters_in
from hsviz.formulas.tree import FUNCTIONS

Word = tuple[str, str, int]  # its kind, its spelling and where it ends

_CONSTANTS = ("pi", "e", "n", "i")
DIMENSIONS = ("n", "d", "D", "N", "dim")
_ON_VECTORS = "sum prod len mean norm dot cumsum diff item"
_OTHERS = "range arange seq seq_len seq_along pow square frac radical array"
FUNCTION_NAMES = {
    **{name: name for name in (*FUNCTIONS, *_ON_VECTORS.split(), *_OTHERS.split())},
    "log": "ln", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "fabs": "abs",
    "absolute": "abs", "sgn": "sign", "minimum": "min", "maximum": "max", "product": "prod",
    "length": "len", "numel": "len", "size": "len", "power": "pow", "ceiling": "ceil",
    "atan2": "arctan2", "total": "sum", "fsum": "sum", "amax": "max", "amin": "min",
    "pmax": "max", "pmin": "min", "asarray": "array", "float": "array", "inner": "dot",
    "asinh": "arcsinh", "acosh": "arccosh", "atanh": "arctanh", "eachindex": "seq_along",
}  # fmt: skip
UNKNOWN_NAME = (
    "Unknown name {}. Write variables and functions as in x1^2 + sin(x2). Define any other name "
    f"first, as in a = 1; g(t) = t^2; f(r, h) = r*h. {LOAD}"
)

_SIGNS = {
    **{sign: sign for sign in "+-*/^()[]{}|,=_:@'⟦⟧⟪⟫‖⌊⌋⌈⌉" + AS_COLUMN},
    **dict.fromkeys("−–‐‑﹣－", "-"),
    **dict.fromkeys("×·⋅∙∗•", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys(("**", "ˆ"), "^"),
    **dict.fromkeys(("<=", "≤", "⩽", "≦"), "<="),
    **dict.fromkeys((">=", "≥", "⩾", "≧"), ">="),
    "<": "<", ">": ">", "==": "=", "∣": "|", "∥": "‖",
    ".*": ".*", "./": "/", ".^": "^", ".+": "+", ".-": "-", "..": ":",
    "π": "pi", "ℼ": "pi", "ℯ": "e", "√": "sqrt", "Σ": "Σ", "∑": "Σ", "Π": "Π", "∏": "Π",
}  # fmt: skip
# The kinds of the signs that stand for words. Any other sign is a kind of its own.
_WORDS = {"π": "name"} | dict.fromkeys("ℼℯ", "constant") | dict.fromkeys("√Σ∑Π∏", "function")

# The point in 2.*x belongs to the operator.
_NUMBER = re.compile(r"(?:[0-9]+(?:\.(?![./^]|\*(?!\*))[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_METHOD = re.compile(r"\.(?=(?:sum|prod|mean|max|min|dot)\()")
_XYZ = ["x", "y", "z"]
_INDEX = (
    r"(?:[ΣΠ∑∏]|sum|prod|max|min)\s*(?:\^\{[^{}]*\}\s*)?_\s*[{(]?\s*(?:\d\s*(?:≤|<=)\s*)?([a-z])"
)
_BEFORE_DIMENSION = r"(?:[}\d]\s*\^\s*[{(]?|x_\{?|:|range\((?:\d, *)?)\s*"
# On tokens with a space between them: x_0, or an x_i in a sum from i = 0, written or coded.
_SUBSCRIPT_ZERO = (
    r"\bx _ (?:0|\{ 0 \}) ",
    r"_ \{ (\w) = 0 (?:(?!\1 =).)*?\bx _ (?:\1|\{ \1 \}) ",
    r"\bx _ (?:\{ (?=\w \}))?(\w) (?:(?!for ).)*for \2 in (?:0 :|range \( (?!\d+ ,))",
)
_OVER_ALL = {"sum", "prod", "Σ", "Π", "mean", "norm", "len", "dot", "cumsum", "diff"}


class Vocabulary:
    """Finds the names that the statements declare or the texts use as indices, and the tokens."""

    def __init__(self, statements: Sequence[Statement], texts: Sequence[Source]) -> None:
        chars = "\n".join(text.chars for text in texts)
        names = {*_XYZ, "j", "k", "end", *counters_in(chars), *re.findall(_INDEX, chars)}
        self._indexed = {"x"}  # an index may follow these names directly, as in x1
        for each in statements:
            names |= {each.name, *each.counters} - {""}
            is_helper = each.name and f"{each.name}(" in chars
            if is_helper or not _is_numbered(each.parameters):
                names |= set(each.parameters) - {"…"}
            if len(each.parameters) == 1 and not each.by_subscript:
                self._indexed.add(each.parameters[0])
        names |= {name for name in DIMENSIONS if re.search(rf"{_BEFORE_DIMENSION}{name}\b", chars)}
        if re.search(r"\bc\(", chars):
            names.add("c")
        self.undeclared = _undeclared_vector(chars, names)
        self._names = {*names, *_CONSTANTS, self.undeclared} - {""}
        self._patterns = {name: _spellings(name) for name in sorted(self._names)}
        self.lines = list(map(self._tokenize, texts))

    def _tokenize(self, text: Source) -> list[Token]:
        tokens, done = list[Token](), 0
        while rest := text.chars[done:].lstrip():
            at, is_subscript = len(text.chars) - len(rest), bool(tokens) and tokens[-1].kind == "_"
            for kind, spelling, end in self._next_words(text, at, is_subscript):
                gap, typed = text.chars[done:at], text.chars[at:end]
                tokens.append(Token(kind, spelling, text.places[at], gap, typed))
                at = done = end
        return [*tokens, Token("end", "", text.places[-1])]

    def _next_words(self, text: Source, at: int, is_subscript: bool) -> Iterable[Word]:
        chars = text.chars
        number = re.compile("[0-9]+") if is_subscript else _NUMBER  # x_1e^y holds no exponent
        if found := number.match(chars, at):
            return [("number", found[0], found.end())]
        if self._starts_word(chars[at]):
            whole = re.split(r"\W", chars[at:], maxsplit=1)[0]
            if whole in ("for", "in", "enumerate", "zip"):
                return [(whole, whole, at + len(whole))]
            if not is_subscript:
                return self._letters(text, at)
            name = whole if whole in self._names else chars[at]  # x_ix_j has one letter in each
            return [("name", name, at + len(name))]
        if _METHOD.match(chars, at):
            return [(".", ".", at + 1)]
        for sign in (chars[at : at + 2], chars[at]):
            if known := _SIGNS.get(sign):
                return [(_WORDS.get(sign, known), known, at + len(sign))]
        advice = "Use + - * / ^, brackets and functions such as mod(a, b). Give a range as bounds."
        raise text.refuse(f"{chars[at]!r} has no meaning here. {advice} {LOAD}", at)

    def _starts_word(self, char: str) -> bool:
        return char in self._names or (char.isalpha() and char not in "ΣΠπˆℯℼ")

    def _letters(self, text: Source, start: int) -> Iterator[Word]:
        """Split a run of letters into names and functions, and perhaps an index at its end."""
        chars, at = text.chars, start
        while word := self._longest(chars, at, alone=at == start):
            yield word
            _, name, at = word
            index = re.compile(r"([0-9]+)|[ijkn](?![a-wyzA-Z])").match(chars, at)
            if index and name in self._indexed:
                yield "_", "_", at
                yield "number" if index[1] else "name", index[0], index.end()
                return
            if index and index[1]:
                break
            if not self._starts_word(chars[at : at + 1]):
                return
        raise text.refuse(UNKNOWN_NAME.format(quoted(re.split(r"\W", chars[start:])[0])), start)

    def _longest(self, chars: str, at: int, alone: bool) -> Word | None:
        found = re.compile(r"seq_\w+|[A-Za-z]+(?:[0-9]+p?)?").match(chars, at)
        word = found[0] if found else chars[at]
        end = at + len(word)
        longer = re.split(r"\W", chars[at:])[0]
        is_own = (word in self._names and chars[end:][:1] != "(") or longer in self._names - {word}
        if word.lower() in FUNCTION_NAMES and not is_own:
            return "function", FUNCTION_NAMES[word.lower()], end
        matches = [
            (match.end(), match[0] == name, name)
            for name, pattern in self._patterns.items()
            if name[0] == chars[at] and (match := pattern.match(chars, at))
        ]
        if word.lower() in self._names and word.lower() in _CONSTANTS:
            matches.append((end, False, word.lower()))
        if not matches and word[0] in "XYZ" and word[0].lower() in self._names:
            matches.append((at + 1, False, word[0].lower()))
        if not matches:
            return None
        stop, _, name = max(matches)
        # An e among other letters is more often a power that lost its place: ex for e^x.
        if name == "e" and (stop < end or not (alone or chars[stop:][:1] == "^")):
            return None
        return "name", name, stop


def _spellings(name: str) -> re.Pattern[str]:
    """P1, P_1 and P_{1} are one name."""
    found = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|([0-9]+))", name)
    if not found:
        return re.compile(re.escape(name))
    head, low = found[1], found[2] or found[3]
    return re.compile(rf"{head}(?:_?{low}(?![0-9])|_\{{\s*{low}\s*\}})")


def _undeclared_vector(chars: str, names: set[str]) -> str:
    """Find a vector that no header names, such as xx in sum(xx.^2) or p in p[0] + p[1]."""
    if re.search(r"\bx\b", chars):
        return ""
    if re.search(r"\bxx(?:\[|\(\d|\.[*^/])|(?:length|len|numel)\(xx\)", chars):
        return "xx"
    found = set(re.findall(r"\b([A-Za-z]+)\[(?:\d+\]|\d*:)", chars)) - names - {"X"}
    found = {name for name in found if name.lower() not in FUNCTION_NAMES}
    return found.pop() if len(found) == 1 else ""


class Names:
    """Shared by an objective and its constraints."""

    def __init__(
        self, header: Sequence[str], definitions: list[Statement], words: Vocabulary, language: str
    ) -> None:
        self.definitions, lines = definitions, words.lines
        tokens = [token for line in lines for token in line]
        # With y = 1 - x, y is no variable. With x = x/2, x still is one, as is any that code reads.
        solved = set()
        for name, first in {each.name: each for each in reversed(definitions)}.items():
            start = 0 if language and name in header else first.line
            if not any(name in names_in(line) for line in lines[start : first.line + 1]):
                solved.add(name)
        letters, vector = _variables(header, tokens, solved, words.undeclared or "x")
        defined = {name for each in definitions for name in (each.name, *each.parameters)}
        uses_other_letters = (names_in(tokens) & set(letters)) - defined - {vector}
        # The name for all the variables at once, or else the variables that need no index.
        self.vector = vector if not uses_other_letters and _is_vector(tokens, vector) else ""
        self.letters = [] if self.vector else letters
        spelled = " ".join(token.text for token in tokens)
        starts_at_zero = {
            "_": re.search("|".join(_SUBSCRIPT_ZERO), spelled),
            "(": "x ( 0 )" in spelled,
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


def _variables(
    header: Sequence[str], tokens: list[Token], solved: set[str], vector: str
) -> tuple[list[str], str]:
    """Return the variables' letters, and the name that may stand for all of them at once."""
    used = names_in(tokens)
    names = [] if _is_numbered(header) else [name for name in header if name not in solved]
    if len(names) == 2 and names[1] in DIMENSIONS and _is_vector(tokens, names[0]):
        names.pop()  # f(x, n)
    # f(x, y) and f(X, Y) both give x, y and z.
    is_folded = all(name in _XYZ or name not in used for name in names)
    is_usual = [name.lower() for name in names] == _XYZ[: len(names)]
    letters = _XYZ if is_folded and (is_usual or len(set(names)) < len(names)) else names
    letters = [name for name in letters if name not in solved]
    return letters, names[0] if len(names) == 1 and names[0] in letters else vector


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
    for at, token in enumerate(tokens[k + 1 :], k + 1):
        depth += nesting(token.kind)
        if depth == 1 and [each.kind for each in tokens[at : at + 3]] == [",", "[", "]"]:
            return True  # max(x, [], 2)
        if depth == 0 or (depth == 1 and token.kind == ","):
            return depth == 0 and token.kind != "_"
    return False
