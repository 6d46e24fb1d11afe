"""Finds a text's objective, definitions and constraints, and how it names its variables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hsviz import limits
from hsviz.formulas.cursor import DIMENSIONS, Context, Definition
from hsviz.formulas.source import LOAD, NAME, Language, Source, language_of, respelled
from hsviz.formulas.statements import (
    AS_A_COMPARISON,
    RELATION,
    Layout,
    Program,
    Statement,
    advice_on_definition,
    counters_in,
    function_header,
    lay_out,
    rules_in,
    split_goal,
    statements_of,
)
from hsviz.formulas.tokens import FUNCTION_NAMES, Token, Vocabulary, tokenize

_EQUATION = "Give an expression to optimise, not an equation."


@dataclass(frozen=True)
class Script:
    context: Context
    objective: list[Token]
    rules: list[tuple[Source, list[Token]]]
    header: tuple[str, ...]  # the names in f(…)
    line: int  # the objective's, among the definitions
    maximize: bool | None


def script_of(text: Source, lines: Sequence[Source]) -> Script:
    language = language_of([text, *lines])
    layout = lay_out(text, language)
    maximize, header, statements = _program(layout, language)
    if not statements:
        raise text.refuse("The formula itself is missing. Add one, such as x^2 + y^2.")
    main = len(statements)
    statements += [each for line in layout.later for each in statements_of(line)]
    rules = []
    lines = [*layout.rules, *(respelled(line, language) for line in lines)]
    for rule in (rule for line in lines for rule in rules_in(line)):
        if definition := _definition_among_rules(rule, [*statements, *filter(None, [header])]):
            statements.append(definition)
        else:
            rules.append(rule)
    if len(statements) > limits.FORMULA_DEFINITIONS:
        raise text.refuse(
            f"There are more definitions than the limit of {limits.FORMULA_DEFINITIONS}."
        )
    unlabelled = [_unlabelled(rule) for rule in rules]
    texts = [*(statement.body for statement in statements), *unlabelled]
    words = _vocabulary(statements, header, texts)
    if not language:
        _check_lost_powers(texts, statements)
    definitions = [_definition(s, tokenize(s.body, words), k) for k, s in enumerate(statements)]
    line = _objective_line(statements[:main], definitions, header)
    for k, statement in enumerate(statements):
        if not statement.name and k != line and not _is_call(definitions[k], definitions[line]):
            raise statement.body.refuse(
                "This is neither the formula nor a definition such as a = 1. Start a line that "
                "continues the formula with + or *. Give a range as bounds or as a constraint."
            )
    objective = definitions[line]
    names = header.parameters if header and header.parameters else objective.parameters
    tokenized = [(r, tokenize(body, words)) for r, body in zip(rules, unlabelled, strict=True)]
    if language in ("python", "r"):
        _check_late_changes(definitions[:main], objective)
    context = _context(
        names,
        [each for each in definitions if each.name and each is not objective],
        [*(each.tokens for each in definitions), *(tokens for _, tokens in tokenized)],
        language,
    )
    is_variable = objective.name in context.letters and not context.definition(objective.name, line)
    if is_variable and mentions(objective.tokens, objective.name):
        raise statements[line].body.refuse(_EQUATION)
    return Script(context, objective.tokens, tokenized, names, line, maximize)


def stated_goal(text: Source) -> bool | None:
    language = language_of([text])
    return _program(lay_out(text, language), language)[0]


def _check_lost_powers(texts: Sequence[Source], statements: Sequence[Statement]) -> None:
    """Refuse what is left of 10⁻³ and e⁻ˣ when they are copied from a PDF."""
    has_own_e = any("e" in (each.name, *each.parameters) for each in statements)
    for text in texts:
        if found := re.search(r"[×·⋅] ?10([-–])\d", text.chars):
            raise text.refuse(
                "For a power of ten, write 10^(-3). To subtract, write 10 - 3.", found.start(1)
            )
        if not has_own_e and (found := re.search(r"(?<![\w.])e([-–])[xyz(]", text.chars)):
            raise text.refuse(
                "For a power of e, write exp(-x). To subtract, write e - x.", found.start(1)
            )


def _check_late_changes(definitions: list[Definition], objective: Definition) -> None:
    """Python and R look a function's names up when it is called, and not where it is defined."""
    for function in (each for each in definitions if each.parameters or each is objective):
        earlier = {each.name for each in definitions[: function.line]} - {"", function.name}
        for later in definitions[function.line + 1 :]:
            is_used = function is objective or mentions(function.tokens, later.name)
            if later.name in earlier - set(function.parameters) and is_used:
                advice = f"This changes {later.name} after a function has used it. Rename it."
                raise later.tokens[0].place.refuse(f"{advice} {LOAD}")


def _program(
    layout: Layout, language: Language
) -> tuple[bool | None, Statement | None, list[Statement]]:
    """Return the goal, the header of a function of several lines, and the statements."""
    maximize, header, program = None, None, Program(language)
    for line in layout.lines:
        if found := function_header(line):
            if header:
                raise line.refuse(f"Give one function. Define any other as in g(t) = t^2. {LOAD}")
            header, defaults = found
            program.statements += defaults
            continue
        goal, rest = split_goal(line)
        maximize = maximize if goal is None else goal
        program.add(rest, is_result=goal is not None)
    return maximize, header, program.finish()


def _definition(statement: Statement, tokens: list[Token], line: int) -> Definition:
    name, parameters = statement.name, statement.parameters
    if family := statement.family:
        name, parameters = family[0], family[1:]
    return Definition(name, parameters, tokens, line, bool(family), statement.counters)


def _objective_line(
    statements: list[Statement], definitions: list[Definition], header: Statement | None
) -> int:
    """Find the objective: the line that is returned, has no name, or is used by no other line."""
    main = definitions[: len(statements)]

    def is_used(each: Definition) -> bool:
        renewed = any(later.name == each.name for later in main[each.line + 1 :])
        earlier = any(other.name == each.name for other in main[: each.line])
        users = definitions[each.line + 1 :] if earlier else definitions
        others = (other.tokens for other in users if other is not each)
        return renewed or any(mentions(tokens, each.name) for tokens in others)

    results = [each for each in main if statements[each.line].is_result]
    unnamed = [each for each in main if not each.name]
    output = [each for each in main if header and each.name == header.name][-1:]
    unused = [] if results or unnamed or output else [each for each in main if not is_used(each)]
    functions = [each for each in unused if each.parameters]
    formulas = [
        each
        for each in unused
        if any(t.kind == "name" and t.text not in ("pi", "e") for t in each.tokens)
    ]
    if formulas[1:] and len(functions) != 1:
        raise statements[formulas[0].line].body.refuse(
            f"Nothing uses {formulas[0].name}, so it is unclear which line to optimise. "
            "Remove it, or end with a line that gives the objective alone."
        )
    for found in (results, unnamed, output, functions, unused[-1:], main[-1:]):
        if found[1:]:
            raise statements[found[1].line].body.refuse(
                "This is a second formula, and only one can be optimised. Write 'subject to' "
                "before a constraint, or start the line with + or * if it continues the first."
            )
        if found:
            return next((d for d in definitions if _is_call(found[0], d)), found[0]).line
    raise AssertionError("there is at least one statement")


def _is_call(line: Definition, function: Definition) -> bool:
    """Whether the line only calls the function, as in "minimise f(r, h), where f(r, h) = …"."""
    written = "".join(token.text for token in line.tokens)
    return not line.name and written == f"{function.name}({','.join(function.parameters)})"


def _definition_among_rules(rule: Source, statements: list[Statement]) -> Statement | None:
    """Return the definition if this is one, like P = 6000. x = 1 and xy = 1 are equalities."""
    head = re.match(rf"{NAME}\s*(\([^()]*\)\s*)?=(?!=)", rule.chars)
    if not head or re.search(RELATION, rule.chars) or re.match(r"\s*sum\b", rule.chars):
        return None
    definition = statements_of(rule)[-1]
    taken = {name for each in statements for name in (each.name, *each.parameters) if name}
    rest = re.sub(r"_|[xX][0-9in_]*", "", definition.name)
    for name in sorted({"y", "z", "Y", "Z", *taken}, key=len, reverse=True):
        rest = rest.replace(name.replace("_", ""), "")
    if head[1] or not rest or definition.name in FUNCTION_NAMES:
        is_equation = "=" in definition.body.chars or not re.search(
            "[A-Za-z]", definition.body.chars
        )
        if is_equation or advice_on_definition(definition.name) != AS_A_COMPARISON:
            return None
        raise rule.refuse(AS_A_COMPARISON, rule.chars.index("="))
    return definition


def _unlabelled(rule: Source) -> Source:
    """Remove a label, such as the "g1(x) =" of g1(x) = x - 1 <= 0."""
    label = re.match(rf"(?=[ghcGHC]){NAME}\s*(?:\([^()]*\)\s*)?:?=(?![=<>])", rule.chars)
    rest = rule[label.end() :] if label else rule
    return rest if re.search(f"{RELATION}|=", rest.chars) else rule


_XYZ = ["x", "y", "z"]
_INDEX = (
    r"(?:[ΣΠ∑∏]|sum|prod|max|min)\s*(?:\^\{[^{}]*\}\s*)?_\s*[{(]?\s*(?:\d\s*(?:≤|<=)\s*)?([a-z])"
)
# On tokens with a space between them: x_0, or an x_i in a sum from i = 0, written or coded.
_SUBSCRIPT_ZERO = (
    r"\bx _ (?:0|\{ 0 \}) ",
    r"_ \{ (\w) = 0 (?:(?!\1 =).)*?\bx _ (?:\1|\{ \1 \}) ",
    r"\bx _ (?:\{ (?=\w \}))?(\w) (?:(?!for ).)*for \2 in (?:0 :|range \( (?!\d+ ,))",
)
_OVER_ALL = {"sum", "prod", "Σ", "Π", "mean", "norm", "len", "dot", "cumsum", "diff"}


def mentions(tokens: Sequence[Token], name: str) -> bool:
    return any(token[:2] == ("name", name) for token in tokens)


def is_numbered(names: Sequence[str]) -> bool:
    """Whether a header is f(x1, x2, …), which names nothing new."""
    expected = (rf"[xX]_?{k}" for k in range(1, len(names) + 1))
    return "…" in names or all(map(re.fullmatch, expected, names)) or ".." in names


def _vocabulary(
    statements: Sequence[Statement], header: Statement | None, texts: Sequence[Source]
) -> Vocabulary:
    chars = "\n".join(text.chars for text in texts)
    names, indexed = {*_XYZ, "j", "k", "end"}, {"x"}
    for statement in (*statements, *([header] if header else [])):
        parameters = statement.parameters
        is_helper = statement.name and re.search(rf"{re.escape(statement.name)}\(", chars)
        if is_helper or not is_numbered(parameters):
            names |= set(parameters) - {"…"}
        if len(parameters) == 1:
            indexed.add(parameters[0])
        if statement.name:
            names.add(statement.family[0] if statement.family else statement.name)
    headers = (each.counters for each in statements)
    names = names.union(counters_in(chars), re.findall(_INDEX, chars), *headers)
    for name in DIMENSIONS:
        if re.search(rf"(?:[}}\d]\s*\^\s*[{{(]?|x_\{{?|:|range\((?:\d, *)?)\s*{name}\b", chars):
            names.add(name)
    if re.search(r"\bc\(", chars):
        names.add("c")
    if vector := _undeclared_vector(chars, names):
        names.add(vector)
    return Vocabulary(names, indexed)


def _undeclared_vector(chars: str, names: set[str]) -> str:
    """Find a vector that no header names, such as xx in sum(xx.^2) or p in p[0] + p[1]."""
    if re.search(r"\bx\b", chars):
        return ""
    if re.search(r"\bxx(?:\[|\(\d|\.[*^/])|(?:length|len|numel)\(xx\)", chars):
        return "xx"
    found = set(re.findall(r"\b([A-Za-z]+)\[(?:\d+\]|\d*:)", chars)) - names - {"X"}
    found = {name for name in found if name.lower() not in FUNCTION_NAMES}
    return found.pop() if len(found) == 1 else ""


def _context(
    header: Sequence[str],
    definitions: list[Definition],
    lines: list[list[Token]],
    language: Language,
) -> Context:
    tokens = [token for line in lines for token in line]
    firsts = {each.name: each for each in reversed(definitions)}
    # With y = 1 - x, y is no variable. With x = x/2, x still is one, as is any that code has read.
    solved = {
        name
        for name, each in firsts.items()
        if not any(
            mentions(line, name)
            for line in lines[0 if language and name in header else each.line : each.line + 1]
        )
    }
    names = [] if is_numbered(header) else [name for name in header if name not in solved]
    if len(names) == 2 and names[1] in DIMENSIONS and _is_vector(tokens, names[0]):
        names.pop()  # f(x, n)
    # f(x, y) and f(X, Y) both give x, y and z.
    is_folded = all(name in _XYZ or not mentions(tokens, name) for name in names)
    is_usual = [name.lower() for name in names] == _XYZ[: len(names)] or len(set(names)) < len(
        names
    )
    letters = _XYZ if is_folded and is_usual else names
    letters = [name for name in letters if name not in solved]
    bound = {name for each in definitions for name in each.parameters} | set(firsts)
    if len(names) == 1 and names[0] in letters:
        vector = names[0]
    else:
        strangers = (t.text for t, after in pairwise(tokens) if after.kind == "[" or t.text == "xx")
        known = {*bound, *letters, *FUNCTION_NAMES.values()}
        vector = next((name for name in strangers if name.isalpha() and name not in known), "x")
        vector = vector if mentions(tokens, vector) and vector not in ("e", "n", "pi") else "x"
    others = [name for name in letters if name != vector and name not in bound]
    if any(mentions(tokens, name) for name in others) or not _is_vector(tokens, vector):
        vector = ""
    spelled = " ".join(token.text for token in tokens)
    first_index = {
        "_": 0 if re.search("|".join(_SUBSCRIPT_ZERO), spelled) else 1,
        "(": 0 if "x ( 0 )" in spelled and language != "matlab" else 1,
        "[": 0 if language == "python" else 1,
    }
    return Context(language, [] if vector else letters, vector, definitions, first_index)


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
    depth = 0
    for token in tokens[k + 1 :]:
        if token.kind in ("(", "[", "{"):
            depth += 1
        elif token.kind in (")", "]", "}"):
            depth -= 1
        if depth == 0 or (depth == 1 and token.kind == ","):
            return depth == 0 and token.kind != "_"
    return False
