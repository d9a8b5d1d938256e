"""The rules of a machine as compiled one-liners, shared by the kernels of all heuristics."""

from jsppm.solving.arrays import Integers, Record, Records
from jsppm.solving.kernels import inline, inner, int64


@inline
def changeover(changeovers: Integers, machine: Record, before: int, after: int) -> int:
    if machine.families == 0:
        return 0
    return changeovers[machine.matrix + before * machine.families + after]


@inline
def needs_service(machine: Record, age: int, wear: int) -> bool:
    return (age > 0) & (age + wear > machine.interval)


@inline
def earliest_fit(stops: Records, machine: Record, start: int, length: int) -> int:
    """The first time from `start` on at which the machine is up for `length`."""
    if machine.first_stop == machine.end_stop:
        return start
    stop = _first_stop_ending_after(stops, machine, start)
    while stop < machine.end_stop and stops[stop].start < start + length:
        start = stops[stop].end
        stop += 1
    return start


@inline
def latest_fit(stops: Records, machine: Record, start: int, length: int) -> int:
    """The last time up to `start` at which the machine is up for `length`."""
    if machine.first_stop == machine.end_stop:
        return start
    stop = min(_first_stop_ending_after(stops, machine, start + length), machine.end_stop - 1)
    while stop >= machine.first_stop and stops[stop].end > start:
        start = min(start, stops[stop].start - length)
        stop -= 1
    return start


@inner
def _first_stop_ending_after(stops: Records, machine: Record, time: int) -> int:
    low, high = int64(machine.first_stop), int64(machine.end_stop)
    while low < high:
        middle = (low + high) >> 1
        if stops[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return low
