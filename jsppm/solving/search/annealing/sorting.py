"""Bringing the slots back in line with the times, and finding the operations that matter now."""

from jsppm.solving.arrays import Integers, Problem, Records
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.kernels import inline, inner, int64, unsigned
from jsppm.solving.random_streams import below
from jsppm.solving.schedule.layout import lay_out
from jsppm.solving.schedule.propagation import arrival
from jsppm.solving.schedule.timed_solution import (
    EMPTY,
    FIRST_SLOT,
    RUN,
    SETUP,
    SPREAD,
    TimedSolution,
)
from jsppm.solving.search.annealing.state import Walk


@inner
def list_activities(timed: TimedSolution, activities: Integers) -> None:
    count, last = 0, len(activities) - 1
    for activity in timed.at[FIRST_SLOT:]:
        if count > last:
            break
        activities[unsigned(count)] = activity
        count += activity != EMPTY


@inner
def sort_slots(problem: Problem, timed: TimedSolution, walk: Walk) -> None:
    """Ties keep their order, so each activity stays behind all that it waits for."""
    activities, count = walk.activities, len(walk.activities)
    list_activities(timed, activities)
    if problem.has_further:
        list_activities(timed, walk.unsorted)
    for turn, activity in enumerate(activities):
        times, part, row = timed.times[activity >> 2], activity & 3, walk.keyed[turn]
        prepared = times.setup_start if part == SETUP else times.service_start
        row.key, row.activity = times.start if part == RUN else prepared, activity
        if problem.has_further:
            # Lots that were made before now may be worked on before their step goes on.
            node = timed.nodes[activity >> 2]
            for after in problem.links[
                problem.steps[times.op].first_after : problem.steps[times.op].end_after
            ]:
                row.key *= not (node.running and timed.times[after].taken_at < times.start)
    _merge_sort(walk.keyed[:count], walk.keyed[count:])
    run, slot_at, moment = walk.run[0], walk.slot_at, 0
    run.per_tick = (len(slot_at) - 2) / (walk.keyed[count - 1].key + 1)
    for turn in range(count + 1):
        until = len(slot_at) - 1
        if turn < count:
            activities[turn] = walk.keyed[turn].activity
            until = int64(walk.keyed[turn].key * run.per_tick)
        while moment <= until:
            slot_at[moment], moment = FIRST_SLOT + SPREAD * turn + 2, moment + 1
    if not lay_out(problem, timed, activities) and problem.has_further:
        lay_out(problem, timed, walk.unsorted)  # upkeep may come too far ahead to keep to its dates


@inline
def _merge_sort(rows: Records, spare: Records) -> None:
    width = 1
    while width < len(rows):
        for low in range(0, len(rows) - width, 2 * width):
            right, end = low + width, min(low + 2 * width, len(rows))
            # The rows are nearly sorted, so most of a left half can stay where it is.
            place = right
            while place > low and rows[place - 1].key > rows[right].key:
                place -= 1
                copy_record(spare[place], rows[place])
            left, middle = place, right
            while left < middle:
                if right < end and rows[right].key < spare[left].key:
                    copy_record(rows[place], rows[right])
                    right += 1
                else:
                    copy_record(rows[place], spare[left])
                    left += 1
                place += 1
        width *= 2


@inner
def find_critical(problem: Problem, timed: TimedSolution, walk: Walk) -> None:
    """List the operations on the longest paths to jobs that cost something, machine by machine."""
    traces, state, count = walk.traces, timed.state[0], 0
    # Every other time, only the firm times that are missed count.
    is_missing = timed.totals[0].missed > 0 and below(walk.run[0].stream, 2) == 0
    for activity in walk.activities[::-1]:
        op = int64(activity >> 2)
        if activity & 3 != RUN:
            continue
        node, times, step = timed.nodes[op], timed.times[op], problem.steps[op]
        if problem.has_further and is_missing:
            traces[op].is_critical |= (
                times.missed > 0 or times.end > problem.further.deadlines[step.job]
            )
        elif node.is_last:
            is_late = problem.tardiness and times.end > problem.jobs[step.job].due
            traces[op].is_critical |= is_late or (
                state.per_overrun > 0 and times.end > state.horizon
            )
        if traces[op].is_critical:
            traces[op].is_critical, traces[op].is_listed = False, True
            ready, free = (
                arrival(problem, timed, op),
                times.free + (0 if problem.attached else times.setup),
            )
            traces[node.machine_prev].is_critical |= free >= ready
            for before in problem.links[step.first_before : step.end_before]:
                end = timed.times[before].end + problem.steps[before].wait
                traces[before].is_critical |= end >= max(ready, free)
    for ring in timed.nodes[problem.none + 1 :]:
        op = int64(ring.machine_next)
        while op < problem.none:
            walk.critical[count] = op
            count += traces[op].is_listed
            traces[op].is_listed, op = False, int64(timed.nodes[op].machine_next)
    walk.run[0].criticals = count
