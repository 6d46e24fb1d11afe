"""Splits mathematics into tokens. A run of letters, such as xy or xsin, may be a product."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from hsviz.errors import InputError, quoted
from hsviz.formulas.source import LOAD, FormulaError, Place, Source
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
RELATIONS = ("<", "<=", ">", ">=", "=")
DECIMALS = "Use a point for decimals (1.5), and no thousands separator."
UNKNOWN_NAME = (
    "Unknown name {}. Write variables and functions as in x1^2 + sin(x2). Define any other name "
    f"first, as in a = 1; g(t) = t^2; f(r, h) = r*h. {LOAD}"
)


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
_SIGNS_FOR_WORDS = {
    "π": ("name", "pi"), "ℼ": ("constant", "pi"), "ℯ": ("constant", "e"), "√": ("function", "sqrt"),
    **dict.fromkeys("Σ∑", ("function", "Σ")), **dict.fromkeys("Π∏", ("function", "Π")),
}  # fmt: skip

# The point in 2.*x belongs to the operator.
_NUMBER = re.compile(r"(?:[0-9]+(?:\.(?![./^]|\*(?!\*))[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_METHOD = re.compile(r"\.(?=(?:sum|prod|mean|max|min|dot)\()")


class Token(NamedTuple):
    kind: str  # number, name, constant, function, end, a keyword, or the sign itself
    text: str
    place: Place
    gap: str = ""  # the white space before it
    typed: str = ""  # where `text` is the one spelling of several

    @property
    def is_from_numpy(self) -> bool:
        return self.place.text.endswith(("np.", "numpy.", "torch."), 0, self.place.at)

    @property
    def onwards(self) -> str:
        """What the user typed from here on."""
        return self.place.text[self.place.at :]

    def refuse(self, advice: str) -> InputError:
        return FormulaError(advice, self.place)


class Vocabulary:
    """The names that a text may use. An index may follow the `indexed` ones directly, as in x1."""

    def __init__(self, names: Collection[str], indexed: Collection[str]) -> None:
        self._names, self._indexed = {*names, *CONSTANTS}, indexed
        self._patterns = {name: _spellings(name) for name in sorted(self._names)}

    def tokenize(self, text: Source) -> list[Token]:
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
            if whole in ("for", "in"):
                return [(whole, whole, at + len(whole))]
            if not is_subscript:
                return self._letters(text, at)
            name = whole if whole in self._names else chars[at]  # x_ix_j has one letter in each
            if name not in self._names:
                raise _unknown(text, at)
            return [("name", name, at + len(name))]
        if chars[at] in _SIGNS_FOR_WORDS:
            return [(*_SIGNS_FOR_WORDS[chars[at]], at + 1)]
        if _METHOD.match(chars, at):
            return [(".", ".", at + 1)]
        for sign in (chars[at : at + 2], chars[at]):
            if sign in _SIGNS:
                return [(_SIGNS[sign], _SIGNS[sign], at + len(sign))]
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
        raise _unknown(text, start)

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
