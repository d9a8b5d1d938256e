"""Giving a solution its times."""

import numpy as np

from jsppm.solving.arrays import (
    INDEX,
    NO_CREW,
    Integers,
    Problem,
    Record,
    Records,
    Solution,
    processing_order,
)
from jsppm.solving.further.arrays import CHOICE
from jsppm.solving.further.demands import take_seats
from jsppm.solving.further.loads import fits_behind
from jsppm.solving.further.upkeep import unpin_needless_services
from jsppm.solving.kernels import boolean, inline, int64, kernel
from jsppm.solving.schedule.costs import tally
from jsppm.solving.schedule.marks import mark
from jsppm.solving.schedule.propagation import propagate
from jsppm.solving.schedule.timed_solution import (
    EMPTY,
    FIRST_SLOT,
    RUN,
    SERVICE,
    SETUP,
    SPREAD,
    TimedSolution,
)

MOST_HOLDS = 6  # as a rule, for one operation to hold earlier steps back
_MOST_TRIES = 300  # for one operation to send the timing back


class FallingBehind(Exception):
    """The inspections before an operation fall due again before it can start."""

    def __init__(self, op: int, machine: int) -> None:
        self.op, self.machine = op, machine


def load(problem: Problem, timed: TimedSolution, solution: Solution) -> Integers:
    """Time a solution. Returns its activities in order.

    If it is stuck, its loads are broken up, and nothing comes between a setup and its run, or
    between the steps of a running load.
    """
    order, split = solution.order.astype(np.intp), timed.nodes.split
    if len(order) == problem.none:
        activities: Integers = (4 * order[:, None] + [SERVICE, SETUP, RUN]).ravel()
    else:
        activities = 4 * order
        activities[np.argsort(order, kind="stable")] += np.tile([SERVICE, SETUP, RUN], problem.none)
    activities = activities[split[activities >> 2] | (activities & 3 == RUN)].astype(INDEX)
    timed.option[: problem.none] = solution.option
    timed.nodes.pinned[: problem.none] = solution.service
    if not problem.has_further:
        lay_out(problem, timed, activities)
        return activities
    choices = np.zeros(problem.none, CHOICE) if solution.choices is None else solution.choices
    timed.nodes.choice[: problem.none], timed.times.hold[: problem.none] = choices, choices["hold"]
    if _is_timed(problem, timed, activities):
        return activities
    apart, ops = choices.copy(), processing_order(order)
    apart["in_load"], options = False, problem.options[solution.option[ops]]
    running_loads = (1 + options.machine) * (problem.further.stations.capacity[options.machine] > 0)
    ops = ops[np.lexsort((options.running * running_loads, ~options.running))]
    if np.array_equal(ops, order) and not choices["in_load"].any():
        op = int(timed.old_times.op[0])  # the last that was timed
        raise FallingBehind(op, int(problem.owners[timed.nodes.machine[op]]))
    return load(problem, timed, solution._replace(order=ops, choices=apart))


def _is_timed(problem: Problem, timed: TimedSolution, activities: Integers) -> bool:
    """No needless service may stay where it would give later ones other levels."""
    pins = ~timed.nodes.pinned
    while lay_out(problem, timed, activities):
        if not len(problem.levels) or np.array_equal(pins, timed.nodes.pinned):
            return True
        pins = timed.nodes.pinned.copy()
        if unpin_needless_services(problem, timed):
            timed.nodes.pinned = pins
            return True
    return False


def with_holds(problem: Problem, timed: TimedSolution, solution: Solution) -> Solution:
    """Load the solution and return it; with work held back, if it then misses less."""
    load(problem, timed, solution)
    if not (missed := timed.totals[0].missed):
        return solution
    timed.state.most_holds = MOST_HOLDS
    load(problem, timed, solution)
    timed.state.most_holds = 0
    if timed.totals[0].missed < missed:
        return solution._replace(choices=choices_in(problem, timed))
    load(problem, timed, solution)
    return solution


def choices_in(problem: Problem, timed: TimedSolution) -> Records:
    """A solution's `choices`, with the holds that longest waits have set."""
    choices = timed.nodes.choice[: problem.none].copy()
    choices.hold = timed.times.hold[: problem.none]
    return choices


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
def lay_out(problem: Problem, timed: TimedSolution, activities: Integers) -> bool:
    """Spread the activities evenly over the slots, link them in that order, and time them all.

    Returns False if they are stuck.
    """
    clear(problem, timed)
    for turn in range(len(activities)):
        append(problem, timed, int64(activities[turn]), turn)
    is_timed = propagate(problem, timed, np.inf, int64(0))
    tally(problem, timed)
    return is_timed


@inline
def clear(problem: Problem, timed: TimedSolution) -> None:
    """Empty the slots, and the rings of all machines and crews."""
    nodes, seats, state = timed.nodes, timed.seats, timed.state[0]
    for ring in range(problem.none + 1, len(nodes)):
        nodes[ring].machine_prev = nodes[ring].machine_next = ring
    heads = len(seats) - len(problem.crews)
    for ring in range(heads, len(seats)):
        seats[ring].prev = seats[ring].next = ring
        seats[ring].crew = ring - heads
    for slot in range(FIRST_SLOT, len(timed.at)):
        timed.at[slot] = EMPTY
    state.retimed = state.recrewed = 0
    if problem.has_further:
        for seat in seats[:heads]:
            seat.crew, seat.units = NO_CREW, 0
        state.epoch, state.is_stuck, state.most_tries = state.epoch + 1, False, _MOST_TRIES


@inline
def append(problem: Problem, timed: TimedSolution, activity: int, turn: int) -> None:
    """Put an activity behind all that have slots, to be timed by the next propagation."""
    op, option = activity >> 2, int64(timed.option[activity >> 2])
    node, machine = timed.nodes[op], problem.options[option].machine
    set_slot(timed, activity, FIRST_SLOT + SPREAD * (turn + 1))
    mark(timed, activity, boolean(True))
    assign(problem, timed, op, option)
    if activity & 3 == RUN:
        last = int64(timed.nodes[problem.none + 1 + machine].machine_prev)
        link_machine(timed, op, last)
        timed.times[op].held = 0
        if problem.has_further:
            joins = node.choice.in_load and fits_behind(problem, timed, option, last)
            node.choice.in_load = joins or (node.running and last < problem.none)
            timed.times[op].ready = timed.times[op].ready_to_set = timed.times[op].waited = 0
    if problem.has_further:
        take_seats(problem, timed, activity)
    elif len(timed.seats):
        crew = crew_of(problem.machines[machine], activity & 3)
        head = timed.seats[4 * problem.none + max(0, crew)]
        link_crew(timed, activity, crew, int64(head.prev))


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
