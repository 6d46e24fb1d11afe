"""Every benchmark: its bounds, formula, optimum and design. A new entry here appears everywhere."""

import math
from dataclasses import dataclass

from hsviz import limits
from hsviz.core.problem import Problem, Vectorised
from hsviz.problems import bbob, constrained, dispatch, functions, knapsack, pipes, tour
from hsviz.problems.drafting import Constraint, Design, Harmony


@dataclass(frozen=True)
class Benchmark:
    title: str
    objective: Vectorised
    bounds: str  # one for all variables, or one for each, separated by spaces
    dim: int | None  # None: any. Then `value` is per variable, and a point is one coordinate.
    value: float
    points: tuple[tuple[float, ...], ...]
    # The objective, then each constraint. Its sides must differ by its g, for a worksheet.
    latex: tuple[str, ...]
    about: str
    constraints: Vectorised | None = None
    scales: tuple[float, ...] | None = None
    maximize: bool = False
    labels: tuple[str, ...] = ()
    min_dim: int = 1
    better_outside: bool = False  # wider bounds could hold a better point
    max_dim: int = limits.DIMENSION
    source: str = ""  # of an application's data, for a caption
    objective_name: str = ""
    unit: str = ""
    design: Design | None = None  # its picture
    has_instances: bool = False  # as in BBOB; then only an instance has an optimum and a formula

    @property
    def shiftable(self) -> bool:
        return self.dim is None and not self.has_instances

    @property
    def group(self) -> str:
        """Its heading in a menu."""
        if isinstance(self.objective, bbob.Function):
            return f"BBOB {bbob.FUNCTIONS[self.objective.number - 1][1]}"
        if self.source:
            return "Applications"
        if self.constraints:
            return "Constrained"
        if self.bounds.endswith(":int"):
            return "Integer"
        return f"{self.dim}-D" if self.dim else "Any dimension"

    @property
    def stated_optimum(self) -> str:
        per_variable = " × n" if self.dim is None and self.value != 0 else ""
        return f"{'max' if self.maximize else 'min'} {self.value:.10g}{per_variable}"


_POWELL = r"(x_1+10x_2)^2+5(x_3-x_4)^2+(x_2-2x_3)^4+10(x_1-x_4)^4"
_HIMMELBLAU = r"(x_1^2+x_2-11)^2+(x_1+x_2^2-7)^2"
_INTEGERS = "-100:100:int"
_VESSEL_BOUNDS = "0.0625:6.1875:0.0625 0.0625:6.1875:0.0625 10:200 10:240"
_VESSEL_LABELS = ("Ts", "Th", "R", "L")
_VESSEL_SCALES = (1, 1, 1_296_000, 240)
_VESSEL = (
    r"f(T_s,T_h,R,L)=0.6224\,T_sRL+1.7781\,T_hR^2+3.1661\,T_s^2L+19.84\,T_s^2R",
    r"T_s\ge0.0193R",
    r"T_h\ge0.00954R",
    r"\pi R^2L+\tfrac43\pi R^3\ge1\,296\,000",
    r"L\le240",
)

# fmt: off
BENCHMARKS = {
    "himmelblau": Benchmark(
        "Himmelblau", functions.himmelblau, "-5:5", 2, 0.0,
        ((3, 2), (-2.805118086952745, 3.131312518250573),
         (-3.779310253377747, -3.283185991286169), (3.584428340330492, -1.848126526964403)),
        (_HIMMELBLAU,),
        "Four equally good basins compete for the memory, and it can keep only one.",
    ),
    "sphere": Benchmark(
        "Sphere", functions.sphere, "-100:100", None, 0.0, ((0,),),
        (r"\sum_{i=1}^{n}x_i^2",),
        "One smooth bowl: the only difficulty is fine-tuning in a wide box.",
    ),
    "schwefel-1.2": Benchmark(
        "Schwefel 1.2", functions.schwefel_1_2, "-65:65", None, 0.0, ((0,),),
        (r"\sum_{i=1}^{n}\Big(\sum_{j=1}^{i}x_j\Big)^2",),
        "A tilted, stretched bowl: no variable can be improved without the others.",
    ),
    "rosenbrock": Benchmark(
        "Rosenbrock", functions.rosenbrock, "-2.048:2.048", None, 0.0, ((1,),),
        (r"\sum_{i=1}^{n-1}\big[100(x_{i+1}-x_i^2)^2+(x_i-1)^2\big]",),
        "The narrow, curved valley is easy to find and slow to follow.",
        min_dim=2,
    ),
    "rastrigin": Benchmark(
        "Rastrigin", functions.rastrigin, "-5.12:5.12", None, 0.0, ((0,),),
        (r"\sum_{i=1}^{n}\big[x_i^2-10\cos(2\pi x_i)+10\big]",),
        "A local minimum waits near every whole-numbered point.",
    ),
    "griewank": Benchmark(
        "Griewank", functions.griewank, "-600:600", None, 0.0, ((0,),),
        (r"\frac{1}{4000}\sum_{i=1}^{n}x_i^2-\prod_{i=1}^{n}\cos\Big(\frac{x_i}{\sqrt{i}}\Big)+1",),
        "It looks like a bowl from afar, but up close it is covered in local minima.",
    ),
    "ackley": Benchmark(
        "Ackley", functions.ackley, "-32:32", None, 0.0, ((0,),),
        (r"20+e-20\exp\Big(-0.2\sqrt{\frac{1}{n}\sum_{i=1}^{n}x_i^2}\Big)"
         r"-\exp\Big(\frac{1}{n}\sum_{i=1}^{n}\cos(2\pi x_i)\Big)",),
        "A rippled, nearly flat plain gives few hints of the one deep funnel.",
    ),
    "schwefel-2.26": Benchmark(
        "Schwefel 2.26", functions.schwefel_2_26, "-500:500", None,
        -418.98288727243374, ((420.9687463599821,),),
        (r"-\sum_{i=1}^{n}x_i\sin\sqrt{|x_i|}",),
        "The best basin lies near a corner, far from the second best.",
        better_outside=True,
    ),
    "schwefel-2.22": Benchmark(
        "Schwefel 2.22", functions.schwefel_2_22, "-10:10", None, 0.0, ((0,),),
        (r"\sum_{i=1}^{n}|x_i|+\prod_{i=1}^{n}|x_i|",),
        "Sharp creases run along the axes, and the product makes the corners enormous.",
    ),
    "schwefel-2.21": Benchmark(
        "Schwefel 2.21", functions.schwefel_2_21, "-100:100", None, 0.0, ((0,),),
        (r"\max_{1\le i\le n}|x_i|",),
        "Only the worst variable counts, so improving any other one changes nothing.",
    ),
    "step": Benchmark(
        "Step", functions.step, "-100:100", None, 0.0, ((0,),),
        (r"\sum_{i=1}^{n}\lfloor x_i+0.5\rfloor^2",),
        "A bowl made of flat terraces, on which a small step gives no hint.",
    ),
    "levy": Benchmark(
        "Levy", functions.levy, "-10:10", None, 0.0, ((1,),),
        (r"\begin{aligned}&\sin^2\pi w_1+\textstyle\sum_{i=1}^{n-1}(w_i-1)^2[1+10\sin^2(\pi w_i+1)]"
         r"\\&+(w_n-1)^2[1+\sin^2 2\pi w_n],\quad w_i=(x_i+3)/4\end{aligned}",),
        "Waves that grow with the distance from the optimum hold many local minima.",
    ),
    "zakharov": Benchmark(
        "Zakharov", functions.zakharov, "-5:10", None, 0.0, ((0,),),
        (r"\sum_{i=1}^{n}x_i^2+\Big(\sum_{i=1}^{n}\frac{i\,x_i}2\Big)^2"
         r"+\Big(\sum_{i=1}^{n}\frac{i\,x_i}2\Big)^4",),
        "One steep, slanting valley ties all the variables together.",
    ),
    "goldstein-price": Benchmark(
        "Goldstein-Price", functions.goldstein_price, "-5:5", 2, 3.0, ((0, -1),),
        (r"\begin{aligned}&\big[1+(x_1+x_2+1)^2(19-14x_1+3x_1^2-14x_2+6x_1x_2+3x_2^2)\big]\\"
         r"\times&\big[30+(2x_1-3x_2)^2(18-32x_1+12x_1^2+48x_2-36x_1x_2+27x_2^2)\big]"
         r"\end{aligned}",),
        "Three local minima lie in steep valleys whose walls span many orders of magnitude.",
    ),
    "goldstein-price-2": Benchmark(
        "Goldstein-Price II", functions.goldstein_price_2, "-5:5", 2, 1.0, ((3, 4),),
        (r"e^{(x_1^2+x_2^2-25)^2/2}+\sin^4(4x_1-3x_2)+\tfrac12(2x_1+x_2-10)^2",),
        "All good points lie on one thin ring, and the value explodes on either side of it.",
    ),
    "eason-fenton": Benchmark(
        "Eason-Fenton", functions.eason_fenton, "0:10", 2,
        1.7441520055877386, ((1.743452077, 2.029694718),),
        (r"\frac1{10}\Big[12+x_1^2+\frac{1+x_2^2}{x_1^2}+\frac{x_1^2x_2^2+100}{(x_1x_2)^4}\Big]",),
        "A gear train's inertia: a very shallow basin beside walls that rise to infinity.",
    ),
    "six-hump-camel": Benchmark(
        "Six-hump camel", functions.six_hump_camel, "-3:3 -2:2", 2, -1.0316284534898774,
        ((0.0898420131, -0.712656403), (-0.0898420131, 0.712656403)),
        (r"\big(4-2.1x_1^2+\tfrac13x_1^4\big)x_1^2+x_1x_2+(4x_2^2-4)x_2^2",),
        "Six basins sit side by side, and only two of them are the best.",
    ),
    "michalewicz": Benchmark(
        "Michalewicz", functions.michalewicz, f"0:{math.pi}", 2,
        -1.8013034100985534, ((2.20290552, math.pi / 2),),
        (r"-\sum_{i=1}^{2}\sin(x_i)\sin^{20}\frac{i\,x_i^2}{\pi}",),
        "Narrow trenches cross a flat plain that gives no direction.",
        better_outside=True,
    ),
    "eggholder": Benchmark(
        "Eggholder", functions.eggholder, "-512:512", 2, -959.640662720851, ((512, 404.23180507),),
        (r"-(x_2+47)\sin\sqrt{\big|\tfrac{x_1}2+x_2+47\big|}-x_1\sin\sqrt{|x_1-x_2-47|}",),
        "Deep basins are scattered everywhere, and the best is on the very edge.",
        better_outside=True,
    ),
    "wood": Benchmark(
        "Wood", functions.wood, "-5:5", 4, 0.0, ((1, 1, 1, 1),),
        (r"\begin{aligned}&100(x_2-x_1^2)^2+(1-x_1)^2+90(x_4-x_3^2)^2+(1-x_3)^2\\"
         r"&+10.1\big[(x_2-1)^2+(x_4-1)^2\big]+19.8(x_2-1)(x_4-1)\end{aligned}",),
        "Two coupled curved valleys, with a nearly flat stretch that looks like a minimum.",
    ),
    "powell": Benchmark(
        "Powell quartic", functions.powell, "-5:5", 4, 0.0, ((0, 0, 0, 0),), (_POWELL,),
        "The bottom is almost flat in two directions, so the last digits come slowly.",
    ),
    "himmelblau-crescent": Benchmark(
        "Himmelblau's crescent", functions.himmelblau, "0:6", 2,
        13.590841691859703, ((2.2468258372692, 2.3818634658269757),),
        (_HIMMELBLAU, r"(x_1-0.05)^2+(x_2-2.5)^2\le4.84", r"x_1^2+(x_2-2.5)^2\ge4.84"),
        "The feasible crescent is under 1% of the box, and the optimum lies on its edge.",
        constrained.crescent_limits, (4.84, 4.84), better_outside=True,
    ),
    "spring": Benchmark(
        "Spring", constrained.spring_weight, "0.05:2 0.25:1.3 2:15", 3,
        0.012665232788319413, ((0.05168906086927494, 0.3567177346634686, 11.2889660527194),),
        (r"f(d,D,N)=(N+2)\,D\,d^2",
         r"\frac{D^3N}{71785\,d^4}\ge1",
         r"\frac{4D^2-dD}{12566\,(Dd^3-d^4)}+\frac1{5108\,d^2}\le1",
         r"\frac{140.45\,d}{D^2N}\ge1", r"\frac{D+d}{1.5}\le1"),
        "The lightest spring sits at the tip of a thin feasible wedge.",
        constrained.spring_limits, (1, 1, 1, 1), labels=("d", "D", "N"), better_outside=True,
        objective_name="weight", design=constrained.SPRING,
    ),
    "pressure-vessel": Benchmark(
        "Pressure vessel", constrained.vessel_cost, _VESSEL_BOUNDS, 4,
        5850.383060329162, ((0.75, 0.375, 38.860103626943, 221.36547135600821),), _VESSEL,
        "Plates come in steps of 1/16 inch, and a thinner one needs a new radius and length too.",
        constrained.vessel_limits, _VESSEL_SCALES, labels=_VESSEL_LABELS, better_outside=True,
        objective_name="cost", design=constrained.VESSEL,
    ),
    "pressure-vessel-6": Benchmark(
        "Pressure vessel, six constraints", constrained.vessel_cost, _VESSEL_BOUNDS, 4,
        7198.005420367351, ((1.125, 0.625, 58.2901554404145, 43.692656238824625),),
        (*_VESSEL, r"T_s\ge1.1", r"T_h\ge0.6"),
        "With minimum plate sizes, radius and length must slide along the volume limit together.",
        constrained.vessel_six_limits, (*_VESSEL_SCALES, 1.1, 0.6),
        labels=_VESSEL_LABELS, better_outside=True, objective_name="cost",
        design=constrained.VESSEL._replace(limits=constrained.vessel_six_limits),
    ),
    "welded-beam": Benchmark(
        "Welded beam", constrained.beam_cost, "0.125:2 0.1:10 0.1:10 0.1:2", 4, 1.7248523085973646,
        ((0.20572963978607947, 3.470488665628001, 9.036623910357633, 0.20572963978607947),),
        (r"f(h,l,t,b)=1.10471\,h^2l+0.04811\,tb\,(14+l)",
         r"\sqrt{\tau_1^2+\tau_1\tau_2\tfrac lR+\tau_2^2}\le13\,600,\quad"
         r"\frac{6PL}{bt^2}\le30\,000,\quad h\le b,\quad\frac{4PL^3}{Et^3b}\le0.25",
         r"\frac{4.013\,E\,tb^3}{6L^2}\Big(1-\frac t{2L}\sqrt{\frac E{4G}}\Big)\ge P",
         r"\tau_1=\frac P{\sqrt2hl},\quad\tau_2=\frac{P(L+l/2)R}{\sqrt2hl\,[l^2/6+(h+t)^2/2]},"
         r"\quad R=\tfrac12\sqrt{l^2+(h+t)^2}",
         r"P=6000,\quad L=14,\quad E=30\cdot10^6,\quad G=12\cdot10^6"),
        "Four constraints meet at the optimum, so almost every step near it is infeasible.",
        constrained.beam_limits, (13_600, 30_000, 1, 0.25, 6000),
        labels=("h", "l", "t", "b"), better_outside=True, objective_name="cost",
        design=constrained.BEAM,
    ),
    "disjoint-spheres": Benchmark(
        "Disjoint spheres", constrained.spheres_value, "0:10", 3, 1.0, ((5, 5, 5),),
        (r"1-\frac1{100}\sum_{i=1}^3(x_i-5)^2",
         r"\min_{p\in\{1,\dots,9\}^3}\lVert x-p\rVert^2\le0.0625"),
        "The feasible region is 729 small, separate spheres.",
        constrained.spheres_limits, (0.0625,), maximize=True,
    ),
    "pipe-network": Benchmark(
        "Pipe network", pipes.cost, "{" + ",".join(map(str, pipes.DIAMETERS)) + "}", 8,
        419_000.0, ((18, 10, 16, 4, 16, 10, 10, 1),),
        (r"\sum_{k=1}^{8}1000\,\mathrm{price}(D_k)",
         r"\mathrm{pressure}_i\ge30\text{ m},\quad i=2,\dots,7",
         r"\text{head loss}=\frac{10.667\,L\,Q^{1.852}}{C^{1.852}\,D^{4.871}}"),
        "Each of eight pipes comes in 14 diameters. A thinner one is cheaper, but loses pressure.",
        pipes.limits, (pipes.LEAST_PRESSURE,) * 6, labels=tuple(f"pipe {k}" for k in range(1, 9)),
        better_outside=True, source=pipes.SOURCE, objective_name="cost", design=pipes.DESIGN,
    ),
    "dispatch": Benchmark(
        "Power dispatch", dispatch.cost, "100:600 100:400 50:200", 3,
        8234.071729956282, ((300.26689988603835, 400, 149.73310011396168),),
        (r"\sum_{i=1}^{3}\big[a_iP_i^2+b_iP_i+c_i+|e_i\sin(f_i(P_i^{\min}-P_i))|\big]",
         r"P_1+P_2+P_3=850"),
        "Three generators must meet the demand exactly, and their valves ripple the costs.",
        dispatch.BALANCE, (dispatch.DEMAND,), labels=("P₁", "P₂", "P₃"),
        better_outside=True, source=dispatch.SOURCE, objective_name="cost", unit="$/h",
        design=dispatch.DESIGN,
    ),
    "tour": Benchmark(
        "Shortest tour", tour.length, "0:1", 14, 3323.0,
        (tuple("ABNCDEFLGMHKIJ".index(city) / 16 for city in tour.CITIES),),
        (r"\sum_{k=1}^{14}\mathrm{distance}(c_k,c_{k+1})",
         r"c_1,\dots,c_{14}\text{ are the cities sorted by key},\quad c_{15}=c_1"),
        "Each city has a random key from 0 to 1, and the order of the keys is the tour.",
        labels=tuple(f"key {city}" for city in tour.CITIES), source=tour.SOURCE,
        objective_name="length", unit="km", design=tour.DESIGN,
    ),
    "knapsack": Benchmark(
        "Knapsack", knapsack.profit, "0:1:int", 20, 1024.0,
        (tuple(int(item not in (14, 16, 18)) for item in range(1, 21)),),
        (r"\sum_{i=1}^{20}\mathrm{profit}_i\,x_i", r"\sum_{i=1}^{20}\mathrm{weight}_i\,x_i\le878"),
        "Each of 20 items is in or out. Together they are too heavy, so some must stay behind.",
        knapsack.limits, (knapsack.CAPACITY,), maximize=True,
        labels=tuple(f"item {k}" for k in range(1, 21)),
        better_outside=True, source=knapsack.SOURCE, objective_name="profit",
        design=knapsack.DESIGN,
    ),
    "integer-1": Benchmark(
        "Integer 1", functions.integer_1, _INTEGERS, 2, 0.0, ((1, 1), (1, -1)),
        (r"(9x_1^2+2x_2^2-11)^2+(3x_1+4x_2^2-7)^2",),
        "Two of 40,401 whole-numbered points are optimal, among near misses.",
    ),
    "integer-2": Benchmark(
        "Integer 2", functions.powell, _INTEGERS, 4, 0.0, ((0, 0, 0, 0),), (_POWELL,),
        "Powell's valley on whole numbers: one step in x₂ must be matched by ten in x₁.",
    ),
    "integer-3": Benchmark(
        "Integer 3", functions.integer_3, _INTEGERS, 2, -6.0, ((2, -1), (3, -1), (3, -2), (4, -2)),
        (r"2x_1^2+3x_2^2+4x_1x_2-6x_1-3x_2",),
        "A diagonal valley, in which four whole-numbered points tie.",
    ),
    "integer-4": Benchmark(
        "Integer 4", functions.sphere, _INTEGERS, 5, 0.0, ((0, 0, 0, 0, 0),),
        (r"\sum_{i=1}^{n}x_i^2",),
        "A plain bowl, but steps of ±1 cross a wide box slowly.",
    ),
    "integer-5": Benchmark(
        "Integer 5", functions.integer_5, _INTEGERS, 5, -737.0,
        ((0, 11, 22, 16, 6), (0, 12, 23, 17, 6)),
        (r"-(15,27,36,18,12)\,x+x^{\mathsf T}\begin{pmatrix}35&-20&-10&32&-10\\-20&40&-6&-31&32\\"
         r"-10&-6&11&-6&-10\\32&-31&-6&38&-20\\-10&32&-10&-20&31\end{pmatrix}x",),
        "The variables are strongly coupled, so several must move at once to improve.",
    ),
    "integer-6": Benchmark(
        "Integer 6", functions.integer_6, _INTEGERS, 2, -3833.12, ((0, 1),),
        (r"-3803.84-138.08x_1-232.92x_2+123.08x_1^2+203.64x_2^2+182.25x_1x_2",),
        "Rounding the continuous optimum gives the wrong whole-numbered point.",
    ),
} | {
    f"bbob-{number}": Benchmark(
        f"BBOB f{number} {name}", bbob.Function(number, 2, 1), "-5:5", None, math.nan, (), (),
        about, min_dim=2, max_dim=limits.BBOB_DIMENSION, has_instances=True,
    )
    for number, (name, _, about) in enumerate(bbob.FUNCTIONS, start=1)
}
# fmt: on
SOURCES = {name: b.source for name, b in BENCHMARKS.items() if b.source}

CONSTRAINTS: dict[Vectorised, tuple[Constraint, ...]] = constrained.CONSTRAINTS | {
    pipes.limits: pipes.CONSTRAINTS,
    dispatch.BALANCE: dispatch.CONSTRAINTS,
    knapsack.limits: knapsack.CONSTRAINTS,
}
_DESIGNS = {b.title: b.design for b in BENCHMARKS.values()}


def design_of(problem: Problem) -> Design | None:
    """Return a problem's design, if any. A built-in one stays when a user adds constraints."""
    if problem.draw:
        return Design()
    return _DESIGNS.get(problem.title) if problem.is_benchmark else None


def has_contour(problem: Problem) -> bool:
    design = design_of(problem)
    return design is None or design.has_contour


def decoded(problem: Problem, x: Harmony) -> str:
    """The order or the set that a harmony stands for. Empty if it stands only for its values."""
    design, names = design_of(problem), [name.split()[-1] for name in problem.names]
    if design and design.encoding == "order":
        return "order " + " ".join(names[j] for j in tour.order_of(x))
    if design and design.encoding == "subset":
        return "items " + ", ".join(name for name, value in zip(names, x, strict=True) if value)
    return ""
