"""Turns format version 1 into explicit settings of version 2, which give the same run.

No other module knows the old spellings. What was invalid is left as it is, for validation to name.
"""

import math
import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from hsviz import limits
from hsviz.core.bounds import given_variables, names_in
from hsviz.core.problem import Problem
from hsviz.core.variables import DEFAULT, Variable, parts_of, without_name
from hsviz.errors import InputError, number, spell, whole
from hsviz.experiment.model import validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import METHODS, Setup
from hsviz.formulas import formula
from hsviz.formulas.bounds import stated_ranges
from hsviz.formulas.evaluate import Constraints
from hsviz.formulas.reading import Reading
from hsviz.formulas.source import FormulaError, Source

Settings = dict[str, Any]

COUNTS = "ni|evaluations|runs|seed|hms|dim|max_copies|gn"
_COMPARED = ("hs", "ihs", "ighs2", "random")
_TARGET = 0.01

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
# There, {name} is what the words' group of that name found.
_READINGS = (
    ("numbers the equation|(xx|yy|zz) has two|complex or a", "", "*"),
    (r"x\(1\) has two", r"(?<!x)|(?!\(\s*\w+\s*\))", "*"),
    ("For a power of", ".", " - "),
    ("a space may start", "[-+]", r"\g<0> "),
    ("a space may start", r"(?!\d)", "*"),
    ("takes one vector", r"(?:, *2|(?<!\d), *1|, +1)(?= *\))", ""),
    ("without the direction", r"(?:, *\[\] *)?, *[12](?= *\))", ""),
    ("Write numel|only one direction", r"size\(([\w(:)]+), *[12]\)", r"numel(\1)"),
    ("Write numel", "(?i)size", "numel"),
    ("a row for each point", r"len\(([xX])\)|([xX])\.shape\[0\]", r"\1\2.shape[1]"),
    ("takes one array", "a?(min|max)", r"\1imum"),
    ("has no columns", r"[(\[] *:? *, *[01] *[)\]]", ""),
    ("may change another array", r"(\w+) *(.)=([^;#\n]*)", r"\1 = \1 \2 (\3)"),
    (r"\{x\}\^2 is unclear", rf"\{{({_BRACKETED})\}}", r"(\1)"),
    (r"a\^b\^c", rf"(\.?\^)({_OPERAND}\.?\^{_OPERAND})", r"\1(\2)"),
    ("does not continue", r".*\n", " "),
    ("A matrix takes a vector", r"\*", "@"),
    (r"is a function too.* call (?P<name>\w+)", r"\w+", "{name}"),
    ("is no power", r"\.?\^", "**"),
    ("matrix operation|each entry's power", "", "."),
    ("joins lists", rf"[\[(]{_BRACKETED}[\])]", r" array(\g<0>)"),
    (r"x\[1:3\] has two", rf"\[({_BRACKETED})\]", r"(\1)"),
    (r"all the same, whatever (?P<index>\w+) is", "", " 1^{index} * "),
    ("Nothing uses", r"[^;\n]*", " 0"),
    ("The header", r"(?s)(.*?(?:\(|lambda ))[\w\s,]+(?=[):])", r"\1"),
    ("sets n =", r"(?s).*?\bn *(?:=|<-) *", r"\g<0>+"),
    (r"keep unused variables, start with (?P<line>dim = \d+;)", "", "{line}\n"),
)
_MOST_RESPELLINGS = 40


def formula_as_version_2(problem: Settings) -> Settings:
    """Return explicit settings for a version 1 formula, with the reading that it had."""
    given = _listed(problem.get("bounds"))
    new = problem | {"bounds": given or ["-5:5"]}
    with suppress(InputError):
        typed = [problem["formula"], *_listed(problem.get("constraints"))]
        texts = [Source.of(text, "formula").chars for text in typed]
        simple, named = _simply_read(texts)
        try:
            spelled = _as_read(simple, new)
        except FormulaError:  # it only looked simple
            spelled = _as_read(texts, new)
        reading = Reading(spelled[0], spelled[1:])
        dim = _dimension(reading, new)
        if named > dim and not problem.get("dim"):  # a variable that only the header has
            return formula_as_version_2(problem | {"dim": named})
        if not (shown := _shown(spelled, dim)) and not given:
            new["bounds"] = [DEFAULT]
        with suppress(FormulaError):  # the text stays as it was typed, if it still reads the same
            if spelled != texts and shown and _shown(texts, dim) == shown:
                spelled = texts
        if spelled != texts:
            new |= {"formula": spelled[0]} | ({"constraints": spelled[1:]} if texts[1:] else {})
        # Bounds went to the variables in turn if they fitted, whatever names they held.
        in_turn = new | {"bounds": _explicit(new["bounds"], reading, dim)}
        if not any(names_in(new["bounds"])) or _built(in_turn):
            return in_turn
        labels = reading.labels(dim) or reading.names_from_zero(dim)
        by_name = [str(each or DEFAULT) for each in given_variables(new["bounds"], dim, labels)]
        new["bounds"] = _explicit(by_name, reading, dim)
    return new


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] if value else []


def _as_read(texts: list[str], problem: Settings) -> list[str]:
    """Respell the formula and its constraints, wherever they are now refused."""
    for _ in range(_MOST_RESPELLINGS):
        try:
            _shown(texts, _dimension(Reading(texts[0], texts[1:]), problem))
            break
        except FormulaError as error:
            text, changed = _respelled(error)
            texts = [changed if each == text else each for each in texts]
    return texts


def _respelled(error: FormulaError) -> tuple[str, str]:
    """Return the text that was refused, and that text as version 1 read it."""
    text, at, _ = error.place or ("", 0, "")
    for words, pattern, new in _READINGS:
        said, old = re.search(words, error.advice), re.compile(pattern).match(text, at)
        if said and old:
            return text, text[:at] + old.expand(new.format(**said.groupdict())) + text[old.end() :]
    raise error


def _simply_read(texts: list[str]) -> tuple[list[str], int]:
    """Respell texts that went to the simple reader, and count the variables in their header."""
    header = re.match(_HEADER, texts[0])
    names = re.findall(r"[^\s,]+", header[1] or "") if header else []
    head, body = (header[0], texts[0][header.end() :]) if header else ("", texts[0])
    is_unused = len(names) == 1 and names[0].lower() not in body.lower()
    if is_unused or not all(map(str.isalpha, names)):  # such a header named nothing
        head, names = "", []
    rules = [re.sub(_HEADER, "", rule) if rule[0] in "gh" else rule for rule in texts[1:]]
    for text in (body, *rules):
        rest = re.sub(_NAME, " ", re.sub(_CALL, " ", text))
        letters = re.sub("|".join([*names, "(?i:[xyzin])|[πᵢₙˆ]"]), "", rest)
        has_other_names = any(map(str.isalpha, letters))
        if has_other_names or re.search(_NOT_SIMPLE, rest) or re.search(r"[xX]\[\s*\d", text):
            return texts, 0
    texts = [body, *texts[1:]]
    for pattern, new in _SIMPLE_READINGS:
        texts = [re.sub(pattern, new, text) for text in texts]
    return [head + texts[0], *texts[1:]], len(names) if len(set(names)) == len(names) else 0


def _shown(texts: list[str], dim: int) -> tuple[str, ...]:
    """Return how the texts are read, or nothing if no point from −5 to 5 meets the equalities."""
    try:
        return formula(texts[0], "-5:5", dim, constraints=texts[1:]).latex
    except FormulaError:
        raise
    except InputError:
        return ()


def _dimension(reading: Reading, problem: Settings) -> int:
    count = len(problem["bounds"])
    is_one_for_each = count >= max(reading.algebra.fewest, 2)
    dim = problem.get("dim") or (count if is_one_for_each else reading.usual_dim)
    return whole(dim, "The dimension", 1, limits.DIMENSION)


def _explicit(bounds: list[Any], reading: Reading, dim: int) -> list[Any]:
    """The bounds without their names, and with each default written out."""
    bounds = _without_names(bounds)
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


def as_version_2(settings: Settings, kind: str) -> Settings:
    """The nested settings of a version 1 experiment of this kind, as version 2 writes them."""
    new: Settings = _with_plain_counts(settings)  # a copy, so it can be changed
    if kind == "papers":
        return new
    if kind == "sweep" and "problem" in new and "problems" not in new:
        new["problems"] = [new.pop("problem")]
    setups = _listed(new.get("setups") if kind == "compare" else new.get("algorithm"))
    names = {str(each.get("variant", "ihs")).lower() for each in setups if isinstance(each, dict)}
    has_own_method = not names <= METHODS.keys()
    if kind in ("run", "effects"):
        new["problem"] = _problem(new.get("problem", {"name": None}), has_own_method)
        problems = [new["problem"]]
    elif isinstance(problems := new.get("problems", [{"name": None}]), list):
        new["problems"] = problems = [_problem(each, has_own_method) for each in problems]
    else:
        return new
    if kind == "run" and isinstance(new.get("pinned"), dict):
        new["pinned"] = as_version_2(new["pinned"], "run")
    if kind == "sweep" and new.get("vary"):
        new["vary"] = [_axis(axis, new.get("algorithm", {})) for axis in _listed(new["vary"])]
    if kind == "sweep":
        new["allow_idle"] = True  # values that cannot act were swept like any others
    built = list(filter(None, map(_built, problems)))
    if not all(problem.is_benchmark for problem in built):
        _write_out_bw(new, kind)
    if kind != "run":
        _write_out_target(new, built)
    return new


def link_as_version_2(query: dict[str, list[str]], kind: str) -> dict[str, list[str]]:
    """Respell what only links have. `as_version_2` then takes the settings, once they nest."""
    new = {key: [_with_plain_counts(text, key) for text in texts] for key, texts in query.items()}
    if "v" in new:  # hsviz wrote it, and left out the view only if that was the contour
        new.setdefault("view", ["contour"])
    if kind == "sweep" and not any(re.match(r"p\d+\.", key) for key in new):
        of_problem = {"problem", *ProblemSpec.model_fields}
        new = {f"p1.{key}" if key in of_problem else key: texts for key, texts in new.items()}
    return new


def _with_plain_counts(value: Any, key: str = "") -> Any:
    """A count written as 10.000 was ten."""
    if isinstance(value, dict):
        return {name: _with_plain_counts(each, name) for name, each in value.items()}
    if isinstance(value, list):
        return [_with_plain_counts(each) for each in value]
    is_count = isinstance(value, str) and re.fullmatch(rf"(?:\w+\.)?(?:{COUNTS})", key)
    return value[:-4] if is_count and re.fullmatch(r"[1-9]\d{0,2}\.000", value) else value


def _problem(problem: Any, has_own_method: bool) -> Any:
    if not isinstance(problem, dict) or not problem:
        return problem
    if bounds := [_bound(each) for each in _listed(problem.get("bounds"))]:
        problem["bounds"] = bounds
    if isinstance(problem.get("formula"), str):
        problem = formula_as_version_2(problem)
    else:
        if problem.get("name") is None and not problem.get("constraints"):
            problem["name"] = "rastrigin"  # it needed no name
        in_turn = problem | {"bounds": _without_names(bounds)}
        problem = in_turn if in_turn["bounds"] != bounds and _built(in_turn) else problem
    # Only an equality, or a user's own method, looks beyond a variable's outermost steps.
    built = " within " in str(bounds) and not has_own_method and _built(problem)
    if built and not built.equalities:
        problem["bounds"] = [str(replace(each, within=None)) for each in built.variables]
    return problem


def _without_names(bounds: list[Any]) -> list[Any]:
    return [without_name(each) if isinstance(each, str) else each for each in bounds]


def _built(problem: Any) -> Problem | None:
    with suppress(InputError):
        return validate(ProblemSpec, problem).build()
    return None


def _bound(text: Any) -> Any:
    """Every comma in a list stood between two values, and the last of three numbers was a step."""
    if not isinstance(text, str):
        return text
    with suppress(InputError):
        if listed := re.fullmatch(r"\s*\{(.*)\}\s*", text):
            return str(Variable.listed(listed[1].split(",")))
        if len(parts := parts_of(text)) == 3:
            parts[2] = 1 if str(parts[2]).lower() in ("int", "integer") else parts[2]
            return str(_multiples(*(number(part, "A bound") for part in parts)))
    return text


def _multiples(low: float, high: float, step: float) -> Variable:
    """The allowed values were the multiples of the step, wherever the bounds began."""
    exact = Fraction(repr(number(step, "A step", 1e-12, limits.BOUND)))
    first, last = math.ceil(Fraction(repr(low)) / exact), math.floor(Fraction(repr(high)) / exact)
    if first >= last and low < high:
        raise InputError("Version 1 refused this.")
    with suppress(InputError):
        if (same := Variable(low, high, step)).multiples() == (first, last) and not same.offset():
            return same
    start, stop = (k * float(exact.numerator) / float(exact.denominator) for k in (first, last))
    return Variable(start, stop, step, within=(min(low, start), max(high, stop)))


def _axis(axis: Any, setup: Any) -> Any:
    """A grid with more steps than there are whole numbers had each of them once."""
    found = re.fullmatch(r"(.+?)=([^:]+):([^:]+):([^:]+)(?::\s*(\w+)\s*)?", str(axis))
    if not found:
        return axis
    with suppress(InputError):
        described = validate(Setup, setup).described
        counts = {"ni", "dim", *(name for name, each in described.items() if each.kind == "whole")}
        if found[1].strip().lower().replace("-", "_") not in {name.lower() for name in counts}:
            return axis
        start, stop = (whole(end, "An end", -limits.NI, limits.NI) for end in found.group(2, 3))
        steps, is_log = whole(found[4], "Steps", 2, limits.SWEEP_STEPS), found[5] == "log"
        if steps > stop - start + 1 > 1 and (start > 0 or not is_log):
            grid = (np.geomspace if is_log else np.linspace)(start, stop, steps).tolist()
            return f"{found[1]}={';'.join(map(spell, sorted(set(map(round, grid)))))}"
    return axis


def _write_out_bw(settings: Settings, kind: str) -> None:
    """An omitted bw was the published one, on any problem."""
    if kind == "compare":
        setups = settings.setdefault("setups", [{"variant": name} for name in _COMPARED])
    else:
        setups = [settings.setdefault("algorithm", {})]
    for setup in setups if isinstance(setups, list) else ():
        with suppress(InputError):
            if bw := validate(Setup, setup).parameters["bw"]:
                setup["bw"] = bw


def _write_out_target(settings: Settings, problems: list[Problem]) -> None:
    """The target was 0.01 unless it was given. Without a known optimum, that meant nothing."""
    if all(problem.optimum for problem in problems):
        if not all(problem.is_benchmark for problem in problems):
            settings.setdefault("target", _TARGET)
    elif str(settings.get("target")) == str(_TARGET):
        del settings["target"]
