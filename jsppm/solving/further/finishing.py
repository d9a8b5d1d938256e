"""The last touches to a timed solution with further rules, before its times become a plan."""

import numpy as np

from jsppm.solving.arrays import NO_CREW, TIME, Integers, Problem, Records, records
from jsppm.solving.further.arrays import VISIT
from jsppm.solving.further.demands import post_of
from jsppm.solving.further.links import first_arrival
from jsppm.solving.further.loads import leader_of
from jsppm.solving.further.retiming import prepare
from jsppm.solving.further.upkeep import SERVICING, find_needed_services
from jsppm.solving.kernels import int64, kernel
from jsppm.solving.schedule.timed_solution import SETUP, TimedSolution
from jsppm.solving.timing import work_back, work_off


def finish_further(problem: Problem, timed: TimedSolution) -> tuple[Records, Integers]:
    """The services and inspections that are needed, and by operation who runs it and who sets it.

    The others are left out without timing anything again, which could break a longest wait.
    """
    times, machines = timed.times[: problem.none], timed.nodes.machine[: problem.none]
    visits = records(list_visits(problem, timed, records(0, VISIT)), VISIT)
    list_visits(problem, timed, visits)
    last_start = np.zeros(len(problem.machines), TIME)
    np.maximum.at(last_start, machines, times.start)
    is_service, is_due = (
        visits.inspection == SERVICING,
        visits.date < last_start[machines[visits.op]],
    )
    people = np.zeros((problem.none, 2), TIME)
    settle_setups(problem, timed, people)
    return visits[np.where(is_service, timed.further.is_needed[visits.op], is_due)], people


@kernel
def list_visits(problem: Problem, timed: TimedSolution, log: Records) -> int:
    """Write the services and inspections to the log as far as they fit, and return their number."""
    count = 0
    find_needed_services(problem, timed)
    for op in range(problem.none):
        node = timed.nodes[op]
        if not (node.choice.in_load or node.running):
            arrival = first_arrival(problem, timed, op, int64(node.machine))
            count += prepare(problem, timed, op, arrival, log[count:])
    return count


@kernel
def settle_setups(problem: Problem, timed: TimedSolution, people: Integers) -> None:
    """Give each operation the setup and people of its load, and put off what nobody waits for."""
    posts, windows = problem.further.posts, problem.windows
    for op in range(problem.none):
        leader = leader_of(timed, op)
        mine, load = timed.times[op], timed.times[leader]
        post = posts[post_of(problem, timed, leader, int64(SETUP))]
        begin, set_up = (
            (load.setup_start, load.setup_end) if load.setup else (load.start, load.start)
        )
        if load.setup and post.resource == NO_CREW:
            begin = work_back(windows, post.hours, load.start, load.setup)
            begin, set_up = work_off(windows, post.hours, begin, load.setup)
        mine.setup_start, mine.setup_end = begin, set_up
        people[op, 0] = posts[load.post].person if load.length else -1
        people[op, 1] = post.person if load.setup else -1
