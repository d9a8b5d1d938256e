"""What work needs beside its machine: crews, people and tools."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Any

from jsppm.model.calendar import Shift, days_of
from jsppm.model.fields import Window, all_of, name_of, put, several, whole, windows


@dataclass(frozen=True)
class Crew:
    """`size` people who are alike. Their work pauses in `breaks` and outside their `shifts`."""

    name: str
    size: int = 1
    _: KW_ONLY
    breaks: Sequence[Window] = ()
    shifts: Sequence[Shift] = ()
    holidays: Sequence[date] = ()

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "name"))
        put(self, "size", whole(self.size, "size", 1))
        put_hours(self)


@dataclass(frozen=True)
class Person:
    """A member of any number of `crews`, with hours of their own."""

    name: str
    crews: Sequence[str] = ()
    _: KW_ONLY
    breaks: Sequence[Window] = ()
    shifts: Sequence[Shift] = ()
    holidays: Sequence[date] = ()

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "name"))
        crews = (name_of(name, "a crew") for name in several(self.crews, "crews"))
        put(self, "crews", tuple(dict.fromkeys(crews)))
        put_hours(self)

    @property
    def size(self) -> int:
        return 1


@dataclass(frozen=True)
class Tool:
    """`count` tools that are alike. An operation holds one from its setup to its end."""

    name: str
    count: int = 1

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "name"))
        put(self, "count", whole(self.count, "count", 1))

    @property
    def size(self) -> int:
        return self.count


Worker = Crew | Person  # a crew only if its members have no names
Resource = Worker | Tool


def put_hours(owner: Any) -> None:
    """Validate the breaks, shifts and holidays of a machine, crew or person."""
    put(owner, "breaks", windows(owner.breaks, "breaks"))
    put(owner, "shifts", all_of(Shift, owner.shifts, "shifts"))
    put(owner, "holidays", days_of(owner.holidays, "holidays"))
