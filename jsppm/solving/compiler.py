"""Numba's compiler, made to optimise each kernel once and as a whole.

Left alone, it optimises and assembles every function that a kernel calls, and does so again in
each of its callers. That takes several times as long, and gives slower code.

This leans on numba's internals, as does switching its reference counting off. So the package
declares an upper version of numba, and tests hold both to their purpose.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.untyped_passes import IRProcessing

from jsppm.solving.bundles import SettleOptionalParts


class _Piece(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into a kernel."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return _WithoutEnvironments(self._codegen)


class _WithoutEnvironments:
    """A piece has no machine code, and so no place for the Python objects that it never uses."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: object) -> None:
        pass


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """A kernel with all its pieces. Made private, they lose the arguments that they do not use."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal
            # The kernel itself too stays a call: its bundles are constant only within it.
            is_inline = b"alwaysinline" in b" ".join(function.attributes)
            if function.name.startswith("_ZN5jsppm") and not is_inline:
                function.add_function_attribute("noinline")
        # The loops follow links and are short, so vectors would only swell them.
        passes, builder = self._codegen._module_pass_manager(opt=2, loop_vectorize=False)
        passes.run(self._final_module, builder)


def _into(kind: type) -> type:
    class Pipeline(Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

        def define_pipelines(self) -> Any:
            passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
            passes.add_pass_after(SettleOptionalParts, IRProcessing)
            passes.finalize()
            return [passes]

    return Pipeline


PIECE, WHOLE = _into(_Piece), _into(_Whole)
