"""What a loaded shop was made from, so that it can be made again with an earlier plan."""

from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

from jsppm.model.errors import InputError
from jsppm.model.events import Event
from jsppm.model.fields import put
from jsppm.model.job import Job
from jsppm.model.machine import Machine
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


class Origin(NamedTuple):
    """The shop as `filed`, the floor's `reports`, and what else was given when it was loaded.

    `statements` are those of a table's status columns, which say more than the shop's own keys.
    `result` is the shop that all this gave, or None if that has not been worked out. With
    `result_for`, it is the shop as that plan was made for it.
    """

    filed: Shop
    statements: tuple[Event, ...] | None = None
    reports: tuple[Event, ...] = ()
    now: Number | None = None
    plan: Plan | None = None
    result: Shop | None = None
    result_for: Plan | None = None


def amended(shop: Shop, **fields: object) -> Shop:
    """As `replace`, but without checking a large shop all over again."""
    shop = copy(shop)
    for key, value in fields.items():
        put(shop, key, value)
    return shop


def with_origin(shop: Shop, origin: Origin | None) -> Shop:
    return amended(shop, given=replace(shop.given, origin=origin))


def origin_of(shop: Shop) -> Origin:
    """What a program has changed in a loaded shop counts as changed in its file."""
    origin: Origin | None = shop.given.origin
    if origin is None:
        return Origin(shop)
    filed, loaded = origin.filed, origin.result or origin.filed
    if shop == loaded:
        return origin
    jobs = [{job.name: job for job in one.jobs} for one in (loaded, filed)]
    machines = [{machine.name: machine for machine in one.machines} for one in (loaded, filed)]
    cancelled = [job for job in filed.jobs if job.name not in jobs[0]]
    names = {job.name for job in shop.jobs}
    try:
        changed = replace(
            shop,
            jobs=[
                *(_job(job, *(own.get(job.name) for own in jobs)) for job in shop.jobs),
                *(job for job in cancelled if job.name not in names),
            ],
            machines=[
                _machine(m, names, *(own.get(m.name) for own in machines)) for m in shop.machines
            ],
            now=filed.now,
            given=filed.given,
            **_unchanged(shop, loaded, filed, "crews", "people"),
        )
    except InputError:  # it has changed too much, and must speak for itself
        return Origin(with_origin(shop, None))
    statements = origin.statements and tuple(e for e in origin.statements if e.job in names)
    now = origin.now if shop.now == loaded.now else shop.now
    return origin._replace(filed=changed, statements=statements, now=now, result_for=None)


def _unchanged(present: object, loaded: object, filed: object, *keys: str) -> dict[str, Any]:
    """The file's values for those keys that are still as they were loaded."""
    return {k: getattr(filed, k) for k in keys if getattr(present, k) == getattr(loaded, k)}


def _job(job: Job, loaded: Job | None, filed: Job | None) -> Job:
    if loaded is None or filed is None or loaded is filed:
        return job
    return replace(job, **_unchanged(job, loaded, filed, "operations", "release", "after"))


def _machine(
    machine: Machine, jobs: set[str], loaded: Machine | None, filed: Machine | None
) -> Machine:
    if loaded is None or filed is None:
        return machine
    keys = _unchanged(
        machine,
        loaded,
        filed,
        "family",
        "running",
        "queue",
        "setup_left",
        "downtime",
        "inspections",
    )
    if machine.maintenance and loaded.maintenance and filed.maintenance:
        wear = _unchanged(
            machine.maintenance, loaded.maintenance, filed.maintenance, "age", "count", "last"
        )
        keys["maintenance"] = replace(machine.maintenance, **wear)
    machine = replace(machine, **keys)
    running = [entry for entry in machine.under_way if entry.job in jobs]
    queue = [key for key in machine.queue if key[0] in jobs]
    return replace(machine.with_queue(queue), running=running)
