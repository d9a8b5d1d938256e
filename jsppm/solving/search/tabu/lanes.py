"""A row of floats, one for each job, that compiled code adds and compares in one instruction."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 32
ROW = np.dtype([("lanes", np.float32, WIDTH)])
_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)

Lanes = Any


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_Lanes)
class _InRegisters(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _VECTOR)


def _instruction(result: Any, *given: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make code that is written out by `emit` callable. None stands for a record of `ROW`."""

    def callable_form(emit: Callable[..., Any]) -> Callable[..., Any]:
        def typed(*found: Any) -> Any:
            kinds = (wanted or kind for wanted, kind in zip(given, found, strict=True))
            return result(*kinds), lambda _, builder, __, values: emit(builder, *values)

        forms = (
            lambda _, a: typed(a),
            lambda _, a, b: typed(a, b),
            lambda _, a, b, c: typed(a, b, c),
        )
        return intrinsic(forms[len(given) - 1])

    return callable_form


_LANES = _Lanes()


@_instruction(_LANES, None)
def read(builder: Any, row: Any) -> Any:
    return builder.load(builder.bitcast(row, _VECTOR.as_pointer()), align=4)


@_instruction(_LANES, None, _LANES)
def write(builder: Any, row: Any, lanes: Any) -> Any:
    builder.store(lanes, builder.bitcast(row, _VECTOR.as_pointer()), align=4)
    return lanes


@_instruction(_LANES, _LANES, types.float32)
def plus(builder: Any, lanes: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.fadd(
        lanes, builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
    )


@_instruction(_LANES, _LANES, _LANES)
def larger(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


@_instruction(_LANES, types.uint32, _LANES, _LANES)
def pick(builder: Any, bits: Any, one: Any, other: Any) -> Any:
    """`one` where a lane's bit is set."""
    return builder.select(builder.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH)), one, other)


@_instruction(_LANES, _LANES, _LANES)
def minus(builder: Any, one: Any, other: Any) -> Any:
    return builder.fsub(one, other)


@_instruction(types.uint32, _LANES, _LANES)
def at_least(builder: Any, one: Any, other: Any) -> Any:
    """A bit for each lane."""
    return builder.bitcast(builder.fcmp_ordered(">=", one, other), ir.IntType(WIDTH))


@_instruction(types.float32, _LANES, _LANES)
def weighted_sum(builder: Any, lanes: Any, weights: Any) -> Any:
    single = ir.FloatType()
    total = cgutils.get_or_insert_function(
        builder.module,
        ir.FunctionType(single, [single, _VECTOR]),
        f"llvm.vector.reduce.fadd.v{WIDTH}f32",
    )
    terms = builder.fmul(lanes, weights)
    return builder.call(total, [single(0), terms], fastmath=("reassoc",))
