"""The compiler's set-up, where it leans on numba's internals, and its cache."""

import importlib.util
import subprocess
import sys

import numba
import numpy as np
import pytest

from jsppm.solving import kernels

SOURCE = """
from jsppm.solving.kernels import inner, kernel

@inner
def first(values):
    return values[0]

@kernel
def total(values):
    return first(values) + first(values[1:])
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports a small kernel anew each time, as a new process would."""
    monkeypatch.setattr(kernels, "cache_folder", lambda: tmp_path / "cache")
    (tmp_path / "small.py").write_text(SOURCE)

    def load():
        spec = importlib.util.spec_from_file_location("small", tmp_path / "small.py")
        monkeypatch.setitem(sys.modules, "small", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        assert module.total(np.array([2, 3])) == 5
        return module

    return load


def test_kernels_count_no_references_and_only_they_are_assembled(fresh):
    module = fresh()
    (code,) = module.total.inspect_llvm().values()
    assert "NRT_" not in code
    (piece,) = module.first.overloads.values()
    assert not piece.library._compiled


def test_a_kernel_that_allocates_is_refused():
    with pytest.raises(Exception, match="NRT"):
        numba.njit(_nrt=False)(lambda: np.zeros(3).sum())()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.1, 0.9])
def test_a_truncated_file_of_the_cache_is_compiled_again(fresh, tmp_path, suffix, share):
    fresh()
    (path,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert not fresh().total.stats.cache_hits
    assert fresh().total.stats.cache_hits


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_of_the_cache_that_cannot_be_written_is_done_without(fresh, tmp_path, suffix):
    fresh()
    (path,) = (tmp_path / "cache").rglob(f"*.{suffix}")
    path.unlink()
    path.mkdir()  # which stops even root
    assert not fresh().total.stats.cache_hits


def test_a_small_shop_is_proven_without_compiling_anything(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    words = [sys.executable, "-m", "jsppm", "solve", "ft06", "--json", "--time-limit", "60"]
    assert b'"status": "optimal"' in subprocess.run(words, capture_output=True, check=True).stdout
    assert not list(tmp_path.rglob("*.nbc"))
