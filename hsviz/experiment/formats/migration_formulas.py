"""Spells out a version 1 formula and its bounds, so that it gives the run that it always gave."""

import re
from contextlib import suppress
from typing import Any

from hsviz import limits
from hsviz.core.bounds import in_order, names_in
from hsviz.core.variables import DEFAULT, without_name
from hsviz.errors import InputError, spell, whole
from hsviz.formulas import formula
from hsviz.formulas.bounds import stated_ranges
from hsviz.formulas.evaluate import Constraints
from hsviz.formulas.reading import Reading, read
from hsviz.formulas.source import FormulaError, Source

# Version 1 read a text in a simpler way if it had only a header, these functions and letters.
_HEADER = r"\A\s*[A-Za-z]\w*\s*(?:\(([\w\s,.…]*)\)\s*)?:?=(?![=<>])"
_CALL = (
    r"(?i)(?:(?:np|numpy|math)\.)?(?:(?:a|arc)?(?:sin|cos|tan)h?|exp|ln|log(?:10|2)?|sqrt|f?abs"
    r"|absolute|si?gn|floor|ceil|round|sum|prod(?:uct)?|m(?:in|ax)(?:imum)?(?=[\s\S]*,)|[√Σ∑Π∏])\s*(?=[([{])"
)
_NAME = r"(?i)(?:(?:np|numpy|math)\.)?(?:pi|e)|x(?:_?[in]|_\d|_[{(][^{}()]*[})]|\[[-+\s\din]*\])"
_NOT_SIMPLE = r"[xX]\[\s*\d|x\(\s*\w+\s*\)|\A[^([{]*,|\.[*^/](?<!\d..)|[_:;@'\\#%$⌊⌈‖ⁿⁱᵀ]"
_SIMPLE_READINGS = (
    (r"\n", " "),
    (r"[Σ∑]\s*", " sum"),
    (r"[Π∏]\s*", " prod"),
    (r"\|(?=\|)", "| "),
    (r"(?i)(?:np|numpy|math)\.", " "),
    (r"[xX]\[\s*([in][-+\s\d]*)\]", r"x_{\1}"),
    (r"(?<![A-Za-z])([xX])(?=[([])", r"\1*"),
)
_BRACKETED = r"(?:[^(){}\[\]]|[({\[](?:[^(){}\[\]]|[({\[][^(){}\[\]]*[)}\]])*[)}\]])*"
_OPERAND = rf" *-?(?:[\w.]*\w)?(?:[(\[{{]{_BRACKETED}[)\]}}])? *"
# For each refusal of what version 1 took: its words, what stands at its place, and the old reading.
_READINGS = (
    ("numbers the equation|(xx|yy|zz) has two|complex or a", "", "*"),
    (r"x\(1\) has two", r"(?<!x)|(?!\(\s*\w+\s*\))", "*"),
    ("For a power of", ".", " - "),
    ("a space may start", "[-+]", r"\g<0> "),
    ("a space may start", r"(?!\d)", "*"),
    ("takes one vector", r"(?:, *2|(?<!\d), *1|, +1)(?= *\))", ""),
    (r"\{x\}\^2 has two", rf"\{{({_BRACKETED})\}}", r"(\1)"),
    (r"a\^b\^c", rf"(\.?\^)({_OPERAND}\.?\^{_OPERAND})", r"\1(\2)"),
    ("does not continue", r".*\n", " "),
    ("is no power", r"\.?\^", "**"),
    ("matrix operation|each entry's power", "", "."),
    ("joins lists", rf"[\[(]{_BRACKETED}[\])]", r" array(\g<0>)"),
    (r"x\[1:3\] has two", rf"\[({_BRACKETED})\]", r"(\1)"),
    ("are all the same", "", " 1^{i} * "),
    ("Nothing uses", r"[^;\n]*", " 0"),
    ("The header", r"(?s)(.*?(?:\(|lambda ))[\w\s,]+(?=[):])", r"\1"),
    ("sets n =", r"(?s).*?\bn *(?:=|<-) *", r"\g<0>+"),
    ("keep unused", "", "dim = {dim};\n"),
)
_MOST_RESPELLINGS = 40


def formula_as_version_2(problem: dict[str, Any]) -> dict[str, Any]:
    """Return explicit settings for a version 1 problem. What is invalid is left to validation."""
    given = _listed(problem.get("bounds"))
    new = problem | {"bounds": given or ["-5:5"]}
    with suppress(InputError):
        texts = [Source.of(problem["formula"], "formula").chars]
        texts += [
            Source.of(rule, "constraints").chars for rule in _listed(problem.get("constraints"))
        ]
        try:
            spelled = _as_read(_simply_read(texts), new)
        except FormulaError:  # it only looked simple
            spelled = _as_read(texts, new)
        reading = read(spelled[0], spelled[1:])
        dim = _dimension(reading, new)
        if not (shown := _shown(spelled, dim)) and not given:
            new["bounds"] = [DEFAULT]
        if spelled != texts and not _is_shown_as(shown, texts, dim):
            new |= {"formula": spelled[0]} | ({"constraints": spelled[1:]} if texts[1:] else {})
        new["bounds"] = _bounds(reading, new["bounds"], dim)
    return new


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] if value else []


def _as_read(texts: list[str], problem: dict[str, Any]) -> list[str]:
    """Respell the formula and its constraints, wherever they are now refused."""
    dim = 0
    for _ in range(_MOST_RESPELLINGS):
        try:
            dim = _dimension(read(texts[0], texts[1:]), problem)
            _shown(texts, dim)
            break
        except FormulaError as error:
            text, at, _ = error.place
            for words, pattern, new in _READINGS:
                if re.search(words, error.advice) and (
                    found := re.compile(pattern).match(text, at)
                ):
                    index = re.findall(r"_\s*\{?\s*([ijk]) *=[^=]*$", text[:at]) or ["i"]
                    new = found.expand(new.replace("{i}", index[0]).replace("{dim}", str(dim)))
                    changed = text[:at] + new + text[found.end() :]
                    texts = [changed if each == text else each for each in texts]
                    break
            else:
                raise
    return texts


def _simply_read(texts: list[str]) -> list[str]:
    header = re.match(_HEADER, texts[0])
    names = re.findall(r"[^\s,]+", header[1] or "") if header else []
    head, body = (header[0], texts[0][header.end() :]) if header else ("", texts[0])
    if not all(map(str.isalpha, names)):  # such a header named nothing
        head, names = "", []
    for text in (
        body,
        *(re.sub(_HEADER, "", rule) if rule[0] in "gh" else rule for rule in texts[1:]),
    ):
        rest = re.sub(_NAME, " ", re.sub(_CALL, " ", text))
        letters = re.sub("|".join([*names, "(?i:[xyzin])|[πᵢₙˆ]"]), "", rest)
        if (
            re.search(_NOT_SIMPLE, rest)
            or re.search(r"[xX]\[\s*\d", text)
            or any(map(str.isalpha, letters))
        ):
            return texts
    texts = [body, *texts[1:]]
    for pattern, new in _SIMPLE_READINGS:
        texts = [re.sub(pattern, new, text) for text in texts]
    return [head + texts[0], *texts[1:]]


def _shown(texts: list[str], dim: int) -> tuple[str, ...]:
    """Return how the texts are read, or nothing if no point from −5 to 5 meets the equalities."""
    try:
        return formula(texts[0], "-5:5", dim, constraints=texts[1:]).latex
    except FormulaError:
        raise
    except InputError:
        return ()


def _is_shown_as(shown: tuple[str, ...], texts: list[str], dim: int) -> bool:
    with suppress(FormulaError):
        return bool(shown) and _shown(texts, dim) == shown
    return False


def _dimension(reading: Reading, problem: dict[str, Any]) -> int:
    count, fewest = len(problem["bounds"]), max(reading.needed, 2 if reading.any_dimension else 1)
    dim = problem.get("dim") or (count if count >= max(reading.needed, 2) else fewest)
    return whole(dim, "The dimension", 1, limits.DIMENSION)


def _bounds(reading: Reading, bounds: list[Any], dim: int) -> list[Any]:
    """Version 1 gave bounds to the variables in turn if they fitted, whatever names they held."""
    if len(bounds) not in (1, dim) and any(names_in(bounds)):
        from_zero = [f"x{j}" for j in range(dim)] if reading.counts_from_zero else []
        bounds = in_order(bounds, dim, reading.letters[:dim] or from_zero)
    bounds = [without_name(each) if isinstance(each, str) else each for each in bounds]
    if DEFAULT not in bounds or len(bounds) not in (1, dim):
        return bounds
    ranges = zip(*stated_ranges(Constraints(reading, dim).comparisons, dim), strict=True)
    pairs = zip(bounds * (dim // len(bounds)), ranges, strict=True)
    return [_default(*ends) if each == DEFAULT else each for each, ends in pairs]


def _default(low: float, high: float) -> str:
    """−5 to 5, unless the constraints stated a range that reached further."""
    if low > high or -5 <= low <= high <= 5:
        return "-5:5"
    if high - low < float("inf"):
        return f"{spell(low)}:{spell(high)}"
    if low >= 5:
        return f"{spell(low)}:{spell(low + 10)}"
    return f"{spell(high - 10)}:{spell(high)}" if high <= -5 else "-5:5"
