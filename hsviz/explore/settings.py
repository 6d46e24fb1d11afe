"""Reads what was typed into the settings panel for a problem and a starting memory.

The panel has no checks of its own. It sends its draft, and gets back the draft in its one spelling,
the facts that its controls show, and any refusal. assets/js/live/draft.js is the other end.
"""

import csv
from collections.abc import Mapping, Sequence
from typing import Any

from hsviz import limits
from hsviz.core.improvisation import checked_memory
from hsviz.core.problem import Problem
from hsviz.core.variables import KINDS, Kind, Variable
from hsviz.errors import LARGEST_WHOLE, InputError, blame, spell, whole
from hsviz.experiment.model import Model, Number, Whole, validate
from hsviz.experiment.pasted_memory import read_memory
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.explore.asking import Host, Question
from hsviz.formulas import stated_goal, variables_needed
from hsviz.problems.catalogue import BENCHMARKS

USUAL_BOUNDS = "-5:5"  # what the bounds field of a formula is filled with
_LISTED_MEMBERS = 10
_LISTED_VALUES = 8
Form = dict[str, object]


def form(settings: dict[str, Any], facts: dict[str, Any], error: InputError | None = None) -> Form:
    """`settings` is the draft, with each part that could be read in its one spelling."""
    refusal = {"text": str(error), "field": error.field} if error else None
    return {"kind": "form", "settings": settings, "facts": facts, "refusal": refusal}


class _Paste(Model):
    """A piece of a spreadsheet, pasted into the table of bounds at this place."""

    row: Whole
    column: Whole
    text: str


class _Typed(Model):
    """The boxes that were edited since the problem was last accepted."""

    formula: str | None = None
    constraints: str | None = None
    dim: str | None = None
    variables: list[tuple[str, str, Kind, str]] | None = None  # one row for all, or one for each
    pasted: _Paste | None = None
    shift: str | None = None
    instance: str | None = None
    maximize: bool | None = None
    optimum: str | None = None
    objective_name: str | None = None
    unit: str | None = None


class ProblemDraft:
    """A problem's accepted settings, and the edits that the panel sent with them as `typed`."""

    def __init__(self, draft: Mapping[str, Any], path: str) -> None:
        self.settings, self.spec = dict(draft), None
        self.facts: dict[str, Any] | None = None
        self.error: InputError | None = None
        # A loaded problem has the dimension that its file gives it now.
        is_loaded = "name" in draft and str(draft["name"]) not in BENCHMARKS
        left_out = ("typed", "dim") if is_loaded else ("typed",)
        try:
            start = validate(ProblemSpec, {k: v for k, v in draft.items() if k not in left_out})
            self.facts = _facts(start)
            self.spec = spec = _edited(start, validate(_Typed, draft.get("typed") or {}))
        except InputError as error:
            self.error = InputError(str(error), f"{path}.{error.field}".rstrip("."))
            return
        self.settings = spec.plain()
        self.facts = _facts(spec) | {"caution": _about_cleared(start, spec)}


class ProblemQuestion(Question):
    settings: dict[str, Any]

    def answer(self, host: Host) -> None:
        host.send(answer_problem(self.settings))


class _ProblemAndMemory(Model):
    problem: dict[str, Any]
    memory: str | tuple[tuple[Number, ...], ...] = ()  # a text, if it was just typed


def answer_problem(settings: Mapping[str, Any]) -> Form:
    """Read a draft of Explore's `problem` and `memory`."""
    given = validate(_ProblemAndMemory, settings)
    draft = ProblemDraft(given.problem, "problem")
    read, facts = {**settings, "problem": draft.settings}, {"problem": draft.facts}
    if not draft.spec:
        return form(read, facts, draft.error)
    try:
        read["memory"], facts["memory"] = _memory(given.memory, draft.spec.build())
    except InputError as error:
        return form(read, facts, InputError(str(error), "memory"))
    return form(read, facts)


def _facts(spec: ProblemSpec) -> dict[str, Any]:
    problem, entry = spec.build(), BENCHMARKS.get(spec.name or "")
    has_any_dimension = spec.formula and variables_needed(spec.formula, spec.constraints)[1]
    can_shift = entry and entry.shiftable and len(spec.shift) < 2
    return {
        "title": spec.title,
        "names": list(problem.names),
        "constrained": bool(problem.constraints),
        # The value of each control, by its name in `_Typed`. None hides the control.
        "formula": spec.formula,
        "constraints": "\n".join(map(_one_line, spec.constraints)) if spec.formula else None,
        "dim": problem.dim if has_any_dimension or (entry and entry.dim is None) else None,
        "variables": _rows(problem),
        "shift": spell(sum(spec.shift)) if can_shift else None,
        "instance": (spec.instance or 1) if entry and entry.has_instances else None,
        "maximize": problem.maximize,
        "optimum": ("" if spec.optimum is None else spell(spec.optimum)) if spec.formula else None,
        "objective_name": problem.objective_name if spec.formula else None,
        "unit": problem.unit if spec.formula else None,
    }


def _one_line(rule: str) -> str:
    return " ".join(rule.split())


def _rows(problem: Problem) -> list[list[str]]:
    return [[spell(v.low), spell(v.high), v.kind, v.detail] for v in problem.variables]


def _edited(start: ProblemSpec, typed: _Typed) -> ProblemSpec:
    changes: dict[str, Any] = {}
    if typed.dim is not None:
        with blame("dim"):
            changes["dim"] = whole(typed.dim, "The dimension", 1, LARGEST_WHOLE)
    if typed.formula is not None or typed.constraints is not None:
        changes |= _with_text(start, typed, changes.get("dim"))
    if typed.variables or typed.pasted:
        with blame("bounds"):
            changes["bounds"] = _bounds(start.build(), typed)
    if (dim := changes.get("dim")) and dim != start.dim:
        if len(bounds := changes.get("bounds", start.bounds)) > 1:  # they are cut or continued
            changes["bounds"] = (*bounds, *[bounds[-1]] * min(dim, limits.DIMENSION))[:dim]
        if len(start.shift) > 1:
            changes["shift"] = ()
    if typed.shift is not None:
        if "," in typed.shift:  # 1,2 may be meant as an offset for each variable
            raise InputError("The shift is one number, with a point for decimals.", "shift")
        changes["shift"] = typed.shift or 0
    if typed.optimum is not None:
        changes["optimum"] = typed.optimum or None
    as_typed = {"instance", "maximize", "objective_name", "unit"}
    changes |= typed.model_dump(include=as_typed, exclude_none=True)
    if "formula" in changes and changes.get("bounds", start.bounds) in ((), (USUAL_BOUNDS,)):
        # Nobody chose these bounds, so those that follow from the constraints go first.
        try:
            return start.changed(**changes | {"bounds": ()})
        except InputError as error:
            if error.field != "bounds":
                raise
            changes["bounds"] = (USUAL_BOUNDS,)
    return start.changed(**changes) if changes else start


def _with_text(start: ProblemSpec, typed: _Typed, dim: int | None) -> dict[str, Any]:
    """Return the changes that follow from another formula or other constraints."""
    text = (start.formula or "") if typed.formula is None else typed.formula
    rules = start.constraints
    if typed.constraints is not None:
        lines = tuple(line for line in typed.constraints.splitlines() if line.strip())
        rules = rules if list(map(_one_line, lines)) == list(map(_one_line, rules)) else lines
    if (text, rules) == (start.formula, start.constraints):
        return {}
    needed, has_any_dimension = variables_needed(text, rules)
    changes = {"formula": text, "constraints": rules, "optimum": None, "formula_name": None}
    if stated_goal(text) != stated_goal(start.formula or ""):
        changes["maximize"] = None  # as the new text says
    usual = max(start.dim or 2, 2, needed)
    return changes | {"dim": (dim or usual) if has_any_dimension else needed}


def _about_cleared(start: ProblemSpec, spec: ProblemSpec) -> str:
    is_same_text = (start.formula, start.constraints) == (spec.formula, spec.constraints)
    if start.optimum is not None and spec.optimum is None and not is_same_text:
        return "The known optimum belonged to the earlier formula, so it was cleared."
    if len(start.shift) > 1 and not spec.shift:
        return "The shift had an offset for each of the earlier variables, so it was cleared."
    return ""


def _bounds(problem: Problem, typed: _Typed) -> tuple[str, ...]:
    rows: list[list[Any]] = [list(row) for row in typed.variables or _rows(problem)]
    if typed.pasted:
        rows = _with_paste(rows, typed.pasted, problem.dim)
    bounds = []
    for name, (low, high, kind, detail) in zip(problem.names, rows, strict=False):
        try:
            bounds.append(str(Variable.of_kind(kind, low, high, detail)))
        except InputError as error:
            raise InputError(f"{name}: {error}" if rows[1:] else str(error)) from None
    return tuple(bounds)


def _with_paste(rows: list[list[str]], paste: _Paste, dim: int) -> list[list[str]]:
    pasted = list(csv.reader(paste.text.strip("\r\n").splitlines(), "excel-tab"))
    if len(pasted) > len(rows) == 1:  # a row for each variable, pasted into the row for all
        rows = [list(rows[0]) for _ in range(dim)]
    width = max(map(len, pasted), default=0)
    free_rows, free_columns = len(rows) - paste.row, len(rows[0]) - paste.column
    if len(pasted) > free_rows or width > free_columns or min(paste.row, paste.column) < 0:
        raise InputError(
            f"Nothing was pasted. You copied {len(pasted)} × {width} cells (rows × columns), "
            f"and only {free_rows} × {free_columns} fit from this box on."
        )
    for row, texts in zip(rows[paste.row :], pasted, strict=False):
        row[paste.column : paste.column + len(texts)] = [text.strip() for text in texts]
        if row[2] not in KINDS:
            raise InputError(f"Nothing was pasted. The third column is one of {', '.join(KINDS)}.")
    return rows


def _memory(
    given: str | Sequence[Sequence[float]], problem: Problem
) -> tuple[list[list[float]], dict[str, str]]:
    """Return the members, and what the panel says about them."""
    cautions: Sequence[str] = ()
    if isinstance(given, str):
        reading = read_memory(given, problem)
        given, cautions = reading.members, reading.cautions
    elif given and len(given[0]) != problem.dim:
        cautions = [f"The starting memory is put aside until there are {len(given[0])} variables."]
        given = ()
    members: list[list[float]] = checked_memory(problem, limits.HMS, given).tolist()
    points = [f"({_first(list(map(spell, member)), _LISTED_VALUES)})" for member in members]
    count = "1 member" if len(members) == 1 else f"{len(members)} members"
    return members, {
        "text": "\n".join(", ".join(map(spell, member)) for member in members),
        "reading": f"Read as {count}: {_first(points, _LISTED_MEMBERS)}" if members else "",
        "caution": " ".join(cautions),
    }


def _first(texts: list[str], most: int) -> str:
    return ", ".join(texts[:most]) + (", …" if texts[most:] else "")
