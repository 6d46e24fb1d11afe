"""What the settings panel offers: the problems, the variants with their parameters, the shapes."""

from collections import defaultdict
from typing import Any

from hsviz.core.parameters import USUAL_PENALTY, Parameter
from hsviz.core.problem import Problem
from hsviz.core.schedules import SHAPES
from hsviz.core.variables import KINDS
from hsviz.experiment.run_spec import METHODS, OPENINGS, Setup
from hsviz.explore.settings import USUAL_BOUNDS
from hsviz.own import library
from hsviz.problems.benchmarks import benchmark
from hsviz.problems.catalogue import BENCHMARKS, Benchmark, decoded
from hsviz.rivals.baselines import RANDOM_ABOUT, Optimiser
from hsviz.runs.scales import pretty

_EXAMPLE = "(x - 1)^2 + (y + 2)^2 + 3sin(2x)cos(2y)"
_MULTIMODAL = (
    "rastrigin griewank ackley schwefel-2.26 levy michalewicz eggholder himmelblau six-hump-camel"
)
# What else people call a problem. The menu also searches its title, heading and description.
_OTHER_NAMES = {
    "sphere": "De Jong quadratic unimodal convex",
    "schwefel-1.2": "quadric rotated hyper-ellipsoid double sum unimodal",
    "rosenbrock": "banana valley",
    "schwefel-2.26": "deceptive",
    "wood": "Colville",
    "six-hump-camel": "camelback",
    "spring": "tension compression coil mechanical engineering design",
    "pressure-vessel": "tank mechanical engineering design",
    "pressure-vessel-6": "tank mechanical engineering design",
    "welded-beam": "cantilever structural mechanical engineering design",
    "pipe-network": "water supply distribution network WDN hydraulic civil engineering design",
    "dispatch": "economic load dispatch ELD valve-point electricity electrical energy engineering",
    "tour": "TSP travelling traveling salesman salesperson route routing cities permutation "
    "combinatorial",
    "knapsack": "0/1 binary rucksack backpack packing combinatorial",
}


def menu() -> dict[str, Any]:
    """Return everything that the panel's controls offer."""
    random = {"name": "random", "title": METHODS["random"], "about": RANDOM_ABOUT, "parameters": []}
    baselines = [random | {"isBaseline": True, "published": {"variant": "random"}}]
    return {
        "problems": _problems(),
        "kinds": KINDS,
        "variants": [_method(name, each) for name, each in library.variants().items()],
        "baselines": baselines + [_method(*each) for each in library.optimisers().items()],
        "shapes": {
            name: {"title": shape.title, "values": shape.values, "log": shape.log}
            for name, shape in SHAPES.items()
        },
        "openings": {
            name: each | {"algorithm": Setup(**each["algorithm"]).on(benchmark(name)).plain()}
            for name, each in OPENINGS.items()
        },
        "usualPenalty": USUAL_PENALTY,
    }


def _method(name: str, method: library.Method) -> dict[str, Any]:
    return {
        "name": name,
        "title": method.title,
        "about": method.about,
        "isOwn": name not in METHODS,
        "isBaseline": isinstance(method, Optimiser),
        "library": getattr(method, "library", ""),
        "parameters": [_parameter(each) for each in method.parameters.values()],
        "published": Setup(variant=name).plain(),
    }


def _problems() -> list[tuple[str, list[dict[str, Any]]]]:
    """Each heading with its choices. A choice has the settings that it `start`s with."""
    formula = {
        "name": "",
        "title": "Your own formula…",
        "about": "Type or paste a formula, and any constraints.",
        "words": "custom equation expression",
        "start": {"formula": _EXAMPLE, "bounds": [USUAL_BOUNDS]},
        "isOwn": True,
    }
    groups: dict[str, list[dict[str, Any]]] = defaultdict(list, {"Your own": [formula]})
    for name, problem in library.own_problems().items():
        shown = {"title": f"{problem.title} ({problem.dim}-D)", "about": problem.about}
        groups["Your own"].append({"name": name, "start": {"name": name}, "isOwn": True} | shown)
    for name, entry in BENCHMARKS.items():
        groups[entry.group].append(_benchmark(name, entry))
    return list(groups.items())


def _benchmark(name: str, entry: Benchmark) -> dict[str, Any]:
    kinds = {
        "multimodal": name in _MULTIMODAL.split(),
        "constrained constraints": entry.constraints,
        "integer": ":int" in entry.bounds,
        "discrete": "{" in entry.bounds or any(b.count(":") == 2 for b in entry.bounds.split()),
        "maximise maximize": entry.maximize,
        "COCO": entry.has_instances,
    }
    words = ["benchmark function problem", _OTHER_NAMES.get(name, ""), *filter(kinds.get, kinds)]
    return {
        "name": name,
        "title": entry.title if entry.dim in (None, 2) else f"{entry.title} ({entry.dim}-D)",
        "about": entry.about,
        "words": " ".join(words),
        "start": {"name": name},
        "dimensions": None if entry.dim else [entry.min_dim, entry.max_dim],
    }


def _parameter(parameter: Parameter) -> dict[str, Any]:
    shown = ("name", "symbol", "label", "about", "kind", "optional", "learned", "log", "default")
    # A probability's slider covers all of it. Other sliders cover the usual values.
    return {name: getattr(parameter, name) for name in shown} | {
        "slider": parameter.allowed if parameter.kind == "rate" else parameter.usual,
        "isDistance": parameter.is_distance,
    }


def optimum_in_words(problem: Problem) -> str:
    if not problem.optimum:
        return "The optimum is not known for these settings."
    points = [", ".join(pretty(x, 7) for x in point[:8]) for point in problem.optimum.points]
    rest = ", …" if problem.dim > 8 else ""
    places = " and".join(f" at ({point}{rest})" for point in points)
    if points and (meaning := decoded(problem, problem.optimum.points[0])):
        places = f", with the {meaning}"
    return f"The optimum is {pretty(problem.optimum.value, 9)}{places}."
