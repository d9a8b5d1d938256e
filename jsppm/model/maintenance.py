"""When a machine must be serviced, and how it fails."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from jsppm.model.errors import InputError, quoted
from jsppm.model.fields import all_of, name_of, optional_name, put, require_unique, whole
from jsppm.model.limits import MAX_NUMBER
from jsppm.model.ticks import Number, Scale, amount, as_decimal, exact, tidy

_WAYS = "interval; mtbf with threshold; or shape and scale with threshold"


@dataclass(frozen=True, slots=True)
class Repair:
    """What one breakdown takes and costs."""

    duration: Number = 0
    cost: Number = 0

    def __post_init__(self) -> None:
        put(self, "duration", exact(self.duration, "repair duration"))
        put(self, "cost", amount(self.cost, "repair cost"))


@dataclass(frozen=True, slots=True, kw_only=True)
class Level:
    """A larger service, which takes the place of each one whose number `every` divides."""

    every: int
    duration: Number
    cost: Number = 0
    name: str | None = None

    def __post_init__(self) -> None:
        put(self, "every", whole(self.every, "a level's every", 1))
        put(self, "duration", exact(self.duration, "a level's duration"))
        put(self, "cost", amount(self.cost, "a level's cost"))
        put(self, "name", optional_name(self.name, "a level's name"))

    @property
    def label(self) -> str:
        return self.name or f"every {self.every}"


@dataclass(frozen=True, slots=True)
class Inspection:
    """Work that falls `due` at a fixed time, and again `every` so long if that is given.

    It may begin up to `early` before its date. No operation starts after that date until it is
    done. It changes neither the machine's age nor its count of services.
    """

    name: str
    _: KW_ONLY
    due: Number
    duration: Number
    every: Number | None = None
    early: Number = 0
    cost: Number = 0
    crew: str | None = None

    def __post_init__(self) -> None:
        put(self, "name", name_of(self.name, "an inspection's name"))
        put(self, "due", exact(self.due, "an inspection's due", signed=True))
        put(self, "duration", exact(self.duration, "an inspection's duration"))
        put(self, "early", exact(self.early, "an inspection's early"))
        put(self, "cost", amount(self.cost, "an inspection's cost"))
        put(self, "crew", optional_name(self.crew, "an inspection's crew"))
        if self.every is not None:
            put(self, "every", every := exact(self.every, "an inspection's every"))
            if self.duration >= every:
                raise InputError(
                    f"the inspection {self.name!r} takes {self.duration} and falls due every "
                    f"{every}, which leaves no time to work. Check the units of both."
                )

    def date(self, nth: int, scale: Scale) -> int | None:
        """The tick at which it is due for the `nth` time, from 0; None if it is not due again."""
        if nth and self.every is None:
            return None
        return scale.ticks(self.due) + nth * scale.ticks(self.every or 0)


@dataclass(frozen=True, slots=True)
class Maintenance:
    """A service of `duration`, due after `interval` of wear or at a `threshold` of failure.

    The failure law is exponential (`mtbf`) or Weibull (`shape`, `scale`). Beside a direct
    `interval` a law serves only reports and simulation. Services are numbered on from `count`,
    which decides their `levels`. With a `crew`, they keep its hours and not the machine's.

    With a `period`, a service is also due that long after the end of the one before, which for the
    first is `last`. A period may be given without any interval.
    """

    _: KW_ONLY
    duration: Number
    interval: Number | None = None
    mtbf: Number | None = None
    shape: Number | None = None
    scale: Number | None = None
    threshold: Number | None = None
    cost: Number = 0
    age: Number = 0
    repair: Repair | None = None
    crew: str | None = None
    count: int = 0
    levels: Sequence[Level] = ()
    period: Number | None = None
    last: Number | None = None

    def __post_init__(self) -> None:
        put(self, "duration", exact(self.duration, "duration"))
        put(self, "age", exact(self.age, "age"))
        put(self, "cost", amount(self.cost, "cost"))
        if self.interval is not None:
            put(self, "interval", exact(self.interval, "interval"))
            if self.interval == 0:
                raise InputError("interval is 0, but must be above 0.")
        for key in ("mtbf", "shape", "scale", "threshold"):
            if getattr(self, key) is not None:
                put(self, key, law_parameter(getattr(self, key), key))
        if not isinstance(self.repair, Repair | None):
            raise InputError(f"repair is {quoted(self.repair)}, but must be a Repair.")
        put(self, "crew", optional_name(self.crew, "crew"))
        put(self, "count", whole(self.count, "count", 0))
        put(self, "levels", all_of(Level, self.levels, "levels"))
        require_unique((level.every for level in self.levels), "levels have every")
        if self.last is not None:
            put(self, "last", exact(self.last, "last", signed=True))
        if self.period is not None:
            put(self, "period", exact(self.period, "period"))
            if self.period == 0:
                raise InputError("period is 0, but must be above 0.")
            if self.last is None:
                raise InputError("a period counts from the last service. Give its end as last.")
        self._require_one_way()

    def level(self, nth: int) -> Level | None:
        """The level of a plan's `nth` service, from 1; None for a plain one."""
        due = (level for level in self.levels if (self.count + nth) % level.every == 0)
        return max(due, key=lambda level: level.every, default=None)

    def service(self, nth: int) -> "Level | Maintenance":
        """What has the `duration` and `cost` of a plan's `nth` service."""
        return self.level(nth) or self

    def _require_one_way(self) -> None:
        if self.interval is not None and self.threshold is not None:
            raise InputError(f"interval and threshold both give the interval. Keep one: {_WAYS}.")
        if self.mtbf is not None and (self.shape, self.scale) != (None, None):
            raise InputError("mtbf and shape or scale both give the failure law. Keep one of them.")
        if (self.shape is None) != (self.scale is None):
            raise InputError("a Weibull law needs both shape and scale. Add the missing one.")
        has_interval = self.interval or (self.threshold and self.weibull)
        if not has_interval and (self.period is None or self.threshold is not None):
            raise InputError(
                f"the service interval is missing. Give one of: {_WAYS}. Or give a period alone."
            )

    @property
    def weibull(self) -> tuple[float, float] | None:
        """The failure law as (shape, scale), if there is one."""
        if self.mtbf is not None:
            return 1.0, float(self.mtbf)
        if self.shape is not None and self.scale is not None:
            return float(self.shape), float(self.scale)
        return None

    def failure_probability(self, age: Number | float) -> float | None:
        """The chance of a failure between a service and `age`, if there is a law."""
        return None if self.weibull is None else -math.expm1(-self.cumulative_hazard(age))

    def cumulative_hazard(self, age: Number | float) -> float:
        """The failures to expect between a service and `age`; none without a law."""
        shape, scale = self.weibull or (1, math.inf)
        return _power(float(age) / scale, shape)

    def interval_on(self, resolution: Scale) -> Number | None:
        """The wear allowed between services, rounded down to whole ticks. None if any is."""
        if self.threshold is None or self.weibull is None:
            return self.interval
        shape, scale = self.weibull
        age = scale * _power(-math.log1p(-float(self.threshold)), 1 / shape)
        return resolution.number(int(Decimal(min(age, MAX_NUMBER)) * resolution.parts))


def law_parameter(value: object, key: str) -> Number:
    """Parameters of a law are not times, so they keep all their decimals."""
    number = as_decimal(value, key)
    if key == "threshold" and not 0 < float(number) < 1:
        raise InputError(f"threshold is {value}, but must lie between 0 and 1: 0.1 means 10%.")
    if not 1 / MAX_NUMBER <= float(number) <= MAX_NUMBER:
        raise InputError(f"{key} is {value}, but must be above 0 and at most {MAX_NUMBER:,}.")
    return tidy(number)


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return math.inf
