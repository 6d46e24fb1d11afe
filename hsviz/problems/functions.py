"""The unconstrained test functions. Each maps (m, n) points to m values.

None uses a matrix product: BLAS rounds differently for different m, and a run must not depend
on how many candidates are evaluated together.
"""

from typing import Any

import numpy as np

from hsviz.arrays import Floats
from hsviz.core.problem import total

# NumPy converts a Python float on every call, which shows in the search loop.
_PI, _TWENTY = np.array(np.pi), np.array(20.0)


def _sin_pi_squared(x: Floats) -> Floats:
    """sin²(πx) = (1 − cos 2πx)/2, which is faster this way and exact near the integers."""
    wave = x - np.rint(x)
    wave *= _PI
    np.sin(wave, out=wave)
    wave *= wave
    return wave


def sphere(x: Floats) -> Any:
    return total(x * x)


def schwefel_1_2(x: Floats) -> Any:
    return sphere(np.add.accumulate(x, axis=1))


def rosenbrock(x: Floats) -> Any:
    head, tail = x[:, :-1], x[:, 1:]
    return total(100 * (tail - head * head) ** 2 + (head - 1) ** 2)


def rastrigin(x: Floats) -> Any:
    terms = _sin_pi_squared(x)
    terms *= _TWENTY
    terms += x * x
    return total(terms)


def griewank(x: Floats) -> Any:
    waves = np.cos(x / np.sqrt(np.arange(1.0, x.shape[1] + 1)))
    return sphere(x) / 4000 + (1 - np.multiply.reduce(waves, axis=1))


def ackley(x: Floats) -> Any:
    n = x.shape[1]
    # expm1 keeps the value at the optimum exactly zero.
    bowl = np.expm1(-0.2 * np.sqrt(sphere(x) / n))
    ripple = np.expm1(-2 / n * total(_sin_pi_squared(x)))
    return 0.0 - 20 * bowl - np.e * ripple


def schwefel_2_26(x: Floats) -> Any:
    return -total(x * np.sin(np.sqrt(np.abs(x))))


def schwefel_2_22(x: Floats) -> Any:
    sizes = np.abs(x)
    return total(sizes) + np.multiply.reduce(sizes, axis=1)


def schwefel_2_21(x: Floats) -> Any:
    return np.abs(x).max(axis=1)


def step(x: Floats) -> Any:
    return sphere(np.floor(x + 0.5))


def levy(x: Floats) -> Any:
    v = (x - 1) / 4  # the formula's w − 1, which keeps more digits near the optimum
    waves = 10 * np.sin(np.pi * v + 1) ** 2
    waves[:, -1] = _sin_pi_squared(2 * v[:, -1])
    return _sin_pi_squared(v[:, 0]) + total(v * v * (1 + waves))


def zakharov(x: Floats) -> Any:
    weighted = total(x * np.arange(1, x.shape[1] + 1)) / 2
    return sphere(x) + weighted * weighted + _fourth(weighted)


def goldstein_price(x: Floats) -> Any:
    a, b = x.T
    left = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a * a - 14 * b + 6 * a * b + 3 * b * b)
    right = 18 - 32 * a + 12 * a * a + 48 * b - 36 * a * b + 27 * b * b
    return left * (30 + (2 * a - 3 * b) ** 2 * right)


def goldstein_price_2(x: Floats) -> Any:
    a, b = x.T
    ring = np.exp((a * a + b * b - 25) ** 2 / 2)
    return ring + _fourth(np.sin(4 * a - 3 * b)) + (2 * a + b - 10) ** 2 / 2


def eason_fenton(x: Floats) -> Any:
    a, b = (x * x).T
    return (12 + a + (1 + b) / a + (a * b + 100) / (a * b) ** 2) / 10


def wood(x: Floats) -> Any:
    a, b, c, d = x.T
    valleys = 100 * (b - a * a) ** 2 + (1 - a) ** 2 + 90 * (d - c * c) ** 2 + (1 - c) ** 2
    return valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)


def powell(x: Floats) -> Any:
    a, b, c, d = x.T
    return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + _fourth(b - 2 * c) + 10 * _fourth(a - d)


def himmelblau(x: Floats) -> Any:
    a, b = x.T
    return (a * a + b - 11) ** 2 + (a + b * b - 7) ** 2


def six_hump_camel(x: Floats) -> Any:
    a, b = x.T
    return (4 - 2.1 * a * a + _fourth(a) / 3) * a * a + a * b + (4 * b * b - 4) * b * b


def michalewicz(x: Floats) -> Any:
    return -total(np.sin(x) * np.sin(np.arange(1, x.shape[1] + 1) * x * x / np.pi) ** 20)


def eggholder(x: Floats) -> Any:
    a, b = x[:, 0], x[:, 1] + 47
    return -b * np.sin(np.sqrt(np.abs(a / 2 + b))) - a * np.sin(np.sqrt(np.abs(a - b)))


def integer_1(x: Floats) -> Any:
    a, b = x.T
    return (9 * a * a + 2 * b * b - 11) ** 2 + (3 * a + 4 * b * b - 7) ** 2


def integer_3(x: Floats) -> Any:
    a, b = x.T
    return 2 * a * a + 3 * b * b + 4 * a * b - 6 * a - 3 * b


_LINEAR = np.array([15.0, 27, 36, 18, 12])
_QUADRATIC = np.array(
    [
        [35.0, -20, -10, 32, -10],
        [-20, 40, -6, -31, 32],
        [-10, -6, 11, -6, -10],
        [32, -31, -6, 38, -20],
        [-10, 32, -10, -20, 31],
    ]
)


def integer_5(x: Floats) -> Any:
    return total(x * (np.add.reduce(x[:, None, :] * _QUADRATIC, axis=2) - _LINEAR))


def integer_6(x: Floats) -> Any:
    a, b = x.T
    return -3803.84 - 138.08 * a - 232.92 * b + 123.08 * a * a + 203.64 * b * b + 182.25 * a * b


def _fourth(x: Floats) -> Any:
    return (x * x) ** 2
