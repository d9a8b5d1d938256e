"""Random numbers for kernels: Park and Miller's minimal standard generator.

Its whole state is one small record, so each task can have a stream of its own.
"""

import numpy as np

from jsppm.solving.arrays import Record, Records
from jsppm.solving.kernels import inline

STREAM = np.dtype([("seed", np.int64)])
_MODULUS = 2**31 - 1


def new_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(1, _MODULUS))


def new_streams(rng: np.random.Generator, count: int) -> Records:
    return rng.integers(1, _MODULUS, count).view(STREAM).view(np.recarray)


@inline
def below(stream: Record, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    stream.seed = stream.seed * 48271 % _MODULUS
    return stream.seed * limit >> 31


@inline
def uniform(stream: Record) -> float:
    """A number between 0 and 1, and neither of them."""
    return (below(stream, 1 << 30) + 0.5) / (1 << 30)
