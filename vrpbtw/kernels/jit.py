"""The decorators that set every Numba option."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from vrpbtw.kernels.cache import attach_cache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels never allocate, so reference counting (_nrt) is off: with it, each call that passes a
# tuple of arrays pays two atomic operations for each array.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """An entry point for Python: compiled at first use, cached on disk, run without the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        attach_cache(dispatcher)
    return cast("_Function", dispatcher)


def routine(function: _Function) -> _Function:
    """A function that only kernels call."""
    return _compiled_once(function, forceinline=False)


def inlined(function: _Function) -> _Function:
    """A routine so small or so hot that a call would cost more than its body."""
    return _compiled_once(function, forceinline=True)


def _compiled_once(function: _Function, *, forceinline: bool) -> _Function:
    """Numba compiles a function anew for each mix of integer types and literals it is called with.

    Widening them all to int64 takes a fifth off the first solve.
    """
    dispatcher = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        resolve = dispatcher.get_call_template
        dispatcher.get_call_template = lambda types, named: resolve([*map(_widened, types)], named)
    return cast("_Function", dispatcher)


def _widened(argument_type: Any) -> Any:
    if isinstance(argument_type, numba.types.Integer):
        return numba.int64
    return numba.types.unliteral(argument_type)
