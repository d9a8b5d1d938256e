"""Exact numbers, and the integer ticks that solvers count in."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from numbers import Integral, Real

from jsppm.model.errors import InputError, warn
from jsppm.model.limits import MAX_DECIMALS, MAX_NUMBER

Number = int | Decimal
"""A time, cost or weight. Whole numbers are ints, and no Decimal has trailing zeros."""

_FINEST = Decimal(1).scaleb(-MAX_DECIMALS)


def tidy(value: Number) -> Number:
    """The same number as an int if it is whole, else without trailing zeros."""
    if isinstance(value, int):
        return value
    return int(value) if value == value.to_integral_value() else value.normalize()


def rounded(value: Decimal) -> Number:
    """A number at the finest resolution that a shop may have."""
    return tidy(value.quantize(_FINEST, ROUND_HALF_UP))


def as_decimal(value: object, what: str) -> Decimal:
    """A finite number of any kind as a Decimal; a float counts as the digits it prints."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} is {value!r}, but must be a number.")
    if isinstance(value, Integral):
        return Decimal(int(value))
    number = value if isinstance(value, Decimal) else Decimal(repr(float(value)))
    if not number.is_finite():
        raise InputError(f"{what} is {value}, but must be a finite number.")
    return number


def exact(value: object, what: str, *, signed: bool = False) -> Number:
    """A user's number within the limits, rounded with a warning if it is too fine."""
    if type(value) is int and 0 <= value <= MAX_NUMBER:
        return value
    if type(value) is Decimal and value.is_finite() and (known := _as_it_is(value)) is not None:
        return known
    number = as_decimal(value, what)
    if number.copy_abs() > MAX_NUMBER:
        raise InputError(f"{what} is past the limit of {MAX_NUMBER:,}. Use a larger unit.")
    if number < 0 and not signed:
        raise InputError(f"{what} is {value}, but cannot be negative. Give 0 or more.")
    kept = rounded(number)
    # The last digits of a binary float are noise, not something that the user wrote.
    if abs(kept - number) > Decimal("1e-11"):
        warn(f"Some {what} values have more than {MAX_DECIMALS} decimals, and are rounded.")
    return kept


@lru_cache(maxsize=2**16)
def _as_it_is(value: Decimal) -> Number | None:
    """The number, if it needs no rounding and no remark. Large shops repeat the same few."""
    return tidy(value) if 0 <= value <= MAX_NUMBER and rounded(value) == value else None


@dataclass(frozen=True)
class Scale:
    """Converts between numbers and integer ticks of 10^-decimals."""

    decimals: int

    @classmethod
    def fitting(cls, values: Iterable[Number]) -> "Scale":
        """The coarsest scale on which all the values are whole."""
        fractions = {value for value in values if not isinstance(value, int)}
        return cls(max((len(f"{value:f}".partition(".")[2]) for value in fractions), default=0))

    def ticks(self, value: Number) -> int:
        return int(value * 10**self.decimals if self.decimals else value)

    def number(self, ticks: int) -> Number:
        if self.decimals == 0:
            return int(ticks)
        whole, rest = divmod(ticks, 10**self.decimals)
        return Decimal(ticks).scaleb(-self.decimals).normalize() if rest else int(whole)
