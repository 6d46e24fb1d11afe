"""The types of arrays, and read-only copies."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
AnyArray = NDArray[Any]
_Array = TypeVar("_Array", bound=AnyArray)


def frozen(array: _Array) -> _Array:
    """A read-only copy."""
    copy = array.copy()
    copy.setflags(write=False)
    return copy
