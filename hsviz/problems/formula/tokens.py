"""Splits typed or pasted mathematics into tokens, keeping each one's place in the text."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hsviz.errors import quoted
from hsviz.problems.formula.tree import FUNCTIONS, refusal


class Token(NamedTuple):
    kind: (
        str  # number, indexed, letter, symbol, function, raised, relation, end, or the sign itself
    )
    text: str
    at: int
    end: int


_SIGNS = {
    **{sign: sign for sign in "+-*/^()[]{}|,="},
    **dict.fromkeys("−–‐‑﹣－", "-"),
    **dict.fromkeys("×·⋅∙∗•", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys(("**", "ˆ"), "^"),
    "==": "=",
    "∣": "|",
}
_RELATIONS = {"<=": "<=", "≤": "<=", "⩽": "<=", "≦": "<=", "<": "<"}
_RELATIONS |= {">=": ">=", "≥": ">=", "⩾": ">=", "≧": ">=", ">": ">"}
_FUNCTIONS = {name: name for name in (*FUNCTIONS, "sum", "prod")} | {
    "log": "ln", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "fabs": "abs",
    "absolute": "abs", "sgn": "sign", "minimum": "min", "maximum": "max", "product": "prod",
    "√": "sqrt", "Σ": "sum", "∑": "sum", "Π": "prod", "∏": "prod",
}  # fmt: skip
SEPARATELY = "Give each constraint separately, one to a line."
_ADVICE = {
    "&": SEPARATELY,
    "=<": "Write <= instead of =<.",
    "=>": "Write >= instead of =>.",
    "!=": "'Not equal' is not supported. Use <= or >=.",
    "%": "There is no percent or remainder sign. Write 0.05 for 5%, or x - floor(x).",
    "!": "Factorials are not supported.",
    "\\": "LaTeX commands are not supported. Write sin(x), sqrt(x) or (a)/(b).",
    "_": "Only x takes an index, as in x_1, x_i or x_{i+1}. For a sum, write sum(x_i^2).",
    ";": "Give one expression here, and each constraint separately.",
    ".": "A point belongs inside a number, as in 1.5. For multiplication, write *.",
}
_WORD_ADVICE = {
    "and": SEPARATELY,
    "or": "Every constraint must hold. For x <= 1 or y <= 2, write min(x - 1, y - 2) <= 0.",
}
# Word's and PDFs' mathematical letters, and invisible marks that can sit inside a sign such as <=.
_PLAIN = {
    code: unicodedata.normalize("NFKC", chr(code)) for code in (*range(0x1D400, 0x1D800), ord("ℎ"))
} | dict.fromkeys(map(ord, "\u2060\u200e\u200f"), "")
_SMALL = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻₀₁₂₃₄₅₆₇₈₉ᵢₙ₊₋−", "0123456789+-0123456789in+--")

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
_RAISED = re.compile(r"[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_MODULE = re.compile(r"(?:np|numpy|math)\.(?=[a-z])", re.I)
_WORD = re.compile(r"[A-Za-z]+[0-9]*")
_MOVING = r"[in](?:\s*[-+−]\s*[0-9]+)?"
_INDEXED = re.compile(
    rf"[xX](?:_?([0-9]+)|([₀-₉]+|[ᵢₙ](?:[₊₋][₀-₉]+)?)|_?([in])(?![a-wyzA-WYZ])"
    rf"|_[{{(]\s*([0-9]+|{_MOVING})\s*[}})]|\[\s*({_MOVING})\s*\])"
)


def plain(text: str) -> str:
    """Pasted text, as it would have been typed."""
    return text.translate(_PLAIN)


def tokenize(text: str, start: int, letters: Sequence[str]) -> list[Token]:
    """The tokens from `start` on. `letters` are the variables that need no index."""
    tokens, at = [], start
    while at < len(text):
        if text[at].isspace() or text[at] in "\u200b\ufeff\u2061\u2062":
            at += 1
            continue
        tokens += _next_tokens(text, at, letters)
        at = tokens[-1].end
    return [*tokens, Token("end", "", len(text), len(text))]


def _next_tokens(text: str, at: int, letters: Sequence[str]) -> list[Token]:
    if found := _NUMBER.match(text, at):
        return [Token("number", found[0].replace("−", "-"), at, found.end())]
    if found := _RAISED.match(text, at):
        return [Token("raised", found[0].translate(_SMALL), at, found.end())]
    if _WORD.match(text, at) or text[at] in letters:
        return list(_names(text, at, letters))
    for sign in (text[at : at + 2], text[at]):
        if sign in _ADVICE:
            raise refusal(text, at, _ADVICE[sign])
        for kind, table in (("", _SIGNS), ("relation", _RELATIONS), ("function", _FUNCTIONS)):
            if sign in table:
                return [Token(kind or table[sign], table[sign], at, at + len(sign))]
    if text[at] == "π":
        return [Token("symbol", "pi", at, at + 1)]
    raise refusal(text, at, f"{text[at]!r} has no meaning here. Use + - * / ^ and brackets.")


def _names(text: str, start: int, letters: Sequence[str]) -> Iterator[Token]:
    """One run of letters, which may be a product such as xy, x1x2 or xsin."""
    at = module.end() if (module := _MODULE.match(text, start)) else start
    while True:
        if re.match(r"[xX]\[\s*[0-9]", text[at:]):
            raise refusal(
                text, at, "x[1] could be the first or the second variable. Write x1, x2, …"
            )
        found = _WORD.match(text, at)
        word = found[0] if found else text[at]
        end = at + len(word)
        if word in letters and not _INDEXED.match(text, at):
            yield Token("letter", word, at, end)
            return
        if word.lower() in _FUNCTIONS:
            yield Token("function", _FUNCTIONS[word.lower()], at, end)
            return
        if word.lower() in ("pi", "e", "n", "i"):
            yield Token("symbol", word.lower(), at, end)
            return
        token = _leading_variable(text, at, word, letters)
        if token is None:
            raise _unknown(text, start, letters)
        yield token
        at = token.end
        if token.kind == "indexed" or at == end:
            return
        if not text[at].isalpha() or text[at:end].lower() in ("e", "n", "i"):
            raise _unknown(text, start, letters)


def _leading_variable(text: str, at: int, word: str, letters: Sequence[str]) -> Token | None:
    if found := _INDEXED.match(text, at):
        index = next(group for group in found.groups() if group)
        return Token("indexed", "".join(index.translate(_SMALL).split()), at, found.end())
    for letter in (word[0], word[0].lower()):
        if letter in letters:
            return Token("letter", letter, at, at + 1)
    return Token("symbol", "pi", at, at + 2) if word.lower().startswith("pi") else None


def _unknown(text: str, at: int, letters: Sequence[str]) -> Exception:
    found = re.match(r"[\w.]+", text[at:])
    word = found[0] if found else text[at]
    if word.lower() in _WORD_ADVICE:
        return refusal(text, at, _WORD_ADVICE[word.lower()])
    near = difflib.get_close_matches(word.lower()[:20], list(FUNCTIONS), n=1, cutoff=0.65)
    hint = f"Use {', '.join(letters)} or x1, x2, …, or name your own, as in f(r, h) = r*h."
    hint = f"Did you mean {near[0]}(…)?" if near else hint
    return refusal(text, at, f"Unknown name {quoted(word)}. {hint}")
