"""How this project compiles functions, and where it keeps the machine code.

Compiled code runs without numba's reference counting, which would cost more than the work of
most kernels. So kernels cannot allocate: they are handed every array that they use.
"""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache

from jsppm.solving.compiler import PIECE, WHOLE

Function = TypeVar("Function", bound=Callable[..., Any])

# In compiled code: a plain 64-bit integer, where a constant or an unsigned index would have its
# own type, and so its own copy of every function that it is passed to.
int64: Callable[[Any], int] = cast(Any, np.int64)
boolean: Callable[[Any], bool] = cast(Any, np.bool_)
unsigned: Callable[[Any], int] = cast(Any, np.uint64)  # spares an index the test for a minus

_jit: Any = numba.njit
_config: Any = numba.config
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PRIVATE = {"no_cpython_wrapper": True, "pipeline_class": PIECE, **_OPTIONS}
_COMPILED = re.compile(rb"@(kernel|inner|inline|bundle)|from numba|np\.dtype")


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Whatever is wrong with a file of the cache costs only the time to compile again."""

    def load_overload(self, *key: Any) -> Any:
        try:
            return super().load_overload(*key)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *entry: Any) -> None:
        with suppress(Exception):
            super().save_overload(*entry)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL."""
    compiled = _jit(nogil=True, pipeline_class=WHOLE, **_OPTIONS)(function)
    if folder := cache_folder():
        usual, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
        try:
            with suppress(RuntimeError, OSError):  # a folder within cannot be written
                compiled._cache = _ForgivingCache(function)
        finally:
            _config.CACHE_DIR = usual
    return cast(Function, compiled)


def renamed(function: Function, name: str) -> Function:
    """A kernel once more, with machine code of its own."""
    plain = cast(Any, function).py_func
    copy = FunctionType(plain.__code__, plain.__globals__, name)
    copy.__qualname__ = name
    return kernel(cast(Function, copy))


def inner(function: Function) -> Function:
    """Compile a function that only other compiled code may call. It stays a call."""
    return cast(Function, _jit(forceinline=False, **_PRIVATE)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a few lines that are not worth the cost of a call."""
    return cast(Function, _jit(forceinline=True, **_PRIVATE)(function))


@cache
def interpreted(function: Function) -> Function:
    """A compiled function and all that it calls, as plain Python: slow, but ready at once."""
    plain = cast(Any, function).py_func
    names = dict(plain.__globals__, int64=int, unsigned=int)
    for name in plain.__code__.co_names:
        if hasattr(names.get(name), "py_func"):
            names[name] = interpreted(names[name])
    return cast(Function, FunctionType(plain.__code__, names, plain.__name__))


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether a kernel's machine code is at hand, so that its first call will be quick."""
    if getattr(function, "signatures", True):
        return True
    folder = cache_folder()
    pattern = f"*/*.{function.__name__}-*.nbc"
    return folder is not None and any(folder.glob(pattern))


@cache
def cache_folder() -> Path | None:
    """A writable folder named after all compiled source, or None if there is none.

    Numba on its own notices neither an edit to a callee in another file nor bounds checking.
    """
    digest = hashlib.sha256(f"{numba.__version__} {_config.BOUNDSCHECK}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        if _COMPILED.search(source := path.read_bytes()):
            digest.update(source)
    package = Path(__file__).parents[1]
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    for root in (_config.CACHE_DIR, package / "__pycache__", user / "jsppm"):
        if root and _is_writable(folder := Path(root, f"kernels-{digest.hexdigest()[:16]}")):
            return folder
    return None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
