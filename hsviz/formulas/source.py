"""Text that remembers where it was typed, and its rewriting from LaTeX and code."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, NamedTuple

from hsviz import limits
from hsviz.errors import InputError

OPENERS, CLOSERS = "([{⟦⟪⌊⌈", ")]}⟧⟫⌋⌉"
NAME = r"[^\W\d_]\w*(?:(?<=_)\{[\w\s]*\})?"  # a, P1, T_s, A_{2}

# Word's and PDFs' mathematical letters, and invisible marks that can sit inside a sign such as <=.
_PLAIN = {
    code: unicodedata.normalize("NFKC", chr(code)) for code in (*range(0x1D400, 0x1D800), ord("ℎ"))
} | dict.fromkeys(map(ord, "\u2060\u200e\u200f"), "")


# "other" is Julia or Mathematica, and "" is mathematics, or code that does not show its language.
Language = Literal["", "python", "matlab", "r", "other"]
CODE = ("python", "matlab", "r")
LOAD = "Or, with hsviz installed on your computer, run it as Python code with --load."
AS_COLUMN = "↓"  # stands for the (:) of MATLAB's x(:)
SUBJECT_TO = r"(?i)\b(?:subject(?:ed)?\s+to\b|such\s+that\b|s\.\s*t\b\.?|s\.?t\.?(?=:))\s*:?"


def nesting(chars: str) -> int:
    """How many more brackets the characters open than they close."""
    return sum(map(chars.count, OPENERS)) - sum(map(chars.count, CLOSERS))


class Place(NamedTuple):
    text: str
    at: int
    field: str  # formula or constraints


class FormulaError(InputError):
    """Its first line gives the advice, and its next two point at the place, once that is known."""

    def __init__(self, advice: str, place: Place | None = None) -> None:
        self.advice, self.place = advice, place
        text, at, field = place or ("", 0, "formula")
        start = max(0, at - 30)
        excerpt = "".join(c if c.isprintable() else " " for c in text[start : at + 30])
        pointer = " " * (at - start) + "^"
        super().__init__(f"At character {at + 1}: {advice}\n{excerpt}\n{pointer}", field)


@contextmanager
def pointing_at(place: Place) -> Iterator[None]:
    """Point the block's errors at `place`, unless they already have a place."""
    try:
        yield
    except FormulaError as error:
        raise FormulaError(error.advice, error.place or place) from None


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


@dataclass(frozen=True)
class Source:
    chars: str
    places: tuple[Place, ...]  # of each character, and then of the end

    @classmethod
    def of(cls, text: object, field: str) -> "Source":
        if not isinstance(text, str) or not text.strip():
            raise InputError("Type a formula, such as x^2 + y^2.", field)
        if len(text) > limits.FORMULA_LENGTH:
            most = f"{limits.FORMULA_LENGTH:,} characters"
            raise InputError(f"The formula is longer than the limit of {most}.", field)
        text = text.translate(_PLAIN)
        return cls(text, tuple(Place(text, at, field) for at in range(len(text) + 1)))

    def __getitem__(self, part: slice) -> "Source":
        start, stop, _ = part.indices(len(self.chars))
        return Source(self.chars[part], self.places[start : max(start, stop) + 1])

    def __add__(self, more: "Source | str") -> "Source":
        if isinstance(more, str):
            return Source(self.chars + more, self.places + self.places[-1:] * len(more))
        return Source(self.chars + more.chars, self.places[:-1] + more.places)

    def __radd__(self, before: str) -> "Source":
        return Source(before + self.chars, self.places[:1] * len(before) + self.places)

    @property
    def start(self) -> Place:
        return self.places[0]

    @property
    def typed(self) -> str:
        """What the user wrote for this part."""
        first, end = self.places[0], self.places[-1]
        return " ".join(first.text[first.at : end.at].split())

    def refuse(self, advice: str, at: int = 0) -> InputError:
        return FormulaError(advice, self.places[at])

    def strip(self) -> "Source":
        return self[len(self.chars) - len(self.chars.lstrip()) : len(self.chars.rstrip())]

    def group(self, found: re.Match[str], name: int | str) -> "Source":
        return self[found.start(name) : found.end(name)]

    def sub(self, pattern: str, new: str | Callable[[re.Match[str]], str]) -> "Source":
        """Like re.sub. New characters point at the start of what they replace."""
        chars, places, done = [], list[Place](), 0
        for found in re.finditer(pattern, self.chars):
            text = found.expand(new) if isinstance(new, str) else new(found)
            if text != found[0]:
                chars += [self.chars[done : found.start()], text]
                places += self.places[done : found.start()]
                places += [self.places[found.start()]] * len(text)
                done = found.end()
        return Source("".join(chars) + self.chars[done:], (*places, *self.places[done:]))

    def outermost(self, pattern: str) -> Iterator[re.Match[str]]:
        """The matches that start outside all brackets."""
        depth = done = 0
        for found in re.finditer(pattern, self.chars):
            depth += nesting(self.chars[done : found.start()])
            done = found.start()
            if depth <= 0:
                yield found

    def split(self, pattern: str) -> list["Source"]:
        """The parts between the outermost matches, without empty ones."""
        parts, done = [], 0
        for found in self.outermost(pattern):
            parts.append(self[done : found.start()].strip())
            done = found.end()
        return [part for part in (*parts, self[done:].strip()) if part.chars]

    def closer(self, opener: int) -> int:
        """Where the bracket at `opener` closes."""
        for at, depth in enumerate(accumulate(map(nesting, self.chars[opener:])), opener):
            if depth == 0:
                return at
        raise self.refuse("This bracket is never closed. Close it.", opener)


# Stands around a command, so that a\sin x does not become asin x. Unlike a space, nobody typed it.
GAP = "\u2009"

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_COMMANDS = {
    "cdot": "*", "times": "*", "ast": "*", "div": "/", "le": "≤", "leq": "≤", "leqslant": "≤",
    "ge": "≥", "geq": "≥", "geqslant": "≥", "lt": "<", "gt": ">", "ne": "≠", "neq": "≠",
    "sum": "Σ", "prod": "Π", "Sigma": "Σ", "Pi": "Π", "in": "∈", "forall": "∀", "infty": "∞",
    "lvert": "⟦", "rvert": "⟧", "vert": "|", "mid": "|", "lVert": "⟪", "rVert": "⟫", "Vert": "‖",
    "lfloor": "⌊", "rfloor": "⌋", "lceil": "⌈", "rceil": "⌉", "lbrace": "(", "rbrace": ")",
    "lbrack": "[", "rbrack": "]", "dots": "…", "ldots": "…", "cdots": "…", "dotsc": "…",
    "top": "T", "intercal": "T", "coloneqq": "=", "triangleq": "=", "equiv": "=", "ell": "l",
    "land": "and", "wedge": "and", "quad": " ", "qquad": " ", "to": "→", "rightarrow": "→",
    "dfrac": "frac", "tfrac": "frac", "cfrac": "frac", "lg": "log10",
}  # fmt: skip
for _name in _GREEK.split():
    _letter = unicodedata.lookup(f"GREEK SMALL LETTER {_name.replace('lambda', 'lamda')}")
    _COMMANDS |= {_name: _letter, f"var{_name}": _letter}
    _COMMANDS.setdefault(_name.capitalize(), _letter.upper())
_AS_SPELLED = r"(?:arc)?(?:sin|cos|tan)h?|cot|sec|csc|exp|ln|log|min|max|sqrt|frac"
_FONTS = (
    r"\\(?:math(?:bf|rm|it|sf|cal|bb|op)|text(?:bf|rm|it)?|mbox|operatorname\*?|boldsymbol|bm|vec"
    r"|overrightarrow)(?![A-Za-z])"
)
_SIZES = r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])"
_SMALL = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵀ₀₁₂₃₄₅₆₇₈₉₊₋₌ᵢⱼₖₙₛₕ", "0123456789+-niT0123456789+-=ijknsh")
_LONE = r"\s*([A-Za-z0-9]|\\[A-Za-z]+(?![A-Za-z{]))"  # an argument without braces


def _without_latex(text: Source) -> Source:
    text = text.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵀ]+", lambda found: f"^{{{found[0].translate(_SMALL)}}}")
    text = text.sub("[₀-₉₊₋₌ᵢⱼₖₙₛₕ]+", lambda found: f"_{{{found[0].translate(_SMALL)}}}")
    text = text.sub(r"\$|</?math>|(?<!\\)\\[][()]", " ")
    if "\\" in text.chars:
        text = _commands(_fences(_layout(text)))
    # In max_i {|x_i|, 1 ≤ i ≤ n}, the ending only says "every i", as max_i has done already.
    text = text.sub(r"\s*,\s*1\s*(?:≤|<=)\s*i\s*(?:≤|<=)\s*[ndDN]\s*(?=[)}])", "")
    return text.sub(r"log\s*_\s*(?:\{\s*(10|2)\s*\}|(10|2))", r"log\1\2 ")


def _layout(text: Source) -> Source:
    """Drops what only arranges the formula on a page."""
    # An encyclopedia wraps a formula in {\displaystyle …}, and a copy may hold it twice.
    text = text.sub(r"(?m)^[^\\\n=]*=[^\\\n]*(?=\{\\displaystyle[^=\n]*=)", "")
    while found := re.search(r"(?:^|\n|where|and|with) *(\{)\s*\\displaystyle", text.chars):
        end = text.closer(found.start(1))
        text = text[: found.start(1)] + " " + text[found.end(1) : end] + " " + text[end + 1 :]
    text = text.sub(r"(?s)\\begin\{[pb]matrix\}(.*?)\\end\{[pb]matrix\}", _matrix)
    text = text.sub(r"\\begin\{(?:array|alignat\*?)\}\{\w*\}", " ")
    text = text.sub(r"\\(?:begin|end)\{(?:align|equation|split|gather|array|multline)\w*\*?\}", " ")
    text = text.sub(r"\\(?:label|tag)\{[^{}]*\}|&", " ").sub(r"\\\\(?:\[\w+\])?", "\n")
    text = text.sub(r"\\(?:(?:display|text|script)style|(?:no)?limits|nonumber|notag)\b", "")
    text = text.sub(r"\\(?:no)?limits(?=_)", "")
    text = text.sub(r"(?<=[0-9])\\,(?=[0-9]{3}(?![0-9]))", "")  # 13\,600
    text = text.sub(r"\\[,;:! ]|~", " ").sub(r"\\_", "_")
    for _ in range(2):  # \mathbf{\vec{x}}
        text = text.sub(rf"(?<=[_^]){_FONTS}\s*(\{{[^{{}}]*\}})", r"\1")
        text = text.sub(rf"{_FONTS}\s*(?:\{{([^{{}}]*)\}}|(\w))", rf"{GAP}\1\2{GAP}")
        text = text.sub(rf"\{{{GAP}(\w+){GAP}\s*\}}", r"{\1}")
    text = text.sub(r"\\(?:bf|rm|it)\b", "").sub(rf"{GAP}(?=[_^(])", "")
    return text.sub(r"\\underset\s*(\{[^{}]*\})\s*\{\s*\\?(m(?:in|ax)\w*)\s*\}", r"\2_\1 ")


def _matrix(found: re.Match[str]) -> str:
    rows = [row.replace("&", ", ") for row in found[1].split("\\\\") if row.strip()]
    if len(rows) == 1:
        return f"{GAP}[{rows[0]}]^T{GAP}"
    return GAP + "[" + ", ".join(f"[{row}]" if "," in row else row for row in rows) + "]"


def _fences(text: Source) -> Source:
    """Turn bars that are marked as left or right into opening and closing brackets."""
    for side, bar, double in (("(?:left|[bB]igg?l)", "⟦", "⟪"), ("(?:right|[bB]igg?r)", "⟧", "⟫")):
        text = text.sub(rf"\\{side}\s*(?:\||\\vert\b)", bar)
        text = text.sub(rf"\\{side}\s*\\(?:\||Vert\b)", double)
    text = text.sub(rf"{_SIZES}\s*\.?", GAP).sub(r"\\\|", "‖")
    return text.sub(r"\\\{", "(").sub(r"\\\}", ")")


def _commands(text: Source) -> Source:
    text = text.sub(rf"\\[dtc]?frac(?![A-Za-z]){_LONE}{_LONE}", r"\\frac{\1}{\2}")
    text = text.sub(rf"\\([dtc]?frac|sqrt)(?![A-Za-z]){_LONE}", r"\\\1{\2}")
    text = text.sub(r"\\sqrt\s*(?=\[)", f"{GAP}radical")

    def spelled(found: re.Match[str]) -> str:
        name = found[1]
        if name in _COMMANDS or re.fullmatch(_AS_SPELLED, name):
            return GAP + _COMMANDS.get(name, name) + GAP
        advice = f"The LaTeX command \\{name[:20]} is not supported. Write it with + - * / ^."
        raise text.refuse(f"{advice} {LOAD}", found.start())

    return text.sub(r"\\([A-Za-z]+)", spelled).sub(rf"{GAP}(?=_)|(?<=_){GAP}", "")


_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# What stands for a function without a name, and holds its parameters.
_ANONYMOUS = (
    r"lambda\b([^:\n]*):",
    r"@ *\(([^()]*)\)",
    r"\(([\w ,]*)\) *(?:->|=>|↦)",
    r"(\w+) *(?:->|↦)",
)


_MODULE = r"(?<![A-Za-z_])(?:np|numpy|jnp|[mM]ath|torch)\.(?:linalg\.|math\.)?"
_MATLAB_HEADER = r"(?<![\w)\]] )(?<![\w)\]])@ *\(|(?m:^ *function\b[^(\n]*=)"
_COMMENT = r'(?s:""".*?"""|```\w*|`|\(\*.*?\*\)|(?m:^ *%\{ *$).*?%\})|#.*'
# The first that is found decides, so the sure signs of a language come before the likely ones.
_SIGNS_OF: tuple[tuple[Language, str], ...] = (
    ("python", rf"\b(?:def|import) |(?<!\\)\blambda\b[\w ,=.]*:|{_MODULE}[a-z]"),
    ("r", r"(?m)(?:^|[;{])[ \t]*[\w.]+ *<-|\bfunction *\(|%\*%|\b(?:seq\w*|pmax|pmin)\("),
    ("matlab", _MATLAB_HEADER),
    ("other", r"\w\[[^][]*\bend\b|\w\[\[\w+\]\]|\beachindex\b|\bfunction \w"),
    ("python", r"\b(?:len|a?range|enumerate|zip)\(|[\w\]]\[(?: *0 *[],:]| *:|[^][]*: *[],])"),
    ("other", r"(?s)^(?=.*\w\[).*(?:\D\.[*^]|\bfor \w+ in )"),
    ("r", r"(?s)\bc\(-?[\d.]+ *,|^(?=.*\w\[).*\blength\("),
    ("matlab", r"\b[xX]+\((?:[1-9]\d*\)|:|[^()]*end\b|\w+:)|\D\.[*/](?!\*)|\.\^|\bnumel\("),
    ("matlab", rf"(?m)^ *for +\w+ *=|(?<![\w)\]])\[ *{_NUMBER}(?: *;\s*| +){_NUMBER}"),
    ("matlab", r"\bsize\([^,\n]*, *\d *\)|, *\[\] *, *\d"),
)


def language_of(texts: Sequence[Source]) -> Language:
    """Tell the language of a formula and its constraints from their spelling."""
    chars = re.sub(_COMMENT, " ", "\ns.t. ".join(text.chars for text in texts))
    program, *rules = re.split(SUBJECT_TO, re.sub(r"(?<!%\*)%(?!\*%).*", "", chars))
    chars = "\n".join([program, *(rule.replace("<-", "< -") for rule in rules)])
    return next((language for language, signs in _SIGNS_OF if re.search(signs, chars)), "")


def respelled(text: Source, language: Language) -> Source:
    """Drop the comments, and rewrite LaTeX and code in the one notation that the parser reads."""
    text = text.sub(r"\r\n?", "\n").sub("[\u200b\ufeff\u2061\u2062]", " ").sub(_COMMENT, " ")
    text = text.sub(r"(?m)^ *(?:import|from) [^;\n]*|^>>>?", "")
    if language not in ("python", "r"):
        is_function = re.search(_MATLAB_HEADER, text.chars)
        text = text.sub("%.*" if is_function else r"(?m)(?:^|(?<=;))[ \t]*%.*", "")
    text = text.sub(r"(?:(?<!\\)\\|\.\.\.)[ \t]*\n", " ")  # a line that goes on
    return _without_code(_without_latex(text), language)


def _without_code(text: Source, language: Language) -> Source:
    # These two signs keep math.e and np.pi apart from an e or a pi of the text's own.
    text = text.sub(rf"{_MODULE}e\b", "ℯ").sub(rf"{_MODULE}pi\b", "ℼ")
    text = text.sub(rf"{_MODULE}(?=[A-Za-z])", "")
    text = text.sub(r"(?:, *|(?<=\())axis *= *-?[01]|, *dtype *= *float(?:64)?|\bord *= *", "")
    text = text.sub(r"(?<=\w\[) *(?:\.\.\.)? *,", ":,")  # R's D[, 2] and NumPy's D[..., 1]
    text = text.sub(r"(?<=\w)\(:\)", AS_COLUMN).sub(r"(?<=[A-Za-z])\.(?=\()", "")
    text = text.sub(r"\b(\w+)\.(?:size\b|shape\[-?[01]\])", r"numel(\1)")
    if not re.search(r"[(,]\s*T\s*[,)]|\bT\s*=", text.chars):  # unless T is a name of its own
        text = text.sub(r"\.T\b|\.?['′]|\^\s*(?:T\b|\{\s*T\s*\})", "'")
    text = text.sub("%\\*%", "@").sub(r"\.\.\.", "…").sub("−", "-")
    if language not in ("python", "r"):
        numbers = rf"{_NUMBER}(?:(?: *[,;]\s*|\s+){_NUMBER})+"
        text = text.sub(rf"(?<![\w)\]])\[\s*{numbers}\s*\]", _listed)
    text = text.sub(r"\|\|([^|]+)\|\|", _norm)
    text = text.sub(r"[⟪‖]([^⟪⟫‖]+)[⟫‖]_\s*(?:∞|\{\s*∞\s*\})", r" max(abs(\1))")
    return text.sub(r"\bnorm\(([^(),]+), *[iI]nf\)", r"max(abs(\1))")


def _listed(found: re.Match[str]) -> str:
    """Rewrite a MATLAB array, such as [1 2; 3 4], with commas and brackets."""
    if re.fullmatch(r"[^\s;]*", found[0]):
        return found[0]
    lines = re.split(r";\s*|(?<=[\d.]) *\n", found[0][1:-1].strip())
    rows = [", ".join(re.findall(_NUMBER, line)) for line in lines]
    return "[" + ", ".join(f"[{row}]" if "," in row and rows[1:] else row for row in rows) + "]"


def _norm(found: re.Match[str]) -> str:
    inside_bars = found.string[: found.start()].count("|") % 2  # as in |x||y||z|
    return found[0] if inside_bars else f"⟪{found[1]}⟫"


def with_headers(text: Source, language: Language) -> Source:
    """Every function becomes `f(x) = …` or `function y = f(x);`, and every loop has an `end`."""
    text = text.sub(rf"(?m)(^|[;{{]|\bfor *\(.*?\))([ \t]*{NAME} *)<-", r"\1\2=").sub(":=", "=")
    mathematica = r"(?m)(^|;) *(\w+)\[([\w, ]*_ *)\] *="  # f[x_, y_] =
    text = text.sub(mathematica, lambda f: f"{f[1]}{f[2]}({f[3].replace('_', '')}) =")
    for pattern in () if language == "r" else _ANONYMOUS:  # in R, -> assigns
        text = text.sub(
            rf"(?m)((?:^|;)[ \t]*)(?:(\w+) *= *)?{pattern}",
            lambda found: f"{found[1]}{found[2] or 'f'}({found[3]}) =",
        )
    text = text.sub(r"\bdef +\w+ *(\([^()]*\))[^:\n]*:", r"function f\1;")
    text = text.sub(r"(?:\b[\w.]+ *(?:=|<-) *)?\bfunction *(?=\()", "function f")
    while found := re.search(r"\b(?:function f|(for) *)(\()(?![^()]*\);)", text.chars):
        text = _block(text, found)
    return _ended_loops(text)


def _block(text: Source, found: re.Match[str]) -> Source:
    """Rewrite R's `function(x) { … }` or `for (i in 1:n) { … }`, with or without the braces."""
    end = text.closer(found.start(2))
    head, rest = text[: end + 1], text[end + 1 :].strip()
    if rest.chars.startswith("{"):
        close = rest.closer(0)
    else:
        close = next((stop.start() for stop in rest.outermost("[;\n]")), len(rest.chars))
        rest, close = "{" + rest[:close] + "}" + rest[close:], close + 1
    if found[1]:
        head = text[: found.start()] + "for " + text[found.end() : end]
    else:
        head = text[: found.start()] + "function  f" + text[found.start(2) : end + 1]
    return head + ";" + rest[1:close] + (";end;" if found[1] else ";") + rest[close + 1 :]


def _ended_loops(text: Source) -> Source:
    """Add an `end` wherever Python ends a loop by indenting less."""
    indents: list[int] = []

    def line(found: re.Match[str]) -> str:
        indent, ends = len(found[1].expandtabs()), ""
        while indents and indent <= indents[-1]:
            indents.pop()
            ends += "end;"
        if re.match(r"for\b.*: *(?:\n|$)", found.string[found.end() :]):
            indents.append(indent)
        return ends + found[0]

    return text.sub(r"(?m)^([ \t]*)(?=\S)", line) + ";end" * len(indents)
