"""The shop that is left to plan once a plan's past is kept."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from jsppm.floor.origin import amended
from jsppm.floor.today import shop_today
from jsppm.model.events import Event
from jsppm.model.holds import Hold, Holds
from jsppm.model.job import Job
from jsppm.model.open_time import OpenTimes, measured, shown
from jsppm.model.plan import PlannedOperation, Service
from jsppm.model.resources import Tool, Worker
from jsppm.model.shop import Shop
from jsppm.planning.begun_work import Past


def shop_after(past: Past) -> Shop | None:
    """The shop as the past leaves it, or None if that leaves nothing to plan.

    Kept work that rule 13 cannot state, a service or setup under way, counts as done at its
    planned end. Its machine is down until then, and a person or a crew that it takes whole is away.
    """
    shop, now = past.shop, past.now
    if len(past.operations) - len(past.running) == len(shop.tasks):
        return None
    # An interval stays rounded as it was, however fine the times of now are.
    machines = [
        replace(m, maintenance=replace(m.maintenance, interval=interval, threshold=None))
        if m.maintenance and (interval := shop.interval(m))
        else m
        for m in shop.machines
    ]
    events = [*past.events(), *_busy_machines(past), *_busy_workers(past)]
    rest = shop_today(amended(shop, machines=tuple(machines)), events, now)
    return _with_pins_of_waiting_work(rest, past)


def _with_pins_of_waiting_work(rest: Shop, past: Past) -> Shop:
    """A step that the shop has running, but that has not got on, is still held to its pin."""
    waiting = past.shop.running.keys() - {(op.job, op.step) for op in past.operations}
    steps = past.shop.steps() if waiting else ()
    pins = {(job.name, n): op.pin for job, n, op in steps if op.pin and (job.name, n) in waiting}
    if not pins:
        return rest

    def pinned(job: Job) -> Job:
        route = enumerate(job.operations, 1)
        return replace(
            job, operations=[replace(op, pin=pins.get((job.name, n), op.pin)) for n, op in route]
        )

    return replace(rest, jobs=[*map(pinned, rest.jobs)])


def asks_too_much(past: Past) -> bool:
    """Whether `shop_after` may rule out a plan that could follow this past, or value it wrongly.

    It cannot state the lots that have left already, nor that the first operation after a service
    may start at any time. It also knows no deadline that kept work will miss in any case.
    """
    shop, now, scale = past.shop, past.now, past.shop.resolution
    kept, jobs = {*past.operations}, {job.name: job for job in shop.jobs}
    for op in past.operations:
        job = jobs[op.job]
        is_running, wait = op in past.running, job.operations[op.step - 1].wait
        arrives = measured(op.end, scale) + scale.ticks(wait)
        if op in past.feeding and (wait or not is_running) and arrives > measured(now, scale):
            return True
        if job.deadline is not None and not is_running and op.end > max(now, job.deadline):
            return True
    timelines = past.plan.timelines(withdrawn=True)
    kept_too = {*kept, *past.withdrawn, *past.services}
    for machine in (m for m in shop.machines if m.maintenance and m.maintenance.period):
        line = (work for work in timelines.get(machine.name, ()) if work in kept_too)
        own = [w for w in line if isinstance(w, PlannedOperation) or w.inspection is None]
        if own and isinstance(own[-1], Service):
            return True
    return False


def _busy_machines(past: Past) -> Iterator[Event]:
    for machine in past.shop.machines:
        if (last := past.last.get(machine.name)) and not machine.unlimited:
            until = last.start if last in past.running else last.end
            if until > past.now:
                yield Event(type="down", machine=machine.name, at=past.shop.now, until=until)


def _busy_workers(past: Past) -> Iterator[Event]:
    """Each is away for as long from now on as kept work that is not running leaves nobody free."""
    shop, now = past.shop, measured(past.now, past.shop.resolution)
    busy = {work for work in past.activities if work.end > past.now}
    lines = past.plan.timelines(withdrawn=True) if busy else {}
    timelines = {name: [work for work in line if work in busy] for name, line in lines.items()}
    held: defaultdict[Worker, list[Hold]] = defaultdict(list)
    for hold in Holds(OpenTimes(shop)).in_timelines(timelines):
        is_stated = hold.kind == "run" and hold.activity in past.running
        if not (is_stated or isinstance(hold.resource, Tool)):
            held[hold.resource].append(hold)
    for worker, holds in held.items():
        free = now
        while sum(h.share for h in holds if h.start <= free < h.end) >= worker.size:
            free = min(hold.end for hold in holds if hold.start <= free < hold.end)
        if free > now:
            until = shown(free, shop.resolution)
            yield Event(type="absent", person=worker.name, at=past.now, until=until)
