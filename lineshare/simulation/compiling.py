"""How kernels are compiled, and rules' decisions into them."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from lineshare.design.compile_notice import announce_compiling
from lineshare.design.kernel_cache import kept_on_disk

announce_compiling()

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = Any
"""A NumPy array with named columns, whose rows compiled code reads and writes by attribute."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_UNCOUNTED: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
"""Without reference counts, which would cost two atomic operations for each array in each call."""


def compiled(function: _Function) -> _Function:
    """Serial, because a worker forks after compiling; without the GIL, so that threads can share the work."""
    return cast(_Function, kept_on_disk(numba.njit(nogil=True, error_model="numpy")(function)))


def inlined(function: _Function) -> _Function:
    """Lets kernels call a function at no cost. It counts no references, so it must not make arrays."""
    register_jitable(forceinline=True, **_UNCOUNTED)(function)
    return function


def instruction(definition: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels that is written in LLVM's terms. They call it without its first argument."""
    return cast(Callable[..., Any], intrinsic(definition))


_inlined_once = cache(inlined)


def specialised(kernel: _Function, rule_name: str, decisions: Iterable[Callable[..., Any]]) -> _Function:
    """Compiles a closure over a rule's decisions, which are plain Python. It must not make arrays."""
    # numba names its files after the function.
    kernel.__qualname__ = f"{kernel.__name__}_{rule_name}"
    passed_in = [_inlined_once(decision) for decision in decisions]
    return cast(_Function, kept_on_disk(numba.njit(nogil=True, **_UNCOUNTED)(kernel), passed_in))
