"""Array types and helpers that the problems and the engine share."""

from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
AnyArray = NDArray[Any]
_Array = TypeVar("_Array", bound=AnyArray)


def total(terms: Floats) -> Floats:
    """Row sums, rounded the same way however many rows there are (BLAS would not be)."""
    if terms.shape[1] > 4:
        summed: Floats = np.add.reduceat(terms.ravel(), _row_starts(*terms.shape))
        return summed
    # NumPy reduces very short rows several times slower than it adds columns.
    summed = terms[:, 0]
    for column in range(1, terms.shape[1]):
        summed = summed + terms[:, column]
    return summed


@lru_cache(maxsize=256)
def _row_starts(rows: int, columns: int) -> Ints:
    return np.arange(0, rows * columns, columns)


def frozen(array: _Array) -> _Array:
    """A read-only copy."""
    copy = array.copy()
    copy.flags.writeable = False
    return copy
