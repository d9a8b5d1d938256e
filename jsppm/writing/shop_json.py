"""A shop as its JSON file."""

from jsppm.model.calendar import Calendar
from jsppm.model.job import Job
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.reading import dates
from jsppm.reading.shop_json import (
    FORMAT,
    CalendarEntry,
    ChangeoverEntry,
    JobEntry,
    MachineEntry,
    MaintenanceEntry,
    OperationEntry,
    OptionEntry,
    RepairEntry,
    ShiftEntry,
    ShopFile,
)
from jsppm.writing.documents import dump


def shop_json(shop: Shop) -> bytes:
    calendar = _calendar_entry(shop.calendar) if shop.calendar else None
    machines = [_machine_entry(machine) for machine in shop.machines]
    jobs = [_job_entry(job) for job in shop.jobs]
    return dump(
        ShopFile(format=FORMAT, name=shop.name, calendar=calendar, machines=machines, jobs=jobs)
    )


def _calendar_entry(calendar: Calendar) -> CalendarEntry:
    shifts = [
        ShiftEntry([*s.days], dates.stamp(s.start), dates.stamp(s.end)) for s in calendar.shifts
    ]
    holidays = [day.isoformat() for day in calendar.holidays]
    return CalendarEntry(dates.stamp(calendar.start), calendar.unit, shifts, holidays)


def _machine_entry(machine: Machine) -> MachineEntry:
    entry = None
    if rule := machine.maintenance:
        entry = MaintenanceEntry(
            **{k: getattr(rule, k) for k in MaintenanceEntry.__struct_fields__}
        )
        entry.repair = RepairEntry(rule.repair.duration, rule.repair.cost) if rule.repair else None
    changeovers = [ChangeoverEntry(c.before, c.after, c.time) for c in machine.changeovers]
    return MachineEntry(machine.name, entry, changeovers, [*machine.downtime])


def _job_entry(job: Job) -> JobEntry:
    operations = []
    for operation in job.operations:
        entry = OperationEntry(wait=operation.wait, family=operation.family)
        if len(operation.options) > 1:
            entry.options = [
                OptionEntry(o.machine, o.processing, o.setup) for o in operation.options
            ]
        else:
            (only,) = operation.options
            entry.machine, entry.setup, entry.processing = only.machine, only.setup, only.processing
        operations.append(entry)
    return JobEntry(
        name=job.name,
        release=job.release,
        due=job.due,
        weight=job.weight,
        family=job.family,
        operations=operations,
    )
