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
    """Sum each row. Unlike BLAS, this rounds the same way for any number of rows."""
    rows, columns = terms.shape
    if columns > 4:
        summed: Floats = np.add.reduceat(terms.ravel(), _row_starts(rows, columns))
        return summed
    # NumPy reduces very short rows several times slower than it adds columns.
    summed = terms[:, 0]
    for column in range(1, columns):
        summed = summed + terms[:, column]
    return summed


@lru_cache(maxsize=256)
def _row_starts(rows: int, columns: int) -> Ints:
    return np.arange(0, rows * columns, columns)


def frozen(array: _Array) -> _Array:
    """A read-only copy."""
    copy = array.copy()
    copy.setflags(write=False)
    return copy
