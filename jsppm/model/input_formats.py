"""How a shop's times and ages were given, so that later files can give them in the same way."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

from jsppm.model.ticks import Number

When = Number | date  # a time as the shop counts it, a day, or a day and time
# Such as ("due", job), ("done", job, step) or ("breaks", "crew", name).
Place = tuple[str | int, ...]


@dataclass(frozen=True)
class InputFormats:
    """No solver reads this. A date counts only while it still means the shop's own number."""

    unit: str | None = None  # of a shop without a calendar
    dates: dict[Place, date] = field(default_factory=dict)
    windows: dict[Place, list[tuple[When, When]]] = field(default_factory=dict)
    serviced_at: dict[str, Number] = field(default_factory=dict)  # by machine, on its hour meter
    origin: Any = field(default=None, repr=False, compare=False)  # see `jsppm.floor.origin`
