"""What the model minimises, each as an expression."""

from ortools.sat.python import cp_model

from cpsat_ref.activities import Activities
from cpsat_ref.parts import Deadline
from cpsat_ref.variables import Linear, Literal, Variables


def missed(v: Variables) -> Linear:
    """The time by which deadlines, pinned starts and longest waits are passed."""
    total = tardiness(v, v.instance.firm_deadlines)
    for number, task in enumerate(v.instance.tasks):
        for before, limit in task.limits:
            most = max(0, v.horizon // v.grain - limit)
            late = v.integer(0, most, v.hint.missed_by(number, before, limit))
            since = 0 if before is None else v.tick_of(before, "end")
            v.require(v.tick_of(number, "start") <= since + limit + late)
            total += late
    return total


def late_jobs(v: Variables) -> Linear:
    return sum(weight * _is_late(v, tasks, due) for tasks, due, weight in v.instance.deadlines)


def tardiness(v: Variables, deadlines: list[Deadline]) -> Linear:
    return sum(weight * _lateness(v, tasks, due) for tasks, due, weight in deadlines)


def makespan(activities: Activities) -> Linear:
    end = _lateness(activities.v, activities.v.instance.last_tasks, 0)
    _add_workloads(activities, end - activities.v.instance.now)
    return end


def _lateness(v: Variables, tasks: list[int], due: int) -> cp_model.IntVar:
    """By how many ticks the tasks end after `due`, if they do."""
    hinted = max(0, *(v.hint.slots[task].end - due for task in tasks))
    late = v.integer(0, max(0, v.horizon // v.grain - due), hinted)
    for task in tasks:
        v.keep_time()
        v.require(v.tasks[task].run.end < (due + late + 1) * v.grain)
    return late


def _is_late(v: Variables, tasks: list[int], due: int) -> Literal:
    late = v.flag(any(v.hint.slots[task].end > due for task in tasks))
    for task in tasks:
        v.require(v.tasks[task].run.end < (due + 1) * v.grain, ~late)
    return late


def _add_workloads(activities: Activities, available: Linear) -> None:
    """Implied, but they bound the makespan before anything has a time."""
    v, tasks = activities.v, activities.v.instance.tasks
    for worker, work in activities.work.items():
        shares = sum(share for _, share in activities.holds[worker])
        v.require(sum(work) <= min(v.instance.staffing.capacities[worker], shares) * available)
    for where, resource in enumerate(v.instance.resources):
        has_choices = resource.machine.capacity or any(
            len(tasks[t].modes) > 1 for t in resource.tasks
        )
        if resource.tasks[1:] and has_choices:
            v.keep_time()
            work = [
                length * chosen
                for task in resource.tasks
                for length, chosen, _ in v.tasks[task].setups[where] + v.tasks[task].lengths[where]
            ]
            v.require(sum(work) <= available)
