"""Splits mathematics into tokens. A run of letters, such as xy or xsin, may be a product."""

import difflib
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from hsviz.errors import InputError, quoted
from hsviz.formulas.source import Place, Source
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
START_VALUE = "Write a start value outside the brackets, as in 10 + sum(x^2) or 2*prod(x)."
_ON_WORDS = {
    **dict.fromkeys(("start", "initial", "init"), START_VALUE),
    "or": "Every constraint must hold. For x <= 1 or y <= 2, write min(x - 1, y - 2) <= 0.",
    **dict.fromkeys(
        ("if", "ifelse", "where", "piecewise"),
        "Conditions are not supported. Write max(a, b), min(a, b) or abs(a) if they fit.",
    ),
    **dict.fromkeys(
        ("rand", "randn", "random", "runif", "rnorm"),
        "A formula cannot be random, because a seed must repeat its run. Leave the noise out.",
    ),
    "rem": "Write mod(a, b), which is the same unless the signs of a and b differ.",
    **{f"{name}d": f"For degrees, write {name}(x*pi/180)." for name in ("sin", "cos", "tan")},
    **dict.fromkeys(
        ("std", "var", "sd"),
        "Write the variance as mean((x - mean(x))^2), times n/(n - 1) for that of a sample.",
    ),
}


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
    found = re.compile(r"\w+(?:(?<=_)\{[\w\s]*\})?").match(text.chars, at)
    word = re.sub(r"[{}\s]", "", found[0]) if found else text.chars[at]
    before, after = text.chars[:at].rstrip(), text.chars[at + len(word) :].strip()
    if word.lower() in _ON_WORDS and (_ON_WORDS[word.lower()] != START_VALUE or after[:1] == "="):
        return text.refuse(_ON_WORDS[word.lower()], at)
    if re.search(r"[<>≤≥].*\w +\($", before) and re.fullmatch(r"[A-Za-z ]*\)", after):
        return text.refuse(
            f"Unknown name {quoted(word)}. If it is a label, put # before it.", at - 1
        )
    called = text.chars[at + len(word) :].lstrip().startswith(("(", "[")) and len(word) > 2
    if stuck := re.fullmatch(r"(sin|cos|tan|ln|log|exp|sqrt|abs)(\d*[xyz]\d*)", word):
        hint = f"Write {stuck[1]}({stuck[2]})."
    elif lost := re.fullmatch(r"([yz])([2-9])|(e)([xyz])", word):
        hint = f"For a power, write {word[0]}^{word[1]}."
        hint += f" For a variable, list it, as in f(x, {word}) = …" if lost[1] else ""
    elif called:
        # Only a typing error of one letter is offered, because len is no misspelling of ln.
        near = difflib.get_close_matches(word.lower()[:20], list(FUNCTIONS), n=1, cutoff=0.75)
        near = [] if word.lower() == "sinc" else near
        hint = f"Did you mean {near[0]}(…)? " if near else ""
        hint += f"Define a function of your own first, as in {word[:20]}(t) = t^2;"
    else:
        hint = name_advice(word[:20])
    return text.refuse(f"Unknown name {quoted(word)}. {hint}", at)


def name_advice(name: str, value: int = 1) -> str:
    if found := re.fullmatch(r"(\w+?_?)(\d+)", name):
        listed = f"{name}, {found[1]}{int(found[2]) + 1}"
        return (
            f"For variables, list them in front, as in f({listed}) = …, or use x1, x2, …. "
            f"For a constant, start with a line such as {name} = 1."
        )
    if found := re.fullmatch(r"(\w+)_([ijk])", name):
        return f"For variables, start with f({found[1]}) = …, or write x_{found[2]}."
    return (
        f"For a constant, start with a line such as {name} = {value}. For variables, use x, y, z "
        "or x1, x2, …, or name your own, as in f(r, h) = r*h."
    )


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
_BOUNDS = "Leave the range out of the formula, and give it as bounds, such as -5:5."
_ON_SIGNS = {
    "=<": "Write <= instead of =<.",
    "=>": "Write >= instead of =>.",
    "//": "Write floor(a/b) for a whole-number division, and # before a comment.",
    "%": "There is no percent or remainder sign. Write 0.05 for 5%, or mod(a, b) for a remainder.",
    "!": "Factorials are not supported. Write the number out, or prod(k for k in 1:5) for 5!.",
    "\\": "A backslash starts a LaTeX command, such as \\frac{a}{b}. To divide, write a/b.",
    ".": "A point belongs inside a number, as in 1.5. For multiplication, write *.",
    "…": "Write the terms out, or use a sum, such as sum(x_i^2).",
    **dict.fromkeys(("!=", "≠"), "'Not equal' is not supported. Use <= or >=."),
    "*^": "Write 2.5e-3 for Mathematica's 2.5*^-3.",
    **dict.fromkeys("∈∀", _BOUNDS),
}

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
    if (lowered and (found := re.compile("[0-9]+").match(chars, at))) or (
        found := _NUMBER.match(chars, at)
    ):  # x_1e^y holds no exponent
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
        if sign in _ON_SIGNS:
            raise text.refuse(_ON_SIGNS[sign], at)
    raise text.refuse(f"{text.chars[at]!r} has no meaning here. Use + - * / ^ and brackets.", at)
