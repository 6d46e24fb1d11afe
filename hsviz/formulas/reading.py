"""Reads an objective and its constraints into trees, and finds which variables they use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hsviz import limits
from hsviz.errors import InputError, quoted
from hsviz.formulas import tree
from hsviz.formulas.parser import DIMENSIONS, TOO_DEEP, Context, Definition, Parser, Scope
from hsviz.formulas.source import (
    LOAD,
    NAME,
    FormulaError,
    Language,
    Place,
    Source,
    language_of,
    nesting,
    respelled,
)
from hsviz.formulas.statements import (
    RELATION,
    Layout,
    Statement,
    counters_in,
    lay_out,
    rules_in,
    statements_of,
)
from hsviz.formulas.tokens import FUNCTION_NAMES, Token, Vocabulary, tokenize
from hsviz.formulas.tree import Inequality, Node
from hsviz.formulas.vectors import SameLength, checked, scalar

_EQUALITY = (
    "A constraint is a comparison, not a function, as in x1 + x2 - 1 <= 0. Equality constraints "
    "must be linear, because a random search never hits any other. Solve for one variable: for "
    "x*y = 1, start the formula with y = 1/x; or else write |x*y - 1| <= 0.01, which is less exact."
)
_STRAY_LINE = (
    "Only one formula can be optimised. Write 'subject to' before a constraint, and start a line "
    "that continues the formula with + or *."
)
# A level of brackets holds terms, factors and a power.
_TALLEST = 4 * limits.FORMULA_DEPTH + 10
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


@dataclass(frozen=True)
class Reading:
    objective: Node
    at: Place
    inequalities: tuple[Inequality, ...]
    same_lengths: tuple[SameLength, ...]
    maximize: bool | None
    letters: tuple[str, ...]  # the variables' names, unless they are x1, x2, …
    counts_from_zero: bool
    needed: int  # the fewest variables that the text makes sense for
    any_dimension: bool
    stated_n: float | None  # of a line n = 30
    may_skip_variables: bool  # as in a program, or after a line dim = 4

    def labels(self, dim: int) -> tuple[str, ...]:
        return self.letters[:dim] if dim <= len(self.letters) else ()

    def names_from_zero(self, dim: int) -> list[str]:
        return [f"x{j}" for j in range(dim)] if self.counts_from_zero else []


def read(text: str, constraints: Sequence[str]) -> Reading:
    _check_count(len(constraints))
    source = Source.of(text, "formula")
    lines = [Source.of(rule, "constraints") for rule in constraints]
    language = language_of([source, *lines])
    try:
        layout = lay_out(source, language)
        layout.rules += [respelled(line, language) for line in lines]
        return _parsed(source, layout, language)
    except RecursionError:
        raise source.refuse(TOO_DEEP) from None
    except FormulaError as error:
        if language and LOAD not in error.advice:
            raise error.place.refuse(f"{error.advice} {LOAD}") from None
        raise


def _check_count(count: int) -> None:
    if count > limits.CONSTRAINTS:
        message = f"There are {count} constraints, above the limit of {limits.CONSTRAINTS}."
        raise InputError(message, "constraints")


def _parsed(source: Source, layout: Layout, language: Language) -> Reading:
    context, main, header, rules = _tokenized(source, layout, language)
    parser, needs = Parser(context, main.tokens, Scope(main.line)), context.algebra.needs
    objective = _side(parser)
    parser.finish()
    inequalities = [_inequality(Parser(context, t, Scope(None)), rule) for rule, t in rules]
    for node in (objective, *(side for rule in inequalities for side in rule.sides)):
        needs.include(node)
    stated_n = _stated_n(context) if context.vector and needs.any_dimension else None
    named = {name.lower() for name in header}  # they exist even if the formula omits one
    in_header = sum(letter.lower() in named for letter in context.letters)
    needs.at_least(stated_n or in_header, source.places[0])
    _check_header(header, context, source)
    for each in context.definitions:
        place, is_unused = each.tokens[0].place, each not in context.used
        if place.field == "constraints" and is_unused and each.name not in DIMENSIONS:
            raise place.refuse(_EQUALITY)
    states_dim = any(each.name == "dim" for each in context.definitions)
    return Reading(
        objective,
        source.places[0],
        tuple(inequalities),
        tuple(context.algebra.same_lengths),
        layout.maximize,
        tuple(context.letters) if context.has_letters else (),
        context.has_entry_zero,
        needs.fewest,
        needs.any_dimension,
        stated_n,
        needs.any_dimension or bool(language and context.vector) or states_dim,
    )


def _side(parser: Parser) -> Node:
    at = parser.ahead.place
    node = scalar(checked(parser.terms(), at), at)
    if node.height > _TALLEST:
        raise at.refuse(TOO_DEEP)
    return node


def _inequality(parser: Parser, rule: Source) -> Inequality:
    sides, relations = [_side(parser)], list[Token]()
    while parser.ahead.kind in ("relation", "="):
        if relations and relations[0].text[0] != parser.ahead.text[0]:
            raise parser.refuse("A chain must point one way, as in 0 <= x <= 1.")
        relations.append(parser.take())
        sides.append(_side(parser))
    parser.finish()
    if relations and relations[0].text == "=" and not all(map(tree.is_linear, sides)):
        raise relations[0].place.refuse(_EQUALITY)
    if not relations:
        raise parser.refuse("A constraint needs a comparison. Add <= 0, for example.")
    # Side, sign, side, sign, side: each sign is shown with its neighbours.
    parts = re.split(rf"({RELATION}|==?|\\(?:le|ge)(?:q|qslant)?(?![a-z])|\\[lg]t)", rule.typed)
    parts[0] = re.sub(r"^(\w+)\s*,[\w\s,]*$", r"\1 ", parts[0])  # the x of x, y >= 0
    texts = ["".join(parts[k - 1 : k + 2]).strip() for k in range(1, len(parts), 2)]
    if len(texts) != len(relations):
        texts = [rule.typed] * len(relations)
    signs = tuple(relation.text for relation in relations)
    return Inequality(tuple(sides), signs, tuple(texts), rule.places[0])


def _stated_n(context: Context) -> float | None:
    definition = context.definition("n", None)
    if not definition or [token.kind for token in definition.tokens] != ["number", "end"]:
        return None
    return float(definition.tokens[0].text)


def _check_header(header: tuple[str, ...], context: Context, source: Source) -> None:
    needs = context.algebra.needs
    is_numbered = all(re.fullmatch(r"[xX]_?[0-9]+", name) for name in header)
    if not header or {"…", ".."} & set(header) or (context.vector and not is_numbered):
        return
    is_short = is_numbered and needs.fewest < len(header) and not needs.any_dimension
    if needs.fewest > len(header) or is_short:
        raise source.refuse(
            f"The header {quoted(', '.join(header))} names {len(header)}, but the formula has "
            f"{needs.fewest} variables. Make them agree. For a power, write x1^2, not x12."
        )


def _tokenized(
    text: Source, layout: Layout, language: Language
) -> tuple[Context, Definition, tuple[str, ...], list[tuple[Source, list[Token]]]]:
    """Return what the names mean, the objective, the names in its header, and the constraints."""
    if not layout.statements:
        raise text.refuse("The formula itself is missing. Add one, such as x^2 + y^2.")
    header, main, rules = layout.header, len(layout.statements), []
    statements = layout.statements + layout.later
    for rule in (rule for line in layout.rules for rule in rules_in(line)):
        if definition := _definition_among_rules(rule, [*statements, *filter(None, [header])]):
            statements.append(definition)
        else:
            rules.append(rule)
    _check_count(len(rules))
    if len(statements) > (most := limits.FORMULA_DEFINITIONS):
        raise text.refuse(f"There are more definitions than the limit of {most}.")
    unlabelled = [_unlabelled(rule) for rule in rules]
    texts = [*(statement.body for statement in statements), *unlabelled]
    words = _vocabulary(statements, header, texts)
    if not language:
        _check_lost_powers(texts, statements)
    definitions = [_definition(s, tokenize(s.body, words), k) for k, s in enumerate(statements)]
    line = _objective_line(statements[:main], definitions, header)
    for k, statement in enumerate(statements):
        if not statement.name and k != line and not _is_call(definitions[k], definitions[line]):
            raise statement.body.refuse(_STRAY_LINE)
    objective = definitions[line]
    names = header.parameters if header and header.parameters else objective.parameters
    tokenized = [(r, tokenize(body, words)) for r, body in zip(rules, unlabelled, strict=True)]
    if language in ("python", "r"):
        _check_late_changes(definitions[:main], objective)
    named = [each for each in definitions if each.name and each is not objective]
    lines = [each.tokens for each in definitions] + [tokens for _, tokens in tokenized]
    context = _context(names, named, lines, language)
    is_variable = objective.name in context.letters and not context.definition(objective.name, line)
    if is_variable and objective.name in _names_in(objective.tokens):
        raise statements[line].body.refuse("Give an expression to optimise, not an equation.")
    return context, objective, names, tokenized


def _check_lost_powers(texts: Sequence[Source], statements: Sequence[Statement]) -> None:
    """Refuse what is left of 10⁻³ and e⁻ˣ when they are copied from a PDF."""
    has_own_e = any("e" in (each.name, *each.parameters) for each in statements)
    for text in texts:
        found = re.search(r"[×·⋅] ?10([-–])\d", text.chars)
        if not found and not has_own_e:
            found = re.search(r"(?<![\w.])e([-–])[xyz(]", text.chars)
        if found:
            advice = "For a power of 10 or e, write 10^(-3) or exp(-x). To subtract, write 10 - 3."
            raise text.refuse(advice, found.start(1))


def _check_late_changes(definitions: list[Definition], objective: Definition) -> None:
    """Python and R look a function's names up when it is called, and not where it is defined."""
    for function in (each for each in definitions if each.parameters or each is objective):
        for later in definitions[function.line + 1 :]:
            earlier = {each.name for each in definitions[: later.line]} - {"", function.name}
            is_used = function is objective or later.name in _names_in(function.tokens)
            if later.name in earlier - set(function.parameters) and is_used:
                advice = f"This changes {later.name} after a function has used it. Rename it."
                raise later.tokens[0].place.refuse(advice)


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
        return renewed or any(each.name in _names_in(tokens) for tokens in others)

    results = [each for each in main if statements[each.line].is_result]
    unnamed = [each for each in main if not each.name]
    output = [each for each in main if header and each.name == header.name][-1:]
    unused = [] if results or unnamed or output else [each for each in main if not is_used(each)]
    functions = [each for each in unused if each.parameters]
    formulas = [each for each in unused if _names_in(each.tokens) - {"pi", "e"}]
    if formulas[1:] and len(functions) != 1:
        advice = f"Nothing uses {formulas[0].name}. Remove it, or end with the objective alone."
        raise statements[formulas[0].line].body.refuse(advice)
    first, *others = results or unnamed or output or functions or unused[-1:] or main[-1:]
    if others:
        raise statements[others[0].line].body.refuse(_STRAY_LINE)
    return next((each for each in definitions if _is_call(first, each)), first).line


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
    if not head[1] and rest and definition.name not in FUNCTION_NAMES:
        return definition
    # Textbooks write g(x) = x - 1, and MATLAB c(1) = x - 1, for what must stay below 0.
    is_g_or_c = re.match(r"(?i)(?:g|c|con\w*)_?\d*\s*[(=]", rule.chars)
    if is_g_or_c and re.fullmatch("[^=]*[A-Za-z][^=]*", rule.chars[head.end() :]):
        raise rule.refuse(_EQUALITY, head.end() - 1)
    return None


def _unlabelled(rule: Source) -> Source:
    """Remove a label, such as the "g1(x) =" of g1(x) = x - 1 <= 0."""
    label = re.match(rf"(?=[ghcGHC]){NAME}\s*(?:\([^()]*\)\s*)?:?=(?![=<>])", rule.chars)
    rest = rule[label.end() :] if label else rule
    return rest if re.search(f"{RELATION}|=", rest.chars) else rule


def _names_in(tokens: Sequence[Token]) -> set[str]:
    return {token.text for token in tokens if token.kind == "name"}


def _is_numbered(names: Sequence[str]) -> bool:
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
        if is_helper or not _is_numbered(parameters):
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
    header: Sequence[str], named: list[Definition], lines: list[list[Token]], language: Language
) -> Context:
    """Work out how the text names its variables, and where its indices start."""
    tokens = [token for line in lines for token in line]
    firsts = {each.name: each for each in reversed(named)}
    # With y = 1 - x, y is no variable. With x = x/2, x still is one, as is any that code has read.
    solved = set()
    for name, each in firsts.items():
        start = 0 if language and name in header else each.line
        if not any(name in _names_in(line) for line in lines[start : each.line + 1]):
            solved.add(name)
    names = [] if _is_numbered(header) else [name for name in header if name not in solved]
    if len(names) == 2 and names[1] in DIMENSIONS and _is_vector(tokens, names[0]):
        names.pop()  # f(x, n)
    # f(x, y) and f(X, Y) both give x, y and z.
    is_folded = all(name in _XYZ or name not in _names_in(tokens) for name in names)
    is_usual = [name.lower() for name in names] == _XYZ[: len(names)]
    letters = _XYZ if is_folded and (is_usual or len(set(names)) < len(names)) else names
    letters = [name for name in letters if name not in solved]
    bound = {name for each in named for name in each.parameters} | set(firsts)
    if len(names) == 1 and names[0] in letters:
        vector = names[0]
    else:
        strangers = (t.text for t, after in pairwise(tokens) if after.kind == "[" or t.text == "xx")
        known = {*bound, *letters, *FUNCTION_NAMES.values()}
        vector = next((name for name in strangers if name.isalpha() and name not in known), "x")
        vector = vector if vector in _names_in(tokens) and vector not in ("e", "n", "pi") else "x"
    others = [name for name in letters if name != vector and name not in bound]
    if any(name in _names_in(tokens) for name in others) or not _is_vector(tokens, vector):
        vector = ""
    spelled = " ".join(token.text for token in tokens)
    first_index = {
        "_": 0 if re.search("|".join(_SUBSCRIPT_ZERO), spelled) else 1,
        "(": 0 if "x ( 0 )" in spelled and language != "matlab" else 1,
        "[": 0 if language == "python" else 1,
    }
    return Context(language, [] if vector else letters, vector, named, first_index)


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
    if tokens[k].is_from_numpy and not tokens[k].typed.endswith("imum"):
        return True  # the 0 of np.max(x, 0) is an axis
    depth = 0
    for token in tokens[k + 1 :]:
        depth += nesting(token.kind)
        if depth == 0 or (depth == 1 and token.kind == ","):
            return depth == 0 and token.kind != "_"
    return False
