"""Splits mathematics into tokens. A run of letters, such as xy or xsin, may be a product."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from hsviz.errors import InputError, quoted
from hsviz.formulas.source import LOAD, Place, Source
from hsviz.formulas.tree import FUNCTIONS

Word = tuple[str, str, int]  # its kind, its spelling and where it ends

CONSTANTS = ("pi", "e", "n", "i")
_ON_VECTORS = "sum prod len mean norm dot cumsum diff enumerate zip item"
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
BRACKETS = ("(", "[", "{")
DECIMALS = "Use a point for decimals (1.5), and no thousands separator."
UNKNOWN_NAME = (
    "Unknown name {}. Write variables and functions as in x1^2 + sin(x2). Define any other name "
    f"first, as in a = 1; g(t) = t^2; f(r, h) = r*h. {LOAD}"
)


class Vocabulary:
    """The names that a text may use. An index may follow the `indexed` ones directly, as in x1."""

    def __init__(self, names: Collection[str], indexed: Collection[str]) -> None:
        self._names, self._indexed = {*names, *CONSTANTS}, indexed
        self._patterns = {name: _spellings(name) for name in sorted(self._names)}

    def starts_word(self, chars: str, at: int) -> bool:
        return chars[at] in self._names or (chars[at].isalpha() and chars[at] not in "ΣΠπˆℯℼ")

    def words(self, text: Source, at: int, lowered: bool) -> Iterator[Word]:
        chars, start = text.chars, at
        whole = re.compile(r"\w+").match(chars, at)
        assert whole
        if whole[0] in ("for", "in"):
            yield whole[0], whole[0], whole.end()
            return
        if lowered:  # x_ix_j has one letter in each subscript
            name = whole[0] if whole[0] in self._names else chars[at]
            if name not in self._names:
                raise _unknown(text, start)
            yield "name", name, at + len(name)
            return
        while True:
            word = self._longest(chars, at, alone=at == start)
            if word is None:
                raise _unknown(text, start)
            yield word
            at = word[2]
            index = re.compile(r"[0-9]+|[ijkn](?![a-wyzA-Z])").match(chars, at)
            if index and word[1] in self._indexed and index[0][0] in {*self._names, *"0123456789"}:
                yield "subscript", index[0], index.end()
                return
            if index and index[0].isdigit():
                raise _unknown(text, start)
            if not chars[at : at + 1].isalpha() or not self.starts_word(chars, at):
                return

    def _longest(self, chars: str, at: int, alone: bool) -> Word | None:
        found = re.compile(r"seq_\w+|[A-Za-z]+(?:[0-9]+p?)?").match(chars, at)
        word = found[0] if found else chars[at]
        end = at + len(word)
        if word.lower() in FUNCTION_NAMES and (word not in self._names or chars[end:][:1] == "("):
            function = FUNCTION_NAMES[word.lower()]
            longer = re.compile(r"\w+").match(chars, at)
            if not longer or longer[0] == word or longer[0] not in self._names:
                return "function", function, end
        matches = [
            (match.end(), match[0] == name, name)
            for name, pattern in self._patterns.items()
            if name[0] == chars[at] and (match := pattern.match(chars, at))
        ]
        if word.lower() in self._names and word.lower() in CONSTANTS:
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


def _unknown(text: Source, at: int) -> InputError:
    word = re.split(r"\W", text.chars[at:])[0]
    return text.refuse(UNKNOWN_NAME.format(quoted(word)), at)


class Token(NamedTuple):
    kind: str  # number, name, constant, function, relation, end, a keyword, or the sign itself
    text: str
    place: Place
    gap: str = ""  # the white space before it
    typed: str = ""  # where `text` is the one spelling of several

    @property
    def is_from_numpy(self) -> bool:
        return self.place.text.endswith(("np.", "numpy.", "torch."), 0, self.place.at)


_SIGNS = {
    **{sign: sign for sign in "+-*/^()[]{}|,=_:@'⟦⟧⟪⟫‖⌊⌋⌈⌉"},
    **dict.fromkeys("−–‐‑﹣－", "-"),
    **dict.fromkeys("×·⋅∙∗•", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys(("**", "ˆ"), "^"),
    **dict.fromkeys(("<=", "≤", "⩽", "≦"), "<="),
    **dict.fromkeys((">=", "≥", "⩾", "≧"), ">="),
    "<": "<", ">": ">", "==": "=", "∣": "|", "∥": "‖",
    ".*": ".*", "./": "/", ".^": "^", ".+": "+", ".-": "-", "..": ":",
}  # fmt: skip
_CONSTANT_SIGNS = {"π": "pi", "ℼ": "pi", "ℯ": "e"}
_FUNCTION_SIGNS = {"√": "sqrt", "Σ": "Σ", "∑": "Σ", "Π": "Π", "∏": "Π"}

# The point in 2.*x belongs to the operator.
_NUMBER = re.compile(r"(?:[0-9]+(?:\.(?![./^]|\*(?!\*))[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_SPACE = re.compile(r"\s*")
_METHOD = re.compile(r"\.(?=(?:sum|prod|mean|max|min|dot)\()")


def tokenize(text: Source, vocabulary: Vocabulary) -> list[Token]:
    tokens, at = list[Token](), 0
    while True:
        gap = _SPACE.match(text.chars, at)
        assert gap
        at = gap.end()
        if at == len(text.chars):
            return [*tokens, Token("end", "", text.places[at])]
        before = gap[0]
        for kind, spelling, end in _next_tokens(text, at, vocabulary, tokens):
            if kind == "subscript":
                kinds = ("_", "number" if spelling.isdigit() else "name")
                tokens += map(Token, kinds, ("_", spelling), [text.places[at]] * 2)
            else:
                tokens.append(Token(kind, spelling, text.places[at], before, text.chars[at:end]))
            at, before = end, ""


def _next_tokens(
    text: Source, at: int, vocabulary: Vocabulary, earlier: list[Token]
) -> Iterator[Word]:
    """The kind, the spelling and the end of each token in the next run of characters."""
    chars = text.chars
    lowered = bool(earlier) and earlier[-1].kind == "_"
    number = re.compile("[0-9]+") if lowered else _NUMBER  # x_1e^y holds no exponent
    if found := number.match(chars, at):
        yield "number", found[0], found.end()
    elif vocabulary.starts_word(chars, at):
        yield from vocabulary.words(text, at, lowered)
    elif chars[at] in _FUNCTION_SIGNS:
        yield "function", _FUNCTION_SIGNS[chars[at]], at + 1
    elif chars[at] in _CONSTANT_SIGNS:
        yield "name" if chars[at] == "π" else "constant", _CONSTANT_SIGNS[chars[at]], at + 1
    elif _METHOD.match(chars, at):
        yield ".", ".", at + 1
    else:
        yield _sign(text, at)


def _sign(text: Source, at: int) -> Word:
    for sign in (text.chars[at : at + 2], text.chars[at]):
        if sign in _SIGNS:
            meaning = _SIGNS[sign]
            return "relation" if meaning[0] in "<>" else meaning, meaning, at + len(sign)
    advice = "Use + - * / ^ and brackets, and give a range as bounds."
    raise text.refuse(f"{text.chars[at]!r} has no meaning here. {advice} {LOAD}", at)
