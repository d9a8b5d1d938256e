"""Named tuples of arrays that compiled functions hand on as one pointer.

Numba would copy all their words, some hundred, at each call, and spell out their types in each
function's name. That slows the calls a little, and the compiler very much.

A field `x` may be None. In a function that takes the bundle as an argument, `bundle.has_x` is then
a constant, and the branches that it rules out are never compiled.
"""

import zlib
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils, ir
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Kind = TypeVar("Kind", bound=type)


class _Bundle(types.Type):  # type: ignore[misc]
    def __init__(self, contents: Any) -> None:
        self.contents = contents
        digest = zlib.crc32(contents.name.encode())
        super().__init__(f"{contents.instance_class.__name__}{digest:x}")


def bundle(kind: Kind) -> Kind:
    """Mark a NamedTuple class. Compiled code can then read its fields, and nothing more."""

    @typeof_impl.register(kind)
    def _(value: Any, context: Any) -> _Bundle:
        return _Bundle(types.NamedTuple([typeof_impl(field, context) for field in value], kind))

    return kind


@register_model(_Bundle)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Bundle) -> None:
        super().__init__(manager, kind, manager.lookup(kind.contents).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Bundle

    def generic_resolve(self, kind: _Bundle, name: str) -> Any:
        return dict(zip(kind.contents.fields, kind.contents.types, strict=True)).get(name)


@lower_getattr_generic(_Bundle)
def _field(_: Any, builder: Any, kind: _Bundle, pointer: Any, name: str) -> Any:
    return _constant(
        builder, cgutils.gep_inbounds(builder, pointer, 0, kind.contents.fields.index(name))
    )


def _constant(builder: Any, pointer: Any) -> Any:
    """Load a value word by word, each marked as never changing, so that loops read it once."""
    kind = pointer.type.pointee
    if not hasattr(kind, "elements"):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = kind(None)
    for place in range(len(kind.elements)):
        part = _constant(builder, cgutils.gep_inbounds(builder, pointer, 0, place))
        value = builder.insert_value(value, part, place)
    return value


@unbox(_Bundle)
def _from_python(kind: _Bundle, value: Any, call: Any) -> Any:
    """The tuple lives on the stack of the call from Python."""
    contents = call.unbox(kind.contents, value)
    pointer = cgutils.alloca_once_value(call.builder, contents.value)
    return NativeValue(pointer, is_error=contents.is_error, cleanup=contents.cleanup)


@register_pass(mutates_CFG=False, analysis_only=False)
class SettleOptionalParts(FunctionPass):  # type: ignore[misc]
    """Replaces each `has_x` by its value. Numba's own next passes drop the dead branches."""

    _name = "jsppm_settle_optional_parts"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        arguments = zip(code.arg_names, state.args, strict=True)
        bundles = {name: kind.contents for name, kind in arguments if isinstance(kind, _Bundle)}
        for line in (x for block in code.blocks.values() for x in block.find_insts(ir.Assign)):
            read = line.value
            is_asked = getattr(read, "op", None) == "getattr" and read.attr.startswith("has_")
            if is_asked and read.value.name in bundles:
                contents = bundles[read.value.name]
                part = contents.types[contents.fields.index(read.attr.removeprefix("has_"))]
                line.value = ir.Const(part != types.none, read.loc)
        code._definitions = build_definitions(code.blocks)
        return True
