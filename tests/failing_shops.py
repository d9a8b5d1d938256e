"""Shops whose machines can fail, and plans as they turn out after chosen failures."""

from dataclasses import replace

import numpy as np

from jsppm import Maintenance, Repair
from jsppm.model.plan import retimed
from jsppm.model.ticks import Scale
from jsppm.reliability.simulation_input import SimulationInput


def failing(repair, **more):
    rule = {"interval": 10**6, "duration": 0, "mtbf": 10**12, "repair": Repair(repair)}
    return Maintenance(**rule | more)


def with_laws(shop, repair):
    """Every machine can fail, though hardly by chance."""
    law = {"mtbf": 10**12, "repair": Repair(repair)}
    rules = (m.maintenance and replace(m.maintenance, **law) for m in shop.machines)
    machines = [
        machine if machine.unlimited else replace(machine, maintenance=rule or failing(repair))
        for machine, rule in zip(shop.machines, rules, strict=True)
    ]
    return replace(shop, machines=machines)


def after_failures(shop, plan, victims):
    """The plan as it turns out, if these operations fail once."""
    model = SimulationInput(shop, plan)
    model.job_ends(np.array([[int((t.job.name, t.step) in victims) for t in shop.tasks]]))
    scale, found = Scale(model.parts), {}
    for piece, row in zip(model.pieces, model.rows[1:], strict=True):
        start, end = (scale.number(ticks + scale.ticks(shop.now)) for ticks in (row.start, row.end))
        times = found.get(piece.slot.key, {})
        found |= {id(work): times for work in piece.slot.turn}
        if piece.kind == "service":
            times |= {"start": start, "end": end}
        elif piece.kind == "run":
            times |= (
                {"setup_start": start, "setup_end": None} | times | {"start": start, "end": end}
            )
        else:
            times |= {"setup_start": start, "setup_end": end}
    operations, services = (
        [replace(work, **found[id(work)]) for work in kind]
        for kind in (plan.operations, plan.maintenance)
    )
    return retimed(shop, plan, operations, services)


def times(plan):
    return [(getattr(a, "setup_start", None), a.start, a.end) for a in plan.activities()]
