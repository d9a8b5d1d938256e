"""The flags and the mapping for a recurring export, kept in a small file: `jsppm-choices/1`."""

import json
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

from msgspec import field, structs, to_builtins

from jsppm.model.errors import at
from jsppm.model.partial_maintenance import Policy
from jsppm.reading import dates
from jsppm.reading.documents import Strict, parse
from jsppm.reading.files import PathLike, read_bytes
from jsppm.reading.mapping.statements import WAYS_TO_TIME, read_statements, with_flags
from jsppm.reading.text import decode
from jsppm.reading.times import Timeline
from jsppm.reading.user_hints import Reading

FORMAT: Literal["jsppm-choices/1"] = "jsppm-choices/1"
# By flag, the field of a policy.
_TIMES = {"interval": "interval", "mtbf": "mtbf", "scale": "scale"}
_TIMES |= {"service_time": "duration", "repair_time": "repair_duration"}
_NUMBERS = {"shape": "shape", "threshold": "threshold", "service_cost": "cost"}
_NUMBERS |= {"repair_cost": "repair_cost"}


class Choices(Strict, kw_only=True):
    """Each is named after its flag, but for `tables`, which is the mapping.

    `machines` is a path, from the folder of this file.
    """

    format: Literal["jsppm-choices/1"]
    columns: dict[str, str] = field(default_factory=dict)
    sheet: str | None = None
    unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    start: Any = None
    shifts: list[str] = field(default_factory=list)
    holidays: list[Any] = field(default_factory=list)
    machines: Any = None
    interval: Any = None
    mtbf: Any = None
    shape: Any = None
    scale: Any = None
    threshold: Any = None
    service_time: Any = None
    service_cost: Any = None
    repair_time: Any = None
    repair_cost: Any = None
    tables: dict[str, Any] = field(default_factory=dict)

    def reading(self) -> Reading:
        order: Any = self.date_order

        def day(value: object) -> date:
            return (
                dates.plain(value)
                if isinstance(value, date)
                else dates.parse_date(str(value), order)
            )

        with at("--start"):
            start = dates.start_of(day(self.start)) if self.start else None
        with at("--shifts"):
            shifts = [shift for text in self.shifts for shift in dates.parse_shifts(str(text))]
        with at("--holiday"):
            holidays = [dates.start_of(day(value)).date() for value in self.holidays]
        keys = ("sheet", "unit", "decimal", "encoding", "date_order")
        given = {key: getattr(self, key) for key in keys}
        given["columns"], tables = with_flags(self.tables, self.columns)
        given["tables"] = read_statements(tables)
        return Reading(**given, start=start, shifts=shifts, holidays=holidays)

    def as_data(self) -> dict[str, Any]:
        """What a file of these choices holds."""
        data: dict[str, Any] = to_builtins(self, builtin_types=[Decimal], enc_hook=str)
        return data

    def policy(self, times: Timeline) -> Policy:
        given = {key: getattr(self, flag) for flag, key in (_TIMES | _NUMBERS).items()}
        for flag, key in _TIMES.items():
            if isinstance(given[key], str):
                given[key] = times.amount(given[key], "--" + flag.replace("_", "-"))
        return Policy(**given)


def choices_of(given: Mapping[str, Any], source: PathLike | Mapping[str, Any] | None) -> Choices:
    """What is `given` now counts before what is saved in a file, or in a dictionary like one."""
    saved = Choices(format=FORMAT)
    if isinstance(source, Mapping):
        with at("choices"):
            saved = parse(json.dumps({"format": FORMAT, **source}, default=str), Choices, FORMAT)
            saved.reading()
    elif source is not None:
        with at(source):
            saved = parse(decode(read_bytes(Path(source))), Choices, FORMAT)
            saved.reading()
        saved.machines = saved.machines and Path(source).parent / str(saved.machines)
    own = {key: value for key, value in given.items() if value is not None}
    if own.keys() & {"interval", "threshold"}:  # two ways to say the same
        saved.interval = saved.threshold = None
    columns = own.get("columns", {})
    is_retimed = any(role in columns for role in WAYS_TO_TIME)
    kept = {r: t for r, t in saved.columns.items() if not (is_retimed and r in WAYS_TO_TIME)}
    return structs.replace(saved, **(own | {"columns": kept | dict(columns)}))
