"""A binary min-heap of (key, value) records in a slice of a larger array."""

import numpy as np

from jsppm.solving.arrays import Record, Records
from jsppm.solving.kernels import inline, inner

ENTRY = np.dtype([("key", np.int64), ("value", np.int64)])


@inner
def remove(heap: Records, size: int, index: int) -> None:
    """Take any one entry out of a heap that had `size`."""
    size -= 1
    while 2 * index + 1 < size:
        child = 2 * index + 1
        child += _is_below(heap[min(child + 1, size - 1)], heap[child].key, heap[child].value)
        heap[index].key, heap[index].value = heap[child].key, heap[child].value
        index = child
    if index < size:
        push(heap, index, heap[size].key, heap[size].value)


@inner
def push(heap: Records, index: int, key: int, value: int) -> None:
    """Add an entry at a free leaf: for a new one, `index` is the size so far."""
    while index > 0 and not _is_below(heap[(index - 1) >> 1], key, value):
        parent = (index - 1) >> 1
        heap[index].key, heap[index].value = heap[parent].key, heap[parent].value
        index = parent
    heap[index].key, heap[index].value = key, value


@inline
def _is_below(entry: Record, key: int, value: int) -> bool:
    return (entry.key < key) | ((entry.key == key) & (entry.value < value))  # without a branch
