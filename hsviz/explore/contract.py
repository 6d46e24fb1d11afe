"""What a player is given. This is the one statement of it.

mypy holds the Python that writes a playback to these types, and a browser test (test_contract.py)
holds the JavaScript to them: it may read nothing else, and must read all of it.

Arrays are flat. Those with a value for each variable run through the variables fastest.
"""

from typing import Any, Literal

from typing_extensions import TypedDict

from hsviz.arrays import AnyArray as Array
from hsviz.core.variants import Move
from hsviz.problems.drafting import Encoding
from hsviz.runs.landscape import Heights
from hsviz.runs.run_plots import Quantity, Role
from hsviz.shapes import Align, Colour, Kind


class Named(TypedDict):
    """Many words, each stored as its position in `names`."""

    names: list[str]
    positions: Array


class Variable(TypedDict):
    name: str
    low: float
    high: float
    step: float | None
    values: list[float] | None  # the allowed ones, if they are listed
    log: bool  # it is stepped and plotted in its logarithm


class Optimum(TypedDict):
    value: float
    floor: float  # a gap up to this counts as 0
    points: list[list[float]]  # empty if only the value is known


class Dimension(TypedDict):
    meaning: str
    unit: str


class Design(TypedDict):
    """See `hsviz.problems.catalogue.Design`."""

    title: str
    objective: Dimension
    dimensions: list[Dimension]
    encoding: Encoding
    caption: str
    footnote: str
    hasContour: bool
    shrink: float  # the share that `Constraints.stops` is about


class Problem(TypedDict):
    identity: str  # the same for the same function, whatever its bounds
    variables: list[Variable]
    constrained: bool
    own: bool  # a user's function, whose landscape costs extra calls and must be asked for
    sign: float  # turns a value into a cost
    optimum: Optimum | None
    design: Design | None
    equalities: list[str]  # each harmony is moved onto these


class Members(TypedDict):
    """Harmonies that were ever in the memory, in order of arrival."""

    points: Array
    values: Array
    violations: Array
    born: Array  # the generation; 0 for the first memory
    slot: Array  # HMS for a new best that a user's replacement refused
    rank: Array  # lower is better


class Frames(TypedDict):
    """The generations that can be shown: all, unless the run is long."""

    gn: Array
    candidates: Array
    values: Array
    violations: Array
    verdict: Named  # rejected, duplicate or accepted
    hmcr: Array  # NaN if the variant does without it
    par: Array  # likewise
    bw: Array | None  # for each variable
    calls: Array | None  # when a user's rule was called to make it; 0 if their start made it
    reported: list[Array]  # in the order of `Curves.reported`


class Moves(TypedDict):
    recall: Move
    pitch: Move


class Learning(TypedDict):
    """The means around which SGHS draws its rates, for each period."""

    period: int
    hmcr: Array
    par: Array


class Constraint(TypedDict):
    number: int  # among all of the problem's, counted from 1
    name: str
    unit: str


class Constraints(TypedDict):
    """Of the members that were once the best. Arrays run through the listed ones for each."""

    listed: list[Constraint]
    total: int  # more than are listed, if there are very many
    rule: str  # what binding means
    members: Array  # their positions in `Members`
    slacks: Array
    shares: Array  # of a full bar, from −1 to 1
    states: Named  # met, binding or broken
    stops: Array | None  # of a design, and for each variable: whether shrinking it would break this
    unlistedBroken: Array  # one count for each member


class Run(TypedDict):
    ni: int
    hms: int
    recorded: int  # how many generations can be shown. A preview has only some of their frames.
    members: Members
    frames: Frames
    moves: Moves
    isBaseline: bool  # then the members are its population, and it has no steps to explain
    how: str  # it makes a new point
    learning: Learning | None
    constraints: Constraints | None
    failure: str  # why it found nothing, or empty


class CodeLine(TypedDict):
    name: str  # what a decision lights it by
    indent: int
    text: str


class Steps(TypedDict):
    """How each variable of each frame was made, for Explain step."""

    pseudocode: list[CodeLine]  # or the source of a user's rule
    replacement: Literal["better", "always", "own"]
    params: list[str]  # a user's own parameters, each with its value
    penalty: float | None
    scales: Array | None  # what each constraint's excess is divided by
    broken: Array  # for each frame, the positions of the few constraints that add most violation
    excess: Array  # likewise, by how much each is broken, in its own units
    maxCopies: int | None
    rule: Named  # recall, pitch, random or own
    hmcrDraw: Array
    parDraw: Array
    sourceSlot: Array  # of the member that it was read from, if the move's source is "member"
    sourceVariable: Array
    read: Array  # from the memory, or what a user's rule returned
    step: Array  # of the logarithm, for a log variable
    clipped: Array
    snapped: Array | None  # after clipping and snapping, but before any hop
    improvised: Array | None  # before the move onto the equalities
    hop: Array  # −1, 0 or +1 allowed values


class Ground(TypedDict):
    """The picture of the objective that lies behind the members: a contour map or a curve."""

    figure: dict[str, Any]  # for Plotly
    axes: list[int]  # the variables across and up, counted from 0
    toScale: bool  # the two have equal ranges, so the picture is square
    heights: Heights
    dotted: bool  # it shows the points that the run evaluated, instead of a grid
    shaded: bool  # some of it is infeasible
    footnote: str


class CloseUp(TypedDict):
    gn: int  # from when it is shown
    ground: Ground | None  # None: the whole of it


class Rows(TypedDict):
    """Rows of different lengths. Row k is `values` from `starts[k]` to `starts[k + 1]`."""

    starts: Array
    values: Array


class Look(TypedDict):
    """See `hsviz.shapes.Look`."""

    kind: Kind
    colour: Colour
    size: float
    dashed: bool
    text: str
    align: Align


class Pictures(TypedDict):
    """Of the members that were once the best. Lengths are in letters, from the top left corner."""

    width: float
    height: float
    looks: list[Look]
    lookOf: Array  # for each different shape, a position in `looks`
    coordinates: Rows  # likewise
    members: Array  # the positions in `Members` of those that are drawn
    shapes: Rows  # of each of those
    traces: Array  # a faint shape for each of all the members, or none
    failure: str  # of a user's draw function


class Tick(TypedDict):
    at: float
    label: str


class Axis(TypedDict):
    """Ticks and lines are placed on it by shares, from 0 at one end to 1 at the other."""

    ticks: list[Tick]


class Scale(TypedDict):
    """From a share of an axis to a value, so that a handle can be dragged along it."""

    low: float
    high: float
    log: bool  # then the two ends are logarithms


class Line(TypedDict):
    role: Role
    name: str
    colour: str
    dash: list[float]
    steps: bool
    gn: Array
    values: Array
    shares: Array
    band: list[Array] | None  # the shares of its two edges


class Curve(TypedDict):
    heading: str
    hint: str
    end: int  # the last generation
    across: Axis
    up: Axis
    lines: list[Line]
    infeasibleUntil: float | None
    whyEmpty: str  # if it has no line


class ScheduleCurve(Curve):
    name: str  # of the parameter
    scale: Scale | None  # None if the schedule has no effect
    span: float  # what a percentage is a share of


class Convergence(TypedDict):
    """One quantity on its two scales."""

    quantity: Quantity
    references: list[float | None]  # what the run's, and the pinned run's, errors start from
    linear: Curve
    log: Curve | None  # None where it would look the same


class Convergences(TypedDict):
    value: Convergence
    error: Convergence


class Curves(TypedDict):
    schedules: list[ScheduleCurve]  # of the rates that the variant uses, less a fixed HMCR
    reported: list[Curve]  # by a user's variant
    bwVariable: int  # whose bw that is: a percentage differs with the range
    convergence: Convergences
    diversity: Curve
    acceptance: Curve
    rules: Curve | None  # None for a user's variant, and for a baseline


class SeedPath(TypedDict):
    """Each row holds from its generation until the next row's."""

    seed: int
    gn: Array
    across: Array
    up: Array
    values: Array


class Seeds(TypedDict):
    axes: list[int]
    paths: list[SeedPath]
    convergence: Convergences  # with the bands, in place of the run's own
    verdict: str


class Responses(TypedDict):
    """Arrays run through a parameter's values for each of the generations in `Effects.gn`."""

    shares: Array  # of that generation's axis: each value's three quartiles, the best first
    medians: Array
    verdicts: Array  # +1 if it is clearly better than the present value, −1 if clearly worse
    matters: Array  # one for each generation


class EffectPanel(TypedDict):
    title: str
    parameter: str
    position: int | None  # among the values of its schedule; None if it is the whole parameter
    levels: list[str]  # the values that were tried
    at: list[float]  # their shares of the axis
    present: int  # which of them the run has
    across: Axis
    responses: Responses | None  # None until all its runs are finished


class Effects(TypedDict):
    heading: str
    gn: Array
    up: list[Axis]  # for each of those
    sentences: list[str]  # likewise; empty until all panels are there
    panels: list[EffectPanel]
    sweep: str  # the query of a sweep of the two that matter most


class Overview(TypedDict):
    """What the player says about its runs as a whole: their names, and any cautions."""

    names: list[str]  # of the run, and of the pinned run
    sideBySide: bool  # the pinned run has a stage of its own
    startsFromGiven: bool
    cautions: list[str]


class Playback(TypedDict, total=False):
    """Its parts can travel apart. A host may hold back those that are not in view."""

    cast: Overview
    problem: Problem
    run: Run
    pinned: Run
    grounds: list[Ground]  # one for each stage
    closeUps: list[list[CloseUp]]  # likewise
    pictures: list[Pictures]  # likewise
    curves: Curves
    steps: Steps
    seeds: Seeds
    effects: Effects
