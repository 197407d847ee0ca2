"""How the engines' kernels are compiled.

They allocate nothing (`_nrt=False`), which spares them the counting of references to the many arrays that
they are passed. They let go of the interpreter's lock, so that a worker keeps its lease meanwhile.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from lineshare.design.compile_notice import announce_compiling
from lineshare.design.kernel_cache import kept_on_disk

announce_compiling()

_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False}
# Python never calls the inner functions, and wrappers that let it are slow to compile.
_INNER_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_Function = TypeVar("_Function", bound=Callable[..., Any])


def entry_point(function: _Function) -> _Function:
    """For a function that Python calls. It is kept on disk, with all that it calls."""
    return cast(_Function, kept_on_disk(njit(**_OPTIONS)(function)))


def compiled(function: _Function) -> _Function:
    """For a function that only compiled ones call."""
    return cast(_Function, njit(**_INNER_OPTIONS)(function))


def inlined(function: _Function) -> _Function:
    """For the innermost loop, where a call would copy every array's header."""
    return cast(_Function, njit(**_INNER_OPTIONS, forceinline=True)(function))
