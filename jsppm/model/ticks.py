"""Exact numbers, and the integer ticks that solvers count in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real
from typing import Any

from jsppm.model.errors import InputError, warn
from jsppm.model.limits import MAX_DECIMALS, MAX_NUMBER

Number = int | Decimal
"""A time, cost or weight. Whole numbers are ints, and no Decimal has trailing zeros."""

_FINEST = Decimal(1).scaleb(-MAX_DECIMALS)
_SIXTY = 60


class Recurring(Decimal):
    """A time that no decimal holds, such as 0:10 in hours.

    It prints, compares and adds as its rounded value. A `Scale` counts it exactly.
    """

    __slots__ = ("fraction",)
    fraction: Fraction

    def __new__(cls, fraction: Fraction, decimals: int = MAX_DECIMALS) -> "Recurring":
        shown = Decimal(round(fraction * 10**decimals)).scaleb(-decimals)
        number = super().__new__(cls, tidy(shown))
        number.fraction = fraction
        return number

    def __reduce__(self) -> Any:
        return Recurring, (self.fraction, max(MAX_DECIMALS, _decimals(self)))


def tidy(value: Number) -> Number:
    """The same number as an int if it is whole, else without trailing zeros."""
    if isinstance(value, int | Recurring):
        return value
    return int(value) if value == value.to_integral_value() else value.normalize()


def in_full(value: Number) -> Number:
    """A time with the digits that a file needs, for `exact` to read it back as it was."""
    if isinstance(value, Recurring):
        return Decimal(round(value.fraction * 10**12)).scaleb(-12)
    return value


def rounded(value: Decimal) -> Number:
    """A number at the finest resolution that a shop may have."""
    return tidy(value.quantize(_FINEST, ROUND_HALF_UP))


def rounded_time(value: Decimal) -> Number:
    """As `rounded`, but whole minutes of an hour, or seconds of a minute, stay exact."""
    sixtieths = round(value * _SIXTY)
    if sixtieths % 3 and abs(value * _SIXTY - sixtieths) < Decimal("1e-7"):
        return Recurring(Fraction(sixtieths, _SIXTY))
    return rounded(value)


def as_decimal(value: object, what: str) -> Decimal:
    """A finite number of any kind as a Decimal; a float counts as the digits it prints."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} is {value!r}, but must be a number.")
    try:
        if isinstance(value, Integral):
            return Decimal(int(value))
        number = Decimal(in_full(value) if isinstance(value, Decimal) else repr(float(value)))
    except (TypeError, ArithmeticError):  # numpy's timedelta64 passes for an integer
        raise InputError(f"{what} is {value!r}, but must be a plain number.") from None
    if not number.is_finite():
        raise InputError(f"{what} is {value}, but must be a finite number.")
    return number


def exact(value: object, what: str, *, signed: bool = False) -> Number:
    """A user's time within the limits, rounded with a warning if it is too fine."""
    if type(value) is int and 0 <= value <= MAX_NUMBER:
        return value
    if type(value) is Decimal and value.is_finite() and (known := _as_it_is(value)) is not None:
        return known
    number = as_decimal(value, what)
    if number.copy_abs() > MAX_NUMBER:
        raise InputError(f"{what} is past the limit of {MAX_NUMBER:,}. Use a larger unit.")
    if number < 0 and not signed:
        raise InputError(f"{what} is {value}, but cannot be negative. Give 0 or more.")
    kept = value if isinstance(value, Recurring) else rounded_time(number)
    # The last digits of a binary float are noise, not something that the user wrote.
    if not isinstance(kept, Recurring) and abs(kept - number) > Decimal("1e-11"):
        _warn_of_rounding(what)
    return kept


def amount(value: object, what: str) -> Number:
    """As `exact`, for a cost or weight, which has no minutes."""
    if isinstance(number := exact(value, what), Recurring):
        _warn_of_rounding(what)
        return Decimal(number)
    return number


def _warn_of_rounding(what: str) -> None:
    warn(f"Some {what} values have more than {MAX_DECIMALS} decimals, and are rounded.")


@lru_cache(maxsize=2**16)
def _as_it_is(value: Decimal) -> Number | None:
    """The number, if it needs no rounding and no remark. Large shops repeat the same few."""
    return kept if 0 <= value <= MAX_NUMBER and (kept := rounded(value)) == value else None


def _decimals(value: Decimal) -> int:
    return len(f"{value:f}".partition(".")[2])


@dataclass(frozen=True)
class Scale:
    """Converts between numbers and integer ticks, of which a unit has `parts`."""

    parts: int = 1

    @classmethod
    def fitting(cls, values: Iterable[Number]) -> "Scale":
        """The coarsest scale of decimals, and of minutes if need be, that holds all the values."""
        decimals, parts = set(), {1}
        for value in values:
            if isinstance(value, Recurring):
                parts |= {_SIXTY, value.fraction.denominator}
            elif not isinstance(value, int):
                decimals.add(value)
        return cls(math.lcm(10 ** max(map(_decimals, decimals), default=0), *parts))

    def holding(self, values: Iterable[Number]) -> "Scale":
        """This scale, made finer if it lacks some of the values, as a plan of yesterday's may."""
        strangers = (value for value in set(values) if self.number(self.ticks(value)) != value)
        return Scale(math.lcm(self.parts, Scale.fitting(strangers).parts))

    def __mul__(self, other: "Scale") -> "Scale":
        """The scale of products, such as of a weight and a time."""
        return Scale(self.parts * other.parts)

    def ticks(self, value: Number) -> int:
        """The nearest tick, which undoes the rounding of `number`."""
        return round((value.fraction if isinstance(value, Recurring) else value) * self.parts)

    def number(self, ticks: int) -> Number:
        whole, rest = divmod(ticks := int(ticks), self.parts)
        if not rest:
            return whole
        if self.parts % 3 == 0 and ticks % 3:
            return Recurring(Fraction(ticks, self.parts), max(MAX_DECIMALS, len(str(self.parts))))
        return (Decimal(ticks) / self.parts).normalize()
