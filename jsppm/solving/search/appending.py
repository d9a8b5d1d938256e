"""A first plan under all twenty rules: the operation that can begin first goes last so far.

Among those that can begin at the same time, the most urgent goes first. The step after one with a
longest wait goes at once, so that nothing comes between them. A pinned operation goes out of
turn where other work would make it late.
"""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import INDEX, NEVER, TIME, Integers, Problem, Records, Solution, records
from jsppm.solving.bundles import bundle
from jsppm.solving.further.arrays import INSPECTING
from jsppm.solving.further.demands import TAKEN, with_worker
from jsppm.solving.further.links import first_arrival
from jsppm.solving.further.loads import fits_behind, leader_of
from jsppm.solving.further.staffing import choose_worker
from jsppm.solving.intrinsics import copy_record
from jsppm.solving.keeping import mean_length
from jsppm.solving.kernels import boolean, inline, inner, int64, kernel
from jsppm.solving.schedule.costs import tally
from jsppm.solving.schedule.layout import MOST_HOLDS, append, choices_in, clear
from jsppm.solving.schedule.marks import mark
from jsppm.solving.schedule.propagation import propagate
from jsppm.solving.schedule.timed_solution import (
    RUN,
    SERVICE,
    SETUP,
    TOTALS,
    TimedSolution,
    new_timed_solution,
)
from jsppm.solving.search.heap import ENTRY, push, remove
from jsppm.solving.timing import changeover, needs_service

RANKS = 2**30
_AT_ONCE = -1
_OP = 2**32 - 1  # the part of an entry's value that is its operation
_PATIENCE = 48  # looks at an operation, after which they get rarer, to keep large shops near linear


@bundle
class _Lists(NamedTuple):
    waiting: Integers  # by operation: for how many others; below 0, how often it was looked at
    heap: Records  # by a time before which an operation cannot begin
    pins: Integers  # see `_pins`
    next_pin: Integers  # by machine
    manned_at: Integers  # by a duty's first post: when its machine was last seen to be ready
    ends: Integers  # by operation, as it was last expected
    order: Integers
    length: int  # of a mean operation


class Appender:
    """Makes plans for one problem, one after the other. The lowest rank is the most urgent."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._timed, none = problem, new_timed_solution(problem), problem.none
        self._timed.state.most_holds = MOST_HOLDS
        self._lists = _Lists(
            np.zeros(none, TIME),
            records(none, ENTRY),
            _pins(problem),
            np.zeros(len(problem.machines), TIME),
            np.zeros(len(problem.further.posts), TIME),
            np.zeros(none, TIME),
            np.zeros(none, INDEX),
            int(mean_length(problem)),
        )

    def totals(self, ranks: Integers) -> Records:
        """Those of the plan for each row of ranks, which lie between 0 and `RANKS`."""
        found = records(len(ranks), TOTALS)
        append_each(
            self._problem, self._timed, self._lists, np.ascontiguousarray(ranks, TIME), found
        )
        return found

    def solution(self, ranks: Integers) -> Solution:
        self.totals(ranks[None])
        problem, timed, order = self._problem, self._timed, self._lists.order.copy()
        option, service = timed.option[: problem.none].copy(), np.zeros(problem.none, bool)
        return Solution(order, option, service, choices_in(problem, timed))


def firm_jobs_first(problem: Problem, ranks: Integers) -> Integers:
    """The ranks, with jobs that have a deadline or a pinned start before all others."""
    pins = np.maximum.reduceat(problem.further.terms.not_before, problem.jobs.first.astype(np.intp))
    is_firm = (problem.further.deadlines < NEVER) | (pins > 0)
    return np.argsort(np.lexsort((ranks, ~is_firm[problem.steps.job])))


def _pins(problem: Problem) -> Integers:
    """Each machine's first operation with a pinned start, and then by operation the next such."""
    steps, starts, count = problem.steps, problem.further.terms.not_before, len(problem.machines)
    pinned = np.flatnonzero((starts > 0) & (steps.end_option - steps.first_option == 1))
    chain = np.full(count + problem.none, problem.none)
    for op in pinned[np.argsort(-starts[pinned], kind="stable")].tolist():
        machine = problem.options.machine[steps.first_option[op]]
        chain[count + op], chain[machine] = chain[machine], op
    return chain


@kernel
def append_each(
    problem: Problem, timed: TimedSolution, lists: _Lists, ranks: Integers, totals: Records
) -> None:
    for row in range(len(ranks)):
        _append_all(problem, timed, lists, ranks[row])
        tally(problem, timed)
        copy_record(totals[row], timed.totals[0])


@inline
def _append_all(problem: Problem, timed: TimedSolution, lists: _Lists, ranks: Integers) -> None:
    size, turn = _begin(problem, timed, lists, ranks), int64(0)
    for done in range(problem.none):
        if done < len(problem.prefix):
            option = int64(problem.prefix[done])
            op = int64(problem.options[option].op)
            _choose(problem, timed, lists, op, option, option + 1, int64(0))
        else:
            op, size = _take_next(problem, timed, lists, size)
        _choose_fitters(problem, timed, op)
        lists.order[done], step = op, problem.steps[op]
        for part in range(SERVICE * timed.nodes[op].split, -1, -1):
            append(problem, timed, 4 * op + part, turn)
            turn += 1
        for part in (RUN, SETUP, SERVICE):
            mark(timed, 4 * leader_of(timed, op) + part, boolean(True))
        timed.state[0].is_stuck = False  # if it is, loading the solution will break it up
        propagate(problem, timed, np.inf, int64(0))
        for after in problem.links[step.first_after : step.end_after]:
            lists.waiting[after] -= 1
            if not lists.waiting[after]:
                time = _AT_ONCE if problem.further.terms[op].max_wait < NEVER else 0
                push(lists.heap, size, time, ranks[after] << 32 | after)
                size += 1


@inline
def _take_next(problem: Problem, timed: TimedSolution, lists: _Lists, size: int) -> tuple[int, int]:
    """The next operation, with its choices made, and the size of the heap after that."""
    while True:
        time, value, op = lists.heap[0].key, lists.heap[0].value, lists.heap[0].value & _OP
        remove(lists.heap, size, int64(0))
        if timed.slots[4 * op]:  # it was pinned, and has gone out of turn
            size -= 1
            continue
        first, end = int64(problem.steps[op].first_option), int64(problem.steps[op].end_option)
        begin = _not_before(problem, timed, lists, first, end)
        if begin <= time or time == _AT_ONCE:
            begin = _choose(problem, timed, lists, op, first, end, time)
        if begin <= time or time == _AT_ONCE:
            pinned = _pin_in_the_way(problem, timed, lists, op)
            if pinned == problem.none:
                return op, size - 1
            push(lists.heap, size - 1, time, value)
            first = int64(problem.steps[pinned].first_option)
            _choose(problem, timed, lists, pinned, first, first + 1, time)
            return pinned, size
        lists.waiting[op] = looks = lists.waiting[op] - 1
        push(lists.heap, size - 1, begin + (-looks // _PATIENCE) ** 2 * lists.length, value)


@inline
def _pin_in_the_way(problem: Problem, timed: TimedSolution, lists: _Lists, op: int) -> int:
    """The next pinned operation of its machine, if that has arrived and would be made late."""
    way, further = problem.options[timed.option[op]], problem.further
    pinned = lists.next_pin[way.machine]
    while pinned < problem.none and timed.slots[4 * pinned]:
        lists.next_pin[way.machine] = pinned = lists.pins[len(problem.machines) + pinned]
    if pinned == problem.none or pinned == op or lists.waiting[pinned] > 0:
        return problem.none
    machine, firm = (
        problem.machines[way.machine],
        problem.options[problem.steps[pinned].first_option],
    )
    last = timed.times[timed.nodes[problem.none + 1 + way.machine].machine_prev]
    free, pin = lists.ends[op], further.terms[pinned].not_before
    if needs_service(machine, last.age, way.wear + firm.wear) or last.serve_by < pin:
        duty = further.duties[3 * timed.option[op] + SERVICE]
        free = choose_worker(
            problem, timed, op, duty, int64(0), len(timed.at), free, machine.service
        )[2]
    free += firm.setup + changeover(problem.changeovers, machine, way.family, firm.family)
    return pinned if free > pin else problem.none


@inline
def _choose_fitters(problem: Problem, timed: TimedSolution, op: int) -> None:
    """Those who would be done first with a service and an inspection, should one be due."""
    further, option, choice = problem.further, timed.option[op], timed.nodes[op].choice
    number = problem.options[option].machine
    free, slot = timed.times[timed.nodes[problem.none + 1 + number].machine_prev].end, len(timed.at)
    station, duty = further.stations[number], further.duties[3 * option + SERVICE]
    if duty.count > 1:
        length = problem.machines[number].service
        fitter = choose_worker(problem, timed, op, duty, int64(0), slot, free, length)[0]
        choice.workers = with_worker(choice.workers, int64(SERVICE), fitter)
    if station.first_inspection < station.end_inspection:
        first = further.inspections[station.first_inspection]
        fitter = choose_worker(
            problem, timed, op, first.duty, int64(0), slot, free, first.duration
        )[0]
        choice.workers = with_worker(choice.workers, int64(INSPECTING), fitter)


@inline
def _begin(problem: Problem, timed: TimedSolution, lists: _Lists, ranks: Integers) -> int:
    """Forget the last plan. Returns how many operations are in the heap."""
    clear(problem, timed)
    for machine in range(len(problem.machines)):
        lists.next_pin[machine] = lists.pins[machine]
    for post in range(len(lists.manned_at)):
        lists.manned_at[post] = 0
    for op, step in enumerate(problem.steps):
        lists.waiting[op] = step.end_before - step.first_before
        timed.times[op].hold = timed.slots[4 * op + RUN] = 0
        timed.slots[4 * op + SETUP] = timed.slots[4 * op + SERVICE] = 0
    for option in problem.prefix:
        lists.waiting[problem.options[option].op] += 1  # these are not dispatched
    size = int64(0)
    for op in range(problem.none):
        if not lists.waiting[op]:
            push(lists.heap, size, int64(0), ranks[op] << 32 | op)
            size += 1
    return size


@inline
def _not_before(problem: Problem, timed: TimedSolution, lists: _Lists, first: int, end: int) -> int:
    """A quick answer for most looks: when one of these options' machines is free and manned."""
    time = NEVER
    for option in range(first, end):
        machine = problem.options[option].machine
        last = timed.times[timed.nodes[problem.none + 1 + machine].machine_prev]
        if problem.further.stations[machine].capacity:
            time = min(time, last.taken_at)
        else:
            time = min(time, max(last.end, lists.manned_at[_first_duty(problem, option)]))
    return time


@inline
def _first_duty(problem: Problem, option: int) -> int:
    return problem.further.duties[
        3 * option + (SETUP if problem.options[option].setup else RUN)
    ].first


@inner
def _choose(
    problem: Problem, timed: TimedSolution, lists: _Lists, op: int, first: int, end: int, now: int
) -> int:
    """Give an operation the option and workers with which it ends first. Returns when it begins."""
    further, choice, slot = problem.further, timed.nodes[op].choice, len(timed.at)
    terms, begins, lowest, tools = further.terms[op], 0, 2 * NEVER, 0
    for tool in further.tools[terms.first_tool : terms.end_tool]:
        head = timed.seats[len(timed.seats) - len(problem.crews) + tool]
        tools = max(tools, timed.members[timed.seats[head.prev].row] % TAKEN)
    for option in range(first, end):
        way, machine = problem.options[option], problem.machines[problem.options[option].machine]
        last = int64(timed.nodes[problem.none + 1 + way.machine].machine_prev)
        load, arrival = timed.times[last], first_arrival(problem, timed, op, int64(way.machine))
        ready = max(arrival, terms.not_before)
        if load.end + way.processing >= lowest and not further.stations[way.machine].capacity:
            continue
        setup = way.setup + changeover(
            problem.changeovers, machine, timed.nodes[last].family, way.family
        )
        begin = max(load.end, tools, ready - setup, arrival * problem.attached)
        setter, begin, set_up = choose_worker(
            problem, timed, op, further.duties[3 * option + SETUP], int64(0), slot, begin, setup
        )
        runner, start, finish = choose_worker(
            problem,
            timed,
            op,
            further.duties[3 * option + RUN],
            int64(0),
            slot,
            max(set_up, ready),
            way.processing,
        )
        begin, finish = (
            begin if setup else start,
            start + way.processing if machine.unattended else finish,
        )
        if max(tools, ready) <= max(now, load.end) and (way.setup or not setup):
            lists.manned_at[_first_duty(problem, option)] = begin
        is_in_time = ready <= load.start and max(tools, arrival * problem.attached) <= load.taken_at
        joins = is_in_time and load.length > 0 and fits_behind(problem, timed, option, last)
        if joins:
            begin, finish = load.taken_at, load.end
        if finish + setup < lowest:  # a setup counts twice, since it also holds up all later work
            begins, lowest, timed.option[op] = begin, finish + setup, option
            choice.workers = with_worker(runner, int64(SETUP), setter)
            choice.in_load, lists.ends[op] = joins, finish
    return begins
