"""What a planner could do about a hold-up, each as a changed shop."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from jsppm.analysis.causes import Cause
from jsppm.analysis.overtime import extra_shifts
from jsppm.model.calendar import ROUND_THE_CLOCK
from jsppm.model.errors import listed
from jsppm.model.job import Operation, Pin
from jsppm.model.machine import KINDS, Machine
from jsppm.model.resources import Crew, Person, Resource, Tool, Worker
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number

_FIELDS = {Machine: "machines", Crew: "crews", Person: "people", Tool: "tools"}  # of a shop


class Remedy(NamedTuple):
    """`kind` is as in a `Suggestion`, and so are the names of what it changes."""

    kind: str
    text: str
    shop: Shop
    machine: str | None = None
    crew: str | None = None
    person: str | None = None
    tool: str | None = None


_Idea = tuple[Callable[..., Remedy | None], *tuple[Any, ...]]  # with the arguments after the shop


def remedies(
    shop: Shop, causes: Sequence[Cause], until: Number, job: str | None = None
) -> Iterator[Remedy]:
    """For the longest causes first, each once. Overtime goes on `until` some time.

    The causes are those of one `job`, or else of the whole plan.
    """
    seen = set()
    for cause in causes:
        for idea in _ideas(shop, cause, until, job):
            if idea not in seen:
                seen.add(idea)
                if remedy := idea[0](shop, *idea[1:]):
                    yield remedy


def _ideas(shop: Shop, cause: Cause, until: Number, job: str | None) -> Iterator[_Idea]:
    if (machine := next((m for m in shop.machines if m.name == cause.machine), None)) is None:
        return
    if cause.cause == "tool":
        yield _another_tool, cause.tool
    elif cause.cause in ("crew", "person"):
        (worker,) = (w for w in shop.members[cause.crew or ""] if cause.person in (None, w.name))
        yield _another_member, cause.crew, worker
        yield _overtime, worker, until, machine if cause.person else None
    elif cause.cause == "material":
        yield _material_at_once, machine, cause.jobs
    elif cause.cause == "pin":
        yield _without_pinned_starts, machine, cause.jobs
    elif cause.cause == "downtime":
        yield _without_downtime, machine
    elif cause.cause == "service":
        yield _fewer_services, machine
    elif cause.cause == "held":  # what keeps the next step from starting is the true hold-up
        for later in _machines_after(shop, machine, job):
            for hidden in (Cause("queue", 0, later), Cause("downtime", 0, later)):
                yield from _ideas(shop, hidden, until, job)
    elif not machine.unlimited:  # whose hours are not the shop's to change
        if cause.cause == "queue" and job:
            yield _on_any_machine, machine, job
        if cause.cause in ("queue", "load") and machine.capacity:
            yield _twice_as_large, machine
        if cause.cause in ("queue", "closed"):
            yield _overtime, machine, until, None
        if cause.cause in ("queue", "load"):
            yield _second_machine, machine


def _machines_after(shop: Shop, machine: Machine, job: str | None) -> list[str]:
    """Those that can do a step which follows one with a longest wait on this machine."""
    names = [
        option.machine
        for task in shop.tasks
        if job in (None, task.job.name)
        for earlier in (shop.tasks[place].operation for place in task.after)
        if earlier.max_wait is not None and earlier.option_on(machine.name)
        for option in task.operation.allowed_options
    ]
    return [*dict.fromkeys(names)]


def _another_tool(shop: Shop, name: str) -> Remedy:
    (tool,) = (tool for tool in shop.tools if tool.name == name)
    text = f"{'a second' if tool.count == 1 else 'one more'} {name}"
    return Remedy("tool", text, _with(shop, replace(tool, count=tool.count + 1)), tool=name)


def _another_member(shop: Shop, crew: str, like: Worker) -> Remedy:
    text = f"one more person in {crew}"
    if isinstance(like, Crew):
        return Remedy("member", text, _with(shop, replace(like, size=like.size + 1)), crew=crew)
    name = _new_name(like.name, {person.name for person in shop.people})
    people = [
        *shop.people,
        Person(name, [crew], shifts=like.shifts, breaks=_usual_breaks(shop, like)),
    ]
    text += f", on the shifts of {like.name}" * bool(like.shifts)
    return Remedy("member", text, replace(shop, people=people), crew=crew)


def _usual_breaks(shop: Shop, person: Person) -> Sequence[tuple[Number, Number]]:
    """With a calendar in clock time, breaks are absences. Without one, they are the hours."""
    return () if shop.calendar and shop.calendar.on_the_clock else person.breaks


def _overtime(
    shop: Shop, owner: Machine | Worker, until: Number, where: Machine | None
) -> Remedy | None:
    """A machine's overtime is also that of those who set and run it, and a person's of `where`."""
    owners: list[Machine | Worker] = [owner]
    if isinstance(owner, Machine):
        here = (task.operation for task in shop.tasks if task.operation.option_on(owner.name))
        crews = {owner.crew_for(kind, op) for op in here for kind in KINDS if kind != "service"}
        owners += (one for crew in crews if crew for one in shop.members[crew])
    place = f"on {owner.name}" if isinstance(owner, Machine) else f"for {owner.name}"
    names = {type(owner).__name__.lower(): owner.name}
    if extra := extra_shifts(shop, owner, until):
        assert shop.calendar
        usual = shop.calendar.shifts or ROUND_THE_CLOCK
        owners, place = ([*owners, where], f"{place} on {where.name}") if where else (owners, place)
        changed = [replace(o, shifts=[*(o.shifts or usual), *extra]) for o in owners]
        text = f"2 hours of overtime a day {place}"
    elif any(end > shop.now for _, end in owner.breaks):
        changed, text = [replace(o, breaks=()) for o in owners], f"work through the breaks {place}"
    else:
        return None
    return Remedy("overtime", text, _with(shop, *changed), **names)


def _material_at_once(shop: Shop, machine: Machine, jobs: Sequence[str]) -> Remedy | None:
    changed = _with_steps(shop, machine, jobs, lambda op: replace(op, release=0))
    text = f"have the material for {listed(jobs, 3)} at {machine.name} now"
    return Remedy("material", text, changed, machine.name) if changed else None


def _without_pinned_starts(shop: Shop, machine: Machine, jobs: Sequence[str]) -> Remedy | None:
    changed = _with_steps(
        shop, machine, jobs, lambda op: replace(op, pin=op.pin and Pin(op.pin.machine))
    )
    text = f"lift the pinned start of {listed(jobs, 3)} on {machine.name}"
    return Remedy("pin", text, changed, machine.name) if changed else None


def _on_any_machine(shop: Shop, machine: Machine, job: str) -> Remedy | None:
    def freed(op: Operation) -> Operation:
        is_bound = op.pin and op.pin.machine == machine.name and op.options[1:]
        return replace(op, pin=Pin(start=op.pinned_start)) if is_bound else op

    changed = _with_steps(shop, machine, [job], freed)
    text = f"lift the pin that keeps {job} on {machine.name}"
    return Remedy("pin", text, changed, machine.name) if changed else None


def _without_downtime(shop: Shop, machine: Machine) -> Remedy | None:
    if not any(end > shop.now for _, end in machine.downtime):
        return None
    kept = [window for window in machine.downtime if window[0] <= shop.now]
    text = f"put off the coming downtime of {machine.name}"
    if len(kept) == len(machine.downtime):
        kept, text = [], f"have {machine.name} back at once"
    return Remedy("downtime", text, _with(shop, replace(machine, downtime=kept)), machine.name)


def _fewer_services(shop: Shop, machine: Machine) -> Remedy | None:
    def longer(time: Number | None) -> Number | None:
        return time and shop.resolution.number(shop.resolution.ticks(time) * 5 // 4)

    if (rule := machine.maintenance) is None or (interval := shop.interval(machine)) == 0:
        return None
    if (longer(interval), longer(rule.period)) == (interval, rule.period):  # too few ticks
        return None
    rule = replace(rule, interval=longer(interval), threshold=None, period=longer(rule.period))
    text = f"let {machine.name} run a quarter longer between services"
    return Remedy("service", text, _with(shop, replace(machine, maintenance=rule)), machine.name)


def _twice_as_large(shop: Shop, machine: Machine) -> Remedy:
    capacity = 2 * (machine.capacity or 0)
    text = f"a larger {machine.name}, which holds {capacity} and not {machine.capacity}"
    return Remedy("capacity", text, _with(shop, replace(machine, capacity=capacity)), machine.name)


def _second_machine(shop: Shop, machine: Machine) -> Remedy:
    """It is new, and so neither worn nor due for an inspection."""
    name = _new_name(machine.name, {m.name for m in shop.machines})
    if rule := machine.maintenance:
        rule = replace(rule, age=0, count=0, last=shop.now if rule.period else None)
    idle = replace(machine.with_queue(()), running=None, downtime=(), inspections=())
    twin = replace(idle, name=name, maintenance=rule)

    def also_there(operation: Operation) -> Operation:
        if (option := operation.option_on(machine.name)) is None:
            return operation
        return replace(operation, options=(*operation.options, replace(option, machine=name)))

    jobs = [replace(job, operations=[*map(also_there, job.operations)]) for job in shop.jobs]
    larger = replace(shop, machines=[*shop.machines, twin], jobs=jobs)
    return Remedy("machine", f"a second machine like {machine.name}", larger, machine.name)


def _with(shop: Shop, *changed: Machine | Resource) -> Shop:
    new = {(type(one), one.name): one for one in changed}
    fields: dict[str, Any] = {
        field: [new.get((kind, one.name), one) for one in getattr(shop, field)]
        for kind, field in _FIELDS.items()
    }
    return replace(shop, **fields)


def _with_steps(
    shop: Shop, machine: Machine, names: Container[str], change: Callable[[Operation], Operation]
) -> Shop | None:
    """With the steps changed that these jobs may do on the machine. None if nothing changes."""

    def changed(op: Operation) -> Operation:
        return change(op) if op.option_on(machine.name) and not op.is_done else op

    jobs = tuple(
        replace(job, operations=[*map(changed, job.operations)]) if job.name in names else job
        for job in shop.jobs
    )
    return None if jobs == shop.jobs else replace(shop, jobs=jobs)


def _new_name(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "'"
    return name
