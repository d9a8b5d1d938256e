"""The rules of a plan, applied to a finished one. No solver shares this code."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from jsppm.checking.fault import Fault, fault_of, name_of
from jsppm.checking.links import LinkCheck
from jsppm.checking.machine import MachineCheck, Steps
from jsppm.model.errors import InputError, listed
from jsppm.model.holds import Hold, Holds
from jsppm.model.limits import MAX_DECIMALS
from jsppm.model.matching import partners
from jsppm.model.open_time import OpenTimes, Ticks, measured, shown
from jsppm.model.plan import Activity, Plan
from jsppm.model.plan_dates import misdated
from jsppm.model.resources import Crew, Person, Resource, Tool
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, Recurring, Scale, tidy

_SHORTAGES = {
    Crew: (10, "the crew {} of {} has too much to do at {}: it is needed on {}"),
    Person: (15, "{0} has too much to do at {2}, and is needed on {3}"),
    Tool: (16, "the tool {}, of which there are {}, is needed too often at {}: on {}"),
}


def check(shop: Shop, plan: Plan) -> list[Fault]:
    """Every rule that the plan breaks in this very shop, whatever events the plan carries."""
    faults = list(_faults(shop, plan))
    if faults and shop.resolution.parts % 3 == 0:
        # Whoever made the plan may have counted 0:10 as the 0.1667 that it prints as.
        faults = min(faults, list(_faults(as_printed(shop), plan)), key=len)
    return [*faults, *(Fault(text, 9) for text in misdated(plan.memory.stamps, shop.calendar))]


def check_but_for_services(shop: Shop, plan: Plan) -> list[Fault]:
    """As `check`, but a plan that was made without any maintenance passes too."""
    faults = check(shop, plan)
    if faults and not plan.maintenance and not check(shop.without_maintenance(), plan):
        return []
    return faults


def is_related(shop: Shop, plan: Plan) -> bool:
    """Whether the plan is of this shop, if perhaps of an earlier state of it."""
    routes = {job.name: job.operations for job in shop.jobs}
    shared = [op for op in plan.operations if op.job in routes]
    if not shared:  # all its jobs have left
        return {op.machine for op in plan.operations} <= {machine.name for machine in shop.machines}
    placed = [op for op in shared if 1 <= op.step <= len(routes[op.job])]
    if 2 * sum(bool(routes[op.job][op.step - 1].option_on(op.machine)) for op in placed) > len(
        placed
    ):
        return True
    # Steps have other places once an export has dropped or gained some.
    pairs = [(routes[job][step - 1], op) for (job, step), op in partners(plan, shop).items()]
    fitting = [bool(step.name or op.name) for step, op in pairs if step.option_on(op.machine)]
    steps = sum(len(routes[job]) for job in {op.job for op in shared})
    return 2 * sum(fitting) > len(pairs) or 4 * len(fitting) > 3 * min(steps, len(shared))


def require_related(shop: Shop, plan: Plan) -> None:
    if not is_related(shop, plan):
        raise InputError(
            f"the plan for {plan.shop!r} is not of this shop, {shop.name!r}: their jobs or routes "
            "differ. Give a plan that was made for it."
        )


def _faults(shop: Shop, plan: Plan) -> Iterator[Fault]:
    steps = {(job.name, step): (job, operation) for job, step, operation in shop.steps()}
    planned = {(op.job, op.step): op for op in plan.operations}
    yield from _coverage(steps, plan)
    open_times, timelines = OpenTimes(shop), plan.timelines(withdrawn=True)
    links = LinkCheck(open_times, plan, planned)
    yield from links.faults()
    holds = [*Holds(open_times).in_timelines(timelines)]
    withdrawn = set[Activity](plan.memory.withdrawn)
    for machine in shop.machines:
        if (timeline := timelines.pop(machine.name, [])) or machine.first:
            yield from MachineCheck(open_times, steps, plan, withdrawn, machine, timeline).faults
    for name, timeline in timelines.items():
        if not withdrawn.issuperset(timeline):
            yield Fault(f"the shop has no machine {name}", 1, machine=name)
    yield from _shortages(shop, holds)
    yield from _totals(shop, plan, links.missed())


def as_printed(value: Any) -> Any:
    """A shop, or any part of one, with its whole minutes rounded to decimals."""
    if isinstance(value, Recurring):
        return Decimal(value)
    if type(value) is tuple:
        parts = tuple(map(as_printed, value))
        return value if all(a is b for a, b in zip(parts, value, strict=True)) else parts
    if is_dataclass(value) and not isinstance(value, type):
        old = {field.name: getattr(value, field.name) for field in fields(value) if field.init}
        new = {key: as_printed(part) for key, part in old.items()}
        return value if all(new[key] is old[key] for key in old) else replace(value, **new)
    return value


def _coverage(steps: Steps, plan: Plan) -> Iterator[Fault]:
    seen = set()
    for op in plan.operations:
        if (step := steps.get(key := (op.job, op.step))) is None:
            yield fault_of(op, 1, f"{name_of(op)} is unknown: the shop has no such operation")
        elif key in seen:
            yield fault_of(op, 1, f"{name_of(op)} is planned twice")
        elif step[1].is_done:
            yield fault_of(op, 13, f"{name_of(op)} is planned, but it is done already")
        elif step[1].option_on(op.machine) is None:
            yield fault_of(op, 1, f"{name_of(op)} cannot run on machine {op.machine}")
        elif (pin := step[1].pin) and pin.machine not in (None, op.machine):
            yield fault_of(op, 14, f"{name_of(op)} is on {op.machine}, but pinned to {pin.machine}")
        seen.add(key)
    for (job, number), (_, operation) in steps.items():
        if (job, number) not in seen and not operation.is_done:
            label = operation.name or str(number)
            yield Fault(f"{job} step {number} is missing from the plan", 1, job, label)


def _shortages(shop: Shop, holds: list[Hold]) -> Iterator[Fault]:
    """One fault for each stretch of time in which a crew, a person or a tool is overbooked."""
    edges: defaultdict[int, list[tuple[Ticks, Ticks, str]]] = defaultdict(list)
    for resource, share, start, end, _, work in holds:
        edges[id(resource)] += [(start, share, work.machine), (end, -share, work.machine)]
    resources: list[Resource] = [*shop.crews, *shop.people, *shop.tools]
    for resource in resources:
        busy: Ticks = 0
        places = Counter[str]()
        for time, change, machine in sorted(edges[id(resource)]):
            was_short, busy = busy > resource.size, busy + change
            places[machine] += 1 if change > 0 else -1
            if busy > resource.size and not was_short:
                when, where = shown(time, shop.resolution), listed(list(+places))
                rule, sentence = _SHORTAGES[type(resource)]
                sentence = sentence.format(resource.name, resource.size, when, where)
                yield Fault(sentence, rule, machine=machine, time=when)


def _totals(shop: Shop, plan: Plan, missed: Ticks) -> Iterator[Fault]:
    scale, weights = shop.resolution, shop.weight_resolution
    ends: dict[str, Ticks] = {}
    for op in plan.operations:
        ends[op.job] = max(measured(op.end, scale), ends.get(op.job, 0))
    lateness = [
        (weights.ticks(job.weight), late)
        for job in shop.jobs
        if job.due is not None and job.name in ends
        if (late := ends[job.name] - scale.ticks(job.due)) > 0
    ]
    missed += sum(
        max(0, ends[job.name] - scale.ticks(job.deadline))
        for job in shop.jobs
        if job.deadline is not None and job.name in ends
    )
    counts, costs = Counter((work.machine, work.inspection) for work in plan.maintenance), []
    for machine in shop.machines:
        costs += [one.cost * counts[machine.name, one.name] for one in machine.inspections]
        if rule := machine.maintenance:
            costs += [rule.service(nth + 1).cost for nth in range(counts[machine.name, None])]
    totals = {
        "makespan": shown(max(ends.values(), default=0), scale),
        "tardiness": shown(sum(weight * late for weight, late in lateness), scale * weights),
        "maintenance_cost": tidy(sum(costs)),
        "missed": shown(missed, scale),
    }
    if plan.objective == "late-jobs" or plan.late_jobs is not None:
        totals["late_jobs"] = weights.number(sum(weight for weight, _ in lateness))
    for key, total in totals.items():
        if not _agree(total, said := getattr(plan, key) or 0):
            yield Fault(f"{key} is {total}, but the plan says {said}", 14 if key == "missed" else 7)
    is_met, is_optimal = plan.lower_bound == plan.value, plan.status == "optimal"
    if plan.lower_bound > plan.value:
        yield Fault(f"lower_bound {plan.lower_bound} is above the plan's own {plan.objective}", 7)
    elif is_optimal != is_met and (is_optimal or not missed):  # else less might be missed
        yield Fault(
            f"status {plan.status} does not fit lower_bound {plan.lower_bound} "
            f"and {plan.objective} {plan.value}",
            7,
        )


def _agree(total: Number, said: Number) -> bool:
    """A total that no decimal holds may be written with four decimals, or more."""
    if total == said or not isinstance(total, Recurring):
        return total == said
    return abs(total.fraction - measured(said, Scale())) <= Fraction(1, 2 * 10**MAX_DECIMALS)
