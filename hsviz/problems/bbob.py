"""The 24 noiseless BBOB functions. COCO's own code computes them."""

import sys
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from hsviz.arrays import Floats
from hsviz.errors import InputError

CITATION = (
    "N. Hansen, A. Auger, R. Ros, O. Mersmann, T. Tušar and D. Brockhoff, COCO: a platform for "
    "comparing continuous optimizers in a black-box setting, Optimization Methods and Software "
    "36 (2021) 114–144"
)

ERROR_FLOOR = 1e-8  # COCO's final target: a run that comes this close has solved the problem

_NO_BROWSER = "The BBOB functions cannot run in a browser. They are in the hsviz app."
_NOT_INSTALLED = (
    "The BBOB functions need the package coco-experiment, which is not installed. Install it with "
    "python -m pip install coco-experiment. On some machines, such as an Intel Mac, that needs a "
    "C compiler."
)

_SEPARABLE, _MODERATE = "separable", "moderate"
_ILL, _STRUCTURED, _DECEPTIVE = "ill-conditioned", "multimodal", "weak structure"

# The usual name, the suite's group, and what it tests, from f1 to f24.
# fmt: off
FUNCTIONS = (
    ("Sphere", _SEPARABLE,
     "One round bowl: it shows how fast a method can converge at best."),
    ("Separable ellipsoid", _SEPARABLE,
     "A bowl stretched a thousandfold along the axes, so each variable needs its own step size."),
    ("Separable Rastrigin", _SEPARABLE,
     "A grid of local minima that can be searched one variable at a time."),
    ("Büche-Rastrigin", _SEPARABLE,
     "A lopsided grid of local minima, which misleads methods that count on symmetry."),
    ("Linear slope", _SEPARABLE,
     "A plain slope: can the search leave its starting points and reach a corner?"),
    ("Attractive sector", _MODERATE,
     "Only a narrow cone around the optimum is low, and every other side is steep."),
    ("Step ellipsoid", _MODERATE,
     "A bowl cut into flat terraces, on which small steps learn nothing."),
    ("Rosenbrock", _MODERATE,
     "A long, bent valley: can the search keep changing direction?"),
    ("Rotated Rosenbrock", _MODERATE,
     "The bent valley of f8, turned so that every variable depends on all the others."),
    ("Rotated ellipsoid", _ILL,
     "The stretched bowl of f2, turned: it shows how much a method leans on the axes."),
    ("Discus", _ILL,
     "One oblique direction is a thousand times more sensitive than all the others."),
    ("Bent cigar", _ILL,
     "All progress lies along one very narrow, slightly bent valley."),
    ("Sharp ridge", _ILL,
     "The valley's floor is a crease, whose sides stay steep however near the search comes."),
    ("Different powers", _ILL,
     "The directions differ ever more in sensitivity as the optimum comes nearer."),
    ("Rotated Rastrigin", _STRUCTURED,
     "The local minima of f3, turned so that one variable at a time no longer works."),
    ("Weierstrass", _STRUCTURED,
     "Rugged at every scale and repeating, with more than one global optimum."),
    ("Schaffer F7", _STRUCTURED,
     "Rings of local minima, whose depth and spacing change towards the optimum."),
    ("Ill-conditioned Schaffer F7", _STRUCTURED,
     "The rings of f17, stretched: it shows what poor scaling adds to ruggedness."),
    ("Griewank-Rosenbrock", _STRUCTURED,
     "Rosenbrock's valley, hidden under dense ripples."),
    ("Schwefel", _DECEPTIVE,
     "The deepest basins lie far apart, near the corners."),
    ("Gallagher 101 peaks", _DECEPTIVE,
     "101 basins of random place and depth, with no trend that leads to the best."),
    ("Gallagher 21 peaks", _DECEPTIVE,
     "21 basins at random, and the best is a narrow, oblique one."),
    ("Katsuura", _DECEPTIVE,
     "So rugged and repetitive that nearby points say almost nothing about each other."),
    ("Lunacek bi-Rastrigin", _DECEPTIVE,
     "Two rippled funnels, and the wider one does not hold the optimum."),
)
# fmt: on


@dataclass(frozen=True)
class Function:
    """One instance. COCO does not check sizes and can crash on them, so callers check `dim`."""

    number: int
    dim: int
    instance: int

    def __call__(self, x: Floats) -> Floats:
        if x.shape[1] != self.dim:
            raise InputError(f"BBOB f{self.number} has {self.dim} variables, not {x.shape[1]}.")
        values: Floats = _compiled(self)(np.array(x, float, order="C"))  # it needs a writable array
        return values

    @property
    def cost_in_variables(self) -> int:
        """A point takes as long as so many variables of the sphere, so the loop looks less far."""
        return 12 * self.dim

    def optimum(self) -> tuple[float, tuple[tuple[float, ...]]]:
        """The best value, and the one point that has it."""
        return _compiled(self).best_value(), (tuple(_compiled(self).best_parameter().tolist()),)


@lru_cache(maxsize=256)
def _compiled(function: Function) -> Any:
    """Kept outside `Function`, because COCO's object cannot be pickled for a worker."""
    try:
        import cocoex
    except ImportError:
        reason = _NO_BROWSER if sys.platform == "emscripten" else _NOT_INSTALLED
        raise InputError(reason, "name") from None
    return cocoex.BareProblem("bbob", function.number, function.dim, function.instance)
