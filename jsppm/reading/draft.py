"""A shop as its file gives it, which a table of machines and flags may still complete."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from jsppm.model.events import Event
from jsppm.model.partial_maintenance import Layer
from jsppm.model.shop import Shop

if TYPE_CHECKING:
    from jsppm.reading.tables.as_read import AsRead


@dataclass(frozen=True)
class TableUse:
    """Which of a table's columns were used for what."""

    name: str
    columns: dict[str, str]  # by role, the header
    others: list[str]


@dataclass(frozen=True)
class Draft:
    shop: Shop
    layout: str
    policies: Layer = field(default_factory=dict)
    centres: dict[str, list[str]] = field(default_factory=dict)  # names for several machines
    formula: str | None = None  # of an operation's time, if the shop came from a table
    tables: list[TableUse] = field(default_factory=list)
    statements: tuple[Event, ...] | None = None  # what its status columns say
    as_read: "AsRead | None" = None
