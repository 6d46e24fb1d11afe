"""Reads an objective and its constraints into trees, and finds how many variables they need."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hsviz import limits
from hsviz.arrays import Bools
from hsviz.errors import InputError, quoted
from hsviz.formulas import tree
from hsviz.formulas.algebra import Algebra, scalar
from hsviz.formulas.cursor import RELATIONS
from hsviz.formulas.names import DIMENSIONS, FUNCTION_NAMES, Names, Vocabulary, names_in
from hsviz.formulas.parser import Parser
from hsviz.formulas.source import LOAD, NAME, FormulaError, Source, Token, language_of, pointing_at
from hsviz.formulas.statements import RELATION, Program, Statement, statements_of

_EQUALITY = (
    "A constraint is a comparison, not a function, as in x1 + x2 - 1 <= 0. Equality constraints "
    "must be linear, because a random search never hits any other. Solve for one variable: for "
    "x*y = 1, start the formula with y = 1/x; or else write |x*y - 1| <= 0.01, which is less exact."
)
_STRAY_LINE = (
    "Only one formula can be optimised. Write 'subject to' before a constraint, and start a line "
    "that continues the formula with + or *."
)
_TOO_MANY = f"There are more constraints than the limit of {limits.CONSTRAINTS}."
_TYPED_RELATION = rf"({RELATION}|==?|\\(?:le|ge)(?:q|qslant)?(?![a-z])|\\[lg]t)"


class Inequality(NamedTuple):
    sides: tuple[tree.Node, ...]
    relations: tuple[str, ...]  # <=, <, >= or >, or all =
    texts: tuple[str, ...]  # of each relation with its two sides
    source: Source


class Reading:
    """What a formula and its constraints mean, in any dimension that they allow."""

    def __init__(self, text: str, constraints: Sequence[str]) -> None:
        if len(constraints) > limits.CONSTRAINTS:
            raise InputError(_TOO_MANY, "constraints")
        self.source = Source.of(text, "formula")
        lines = [Source.of(rule, "constraints") for rule in constraints]
        self.algebra = Algebra(language := language_of([self.source, *lines]))
        try:
            self._read(Program(self.source, language, lines))
            if shape_of_x := self.algebra.shapes.settled():
                self.algebra = Algebra(language, shape_of_x)
                self._read(Program(self.source, language, lines))
        except RecursionError:
            raise self.source.refuse(tree.TOO_DEEP) from None
        except FormulaError as error:
            ending = f" {LOAD}" if language and LOAD not in error.advice else ""
            raise FormulaError(error.advice + ending, error.place or self.source.start) from None

    def _read(self, program: Program) -> None:
        if not program.statements:
            raise FormulaError("The formula itself is missing. Add one, such as x^2 + y^2.")
        language = self.algebra.language
        statements, rules = _definitions_and_rules(program)
        texts = [each.body for each in statements] + list(map(_unlabelled, rules))
        if not language:
            _check_lost_powers(texts, statements)
        if language == "python":
            _check_is_one_point(texts)
        words = Vocabulary([*statements, program.header], texts)
        for line, each in enumerate(statements):
            each.line, each.tokens = line, words.lines[line]
        main = _objective(program, statements)
        if language in ("python", "r"):
            _check_late_changes(program, main, words.lines)
        header = program.header.parameters or main.parameters
        definitions = [each for each in statements if each.name and each is not main]
        self.names = names = Names(header, definitions, words, language)
        is_variable = main.name in names.letters and not names.definition(main.name, main.line)
        if is_variable and main.name in names_in(main.tokens):
            raise main.body.refuse("Give an expression to optimise, not an equation.")
        parser = Parser(language, main.tokens, names, self.algebra, main.line)
        self.objective, self.maximize = self._side(parser), program.maximize
        parser.finish()
        self.inequalities = [
            self._inequality(rule, Parser(language, tokens, names, self.algebra, None))
            for rule, tokens in zip(rules, words.lines[len(statements) :], strict=True)
        ]
        for each in definitions:
            is_unused = each not in names.used and each.name not in DIMENSIONS
            if is_unused and each.body.start.field == "constraints":
                raise each.tokens[0].refuse(_EQUALITY)
        self.letters = tuple(names.letters) if names.has_letters else ()  # unless x1, x2, …
        self._count_header(header)
        self.usual_dim = max(self.algebra.fewest, 2 if self.algebra.any_dimension else 1)

    def _side(self, parser: Parser) -> tree.Node:
        with pointing_at(parser.ahead.place):
            self.algebra.shapes.check_result(value := parser.terms())
            node = scalar(value)
            self.algebra.include(node, {})
        return node

    def _inequality(self, rule: Source, parser: Parser) -> Inequality:
        sides, signs = [self._side(parser)], list[str]()
        first = parser.ahead
        while parser.ahead.kind in RELATIONS:
            if parser.ahead.kind[0] != first.kind[0]:
                raise parser.refuse("A chain must point one way, as in 0 <= x <= 1.")
            signs.append(parser.take().kind)
            sides.append(self._side(parser))
        parser.finish()
        if not signs:
            raise parser.refuse("A constraint needs a comparison. Add <= 0, for example.")
        if first.kind == "=" and not all(map(tree.is_linear, sides)):
            raise first.refuse(_EQUALITY)
        # Side, sign, side, sign, side: each sign is shown with its neighbours.
        parts = re.split(_TYPED_RELATION, rule.typed)
        parts[0] = re.sub(r"^(\w+)\s*,[\w\s,]*$", r"\1 ", parts[0])  # the x of x, y >= 0
        texts = ["".join(parts[k - 1 : k + 2]).strip() for k in range(1, len(parts), 2)]
        texts = texts if len(texts) == len(signs) else [rule.typed] * len(signs)
        return Inequality(tuple(sides), tuple(signs), tuple(texts), rule)

    def _count_header(self, header: tuple[str, ...]) -> None:
        """The variables that a header names exist, even if the formula omits one."""
        algebra, named = self.algebra, {name.lower() for name in header}
        algebra.needs(self.stated_n or sum(each.lower() in named for each in self.names.letters))
        is_numbered = all(re.fullmatch(r"[xX]_?[0-9]+", name) for name in header)
        if not header or {"…", ".."} & named or (self.names.vector and not is_numbered):
            return
        is_short = is_numbered and algebra.fewest < len(header) and not algebra.any_dimension
        if algebra.fewest > len(header) or is_short:
            raise FormulaError(
                f"The header {quoted(', '.join(header))} names {len(header)}, but the formula has "
                f"{algebra.fewest} variables. Make them agree. For a power, write x1^2, not x12."
            )

    @property
    def stated_n(self) -> float | None:
        """The 30 of a line n = 30, if the formula works in any dimension."""
        found = self.names.definition("n", None)
        is_free = self.names.vector and self.algebra.any_dimension
        if found and is_free and [token.kind for token in found.tokens] == ["number", "end"]:
            return float(found.tokens[0].text)
        return None

    def labels(self, dim: int) -> tuple[str, ...]:
        return self.letters[:dim] if dim <= len(self.letters) else ()

    def names_from_zero(self, dim: int) -> list[str]:
        return [f"x{j}" for j in range(dim)] if self.names.has_entry_zero else []

    def check_dimension(self, used: Bools) -> None:
        """Refuse variables that seem to go unused by a slip, unless a line `dim = 4` wants them."""
        dim, names, refuse = len(used), self.names, self.source.refuse
        if self.stated_n not in (None, dim):
            raise refuse(f"The formula sets n = {self.stated_n:g}, not {dim}. Make them agree.")
        is_program = self.algebra.language and names.vector
        if self.algebra.any_dimension or is_program or names.definition("dim", None):
            return
        keep, first = f"To keep unused variables, start with dim = {dim};", int(used.argmin())
        if self.letters and dim > max(self.algebra.fewest, 2 * used.sum()):
            raise refuse(f"Most variables go unused. For all {dim}, write sum(x_i^2). {keep}")
        if not self.letters and not used.all() and used[first:].any():
            skipped = first if names.has_entry_zero else first + 1
            raise refuse(f"This skips x{skipped}. For powers, write x^3 and x1^2. {keep}")


def _definitions_and_rules(program: Program) -> tuple[list[Statement], list[Source]]:
    """Return all the statements, with those that stand among the constraints, and the rest."""
    statements, rules = program.statements + program.later, []
    for rule in program.rules:
        if definition := _definition_among_rules(rule, [*statements, program.header]):
            statements.append(definition)
        else:
            rules.append(rule)
    if len(rules) > limits.CONSTRAINTS:
        raise InputError(_TOO_MANY, "constraints")
    if len(statements) > limits.FORMULA_DEFINITIONS:
        raise FormulaError(f"A formula may have {limits.FORMULA_DEFINITIONS} definitions at most.")
    for each in statements:  # w_i = 2x_i defines w for any index
        family = re.fullmatch(r"(\w+?)_([ijk])", each.name)
        uses_index = family and re.search(rf"(?<![A-Za-hl-wyz]){family[2]}", each.body.chars)
        if family and uses_index and not (each.parameters or each.counters):
            each.name, each.parameters, each.by_subscript = family[1], (family[2],), True
    return statements, rules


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


def _check_lost_powers(texts: Sequence[Source], statements: Sequence[Statement]) -> None:
    """Refuse what is left of 10⁻³ and e⁻ˣ when they are copied from a PDF."""
    has_own_e = any("e" in (each.name, *each.parameters) for each in statements)
    lost = r"[×·⋅] ?10(?=[-–]\d)" + ("" if has_own_e else r"|(?<![\w.])e(?=[-–][xyz(])")
    for text in texts:
        if found := re.search(lost, text.chars):
            advice = "For a power of 10 or e, write 10^(-3) or exp(-x). To subtract, write 10 - 3."
            raise text.refuse(advice, found.end())


def _check_is_one_point(texts: Sequence[Source]) -> None:
    """In code for many points at once, len(x) and x.shape[0] count the points."""
    code = re.sub("#.*", "", texts[0].start.text)
    if not re.search(r"axis *= *1|\b[xX](?:\.shape\[1\]|\[ *: *,)", code):
        return
    for text in texts:
        for found in re.finditer(r"\b(?:len|numel)\(", text.chars):
            typed, at, _ = text.places[found.start()]
            if re.match(r"len\([xX]\)|[xX]\.shape\[0\]", typed[at:]):
                advice = "Here x has a row for each point, and this counts those. Write x.shape[1]."
                raise text.refuse(advice, found.start())


def _check_late_changes(program: Program, objective: Statement, lines: list[list[Token]]) -> None:
    """Python and R look a function's names up when it is called, and not where it is defined."""
    for change in program.statements:
        before, start = program.statements[: change.line], program.header.line
        changed = {change.name, *change.counters} & {each.name for each in before if each.name}
        # Inside the main function, a name is its own, and the functions above it do not see that.
        scope = before[start:] if change.line >= start else before
        functions = [each for each in scope if each.parameters and each.name != change.name]
        # In a loop, the lines above the change come after it too.
        loop = [each.line for each in (*before, change) if each.counters & change.counters]
        called = {token.typed for line in lines[min([*loop, change.line + 1]) :] for token in line}
        seen = changed - {objective.name, *objective.parameters} if objective in before else set()
        if any(each.name in called for each in functions):  # one may call another
            for each in functions:
                seen |= names_in(each.tokens) - {*each.parameters, *each.counters}
        if name := min(changed & seen, default=""):
            raise change.tokens[0].refuse(f"This changes {name}, which a function uses. Rename it.")


def _objective(program: Program, statements: list[Statement]) -> Statement:
    """Find the objective: the line that is returned, has no name, or is used by no other line."""
    main = program.statements

    def is_used(each: Statement) -> bool:
        renewed = any(later.name == each.name for later in main[each.line + 1 :])
        earlier = any(other.name == each.name for other in main[: each.line])
        users = statements[each.line + 1 :] if earlier else statements
        return renewed or any(each.name in names_in(u.tokens) for u in users if u is not each)

    found = [each for each in main if each.is_result] or [each for each in main if not each.name]
    found = found or [each for each in main if each.name == program.header.name][-1:]
    if not found:
        unused = [each for each in main if not is_used(each)]
        functions = [each for each in unused if each.parameters]
        formulas = [each for each in unused if names_in(each.tokens) - {"pi", "e"}]
        if formulas[1:] and len(functions) != 1:
            advice = f"Nothing uses {formulas[0].name}. Remove it, or end with the objective alone."
            raise formulas[0].body.refuse(advice)
        found = functions or unused[-1:] or main[-1:]
    objective = next((each for each in statements if _is_call(found[0], each)), found[0])
    unnamed = [each for each in statements if not each.name and each is not objective]
    if strays := found[1:] + [each for each in unnamed if not _is_call(each, objective)]:
        raise strays[0].body.refuse(_STRAY_LINE)
    return objective


def _is_call(line: Statement, function: Statement) -> bool:
    """Whether the line only calls the function, as in "minimise f(r, h), where f(r, h) = …"."""
    written = "".join(token.text for token in line.tokens)
    return not line.name and written == f"{function.name}({','.join(function.parameters)})"
