"""What a table's figures show about its times and quantities, where the headers leave it open."""

from functools import lru_cache
from itertools import product

from jsppm.model.errors import InputError, quoted, warn, warn_counted
from jsppm.model.ticks import rounded
from jsppm.reading.tables.grid import Cell, Numeral
from jsppm.reading.tables.headers import OPERATIONS, heading_of, rank
from jsppm.reading.tables.sums import Figures, Sum, find_sum
from jsppm.reading.tables.table import BLANKS, Table
from jsppm.reading.tables.values import is_duration, measured
from jsppm.reading.tables.vocabulary import words, words_of

_MOST_COLUMNS = 20  # that are tried as sums


@lru_cache(maxsize=4096)
def is_zero(cell: Cell) -> bool:
    """Whether a cell is a time of nothing, such as 0, 0h or 0:00."""
    if isinstance(figure := measured(cell)[0], Numeral):
        return figure.value == 0
    return is_duration(cell) and not any(digit in str(figure) for digit in "123456789")


def settle_roles(table: Table) -> None:
    """Give the quantity, the batch and the fixed time to the right columns, or to none."""
    _tell_quantity_from_batch(table)
    if "fixed" in table.columns and not table.chosen.get("fixed") and not _adds_up(table):
        del table.columns["fixed"]
    is_open = "fixed" not in table.columns and not {"fixed", "processing"} & table.chosen.keys()
    if is_open and "quantity" in table.columns and (pair := _two_times(table)):
        _settle_two_times(table, *pair)


def _is_named(table: Table, column: int, role: str) -> bool:
    return rank(heading_of(table.label(column)), OPERATIONS[role]) is not None


def _unused_figures(table: Table, role: str | None = None) -> list[int]:
    """The unused columns of numbers or times; with a role, only those whose header names it."""
    named = (c for c in table.others if role is None or _is_named(table, c, role))
    return [c for c in named if (cells := table.cells(c)) and all(map(is_duration, cells[:200]))]


def _tell_quantity_from_batch(table: Table) -> None:
    """A lot size is the quantity only if no column such as Units stands beside it."""
    taken = table.columns.get("quantity")
    if taken is not None and "quantity" not in table.chosen and _is_named(table, taken, "batch"):
        for column in _unused_figures(table, "quantity"):
            one, other = (table.origin(table.rows[0], c).sheet for c in (column, taken))
            if one is other and not _is_named(table, column, "batch"):
                table.columns["quantity"] = column
        if table.columns["quantity"] == taken:
            _doubt_lot_size(table)
    if "batch" not in table.chosen and len(found := _unused_figures(table, "batch")) == 1:
        table.columns.setdefault("batch", found[0])


def _doubt_lot_size(table: Table) -> None:
    """Beside a time per batch, a column of counts that fill several lots may be the quantity."""
    times = (table.columns[role] for role in ("setup", "processing") if role in table.columns)
    if any(heading_of(table.label(column)).measure.basis == "batch" for column in times):
        count = Figures(table, "hours").count
        sizes = [count(cell) or 0 for cell in table.column(table.columns["quantity"])]
        for column in _unused_figures(table)[:_MOST_COLUMNS]:
            pairs = [*zip(map(count, table.column(column)), sizes, strict=True)]
            if all(n and n == int(n) and n >= size for n, size in pairs):
                fix = table.flag("quantity", table.label(column))
                warn(
                    f"Each order is taken to be one {table.title('quantity')}. "
                    f"If {quoted(table.label(column))} is its quantity, pass {fix}.",
                    fix,
                )


def _adds_up(table: Table) -> bool:
    """Whether a column such as Fixed holds times, and stands beside a time for pieces."""
    title, cells = table.label(table.columns["fixed"]), table.cells(table.columns["fixed"])
    if any(measured(cell)[1].basis for cell in cells):
        return True
    is_a_mark = not words_of(title)[1:] and {*map(str, cells)} <= {"0", "1"}
    basis = heading_of(table.label(table.columns["processing"])).measure.basis
    is_counted = "quantity" in table.columns and basis != "total" and "total" not in table.chosen
    return is_counted and not is_a_mark and any(map(is_duration, cells))


def _two_times(table: Table) -> tuple[int, int] | None:
    """Columns such as Duration and Duration per unit, of which one has been taken."""

    def is_each(column: int) -> bool:
        return heading_of(table.label(column)).measure.basis == "piece"

    def is_plain(column: int) -> bool:
        heading, own = heading_of(title := table.label(column)), {*words_of(title)}
        is_told = heading.name == "processing" or heading.measure.basis in ("piece", "rate")
        return not (is_told or own & words("totals"))

    taken = table.columns["processing"]
    others = _unused_figures(table, "processing")
    pairs = (pair for other in others for pair in ((taken, other), (other, taken)))
    return next(((one, each) for one, each in pairs if is_plain(one) and is_each(each)), None)


def _settle_two_times(table: Table, plain: int, each: int) -> None:
    """The plain time may be the total of the time per piece, the same, or one to add to it."""

    def has_gaps(column: int, other: int) -> bool:
        pairs = {*zip(table.column(column), table.column(other), strict=True)}
        return any(
            (a in BLANKS or is_zero(a)) and not (b in BLANKS or is_zero(b)) for a, b in pairs
        )

    is_taken, fixed = table.columns["processing"] == plain, table.flag("fixed", table.label(plain))
    one, other = quoted(table.label(plain)), quoted(table.label(each))
    is_total = any(find_sum(table, plain, each, added, is_each=True) for added in _setups(table))
    if not is_total and find_sum(table, plain, each, (), is_each=False):
        return
    if is_total and not has_gaps(each, plain):
        table.columns["processing"] = each
    elif not is_total and (has_gaps(plain, each) if is_taken else has_gaps(each, plain)):
        table.columns |= {"processing": each, "fixed": plain}
        warn(
            f"{one} is taken for a fixed time, and added to {table.title('quantity')} × {other}. "
            f"Pass {fixed} to confirm.",
            fixed,
        )
    elif is_taken:
        raise InputError(
            f"{table.place(table.header)}: {one} stands beside {other}. Pass {fixed} if the two "
            f"add up, {table.flag('total', table.label(plain))} if {one} is all the time of the "
            f"order, or {table.flag('processing', table.label(each))} to do without it."
        )


def evident_basis(table: Table) -> tuple[str, str] | None:
    """What another column shows the processing to be for, "piece" or "total", and its title."""
    found = _evident_sum(table)
    return found and ("piece" if found.is_each else "total", table.label(found.total))


def warn_of_odd_totals(table: Table) -> None:
    """An unused total that the times make up in most rows may hold the true time of the others."""
    is_plain = not table.columns.keys() & {"fixed", "batch", "per", "unit", "efficiency"}
    if not (is_plain and "quantity" in table.columns and (found := _evident_sum(table))):
        return
    for row in table.rows:
        if (compared := found.compare(table, row)) and not compared.agrees:
            warn_counted(
                "odd total",
                f"row {row.number}",
                f"{table.place(row)}: {quoted(table.label(found.total))} is "
                f"{row.get(found.total)}, but the times in its row make {rounded(compared.made)}. "
                "The plan goes by the times. A mapping (`jsppm map`) can take another time for "
                "some machines.",
            )


def _evident_sum(table: Table) -> Sum | None:
    time, others = table.columns["processing"], _unused_figures(table)[:_MOST_COLUMNS]
    further = [*others, *([table.columns["wait"]] if "wait" in table.columns else [])]
    for column in others:
        is_headed = heading_of(table.label(column)).measure.basis == "total"
        sums = _setups(table)
        sums += [(*setup, c) for setup in sums[1:] for c in further if c != column]
        for is_each, added in product((True, False), sums):
            # One figure may agree by chance, unless the header calls the column a total.
            if found := find_sum(table, column, time, added, is_each, 1 if is_headed else 2):
                if is_each or added or is_headed:
                    return found
                break  # a mere copy of the time
    return None


def _setups(table: Table) -> list[tuple[int, ...]]:
    """The columns that a total may include: none, or the setup."""
    return [(), (table.columns["setup"],)] if "setup" in table.columns else [()]
