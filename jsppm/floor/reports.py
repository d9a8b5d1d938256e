"""Taking the floor's reports in: each counts once, and corrects what was known or assumed."""

from collections.abc import Iterator, Sequence

from jsppm.floor.earlier import Earlier
from jsppm.floor.log import Log
from jsppm.floor.state import Floor
from jsppm.floor.stops import require_known
from jsppm.model.errors import InputError, at, note, suggest, warn, warn_counted
from jsppm.model.events import FLOOR, WORK, Event, content_id
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.words import counted

ASSUMED = "assumed-"  # before the id that a report of the same service would have


def service_id(shop: Shop, machine: str, which: int | str, start: Number) -> str:
    """The id of a planned service, by which each later report of it is the same report.

    `which` is its number, or the name of an inspection.
    """
    when = shop.calendar.moment(start).replace(second=0) if shop.calendar else f"{float(start):.3f}"
    return content_id("service", machine, which, when)


def new_reports(
    reports: Sequence[Event], earlier: Earlier, log: Log, before: Floor
) -> Iterator[Event]:
    """Those that say something new. What they contradict is revoked in the log."""
    seen, repeated = set(log.ids), 0
    tables = {name.partition(":")[0] for name in seen if ":" in name}
    for report in reports:
        # Of a table's many open steps, only those that change something are in the log.
        is_old = report.type == "reopened" and report.id.partition(":")[0] in tables
        if is_old or (report.id and report.id in seen):
            repeated += 1
            continue
        seen.add(report.id)
        with at(report.place):
            require_known(before.shop, report)
            _require_last_service(report, before, reports)
        if report.type in (*WORK, "cancelled", "reopened") and report.job:
            if _is_of_a_known_step(report, earlier, before):
                yield from _of_step(report, log, before)
        elif report.type == "edited":
            if not report.job or _is_of_a_known_step(report, earlier, before):
                yield report
        elif report.type == "revoked":
            if report.event not in seen and all(report.event != other.id for other in reports):
                warn(f"{report.place}: there is no event {report.event!r} to revoke as yet.")
            yield report
        elif report.type != "down" or not any(_is_same_stop(report, s) for s in before.stops):
            assumed = _replace_assumed_service(report, log, before)
            if report.type == "serviced" and report.inspection:
                _warn_of_unknown_inspection(report, before)
                report = report.but(until=assumed.until) if assumed else report
            yield report
    if repeated:
        note(f"Known already, and not counted again: {counted(repeated, 'report')}.")


def _require_last_service(report: Event, before: Floor, reports: Sequence[Event]) -> None:
    if report.meter is None or report.age is not None or not report.machine:
        return
    said = (event.serviced_at for event in reports if event.machine == report.machine)
    if all(meter is None for meter in (before.machines[report.machine].serviced_at, *said)):
        raise InputError("the meter at the last service is not known. Give serviced_at, or age.")


def _warn_of_unknown_inspection(report: Event, before: Floor) -> None:
    machine, name = before.routing.machines[report.machine or ""], report.inspection or ""
    if name not in (names := [one.name for one in machine.inspections]):
        fix = f"{suggest(name, names)} " if names else ""
        warn(f"{report.place}: {machine.name!r} has no inspection {name!r}. {fix}It is not used.")


def _is_same_stop(one: Event, other: Event) -> bool:
    return (one.machine, one.at, one.until) == (other.machine, other.at, other.until)


def _is_of_a_known_step(report: Event, earlier: Earlier, before: Floor) -> bool:
    job, label = report.identity
    labels = [*before.routing.labels(job), *earlier.gone.get(job, ())]
    if label in labels or (labels and not label):
        return True
    fault = f"job {job!r} has no step {label!r}" if labels else f"there is no job {job!r}"
    fix = suggest(label, labels) if labels else suggest(job, before.routing.jobs)
    warn_counted("unknown step", report.place, f"{report.place}: {fault}. {fix} It is not used.")
    return False


def _of_step(report: Event, log: Log, before: Floor) -> Iterator[Event]:
    key, step = report.identity, before.routing.get(report.identity)
    finishes, is_filed = log.finishes(key), bool(step and step.operation.is_done)
    if report.type == "cancelled":
        yield report
    elif report.type == "finished":
        yield from _finish(report, finishes, log)
    elif report.at is not None and any(report.at <= e.time or not e.timed for e in finishes):
        yield report  # it has come late, and does not contradict that the step has ended since
    elif step is None and finishes:
        return  # it has left the export, so this is an old report
    elif report.type != "reopened" and step and log.has_later_work(key, step.number) and finishes:
        warn_counted(
            "taken as done",
            str(step),
            f"{report.place}: {step} is taken as done, since a later step is.",
        )
    else:
        for finish in finishes:
            log.refute(finish)
        if step and is_filed and report.type != "reopened":
            again = Event(type="reopened", job=key[0], operation=key[1], step=step.number)
            log.add(again.but(at=before.now, counted=True))
        yield report.but(counted=is_filed)


def _finish(report: Event, finishes: list[Event], log: Log) -> Iterator[Event]:
    """A step ends once. A second report counts if it gives another time or machine."""
    if not finishes:
        yield report
        return
    known = finishes[0]
    is_that_day = report.earliest is not None and report.earliest <= known.time <= report.time
    has_time = report.at is None or (known.timed and (report.at == known.at or is_that_day))
    if has_time and report.machine in (None, known.machine):
        if not any(event.sender == FLOOR for event in finishes):  # from now on it is certain
            log.add(known.but(id=report.id, sender=FLOOR, assumed=False))
        return
    for finish in finishes:
        log.revoke(finish)
    if report.at is None:
        report = report.but(at=known.at, timed=known.timed)
    elif known.assumed and report.machine in (None, known.machine):
        _put_off_service(known, report.time, log)
    yield report.but(machine=report.machine or known.machine, counted=known.counted)


def _put_off_service(finish: Event, end: Number, log: Log) -> None:
    """A service that was assumed to follow some work still does, if that has ended later."""
    own = (event for event in log.standing.values() if event.machine == finish.machine)
    passed = [event for event in own if finish.time <= event.time <= end and event.assumed]
    if [event.type for event in passed] in (["serviced"], ["serviced", "started"]):
        for event in passed:
            log.revoke(event)
        log.add(passed[0].but(at=end, timed=True))


def _replace_assumed_service(report: Event, log: Log, before: Floor) -> Event | None:
    """A late word on a service takes the place of what was assumed of it, which is returned."""
    if same := log.standing.get(ASSUMED + (report.event or report.id)):
        log.revoke(same)
        return same
    if report.type == "reopened" and report.inspection and not report.event:
        alike = (e for e in log.standing.values() if e.inspection == report.inspection)
        own = [e for e in alike if e.machine == report.machine and e.type == "serviced"]
        if own and own[-1].assumed:
            log.revoke(own[-1])
    if report.type == "serviced" and report.at is not None and report.at <= before.now:
        own = [event for event in log.standing.values() if event.machine == report.machine]
        services = (e for e in own if e.type == "serviced" and e.inspection == report.inspection)
        nearest = min(services, key=lambda e: abs(float(e.time - report.time)), default=None)
        if nearest and nearest.assumed:
            first, last = sorted([nearest.time, report.time])
            is_apart = any(e.type in WORK and first < e.time < last for e in own)
            if inspection := before.routing.machines[report.machine or ""].inspection(
                report.inspection
            ):
                is_apart = inspection.every is not None and 2 * (last - first) > inspection.every
            # One that no plan has was inferred from a reading, and took place some time before.
            if not is_apart or (not nearest.id.startswith(ASSUMED) and last == nearest.time):
                log.revoke(nearest)
                return nearest
    return None
