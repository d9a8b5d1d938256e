"""How this project compiles functions, and where it keeps the machine code.

Compiled code runs without numba's reference counting, which would cost more than the work of
most kernels. So kernels cannot allocate: they are handed every array that they use.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# In compiled code: a plain 64-bit integer, where a constant or an unsigned index would have its
# own type, and so its own copy of every function that it is passed to.
int64: Callable[[Any], int] = cast(Any, np.int64)

_jit: Any = numba.njit
_config: Any = numba.config
_PRIVATE = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL."""
    folder = _cache_folder()
    usual, _config.CACHE_DIR = _config.CACHE_DIR, str(folder or "")
    try:
        options = {"cache": folder is not None, "nogil": True, "no_cfunc_wrapper": True}
        return cast(Function, _jit(_nrt=False, error_model="numpy", **options)(function))
    finally:
        _config.CACHE_DIR = usual


def inner(function: Function) -> Function:
    """Compile a function that only other compiled code may call."""
    return cast(Function, _jit(error_model="numpy", **_PRIVATE)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a few lines that are not worth the cost of a call."""
    return cast(Function, _jit(error_model="numpy", forceinline=True, **_PRIVATE)(function))


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether a kernel's machine code is at hand, so that its first call will be quick."""
    if getattr(function, "signatures", True):
        return True
    folder = _cache_folder()
    pattern = f"*/*.{function.__name__}-*.nbc"
    return folder is not None and any(folder.glob(pattern))


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all compiled source, or None if there is none.

    Numba on its own notices neither an edit to a callee in another file nor bounds checking.
    """
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{numba.__version__} {_config.BOUNDSCHECK}".encode())
    for path in sorted(package.rglob("*.py")):
        if b"kernels" in (source := path.read_bytes()):
            digest.update(source)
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
