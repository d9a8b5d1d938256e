"""Adding random setups and a service rule to a shop that has none."""

import random
from dataclasses import replace
from typing import Literal

from jsppm.model.errors import InputError
from jsppm.model.job import Operation
from jsppm.model.maintenance import Maintenance
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

Wear = Literal["light", "heavy"]
_SERVICE_COST = 200


def extend(shop: Shop, wear: Wear, seed: int = 1) -> Shop:
    """The shop with setups and services in proportion to its longest processing time."""
    options = [option for _, _, operation in shop.steps() for option in operation.options]
    longest = max(option.processing for option in options)
    if longest == 0:
        raise InputError("every processing time is 0, so nothing wears. Give the shop some work.")
    if any(option.setup for option in options) or any(m.maintenance for m in shop.machines):
        raise InputError(
            "the shop has setups or maintenance already, which would be lost. "
            "Extend a plain shop, such as ft06."
        )
    rng = random.Random(seed)
    widest = max(1, round(0.3 * float(longest)))

    def with_setup(operation: Operation) -> Operation:
        setup = 1 + int(rng.random() * widest)
        return replace(operation, options=tuple(replace(o, setup=setup) for o in operation.options))

    duration: Number
    if wear == "light":
        interval, duration = 3 * longest, round(0.2 * float(longest))
    else:
        interval, duration = 4 * longest, longest
    rule = Maintenance(interval=interval, duration=duration, cost=_SERVICE_COST)
    return replace(
        shop,
        name=f"{shop.name}-{wear}" + ("" if seed == 1 else f"-{seed}"),
        machines=[replace(machine, maintenance=rule) for machine in shop.machines],
        jobs=[replace(job, operations=[*map(with_setup, job.operations)]) for job in shop.jobs],
    )
