"""What nobody has reported, but the earlier plan makes likely. Each such event is `assumed`."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from jsppm.floor.earlier import Earlier
from jsppm.floor.followed import AsPlanned
from jsppm.floor.news import News
from jsppm.floor.reports import ASSUMED, service_id
from jsppm.floor.state import Floor
from jsppm.model.errors import InputError, listed, warn
from jsppm.model.events import EXPORT, PLAN, Event
from jsppm.model.identity import Identity
from jsppm.model.plan import Plan, PlannedOperation, Service, span
from jsppm.model.ticks import Number


def planned_services(floor: Floor, plan: Plan) -> dict[Service, str]:
    """The id of each service of the plan on a machine that is still there."""
    found, counts = {}, Counter[str]()
    for service in sorted(plan.maintenance, key=span):
        if state := floor.machines.get(service.machine):
            counts[service.machine] += service.inspection is None
            which = service.inspection or state.services + counts[service.machine]
            found[service] = service_id(floor.shop, service.machine, which, service.start)
    return found


def assumed_service(
    machine: str, planned_id: str = "", end: Number | None = None, inspection: str | None = None
) -> Event:
    name = planned_id and ASSUMED + planned_id
    event = Event(type="serviced", id=name, sender=PLAN, assumed=True, machine=machine, at=end)
    return event.but(inspection=inspection)


def followed(
    news: News, plan: Plan, earlier: Earlier, until: Number, open_steps_too: bool
) -> Iterator[Event]:
    """What a plan has begun before the time until which it was taken as followed.

    A machine's or a job's run ends at the first step that has turned out not to be finished.
    Without `open_steps_too`, that is every step which the export lists as open.
    """
    floor, reported = news.floor, [*news.services]
    stalled: dict[str, tuple[Number, Number]] = {}  # by machine, at the step or load of this span
    as_planned, services = AsPlanned(floor.shop, plan), planned_services(floor, plan)
    begun = (work for work in plan.activities(withdrawn=True) if span(work)[0] < until)
    for work in sorted(begun, key=lambda work: (work.end, work.start)):
        machine = floor.routing.machines.get(work.machine)
        is_in_load = machine and machine.capacity and stalled.get(work.machine) == span(work)
        if machine is None or (work.machine in stalled and not is_in_load):
            continue
        if isinstance(work, Service):
            if not _is_reported(reported, work, services[work], until):
                yield assumed_service(work.machine, services[work], work.end, work.inspection)
                if work.end > until:
                    stop = Event(type="down", sender=PLAN, machine=work.machine, failure=False)
                    yield stop.but(at=work.start, until=work.end)
            continue
        key = earlier.identities[work]
        step = floor.routing.get(key)
        is_ready = work.start >= until < work.end or all(
            news.is_over(before) or news.feeds(before, key, work.machine)
            for before in floor.routing.before(key)
        )
        is_known = news.is_told(key) or floor.is_done(key) or (step and not open_steps_too)
        if is_ready and not is_known:
            family = step.family if step else plan.memory.families.get(work)
            event = as_planned.event(work, key, family, until if step else None)
            yield event.but(step=step.number, wait=step.operation.wait) if step else event
        if not (news.is_over(key) or machine.unlimited):
            stalled[work.machine] = span(work)


def _is_reported(reported: list[Event], service: Service, planned_id: str, until: Number) -> bool:
    return any(
        planned_id in (event.id, event.event)
        or (event.type == "serviced" and event.at is not None and event.at <= until)
        for event in reported
        if event.machine == service.machine and event.inspection == service.inspection
    )


def dropped(
    news: News, plan: Plan, earlier: Earlier, cancelled: list[Event], now: Number
) -> Iterator[Event]:
    """Work that has left the export is done, unless it was cancelled or its turn had not come."""
    floor, as_planned = news.floor, AsPlanned(news.floor.shop, plan)
    routes = defaultdict(list)
    for planned in plan.operations:
        routes[planned.job].append(planned)
    for job, labels in earlier.gone.items():
        for label in labels:
            key, op = (job, label), earlier.planned.get((job, label))
            if op is None or op.machine not in floor.machines or news.is_over(key):
                continue
            if any(e.job == job and _names(e, label) for e in cancelled):
                continue
            if job in floor.routing.jobs:
                others = (other for other in routes[job] if other.step < op.step)
                steps = (earlier.identities[other] for other in others)
                has_run = not any(floor.routing.get(k) and not news.is_over(k) for k in steps)
            else:
                later = (earlier.identities[other] for other in routes[job] if other.step > op.step)
                has_run = op.setup_start < now or any(map(news.is_told, later))
            if has_run:
                event = as_planned.end_of_gone_step(op, key)
                state = floor.steps.get(key)
                machine = (state and state.status == "running" and state.machine) or op.machine
                yield event.but(
                    machine=machine, sender=EXPORT, implies_service=op.setup_start < now
                )


def _names(cancelled: Event, label: str) -> bool:
    """A cancelled row gives its step's number or words, or nothing if the whole job is meant."""
    return cancelled.operation in (None, label, *label.split(" ", 1))


def _under_way(
    floor: Floor, plan: Plan, op: PlannedOperation, key: Identity, now: Number
) -> Event | None:
    """That a step with lots is running, if the plan has it so at `now`."""
    step = floor.routing.get(key)
    if not (step and step.operation.lots > 1 and op.start < now < op.end):
        return None
    if op.machine not in floor.machines:
        return None
    event = AsPlanned(floor.shop, plan).running(op, key, step.family, now)
    return event.but(step=step.number, wait=step.operation.wait)


def implied(news: News, earlier: Earlier, plan: Plan | None, now: Number) -> Iterator[Event]:
    """A step that is done or running implies that the planned ones before it are done.

    One that hands on lots may still be running, if that is known or the plan has it so.
    """
    routing, problems, assumed, may_assume = news.floor.routing, [], [], plan is not None
    reports = [e for e in news.last.values() if e.type in ("started", "finished") and not e.setup]
    for report in (e for e in reports if not (e.assumed or e.sender == EXPORT)):
        machine = report.machine if report.type == "started" else None
        pending = [(key, report.identity, machine) for key in routing.before(report.identity)]
        for key, after, target in pending:  # which grows meanwhile
            if news.is_over(key) or (may_assume and key not in earlier.planned):
                continue
            if news.feeds(key, after, target):
                continue
            word = news.last.get(key)
            if plan and word is None and report.type == "started" and after == report.identity:
                start = _under_way(news.floor, plan, earlier.planned[key], key, now)
                if start and routing.hands_on_lots(key, start.machine, after, target):
                    pending += ((before, key, start.machine) for before in routing.before(key))
                    yield start
                    continue
            is_older = word and (word.assumed or (word.at is not None and word.at <= report.time))
            if may_assume and (word is None or is_older):
                pending += ((before, key, None) for before in routing.before(key))
                assumed.append(str(routing.get(key)))
                yield Event(
                    type="finished", sender=PLAN, assumed=True, job=key[0], operation=key[1]
                )
            else:
                state = "done" if report.type == "finished" else "running"
                problems.append(
                    f"{report.place}: {routing.get(report.identity)} is {state}, but it follows "
                    f"{routing.get(key)}, which is not done. Mark that step as done, or this one "
                    f"as open{'' if may_assume else '; or give the plan that knows it is done'}."
                )
    if problems:
        raise InputError("\n".join(problems[:12]))
    if assumed:
        warn(f"Taken as done, since a later step is done or running: {listed(assumed)}.")
