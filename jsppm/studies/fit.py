"""From a log of failures to each machine's failure law."""

from collections.abc import Mapping

from jsppm.model.calendar import Unit
from jsppm.model.maintenance import law_parameter
from jsppm.model.partial_maintenance import Policy
from jsppm.model.ticks import Number, amount
from jsppm.reading.dates import DateOrder
from jsppm.reading.load import Source
from jsppm.reading.user_hints import DecimalMark, Reading
from jsppm.reliability.advice import Fit, advise


def fit(
    log: Source,
    *,
    threshold: Number | float | None = None,
    service_cost: Number | float | None = None,
    repair_cost: Number | float | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    unit: Unit | None = None,
) -> list[Fit]:
    """A fit for each machine of a log: of lives, dates of failures, work orders or meter readings.

    The log is a file, a data frame or a list of records. Each fit has the interval at `threshold`
    (default 0.1), and with both costs the cheapest one. The other keywords are as in `load_shop`.
    """
    from jsppm.reading.failures.lives import load_failures

    given = Policy(
        threshold=None if threshold is None else law_parameter(threshold, "threshold"),
        cost=None if service_cost is None else amount(service_cost, "service cost"),
        repair_cost=None if repair_cost is None else amount(repair_cost, "repair cost"),
    )
    reading = Reading(
        columns=columns or {},
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        unit=unit,
    )
    found = load_failures(log, reading)
    return [advise(name, found, given) for name in found.lives]
