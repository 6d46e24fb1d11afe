"""Cuts a text into its goal, its statements and its constraints, and turns loops into sums."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from hsviz.formulas.source import (
    GAP,
    NAME,
    SUBJECT_TO,
    Language,
    Source,
    Token,
    respelled,
    with_headers,
)

_HEAD = rf"({NAME})\s*(?:\(((?:[^()]|\([^()]*\))*)\)\s*)?=(?![=<>])"
_PARAMETER = re.compile(rf"\{{?\s*({NAME}|…|\.\.)\s*\}}?\s*(?::[^=]*)?(?:=(.+))?", re.S)
_GOAL = re.compile(
    r"(?i)\s*(min|max)(?:(imi[sz]e|imum +of)\b|(imi[sz]e)?\s*_\s*(?:x|\{\s*\(?\s*x[^{}]*"
    r"(?:\{[^{}]*\}[^{}]*)*\})|\.(?=\s)|(?=\s*:|\s))\s*:?"
)
_WHERE = r"(?i)\b(?:where|with)\b\s*:?"
_FUNCTION = rf"function\s+(?:\[?\s*(\w+)\s*\]?\s*=\s*)?{NAME}\s*\(([^()]*)\)"
_NEXT_DEFINITION = rf"(?:,|\band\b)(?=\s*(?:and\s+)?{_HEAD})"
_IN_RANGE = r"\bin (?:[^])]|\([^()]*\))*$"  # where a counter still has its earlier meaning
_FROM_ONE = r"for +\w+ *= *1 *:[^:]*"
_NEW_STATEMENT = "In code, the next line does not continue this one. Join the two lines."
_UNFINISHED = tuple("+-*/^=,×·⋅<>≤≥")
_ONLY_TOTALS = (
    "A loop may only add up or multiply terms that do not depend on its earlier rounds. "
    "Write it as a sum, such as sum(sum(x_j for j in 1:i)^2 for i in 1:n)."
)


@dataclass(eq=False)
class Statement:
    """`name(parameters) = body`, or a body alone."""

    body: Source
    name: str = ""
    parameters: tuple[str, ...] = ()
    is_result: bool = False  # it follows `return` or a goal
    counters: frozenset[str] = frozenset()  # of the loops around it
    # These are set once all the statements are known.
    line: int = 0
    tokens: list[Token] = field(default_factory=list)
    by_subscript: bool = False  # w_i = …, which gives w_1 and w_{i+1}


class Program:
    """The parts of a text. A loop becomes sums and products, if no round needs an earlier one."""

    def __init__(self, text: Source, language: Language, rules: Sequence[Source] = ()) -> None:
        self.statements: list[Statement] = []  # the formula and its definitions
        self.later: list[Statement] = []  # the definitions after "where"
        self.header = Statement(text[:0])  # of a function of several lines
        self.maximize: bool | None = None
        self._language = language
        self._loops: list[tuple[Source, int]] = []  # each open one's header and first statement
        self._left_over: set[str] = set()  # the names whose value is that of a loop's last round
        self._shared: set[str] = set()  # the names that may stand for one and the same array
        text, rules = respelled(text, language), [respelled(line, language) for line in rules]
        if found := next(text.outermost(SUBJECT_TO), None):
            text, rules = text[: found.start()], [text[found.end() :], *rules]
        text = with_headers(text, language)
        if found := next(text.outermost(_WHERE), None):
            text, lines = text[: found.start()], _lines_of(text[found.end() :])
            self.later = [each for line in lines for each in statements_of(line)]
        for line in _lines_of(text):
            self._add_line(line)
        if self._loops:
            raise self._loops[-1][0].refuse("This loop is never closed. Add end.")
        self.rules = [rule for line in rules for rule in _rules_in(line)]

    def _add_line(self, line: Source) -> None:
        found = re.fullmatch(_FUNCTION, line.chars)
        if found and (listed := _parameters_of(line.group(found, 2))):
            if self.header.body.chars:
                raise line.refuse("Give one function. Define any other as in g(t) = t^2.")
            self.header = Statement(line, found[1] or "", listed[0], line=len(self.statements))
            self.statements += listed[1]
            return
        goal, line = _split_goal(line)
        self.maximize = self.maximize if goal is None else goal
        if found := re.search(r"^(?:elif|else|elseif|while|switch)\b|\bif\b", line.chars):
            advice = "Conditions are not supported. Write max(a, b) or min(a, b)."
            raise line.refuse(advice, found.start())
        if re.match(r"for\b", line.chars):
            if body := next(line.outermost(rf":\s*(?={NAME}\s*[-+*/]?=)"), None):
                raise line.refuse("Put the loop's body on a line of its own, indented.", body.end())
            self._check_names(Statement(line))
            self._loops.append((line.sub(":$", ""), len(self.statements)))
            self._left_over -= counters_in(line.chars)
        elif line.chars not in ("end", "endfor", "endfunction"):
            for statement in statements_of(self._spelled_out(line), is_result=goal is not None):
                self._check_names(statement)
                self._left_over.discard(statement.name)
                self.statements.append(statement)
        elif self._loops:
            self._end_loop(*self._loops.pop())

    def _check_names(self, statement: Statement) -> None:
        body, own = statement.body, counters_in(statement.body.chars)
        for found in re.finditer(NAME, body.chars):
            is_counter = found[0] in own and not re.search(_IN_RANGE, body.chars[: found.start()])
            if found[0] in self._left_over - set(statement.parameters) and not is_counter:
                advice = f"{found[0]} is left over from a loop's last round. Set it anew."
                raise body.refuse(advice, found.start())
        # MATLAB's w(k) = 1 looks like the definition of a function.
        vectors = {"x", *(each.name for each in self.statements if not each.parameters)}
        is_entry = statement.name in vectors or "end" in statement.parameters
        if self._language == "matlab" and len(statement.parameters) == 1 and is_entry:
            raise body.refuse("One entry cannot be set. Write the whole vector out.")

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

    def _end_loop(self, header: Source, first: int) -> None:
        """Rewrite the loop's statements. Those of the loops inside it are rewritten already."""
        counters = counters_in(header.chars)
        earlier = {*self.header.parameters, *(each.name for each in self.statements[:first])}
        anew = set[str]()  # the names that each round sets, as far as it has come
        varying = set[str]()  # those among them that differ from round to round
        older = set(re.findall(NAME, header.chars))  # the names that are read before they are set
        totals: dict[str, str] = {}  # the names that the rounds add to or multiply, and the sign
        filled: dict[str, str] = {}  # the vectors that the rounds fill, and this round's index
        for each in self.statements[first:]:
            step = re.match(rf"\s*{re.escape(each.name)}\s*(?=([-+])|\.?[*/])", each.body.chars)
            terms = each.body[step.end() if step else 0 :]
            names = set(re.findall(NAME, terms.chars)) - each.counters
            for name in names - anew:
                if name not in filled or re.search(rf"\b{name}\b(?!{filled[name]})", terms.chars):
                    older.add(name)
            if not each.name or each.name in counters:
                raise each.body.refuse(_ONLY_TOTALS)
            if counters & counters_in(terms.chars) and names & varying:
                raise terms.refuse("This reuses the counter of a loop around it. Rename one.")
            if step and each.name not in anew:
                sign = "+" if step[1] else "*"
                if totals.setdefault(each.name, sign) != sign:
                    raise each.body.refuse(_ONLY_TOTALS)
                each.body = f"{each.name} {sign} " + _total(sign, terms, header)
            elif counters == set(each.parameters):  # y(i) = t gives the vector of all the t
                if each.name in earlier or not re.fullmatch(_FROM_ONE, header.chars):
                    raise each.body.refuse(_ONLY_TOTALS)
                filled[each.name] = re.escape(f"({each.parameters[0]})")
                each.body, each.parameters = "[" + each.body + " " + header + "]", ()
            else:
                anew.add(each.name)
                if names & {*counters, *varying} or each.name in earlier or self._loops:
                    varying.add(each.name)
            each.counters |= counters
        if older & {*anew, *totals, *filled}:
            raise header.refuse(_ONLY_TOTALS)
        around = {name for outer, _ in self._loops for name in counters_in(outer.chars)}
        self._left_over |= varying | (counters & (earlier | around))


def _total(sign: str, terms: Source, header: Source) -> Source:
    """Rewrite what a loop adds in each round as a sum, or what it multiplies by as a product."""
    if sign == "*" and any(terms.outermost(r"[-+]")):
        raise terms.refuse(_ONLY_TOTALS)
    terms = terms.sub(r"^\+|^\.?\*", "").sub(r"^\.?/", "1/")
    return ("sum(" if sign == "+" else "prod(") + terms + " " + header + ")"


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
    goal = _GOAL.match(line + " ")
    if goal and goal.end() >= len(line):
        return True
    if not goal and row.startswith("-") and (head := re.match(_HEAD, line)):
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
        # The values get a name first, as both of x, y = y, x change at once.
        values, held = line[found.end() :], f"unpacked{line.start.at}"
        return [Statement("[" + values + "]" if values.split(",")[1:] else values, held)] + [
            Statement(values[:0] + f"item({held}, {k})", _tidy_name(name))
            for k, name in enumerate(found[1].split(","), 1)
        ]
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


def _tidy_name(name: str) -> str:
    return re.sub(r"[{}\s]", "", name)


def counters_in(chars: str) -> set[str]:
    """Return the names that follow a `for`."""
    lists = re.findall(rf"\bfor\s+({NAME}(?:\s*,\s*{NAME})*)\s*(?:in\b|=)", chars)
    return {_tidy_name(name) for names in lists for name in names.split(",")}


RELATION = "[<>≤≥⩽⩾≦≧]=?"
_VARIABLE = rf"{NAME}(?:\[\d+\]|\(\d+\))?"
_MEANT_AS_BOUNDS = r"[,;]\s*(?:for\s+)?[ijk]\s*=\s*1\s*[,:]|\b(?:integers?|binary)\b"
_COMMA = r"(?<![0-9]),|,(?![0-9])"  # one between digits may be a decimal comma, and ends nothing
_BETWEEN = rf";|&&?|\b(?:and|where|with)\b|{_COMMA}|\n(?!\s*(?:[+*/×]|{RELATION}))"
_LABEL = rf"(?i)^(?:subject\s+to\b|s\.\s*t\.)\s*:?|^{NAME}\s*(?:\([^()]*\)\s*)?:(?!=)"


def _rules_in(line: Source) -> list[Source]:
    """Split a line into its constraints, and write `x, y >= 0` as two."""
    line = line.sub(r"(?<=[-+*/<>=≤≥]) *\n", " ")
    if found := re.search(_MEANT_AS_BOUNDS, line.chars):
        raise line.refuse("Give this as bounds, such as -2:2 or 0:40:int.", found.start())
    parts = [_without_ending(part.sub(_LABEL, "")) for part in line.split(_BETWEEN)]
    parts = [part for part in parts if part.chars] or [line]
    for k in reversed(range(len(parts) - 1)):
        part, following = parts[k], parts[k + 1]
        shared = re.match(rf"{_VARIABLE}\s*(?={RELATION})", following.chars)
        if shared and re.fullmatch(_VARIABLE, part.chars):  # x, y >= 0
            parts[k] = part + " " + following[shared.end() :]
        elif shared and re.fullmatch(rf"[-+.\d\s]+{RELATION}\s*{NAME}", part.chars):
            between = line.places[0].text[part.places[-1].at : following.places[0].at]
            if between.strip() == ",":
                raise part.refuse("This has two readings. Write 0 <= x <= 1, or x >= 0, y <= 1.")
    return parts
