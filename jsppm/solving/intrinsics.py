"""Single instructions that numba does not offer, for compiled code only."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def _lowest_bit(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return word(word), emit


@intrinsic
def _copy_record(_: Any, target: Any, source: Any) -> Any:
    def emit(context: Any, builder: Any, __: Any, arguments: Any) -> Any:
        size = context.get_constant(types.intp, source.size)
        cgutils.raw_memmove(builder, *arguments, size, 1)
        return context.get_dummy_value()

    return types.none(target, source), emit


lowest_bit: Callable[[int], int] = _lowest_bit  # the place of the lowest 1
copy_record: Callable[[Any, Any], None] = _copy_record  # an assignment would go byte by byte
