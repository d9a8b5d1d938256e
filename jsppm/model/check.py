"""The rules of a plan, applied to a finished one. No solver shares this code."""

from bisect import bisect_right
from collections.abc import Iterator

from jsppm.model.errors import InputError
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy

_Steps = dict[tuple[str, int], tuple[Job, Operation]]


def check(shop: Shop, plan: Plan) -> list[str]:
    """Every rule that the plan breaks, as sentences. A valid plan gives an empty list."""
    steps = {(job.name, step): (job, operation) for job, step, operation in shop.steps()}
    planned = {(op.job, op.step): op for op in plan.operations}
    faults = [*_coverage(steps, plan), *_jobs(shop, plan, planned)]
    timelines = plan.timelines()
    for machine in shop.machines:
        timeline = timelines.pop(machine.name, [])
        found = (
            *_occupation(machine, timeline),
            *_setups(machine, timeline, steps),
            *_wear(machine, shop.interval(machine), timeline, plan.setups == "merged"),
        )
        faults += [f"{machine.name}: {fault}" for fault in found]
    faults += [f"the shop has no machine {name}" for name in timelines]
    return [*faults, *_totals(shop, plan, planned)]


def check_but_for_services(shop: Shop, plan: Plan) -> list[str]:
    """As `check`, but a plan that was made without any maintenance passes too."""
    faults = check(shop, plan)
    if faults and not plan.maintenance and not check(shop.without_maintenance(), plan):
        return []
    return faults


def needless_services(shop: Shop, plan: Plan) -> list[Service]:
    """The services of a valid plan that could each be struck out, leaving it valid."""
    needless: list[Service] = []
    timelines = plan.timelines()
    for machine in shop.machines:
        if machine.maintenance is None:
            continue
        interval = machine.maintenance.interval_on(shop.resolution)
        age, on_trial, age_without = machine.maintenance.age, None, machine.maintenance.age
        for activity in timelines.get(machine.name, []):
            if isinstance(activity, Service):
                needless += [on_trial] if on_trial else []
                age, on_trial, age_without = 0, activity, age
                continue
            wear = wear_of(activity, plan.setups == "merged")
            if age_without > 0 and age_without + wear > interval:
                on_trial = None
            age, age_without = age + wear, age_without + wear
        needless += [on_trial] if on_trial else []
    return needless


def is_related(shop: Shop, plan: Plan) -> bool:
    """Whether the plan is of this shop, if perhaps of an earlier state of it."""
    steps = {(job.name, step): operation for job, step, operation in shop.steps()}
    shared = [op for op in plan.operations if (op.job, op.step) in steps]
    fitting = sum(steps[op.job, op.step].option_on(op.machine) is not None for op in shared)
    return 2 * fitting > len(shared)


def require_related(shop: Shop, plan: Plan) -> None:
    if not is_related(shop, plan):
        raise InputError(
            f"the plan for {plan.shop!r} is not of this shop, {shop.name!r}: their jobs or routes "
            "differ. Give a plan that was made for it."
        )


def wear_of(operation: PlannedOperation, merged: bool) -> Number:
    return operation.end - (operation.setup_start if merged else operation.start)


def _name(activity: Activity) -> str:
    if isinstance(activity, Service):
        return f"the service at {activity.start}"
    return f"{activity.job} step {activity.step}"


def _coverage(steps: _Steps, plan: Plan) -> Iterator[str]:
    seen = set()
    for op in plan.operations:
        if (op.job, op.step) not in steps:
            yield f"{_name(op)} is unknown: the shop has no such operation"
        elif (op.job, op.step) in seen:
            yield f"{_name(op)} is planned twice"
        seen.add((op.job, op.step))
    for job, step in steps:
        if (job, step) not in seen:
            yield f"{job} step {step} is missing from the plan"


def _jobs(
    shop: Shop, plan: Plan, planned: dict[tuple[str, int], PlannedOperation]
) -> Iterator[str]:
    for job in shop.jobs:
        arrival, cause = job.release, "its release"
        for step, operation in enumerate(job.operations, 1):
            if (op := planned.get((job.name, step))) is None:
                continue
            if (option := operation.option_on(op.machine)) is None:
                yield f"{_name(op)} cannot run on machine {op.machine}"
            elif op.end - op.start != option.processing:
                yield (
                    f"{_name(op)} has a processing time of {tidy(op.end - op.start)}, "
                    f"but needs {option.processing}"
                )
            begin = op.start if plan.setups == "separable" else op.setup_start
            if begin < arrival:
                arrives = f"the job arrives at {arrival} ({cause})"
                yield f"{_name(op)} starts at {begin}, before {arrives}"
            arrival = tidy(op.end + operation.wait)
            cause = "the previous step and its wait" if operation.wait else "the previous step"


def _occupation(machine: Machine, timeline: list[Activity]) -> Iterator[str]:
    ends, previous = [end for _, end in machine.stops], None
    for activity in timeline:
        start, end = span(activity)
        if previous is not None and start < previous.end:
            yield f"{_name(previous)} and {_name(activity)} overlap at {start}"
        previous = activity
        if start < 0:
            yield f"{_name(activity)} starts before time 0"
        if (
            ends
            and (index := bisect_right(ends, start)) < len(ends)
            and machine.stops[index][0] < end
        ):
            since, until = machine.stops[index]
            yield f"{_name(activity)} falls in the downtime from {since} to {until}"


def _setups(machine: Machine, timeline: list[Activity], steps: _Steps) -> Iterator[str]:
    family = None
    for op in timeline:
        if isinstance(op, Service) or (step := steps.get((op.job, op.step))) is None:
            continue
        job, operation = step
        before, family = family, job.family_of(operation)
        change, option = machine.changeover(before, family), operation.option_on(machine.name)
        if option and op.start - op.setup_start != option.setup + change:
            yield (
                f"{_name(op)} has a setup of {tidy(op.start - op.setup_start)}, but needs "
                f"{tidy(option.setup + change)}" + (" with its changeover" if change else "")
            )


def _wear(
    machine: Machine, interval: Number | None, timeline: list[Activity], merged: bool
) -> Iterator[str]:
    rule = machine.maintenance
    age = rule.age if rule else 0
    for activity in timeline:
        if isinstance(activity, Service):
            age, length = 0, tidy(activity.end - activity.start)
            if rule is None:
                yield f"{_name(activity)} is on a machine without maintenance"
            elif length != rule.duration:
                yield f"{_name(activity)} has a duration of {length}, but needs {rule.duration}"
            continue
        after = age + wear_of(activity, merged)
        if interval is not None and age > 0 and after > interval:
            yield (
                f"{_name(activity)} takes the age from {tidy(age)} to {tidy(after)}, "
                f"past the service interval of {interval}"
            )
        age = after


def _totals(
    shop: Shop, plan: Plan, planned: dict[tuple[str, int], PlannedOperation]
) -> Iterator[str]:
    costs = {m.name: m.maintenance.cost for m in shop.machines if m.maintenance}
    lasts = ((job, planned.get((job.name, len(job.operations)))) for job in shop.jobs)
    totals = {
        "makespan": max((op.end for op in plan.operations), default=0),
        "tardiness": sum(
            job.weight * max(0, last.end - job.due)
            for job, last in lasts
            if last and job.due is not None
        ),
        "maintenance_cost": sum(costs.get(service.machine, 0) for service in plan.maintenance),
    }
    for key, total in totals.items():
        if getattr(plan, key) != total:
            yield f"{key} is {tidy(total)}, but the plan says {getattr(plan, key)}"
    if plan.lower_bound > plan.value:
        yield f"lower_bound {plan.lower_bound} is above the plan's own {plan.objective}"
    elif (plan.status == "optimal") != (plan.lower_bound == plan.value):
        yield (
            f"status {plan.status} does not fit lower_bound {plan.lower_bound} "
            f"and {plan.objective} {plan.value}"
        )
