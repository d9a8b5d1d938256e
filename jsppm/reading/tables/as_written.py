"""The finished and running work of a workbook that `convert` wrote, taken just as it stands."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from jsppm.model.errors import InputError
from jsppm.model.events import Event
from jsppm.model.machine import Running
from jsppm.model.shop import Shop


def as_written(shop: Shop, statements: Sequence[Event]) -> Shop | None:
    """The shop with the statements as its own keys `done` and `running`.

    Taken as events, they would clear the pins and longest waits of begun work. So this is None for
    a shop without those, and where the statements say more than the keys can, or do not fit.
    """
    if not shop.has_firm_times:
        return None
    operations, running = {job.name: [*job.operations] for job in shop.jobs}, defaultdict(list)
    for event in statements:
        job, place = event.job or "", event.step - 1
        if event.type == "finished" and (event.at or 0) <= shop.now:
            done = True if event.at is None else event.at
            operations[job][place] = replace(operations[job][place], done=done)
        elif event.type == "started" and event.machine and event.left is not None:
            running[event.machine].append(Running(job, event.step, event.left, by=event.by))
        else:
            return None
    try:
        return replace(
            shop,
            jobs=[replace(job, operations=operations[job.name]) for job in shop.jobs],
            machines=[replace(m, running=running[m.name]) for m in shop.machines],
        )
    except InputError:  # as events they are mended, or refused with their rows named
        return None
