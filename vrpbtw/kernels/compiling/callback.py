"""Calling Python from a kernel, by an address that is only data, so cached code stays valid."""

import ctypes
import threading
import weakref
from collections.abc import Callable
from typing import Any, Final, TypeAlias

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import extending, types
from numpy.typing import NDArray

Question: TypeAlias = Callable[[int, list[int], float, float], float]
"""Given a vehicle, its sites, their distance and their duration: a cost of at least 0."""

NO_ANSWER: Final = -1.0
_MOST_REMEMBERED: Final = 200_000
_INTEGER, _FLOAT = ctypes.c_int64, ctypes.c_double
_SIGNATURE: Final = ctypes.CFUNCTYPE(
    _FLOAT, _INTEGER, _INTEGER, ctypes.POINTER(ctypes.c_uint32), _INTEGER, _FLOAT, _FLOAT
)
_bound: dict[int, tuple[Question, Any]] = {}


class _Caller(threading.local):
    """The Python code that is waiting for a kernel on this thread."""

    failure: BaseException | None = None
    is_over: Callable[[], bool] = bool


caller: Final = _Caller()


def bind(question: Question) -> NDArray[np.int64]:
    """An array with the address at which to ask it, for as long as that array lives."""
    answers: dict[int, float] = {}

    def ask(key: int, vehicle: int, sites: Any, count: int, distance: float, time: float) -> float:
        # Nothing may be raised through compiled code, not even a second Ctrl-C.
        try:
            if (answer := answers.get(key)) is None:
                if caller.failure or caller.is_over():
                    return NO_ANSWER
                if len(answers) >= _MOST_REMEMBERED:
                    answers.clear()
                answer = answers[key] = question(vehicle, sites[:count], distance, time)
        except BaseException as error:
            caller.failure = error
            return NO_ANSWER
        return answer

    pointer = _SIGNATURE(ask)
    address = ctypes.cast(pointer, ctypes.c_void_p).value or 0
    _bound[address] = question, pointer
    array = np.array([address], np.int64)
    weakref.finalize(array, _bound.pop, address)
    return array


def question_at(address: NDArray[np.int64]) -> Question | None:
    return _bound[address.item()][0] if len(address) else None


def raise_any_failure() -> None:
    failure, caller.failure = caller.failure, None
    if failure is not None:
        raise failure


def call_back(
    address: int, key: int, vehicle: int, sites: Any, count: int, distance: float, time: float
) -> float:
    """`key` tells the question from all others. The answer may be `NO_ANSWER`."""
    pointer = sites.ctypes.data_as(ctypes.POINTER(ctypes.c_uint32))
    return float(_SIGNATURE(int(address))(key, vehicle, pointer, count, distance, time))


@extending.type_callable(call_back)  # type: ignore[untyped-decorator]
def _typed(context: Any) -> Any:
    def typer(
        address: Any, key: Any, vehicle: Any, sites: Any, count: Any, distance: Any, time: Any
    ) -> Any:
        whole, real = types.int64, types.float64
        return real(whole, whole, whole, sites, whole, real, real)

    return typer


@extending.lower_builtin(call_back, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
def _lowered(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, *arguments = values
    arguments[2] = context.make_array(signature.args[3])(context, builder, arguments[2]).data
    function = ir.FunctionType(ir.DoubleType(), [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(address, function.as_pointer()), arguments)
