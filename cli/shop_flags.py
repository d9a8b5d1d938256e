"""The flags that say how to read a shop, and that amend it."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from jsppm.cli.options import SWITCH, flag
from jsppm.floor.origin import Origin, with_origin
from jsppm.floor.shops import loaded, shop_of_plan
from jsppm.model.errors import InputError, at, note, quoted
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.words import counted
from jsppm.reading import load
from jsppm.reading.draft import Draft
from jsppm.reading.saved_choices import Choices, choices_of
from jsppm.reading.times import read_moment
from jsppm.reading.user_hints import Reading
from jsppm.writing.choices_file import save_choices
from jsppm.writing.files import require_writable

_READING, _CALENDAR, _TODAY = "Tables", "Calendar", "Today"
_WEAR = "Maintenance, for every machine"
Threshold = Annotated[float | None, flag(_WEAR, "Service at this probability of failure.", "P")]
ServiceTime = Annotated[str | None, flag(_WEAR, "How long a service takes: 2, or 90min.", "T")]
ServiceCost = Annotated[float | None, flag(_WEAR, "What a service costs.", "C")]
RepairTime = Annotated[str | None, flag(_WEAR, "How long a repair takes.", "T")]
RepairCost = Annotated[float | None, flag(_WEAR, "What a repair costs.", "C")]


@dataclass(frozen=True)
class TableFlags:
    column: Annotated[
        list[str] | None,
        flag(
            _READING, "Name a column, or give a constant as ROLE==VALUE. Repeatable.", "ROLE=HEADER"
        ),
    ] = None
    sheet: Annotated[str | None, flag(_READING, "The sheet to read.", "NAME")] = None
    unit: Annotated[str | None, flag(_READING, "hours or minutes.", "UNIT", "--unit")] = None
    decimal: Annotated[str | None, flag(_READING, "point or comma.", "MARK")] = None
    encoding: Annotated[str | None, flag(_READING, "Such as cp1252.", "NAME")] = None

    def reading(self, **more: Any) -> Reading:
        given: dict[str, Any] = {"decimal": self.decimal, "unit": self.unit, **more}
        return Reading(columns=self._columns(), sheet=self.sheet, encoding=self.encoding, **given)

    def _columns(self) -> dict[str, str]:
        columns: dict[str, str] = {}
        for role, equals, header in (text.partition("=") for text in self.column or ()):
            if not equals:
                raise InputError(f"--column {quoted(role)}: write ROLE=HEADER, such as job=Order.")
            role, header = role.strip().lower().replace(" ", "_").replace("-", "_"), header.strip()
            is_another = role.endswith("info") and role in columns
            columns[role] = f"{columns[role]};{header}" if is_another else header
        return columns


@dataclass(frozen=True)
class ShopFileFlags(TableFlags):
    """For a command that has a `--now` of its own."""

    date_order: Annotated[str | None, flag(_READING, "dmy, mdy or ymd.", "ORDER")] = None
    machines: Annotated[Path | None, flag(_WEAR, "A table of these, by machine.", "FILE")] = None
    interval: Annotated[str | None, flag(_WEAR, "Machining time between services.", "T")] = None
    mtbf: Annotated[str | None, flag(_WEAR, "Mean time between failures.", "T")] = None
    shape: Annotated[float | None, flag(_WEAR, "Of a Weibull failure law.", "B")] = None
    scale: Annotated[str | None, flag(_WEAR, "Of a Weibull failure law.", "T")] = None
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

    progress: Annotated[
        Path | None,
        flag(
            _TODAY, "A table of work done or under way and of meters, or events as .json.", "FILE"
        ),
    ] = None
    choices: Annotated[
        Path | None, flag(_READING, "Saved flags, or a mapping from `map`.", "FILE")
    ] = None
    save_choices: Annotated[
        Path | None, flag(_READING, "Save the flags for tables, calendar and maintenance.", "FILE")
    ] = None

    def __post_init__(self) -> None:
        """Commands read dates of their own, in the order that may have been saved."""
        object.__setattr__(self, "date_order", self._choices.date_order)

    def open(self, source: str) -> Shop:
        return self.understood(source).shop

    def understood(self, source: str) -> Draft:
        """The shop as of today, with how it was read."""
        draft = self._draft(source)
        return replace(draft, shop=loaded(self._origin(draft, None)))

    def with_news(self, source: str, plan: Plan | None) -> Shop:
        """The shop as filed. The library adds its `--progress` and `--now` to a plan's events."""
        origin = self._origin(self._draft(source), plan)
        return with_origin(origin.filed, origin)

    def with_plan(self, source: str, path: Path) -> tuple[Shop, Plan]:
        """A plan, and the shop as it stood when that was made."""
        shop = self.with_news(source, plan := load.load_plan(path))
        with at(path):
            today = shop_of_plan(shop, plan)
        if done := max(0, len(shop.tasks) - len(today.tasks)):
            note(f"{path} adds the progress that it knows of: {counted(done, 'more step')} done.")
        return today, plan

    def _origin(self, draft: Draft, plan: Plan | None) -> Origin:
        now = getattr(self, "now", None)
        return load.with_news(draft, self.progress, now, plan, self.chosen.reading())

    def moment(self, text: str | None, shop: Shop) -> Number | None:
        """Of a command's own `--now`."""
        order: Any = self.date_order
        return None if text is None else read_moment(text, shop, "--now", order)

    def inputs(self, *others: str | Path | None) -> list[Path]:
        """The files that no output may replace."""
        paths = (self._choices.machines, self.progress, self.choices, *others)
        found = [Path(path) for path in paths if path is not None]
        if folders := [path for path in found if os.path.isdir(path)]:  # noqa: PTH112
            from jsppm.reading.tables.load import tables_in

            found += [path for folder in folders for path in tables_in(folder)]
        return found

    @cached_property
    def _choices(self) -> Choices:
        given = {key: getattr(self, key, None) for key in Choices.__struct_fields__}
        return choices_of(
            given | {"columns": self._columns(), "holidays": self.holiday}, self.choices
        )

    @property
    def chosen(self) -> Choices:
        return load.routed(self._choices, self.progress is not None)

    def _draft(self, source: str) -> Draft:
        draft = load.as_filed(source, self.chosen)
        if self.save_choices:
            self.save(self.chosen.as_data(), self.save_choices, source)
            note(f"Saved the choices. Next time, pass just --choices {self.save_choices}")
        return (
            replace(draft, shop=draft.shop.without_maintenance()) if self.no_maintenance else draft
        )

    def save(self, choices: dict[str, Any], path: Path, source: str) -> None:
        require_writable(path, [other for other in self.inputs(source) if other != self.choices])
        save_choices(choices, path)


@dataclass(frozen=True)
class ShopFlags(ShopFileFlags):
    """For every other command."""

    now: Annotated[
        str | None, flag(_TODAY, "Plan nothing before this: a time, a date or 'now'.", "WHEN")
    ] = None
