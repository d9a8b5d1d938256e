"""What must come before what in a finished plan, and how transfer lots let two steps overlap."""

from fractions import Fraction
from typing import NamedTuple

from jsppm.model.open_time import Ticks

Step = tuple[str, int]  # a job's name, and the place of an operation in it


class Lot(NamedTuple):
    """A part of a step's work that is handed on, in ticks of processing from now on.

    It leaves when the earlier step has `made` so much, or with None at now. It must have arrived
    before the later step does more than `needed`.
    """

    made: Ticks | None
    needed: Ticks


class Link(NamedTuple):
    """Between two slots. It holds up the later one's setup, or only its processing.

    Without `lots` the whole work is handed on at its end. With them, only the first can hold up
    a setup. The later slot's processing should start within the `longest` wait of that end.
    """

    before: int
    after: int
    wait: int
    holds_setup: bool
    lots: tuple[Lot, ...] = ()
    longest: int | None = None


def lots_to_come(count: int, earlier: tuple[int, int], later: tuple[int, int]) -> tuple[Lot, ...]:
    """The lots that the later step has yet to begin. Each pair is processing: whole, and left."""
    lots = []
    for lot in range(count):
        made, needed = _work_until(lot + 1, count, *earlier), _work_until(lot, count, *later)
        if needed >= 0:
            lots.append(Lot(None if made <= 0 < earlier[0] else made, needed))
    return tuple(lots)


def _work_until(lots: int, count: int, whole: int, left: int) -> Ticks:
    work = Fraction(lots * whole, count) - (whole - left)
    return work.numerator if work.denominator == 1 else work
