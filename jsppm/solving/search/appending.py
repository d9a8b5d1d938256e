"""A first plan under all twenty rules: the operation that can begin first goes last so far.

Among those that can begin at the same time, the most urgent goes first. The step after one with a
longest wait goes at once, so that nothing comes between them.
"""

import numpy as np

from jsppm.solving.arrays import INDEX, NEVER, TIME, Integers, Problem, Records, Solution, records
from jsppm.solving.further.demands import TAKEN, with_worker
from jsppm.solving.further.links import first_arrival
from jsppm.solving.further.loads import fits_behind, leader_of
from jsppm.solving.further.staffing import choose_worker
from jsppm.solving.keeping import mean_length
from jsppm.solving.kernels import boolean, inner, int64, kernel
from jsppm.solving.schedule.layout import append, clear
from jsppm.solving.schedule.marks import mark
from jsppm.solving.schedule.propagation import propagate
from jsppm.solving.schedule.timed_solution import (
    RUN,
    SERVICE,
    SETUP,
    TimedSolution,
    new_timed_solution,
)
from jsppm.solving.search.heap import ENTRY, push, remove
from jsppm.solving.timing import changeover

_OP = 2**32 - 1  # the part of an entry's value that is its operation
_PATIENCE = 48  # looks at an operation, after which they get rarer, to keep large shops near linear
_MOST_HOLDS = 6


def appended(problem: Problem, priority: Integers) -> Solution:
    """By `priority`, lowest first; but jobs with a deadline or a pinned start before all others."""
    further, timed, none = problem.further, new_timed_solution(problem), problem.none
    pins = np.maximum.reduceat(further.terms.not_before, problem.jobs.first.astype(np.intp))
    is_firm = ((further.deadlines < NEVER) | (pins > 0))[problem.steps.job]
    waiting = (problem.steps.end_before - problem.steps.first_before).astype(TIME)
    waiting[problem.options.op[problem.prefix]] += 1  # these are not dispatched
    timed.state.most_holds, order = _MOST_HOLDS, np.zeros(none, INDEX)
    ranks = (priority + none * ~is_firm).astype(TIME)
    append_all(
        problem, timed, ranks, waiting, records(none, ENTRY), int(mean_length(problem)), order
    )
    choices = timed.nodes.choice[:none].copy()
    choices.hold = timed.times.hold[:none]
    return Solution(order, timed.option[:none].copy(), np.zeros(none, bool), choices)


@kernel
def append_all(
    problem: Problem,
    timed: TimedSolution,
    ranks: Integers,
    waiting: Integers,
    heap: Records,
    length: int,
    order: Integers,
) -> None:
    """The heap is by a time before which an operation cannot begin. `waiting` also counts looks."""
    clear(problem, timed)
    size = turn = int64(0)
    for op in range(problem.none):
        if not waiting[op]:
            push(heap, size, int64(0), ranks[op] << 32 | op)
            size += 1
    for done in range(problem.none):
        op = int64(-1)
        if done < len(problem.prefix):
            option = int64(problem.prefix[done])
            op = int64(problem.options[option].op)
            _choose(problem, timed, op, option, option + 1)
        while op < 0:
            time, value = heap[0].key, heap[0].value
            remove(heap, size, int64(0))
            step = problem.steps[value & _OP]
            begin = _choose(
                problem, timed, value & _OP, int64(step.first_option), int64(step.end_option)
            )
            if begin <= time or time < 0:
                op, size = value & _OP, size - 1
            else:
                waiting[value & _OP] = looks = waiting[value & _OP] + 1
                push(heap, size - 1, begin + (looks // _PATIENCE) ** 2 * length, value)
        order[done], step = op, problem.steps[op]
        for part in range(SERVICE * timed.nodes[op].split, -1, -1):
            append(problem, timed, 4 * op + part, turn)
            turn += 1
        for part in (RUN, SETUP, SERVICE):
            mark(timed, 4 * leader_of(timed, op) + part, boolean(True))
        timed.state[0].is_stuck = False  # if it is, loading the solution will break it up
        propagate(problem, timed, np.inf, int64(0))
        for after in problem.links[step.first_after : step.end_after]:
            waiting[after] -= 1
            if not waiting[after]:
                is_urgent = problem.further.terms[op].max_wait < NEVER
                push(heap, size, -int64(is_urgent), ranks[after] << 32 | after)
                size += 1


@inner
def _choose(problem: Problem, timed: TimedSolution, op: int, first: int, end: int) -> int:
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
        is_in_time = ready <= load.start and max(tools, arrival * problem.attached) <= load.taken_at
        joins = is_in_time and load.length > 0 and fits_behind(problem, timed, option, last)
        if joins:
            begin, finish = load.taken_at, load.end
        if finish + setup < lowest:  # a setup counts twice, since it also holds up all later work
            begins, lowest, timed.option[op] = begin, finish + setup, option
            choice.workers = with_worker(runner, int64(SETUP), setter)
            choice.in_load = joins
    return begins
