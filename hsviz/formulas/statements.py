"""Cuts a text into its goal, its statements and its constraints, and turns loops into sums."""

import re
from dataclasses import dataclass, field, replace
from itertools import takewhile

from hsviz.formulas.source import (
    GAP,
    NAME,
    SUBJECT_TO,
    Language,
    Source,
    respelled,
    with_plain_headers,
)

_HEAD = rf"({NAME})\s*(?:\(((?:[^()]|\([^()]*\))*)\)\s*)?=(?![=<>])"
_PARAMETER = re.compile(rf"\{{?\s*({NAME}|…|\.\.)\s*\}}?\s*(?::[^=]*)?(?:=(.+))?", re.S)
_GOAL = re.compile(
    r"(?i)\s*(min|max)(?:(imi[sz]e|imum +of)\b|(imi[sz]e)?\s*_\s*(?:x|\{\s*\(?\s*x[^{}]*"
    r"(?:\{[^{}]*\}[^{}]*)*\})|\.(?=\s)|(?=\s*:|\s))\s*:?"
)
_WHERE = r"(?i)\b(?:where|with)\b\s*:?"
_FUNCTION = rf"function\s+(?:\[?\s*(\w+)\s*\]?\s*=\s*)?{NAME}\s*\(([^()]*)\)"
# A comma between digits may be a decimal comma, and so ends nothing.
COMMA = r"(?<![0-9]),|,(?![0-9])"
_NEXT_DEFINITION = rf"(?:,|\band\b)(?=\s*(?:and\s+)?{_HEAD})"
_NEW_STATEMENT = "In code, the next line does not continue this one. Join the two lines."
_UNFINISHED = tuple("+-*/^=,×·⋅<>≤≥")


@dataclass(frozen=True)
class Statement:
    """`name(parameters) = body`, or a body alone."""

    body: Source
    name: str = ""
    parameters: tuple[str, ...] = ()
    is_result: bool = False  # it follows `return` or a goal
    counters: frozenset[str] = frozenset()  # of the loops around it

    @property
    def family(self) -> tuple[str, str] | None:
        """The w and the i of a line such as w_i = 2x_i, which gives w_1 and w_{i+1}."""
        found = re.fullmatch(r"(\w+?)_([ijk])", self.name)
        if not found or self.parameters or self.counters:
            return None
        uses_index = re.search(rf"(?<![A-Za-hl-wyz]){found[2]}", self.body.chars)
        return (found[1], found[2]) if uses_index else None


@dataclass
class Layout:
    """The parts of a text."""

    statements: list[Statement]  # the formula and its definitions
    later: list[Statement] = field(default_factory=list)  # the definitions after "where"
    rules: list[Source] = field(default_factory=list)  # what follows "subject to"
    header: Statement | None = None  # of a function of several lines
    maximize: bool | None = None


def lay_out(text: Source, language: Language) -> Layout:
    text, program = respelled(text, language), _Program(language)
    layout = Layout(program.statements)
    if found := next(text.outermost(SUBJECT_TO), None):
        text, layout.rules = text[: found.start()], [text[found.end() :]]
    text = with_plain_headers(text, language)
    if found := next(text.outermost(_WHERE), None):
        text, lines = text[: found.start()], _lines_of(text[found.end() :])
        layout.later = [each for line in lines for each in statements_of(line)]
    for line in _lines_of(text):
        found = re.fullmatch(_FUNCTION, line.chars)
        if found and (listed := _parameters_of(line.group(found, 2))):
            if layout.header:
                raise line.refuse("Give one function. Define any other as in g(t) = t^2.")
            layout.header = Statement(line, found[1] or "", listed[0])
            program.statements += listed[1]
            continue
        goal, rest = _split_goal(line)
        layout.maximize = layout.maximize if goal is None else goal
        program.add(rest, is_result=goal is not None)
    if program.loops:
        raise program.loops[-1].header.refuse("This loop is never closed. Add end.")
    return layout


def _lines_of(text: Source) -> list[Source]:
    lines: list[Source] = []
    is_function = re.search(r"\bfunction\b", text.chars)
    for part in text.split(";"):
        joined: list[Source] = []
        rows = part.split("\n")
        for k, row in enumerate(rows):
            if joined and _goes_on(joined[-1].chars, row.chars, rows[k:]):
                if is_function and not joined[-1].chars.endswith(_UNFINISHED):
                    raise joined[-1].refuse(_NEW_STATEMENT, -1)
                joined[-1] += " " + row
            else:
                joined.append(row)
        for line in joined:
            unpacks = re.match(rf"(?:for\s+)?{NAME}\s*,", line.chars)
            lines += [line] if unpacks else line.split(_NEXT_DEFINITION)
    return [line for line in map(_without_ending, lines) if line.chars]


def _goes_on(line: str, row: str, rest: list[Source]) -> bool:
    """Whether `row` continues `line`. A leading minus sign could also start the formula."""
    if line.endswith(_UNFINISHED) and not line.endswith(","):
        return True
    if goal := _GOAL.match(line + " "):
        if goal.end() >= len(line):
            return True
    elif row.startswith("-") and (head := re.match(_HEAD, line)):
        is_number = re.fullmatch(r"[-+.\d\seE]*", line[head.end() :])
        used = rf"(?<![A-Za-z]){re.escape(head[1])}"
        return not is_number and not any(re.search(used, later.chars) for later in rest)
    return row.startswith(_UNFINISHED)


def _without_ending(line: Source) -> Source:
    """Remove the words and the punctuation of the sentence that the line stood in."""
    return line.sub(r"^(?:and|let|Let)\s|[.,]$", "").strip()


def _split_goal(line: Source) -> tuple[bool | None, Source]:
    """Whether the line says to maximise, and the rest of it."""
    found = _GOAL.match(line.chars)
    if not found:
        return None, line
    rest = line[found.end() :]
    if found[0].strip().lower() in ("min", "max"):  # which are also functions
        spaced = found[0].lstrip()[3:].strip(GAP)
        if rest.chars.startswith(("=", "_")):
            return None, line
        if rest.chars.startswith(("(", "[", "{")):
            inside = rest[1 : rest.closer(0)]
            is_list = any(inside.outermost(","))
            if not spaced or is_list:
                return None, line
            if GAP not in found[0] and len(inside.chars) + 2 == len(rest.chars):
                raise line.refuse("max (…) has two readings. Write max(…), or Maximise ….")
    return found[1].lower() == "max", rest.strip()


def statements_of(line: Source, is_result: bool = False) -> list[Statement]:
    """Read a line's statements. Parameters with defaults, and `a, b = v`, give more than one."""
    if found := re.match(r"return\b", line.chars):
        return [Statement(line[found.end() :], is_result=True)]
    if found := re.match(rf"[(\[]?({NAME}(?:\s*,\s*{NAME})+)[)\]]?\s*=(?!=)", line.chars):
        return _unpacked(found[1], line[found.end() :])
    name, parameters, defaults = "", tuple[str, ...](), list[Statement]()
    while found := re.match(rf"\s*{_HEAD}", line.chars):  # z = f(x, y) = …
        listed = _parameters_of(line.group(found, 2)) if found[2] else ((), [])
        if listed is None or (name and not listed[0] and not parameters):
            break
        name, line = name or _tidy_name(found[1]), line[found.end() :]
        parameters, defaults = listed[0] or parameters, defaults + listed[1]
    return [*defaults, Statement(line, name, parameters, is_result)]


def _parameters_of(text: Source) -> tuple[tuple[str, ...], list[Statement]] | None:
    names, defaults = [], []
    for part in text.sub(r"\s*…\s*", ",…,").split("[,;]"):
        found = _PARAMETER.fullmatch(part.chars)
        if not found:
            return None
        if found[2]:
            defaults.append(Statement(part.group(found, 2), _tidy_name(found[1])))
        elif found[1] not in ("self", "varargin"):
            names.append(_tidy_name(found[1]))
    return tuple(names), defaults


def _unpacked(names: str, values: Source) -> list[Statement]:
    """Split `x, y = y, x` into statements. The values get a name first, as both change at once."""
    held = f"unpacked{values.places[0].at}"
    statements = [Statement("[" + values + "]" if values.split(",")[1:] else values, held)]
    for k, name in enumerate(names.split(","), 1):
        statements.append(Statement(values[:0] + f"item({held}, {k})", _tidy_name(name)))
    return statements


def _tidy_name(name: str) -> str:
    return re.sub(r"[{}\s]", "", name)


_ONLY_TOTALS = (
    "A loop may only add up or multiply terms that do not depend on its earlier rounds. "
    "Write it as a sum, such as sum(sum(x_j for j in 1:i)^2 for i in 1:n)."
)


@dataclass
class _Loop:
    header: Source  # for i in 1:n
    counters: set[str]
    read: set[str]  # the names whose value comes from before this round
    assigned: set[str] = field(default_factory=set)  # the names that start afresh in each round
    totals: set[str] = field(default_factory=set)


class _Program:
    """Collects statements in order, and turns loops into sums and products."""

    def __init__(self, language: Language) -> None:
        self.statements: list[Statement] = []
        self._language = language
        self.loops: list[_Loop] = []
        self._left_over: set[str] = set()  # the names that hold a value from a loop's last round
        self._shared: set[str] = set()  # the names that may stand for one and the same array

    def add(self, line: Source, is_result: bool = False) -> None:
        if re.match(r"(?:if|elif|else|elseif|while|switch)\b", line.chars):
            raise line.refuse("Conditions are not supported. Write max(a, b) or min(a, b).")
        if re.match(r"for\b", line.chars):
            self._begin_loop(line)
        elif line.chars in ("end", "endfor", "endfunction"):
            self._end_loop()
        elif not self._fills_vector(line):
            for statement in statements_of(self._spelled_out(line), is_result):
                self._check_names(statement.body, statement.parameters)
                self._check_is_no_entry(statement)
                self._left_over.discard(statement.name)
                self.statements.append(self._looped(statement) if self.loops else statement)

    def _begin_loop(self, line: Source) -> None:
        if body := next(line.outermost(rf":\s*(?={NAME}\s*[-+*/]?=)"), None):
            raise line.refuse("Put the loop's body on a line of its own, indented.", body.end())
        self._check_names(line)
        counters = counters_in(line.chars)
        self._mark_read(read := set(re.findall(NAME, line.chars)) - counters)
        self._left_over -= counters
        self.loops.append(_Loop(line.sub(":$", ""), counters, read))

    def _end_loop(self) -> None:
        if self.loops:
            loop = self.loops.pop()
            if loop.totals & loop.read:
                raise loop.header.refuse(_ONLY_TOTALS)
            self._left_over |= loop.assigned
            self._left_over |= loop.counters & {each.name for each in self.statements}

    def _mark_read(self, names: set[str]) -> None:
        for loop in reversed(self.loops):
            names = names - loop.assigned
            loop.read |= names

    def _check_names(self, text: Source, parameters: tuple[str, ...] = ()) -> None:
        own = counters_in(text.chars)
        if any(own & loop.counters for loop in self.loops):
            raise text.refuse("This reuses the counter of a loop around it. Rename one.")
        for found in re.finditer(NAME, text.chars):
            if found[0] in self._left_over - own - set(parameters):
                advice = f"{found[0]} is left over from a loop's last round. Set it anew."
                raise text.refuse(advice, found.start())

    def _check_is_no_entry(self, statement: Statement) -> None:
        """Refuse MATLAB's w(k) = 1, which looks like the definition of a function."""
        vectors = {"x", *(each.name for each in self.statements if not each.parameters)}
        is_entry = statement.name in vectors or "end" in statement.parameters
        if self._language == "matlab" and len(statement.parameters) == 1 and is_entry:
            raise statement.body.refuse("One entry cannot be set. Write the whole vector out.")

    def _spelled_out(self, line: Source) -> Source:
        """Rewrite s += t as s = s + (t)."""
        same = rf"({NAME}) *= *(?:asarray\()?([A-Za-z]\w*)[')]?(?:\[.*:.*\])?"
        if (alias := re.fullmatch(same, line.chars)) and alias[1] != alias[2]:
            self._shared |= {alias[1], alias[2]}
        if not (found := re.match(rf"({NAME})\s*([-+*/])=", line.chars)):
            return line
        name, sign = found.groups()
        if self._language == "python" and name in self._shared:
            raise line.refuse(f"This may change another array. Write {name} = {name} {sign} (…).")
        return f"{name} = {name} {sign} (" + line[found.end() :] + ")"

    def _fills_vector(self, line: Source) -> bool:
        """Take y(i) = t, in MATLAB's loop from 1, as the vector of all the t."""
        found = re.match(rf"({NAME})\((\w+)\) *=(?!=)", line.chars)
        if not found or not self.loops or found[2] not in self.loops[-1].counters:
            return False
        header, body = self.loops[-1].header, line[found.end() :]
        taken = {*re.findall(NAME, body.chars), *(each.name for each in self.statements)}
        if found[1] in taken or not re.fullmatch(r"for +\w+ *= *1 *:[^:]*", header.chars):
            raise line.refuse(_ONLY_TOTALS)
        self._mark_read(set(re.findall(NAME, body.chars)))
        loop = self.loops.pop()
        self.add(f"{found[1]} = [" + body + " " + header + "]")
        self.loops.append(loop)
        return True

    def _looped(self, statement: Statement) -> Statement:
        name, body = statement.name, statement.body.strip()
        counters = frozenset(name for loop in self.loops for name in loop.counters)
        if not name or name in counters:
            raise body.refuse(_ONLY_TOTALS)
        # The loops that have begun since the name was last set afresh.
        around = list(takewhile(lambda loop: name not in loop.assigned, reversed(self.loops)))
        step = re.match(rf"{re.escape(name)}\s*(?=([-+]|\.?[*/]))", body.chars)
        terms = body[step.end() :] if step else body
        self._mark_read(set(re.findall(NAME, terms.chars)))
        if not around or not step:
            if around and any(name in loop.read for loop in around):  # from the round before
                raise body.refuse(_ONLY_TOTALS)
            self.loops[-1].assigned.add(name)
            return replace(statement, counters=counters)
        adds = step[1] in "+-"
        if not adds and any(terms.outermost(r"[-+]")):
            raise body.refuse(_ONLY_TOTALS)
        earlier = (s.body.chars for s in self.statements[-1::-1] if s.name == name)
        mixes = re.match(rf"\w+ {'[*] prod' if adds else '[+] sum'}\(", next(earlier, ""))
        if mixes and name in around[0].totals:
            raise body.refuse(_ONLY_TOTALS)
        terms = terms.sub(r"^\+|^\.?\*", "").sub(r"^\.?/", "1/")
        for loop in around:
            loop.totals.add(name)
            terms = ("sum(" if adds else "prod(") + terms + " " + loop.header + ")"
        return replace(statement, body=f"{name} {'+' if adds else '*'} " + terms, counters=counters)


def counters_in(chars: str) -> set[str]:
    """Return the names that follow a `for`."""
    lists = re.findall(rf"\bfor\s+({NAME}(?:\s*,\s*{NAME})*)\s*(?:in\b|=)", chars)
    return {_tidy_name(name) for names in lists for name in names.split(",")}


RELATION = "[<>≤≥⩽⩾≦≧]=?"
_MEANT_AS_BOUNDS = r"[,;]\s*(?:for\s+)?[ijk]\s*=\s*1\s*[,:]|\b(?:integers?|binary)\b"
_BETWEEN = rf";|&&?|\b(?:and|where|with)\b|{COMMA}|\n(?!\s*(?:[+*/×]|{RELATION}))"
_LABEL = rf"(?i)^(?:subject\s+to\b|s\.\s*t\.)\s*:?|^{NAME}\s*(?:\([^()]*\)\s*)?:(?!=)"


def rules_in(line: Source) -> list[Source]:
    """Split a line into its constraints, and write `x, y >= 0` as two."""
    line = line.sub(r"(?<=[-+*/<>=≤≥]) *\n", " ")
    if found := re.search(_MEANT_AS_BOUNDS, line.chars):
        raise line.refuse("Give this as bounds, such as -2:2 or 0:40:int.", found.start())
    parts = [_without_ending(part.sub(_LABEL, "")) for part in line.split(_BETWEEN)]
    parts = [part for part in parts if part.chars]
    if not parts:
        raise line.refuse("A constraint needs a comparison, as in x + y <= 1.")
    for k in reversed(range(len(parts) - 1)):
        part, following = parts[k], parts[k + 1]
        shared = re.match(rf"({NAME}(?:\[\d+\]|\(\d+\))?)\s*({RELATION})", following.chars)
        if not shared:
            continue
        if re.fullmatch(rf"{NAME}(?:\[\d+\]|\(\d+\))?", part.chars):  # x, y >= 0
            parts[k] = part + " " + following[shared.start(2) :]
        elif re.fullmatch(rf"[-+.\d\s]+{RELATION}\s*{NAME}", part.chars):
            between = line.places[0].text[part.places[-1].at : following.places[0].at]
            if between.strip() == ",":
                raise part.refuse("This has two readings. Write 0 <= x <= 1, or x >= 0, y <= 1.")
    return parts
