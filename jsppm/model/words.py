"""Numbers in sentences."""

from jsppm.model.ticks import Number


def counted(count: Number | float, noun: str, plural: str | None = None) -> str:
    """A count with its noun: 1 service, 1,200 services; or with `plural`, 2 orders are."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
