"""What the compiled kernels have in common."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Serial, because a worker forks after compiling; without the GIL, so that threads can share the work."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
