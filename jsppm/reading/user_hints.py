"""What a user can say about a file where the file itself leaves room for doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Literal

from jsppm.model.calendar import Calendar, Shift, Unit
from jsppm.model.errors import InputError
from jsppm.reading.dates import DateOrder
from jsppm.reading.mapping.statements import Statements

DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, kw_only=True)
class Reading:
    columns: Mapping[str, str] = field(default_factory=dict)  # role to header; "" for none
    tables: Statements = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    unit: Unit | None = None
    start: datetime | None = None
    shifts: Sequence[Shift] = ()
    holidays: Sequence[date] = ()
    needs_clock: bool = False  # another table of the shop makes clock time the default

    def __post_init__(self) -> None:
        choices = {
            "decimal": ("point", "comma"),
            "date_order": ("dmy", "mdy", "ymd"),
            "unit": ("hours", "minutes"),
        }
        for key, allowed in choices.items():
            if getattr(self, key) not in (None, *allowed):
                raise InputError(f"{key} is {getattr(self, key)!r}. Use {' or '.join(allowed)}.")

    def calendar(self, own: Calendar | None, unit: Unit | None = None) -> Calendar | None:
        """A file's own calendar, if any, with the parts that were given here instead."""
        if own is None:
            if self.start is None:
                if self.shifts or self.holidays:
                    raise InputError("shifts and holidays need a first date. Pass --start too.")
                return None
            own = Calendar(self.start, unit=unit or "hours")
        return replace(
            own,
            start=self.start or own.start,
            unit=self.unit or own.unit,
            time=own.time or ("clock" if self.needs_clock else None),
            shifts=self.shifts or own.shifts,
            holidays=[*own.holidays, *self.holidays],
        )
