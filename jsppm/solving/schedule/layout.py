"""Giving a solution its times."""

import numpy as np

from jsppm.solving.arrays import INDEX, NO_CREW, Integers, Problem, Record, Records, Solution
from jsppm.solving.kernels import boolean, inline, int64, kernel
from jsppm.solving.schedule.costs import tally
from jsppm.solving.schedule.propagation import mark, propagate
from jsppm.solving.schedule.timed_solution import (
    EMPTY,
    FIRST_SLOT,
    RUN,
    SERVICE,
    SETUP,
    SPREAD,
    TimedSolution,
)


def load(problem: Problem, timed: TimedSolution, solution: Solution) -> Integers:
    """Time a solution. Returns its activities in order."""
    order, split = solution.order.astype(np.intp), timed.nodes.split
    if len(order) == problem.none:
        activities: Integers = (4 * order[:, None] + [SERVICE, SETUP, RUN]).ravel()
    else:
        activities = 4 * order
        activities[np.argsort(order, kind="stable")] += np.tile([SERVICE, SETUP, RUN], problem.none)
    activities = activities[split[activities >> 2] | (activities & 3 == RUN)].astype(INDEX)
    timed.option[: problem.none] = solution.option
    timed.nodes.pinned[: problem.none] = solution.service
    lay_out(problem, timed, activities)
    return activities


def by_start(activities: Integers, times: Records) -> Integers:
    """In this order no activity is timed later than now, even if some services are then left out.

    In another one it could be: an activity that starts sooner may take another member of a crew.
    """
    starts = np.stack([times["start"], times["setup_start"], times["service_start"]])
    return activities[np.argsort(starts[activities & 3, activities >> 2], kind="stable")]


def as_order(problem: Problem, timed: TimedSolution, activities: Integers) -> Integers:
    """The `order` of a solution, in which all operations stand equally often."""
    ops = activities >> 2
    return ops if len(ops) == problem.none else np.repeat(ops, 3 - 2 * timed.nodes.split[ops])


@kernel
def lay_out(problem: Problem, timed: TimedSolution, activities: Integers) -> None:
    """Spread the activities evenly over the slots, link them in that order, and time them all."""
    nodes, seats, none = timed.nodes, timed.seats, problem.none
    for ring in range(none + 1, len(nodes)):
        nodes[ring].machine_prev = nodes[ring].machine_next = ring
    for ring in range(4 * none, len(seats)):
        seats[ring].prev = seats[ring].next = ring
        seats[ring].crew = ring - 4 * none
    for slot in range(FIRST_SLOT, len(timed.at)):
        timed.at[slot] = EMPTY
    for turn in range(len(activities)):
        activity = int64(activities[turn])
        op, machine = activity >> 2, problem.options[timed.option[activity >> 2]].machine
        set_slot(timed, activity, FIRST_SLOT + SPREAD * (turn + 1))
        mark(timed, activity, boolean(True))
        if activity & 3 == RUN:
            assign(problem, timed, op, int64(timed.option[op]))
            link_machine(timed, op, int64(nodes[none + 1 + machine].machine_prev))
            timed.times[op].held = 0
        if len(seats):
            crew = crew_of(problem.machines[machine], activity & 3)
            link_crew(timed, activity, crew, int64(seats[4 * none + max(0, crew)].prev))
    timed.state[0].retimed = timed.state[0].recrewed = 0
    propagate(problem, timed, np.inf, int64(0))
    tally(problem, timed)


@inline
def crew_of(machine: Record, part: int) -> int:
    if part == RUN:
        return int64(machine.run_crew)
    return int64(machine.setup_crew if part == SETUP else machine.service_crew)


@inline
def assign(problem: Problem, timed: TimedSolution, op: int, option: int) -> None:
    choice, node = problem.options[option], timed.nodes[op]
    timed.option[op], node.machine, node.family = option, choice.machine, choice.family
    node.processing, node.setup, node.wear = choice.processing, choice.setup, choice.wear
    node.running = choice.running


@inline
def set_slot(timed: TimedSolution, activity: int, slot: int) -> None:
    timed.at[slot], timed.slots[activity] = activity, slot
    if not timed.nodes[activity >> 2].split:
        timed.slots[activity + SETUP] = timed.slots[activity + SERVICE] = slot


@inline
def link_machine(timed: TimedSolution, op: int, after: int) -> None:
    nodes = timed.nodes
    nodes[op].machine_prev, nodes[op].machine_next = after, nodes[after].machine_next
    nodes[nodes[after].machine_next].machine_prev = op
    nodes[after].machine_next = op


@inline
def link_crew(timed: TimedSolution, activity: int, crew: int, after: int) -> None:
    seats = timed.seats
    seats[activity].crew = crew
    if crew != NO_CREW:
        seats[activity].prev, seats[activity].next = after, seats[after].next
        seats[seats[after].next].prev = activity
        seats[after].next = activity
