"""Reads what was typed into the settings panel of Compare or Sweep."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal

from pydantic import ConfigDict

from hsviz import limits
from hsviz.errors import InputError
from hsviz.experiment.capacity import check_fits_app
from hsviz.experiment.model import Model, validate
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Setup
from hsviz.experiment.study import SUITES, has_instances, specs_of, suite_of
from hsviz.explore.asking import Host, Question
from hsviz.explore.menu import menu
from hsviz.explore.settings import Form, ProblemDraft, form
from hsviz.studies.compare.comparison import Comparison
from hsviz.studies.sweep.grid import Axis, Sweep, axis_labels, usual_grid

Draft = dict[str, Any]  # settings as they were typed


class _SuiteDraft(Model):
    name: str
    dim: Any = 5
    instance: Any = None


class _StudyDraft(Model):
    """The parts that the panel needs facts about, even while another part is refused."""

    model_config = ConfigDict(extra="ignore")

    kind: Literal["compare", "sweep"]
    suite: _SuiteDraft | None = None  # it was just chosen or edited, and replaces the problems
    problems: list[Draft]
    setups: tuple[Draft, ...] = ()
    algorithm: Draft | None = None
    vary: tuple[str, ...] = ()  # a name alone asks for its usual grid


class StudyQuestion(Question):
    settings: dict[str, Any]

    def answer(self, host: Host) -> None:
        host.send(answer_study(self.settings))


def study_menu() -> dict[str, Any]:
    """What the panel of a study offers."""
    suites = [
        {"name": name, "title": s.title, "about": s.about, "hasInstances": has_instances(name)}
        for name, s in SUITES.items()
    ]
    most = {"problems": limits.PROBLEMS, "setups": limits.SETUPS}
    return menu() | {"suites": suites, "most": most}


def answer_study(settings: Mapping[str, Any]) -> Form:
    """Read a draft of a comparison or a sweep."""
    given, read = validate(_StudyDraft, settings), dict(settings)
    errors, drafts = [], given.problems
    if suite := given.suite:
        instance = suite.instance if has_instances(suite.name) else None
        try:
            drafts = [spec.plain() for spec in specs_of(suite.name, suite.dim, instance)]
            del read["suite"]
        except InputError as error:
            errors.append(InputError(str(error), f"suite.{error.field}"))
    problems = [ProblemDraft(draft, f"problems.{k}") for k, draft in enumerate(drafts)]
    errors += [problem.error for problem in problems if problem.error]
    specs = [problem.spec for problem in problems if problem.spec]
    setups = [_setup(draft, specs) for draft in given.setups or [given.algorithm or {}]]
    read["problems"] = [problem.settings for problem in problems]
    facts: dict[str, Any] = {
        "suite": suite_of(specs) if specs and len(specs) == len(problems) else None,
        "problems": [problem.facts for problem in problems],
        "setups": [about for _, about in setups],
    }
    if given.kind == "compare":
        read["setups"] = [draft for draft, _ in setups]
    else:
        read["algorithm"] = setups[0][0]
        read["vary"], about_axes = _axes(given.vary, read["algorithm"])
        facts |= about_axes
    if errors:
        return form(read, facts, errors[0])
    try:
        study = validate(Comparison, read) if given.kind == "compare" else validate(Sweep, read)
        check_fits_app(study)
    except InputError as error:
        return form(read, facts, error)
    if isinstance(study, Comparison):
        for about, name in zip(facts["setups"], study.setup_names, strict=True):
            about["title"] = name
    others = {key: read[key] for key in ("setups", "algorithm") if key in read}
    return form(study.plain() | others, facts)


def _setup(draft: Draft, specs: list[ProblemSpec]) -> tuple[Draft, dict[str, Any]]:
    """Return a setup's draft and facts. A default bw is left out, to follow the problems."""
    problems = [spec.build() for spec in specs or [ProblemSpec(name="sphere")]]
    facts: dict[str, Any] = {}
    with suppress(InputError):  # the study's own check reports it
        facts["bw"] = _published(draft).on(*problems).bw
        setup = validate(Setup, draft)
        draft = setup.plain() | ({"bw": None} if setup.bw == facts["bw"] else {})
    return draft, facts


def _published(draft: Draft) -> Setup:
    return validate(Setup, {"variant": draft.get("variant")})


def _axes(vary: tuple[str, ...], draft: Draft) -> tuple[list[str], dict[str, Any]]:
    """Return the axes, and as facts everything that could vary and the spellings of each axis."""
    try:
        setup = validate(Setup, draft)
    except InputError:
        setup = _published(draft)
    labels = axis_labels(setup)
    texts = [f"{text}={usual_grid(text, setup)}" if text in labels else text for text in vary]
    spellings = [_both_spellings(text, setup) for text in texts]
    return texts, {"sweepable": list(labels.items()), "axes": spellings}


def _both_spellings(text: str, setup: Setup) -> dict[str, str] | None:
    """Return an axis as a grid and as a list, for the switch between the two."""
    try:
        axis = Axis.parse(text, setup)
    except InputError:
        return None
    return {"grid": axis.as_grid, "list": "; ".join(axis.spelled_values)}
