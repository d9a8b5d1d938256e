"""The flags that say how to read a shop, and that amend it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from jsppm.cli.options import SWITCH, flag
from jsppm.model.errors import InputError, at, quoted
from jsppm.model.partial_maintenance import Policy
from jsppm.model.shop import Shop
from jsppm.reading import dates
from jsppm.reading.load import open_shop
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading

_READING, _CALENDAR = "Tables", "Calendar"
_WEAR = "Maintenance, for every machine"
Threshold = Annotated[float | None, flag(_WEAR, "Service at this probability of failure.", "P")]
ServiceTime = Annotated[float | None, flag(_WEAR, "How long a service takes.", "T")]
ServiceCost = Annotated[float | None, flag(_WEAR, "What a service costs.", "C")]
RepairTime = Annotated[float | None, flag(_WEAR, "How long a repair takes.", "T")]
RepairCost = Annotated[float | None, flag(_WEAR, "What a repair costs.", "C")]


@dataclass(frozen=True)
class TableFlags:
    column: Annotated[
        list[str] | None, flag(_READING, "Name a column. Repeatable.", "ROLE=HEADER")
    ] = None
    sheet: Annotated[str | None, flag(_READING, "The sheet to read.", "NAME")] = None
    unit: Annotated[str | None, flag(_READING, "hours or minutes.", "UNIT", "--unit")] = None
    decimal: Annotated[str | None, flag(_READING, "point or comma.", "MARK")] = None
    encoding: Annotated[str | None, flag(_READING, "Such as cp1252.", "NAME")] = None

    def reading(self, **more: Any) -> Reading:
        pairs = [text.partition("=") for text in self.column or ()]
        for role, equals, _ in pairs:
            if not equals:
                raise InputError(f"--column {quoted(role)}: write ROLE=HEADER, such as job=Order.")
        columns = {role.strip().lower(): header.strip() for role, _, header in pairs}
        given: dict[str, Any] = {"decimal": self.decimal, "unit": self.unit, **more}
        return Reading(columns=columns, sheet=self.sheet, encoding=self.encoding, **given)


@dataclass(frozen=True)
class ShopFileFlags(TableFlags):
    """For a command that has a `--now` of its own."""

    date_order: Annotated[str | None, flag(_READING, "dmy or mdy.", "ORDER")] = None
    machines: Annotated[Path | None, flag(_WEAR, "A table of these, by machine.", "FILE")] = None
    interval: Annotated[float | None, flag(_WEAR, "Machining time between services.", "T")] = None
    mtbf: Annotated[float | None, flag(_WEAR, "Mean time between failures.", "T")] = None
    shape: Annotated[float | None, flag(_WEAR, "Of a Weibull failure law.", "B")] = None
    scale: Annotated[float | None, flag(_WEAR, "Of a Weibull failure law.", "T")] = None
    threshold: Threshold = None
    service_time: ServiceTime = None
    service_cost: ServiceCost = None
    repair_time: RepairTime = None
    repair_cost: RepairCost = None
    no_maintenance: Annotated[
        bool, flag(_WEAR, "Leave out all services.", SWITCH, "--no-maintenance")
    ] = False
    start: Annotated[str | None, flag(_CALENDAR, "Time 0, such as 2027-01-04T06:00.", "DATE")] = (
        None
    )
    shifts: Annotated[
        list[str] | None, flag(_CALENDAR, "Such as 'mon-fri 06:00-14:00'. Repeatable.", "SHIFT")
    ] = None
    holiday: Annotated[list[str] | None, flag(_CALENDAR, "A day off. Repeatable.", "DATE")] = None

    def open(self, source: str, now: str | None = None) -> Shop:
        return self.brought_up_to_date(self.as_filed(source), now)[0]

    def as_filed(self, source: str) -> Shop:
        """The shop before `--progress` and `--now`."""
        order: Any = self.date_order
        with at("--start"):
            start = dates.start_of(dates.parse_date(self.start, order)) if self.start else None
        with at("--shifts"):
            shifts = [shift for text in self.shifts or () for shift in dates.parse_shifts(text)]
        with at("--holiday"):
            holidays = [
                dates.start_of(dates.parse_date(t, order)).date() for t in self.holiday or ()
            ]
        reading = self.reading(date_order=order, start=start, shifts=shifts, holidays=holidays)
        shop = open_shop(source, reading, self.machines, self._policy())
        return shop.without_maintenance() if self.no_maintenance else shop

    def brought_up_to_date(self, shop: Shop, now: str | None = None) -> tuple[Shop, set[str]]:
        """With `--progress` and `now`, and the machines whose age that gave."""
        if now is not None:
            order: Any = self.date_order
            times = Timeline.of(shop, order)
            with at("--now"):
                shop = replace(shop, now=times.time(now, "now"), given=times.given)
        return shop, set()

    def _policy(self) -> Policy:
        given = {
            key: getattr(self, key) for key in ("interval", "mtbf", "shape", "scale", "threshold")
        }
        given |= {"duration": self.service_time, "cost": self.service_cost}
        given |= {"repair_duration": self.repair_time, "repair_cost": self.repair_cost}
        return Policy(**given)

    def inputs(self, *others: str | Path | None) -> list[Path]:
        return [Path(path) for path in (self.machines, *others) if path is not None]


@dataclass(frozen=True)
class ShopFlags(ShopFileFlags):
    """For every other command."""

    now: Annotated[
        str | None, flag("Today", "Plan nothing before this: a time, a date or 'now'.", "WHEN")
    ] = None

    def brought_up_to_date(self, shop: Shop, now: str | None = None) -> tuple[Shop, set[str]]:
        return super().brought_up_to_date(shop, self.now if now is None else now)
