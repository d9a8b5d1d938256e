"""The inspections of a resource, each of which comes before all work that starts after its date."""

from cpsat_ref.activities import Activities, Service


def add_inspection(activities: Activities, where: int, number: int, reach: int) -> list[Service]:
    """One may be held for each date before `reach`. Needless ones are struck out afterwards."""
    v, resource = activities.v, activities.v.instance.resources[where]
    inspection = resource.inspections[number]
    lengths = [inspection.length] * inspection.count_before(reach)
    rounds = activities.add_services(where, inspection.duties, lengths, number)
    for nth, (time, held, *_) in enumerate(rounds):
        date = inspection.due + nth * inspection.every
        v.require(time.start >= (date - inspection.early) * v.grain, held)
        for task in resource.tasks:
            mine = v.tasks[task]
            if v.instance.tasks[task].running:
                v.require(time.start >= mine.run.end, held)
                continue
            follows = v.flag(v.led(task, where) is not None and v.hint.slots[task].start > date)
            v.require(mine.run.start < (date + 1) * v.grain, ~follows, mine.on[where])
            v.require(mine.run.start >= (date + 1) * v.grain, follows)
            v.require(mine.setup.start >= time.end, follows)
            v.model.add_bool_and([held, mine.on[where]]).only_enforce_if(follows)
    return rounds
