"""The last touches to a timed solution, before its times become a plan."""

from jsppm.solving.arrays import NO_CREW, Problem
from jsppm.solving.kernels import int64, kernel
from jsppm.solving.schedule.timed_solution import TimedSolution
from jsppm.solving.timing import latest_work, needs_service, work_off


@kernel
def pin_needed_services(problem: Problem, timed: TimedSolution) -> None:
    """Pin the services that are made, less each one whose two cycles fit in one."""
    for number, machine in enumerate(problem.machines):
        op, age = int64(timed.nodes[problem.none + 1 + number].machine_next), machine.age
        offer, since_offer = op, 0  # the last service that is not yet known to be needed
        while op < problem.none:
            node, times = timed.nodes[op], timed.times[op]
            wear, node.pinned = node.wear + (times.setup - node.setup) * problem.merged, False
            if times.unused:
                offer, since_offer = op, 0
            if needs_service(machine, age, wear):
                timed.nodes[offer].pinned, age = True, since_offer
            age, since_offer, op = age + wear, since_offer + wear, int64(node.machine_next)


@kernel
def delay_setups(problem: Problem, timed: TimedSolution) -> None:
    """No machine stands ready for longer than it must, unless it waits its turn for a setter."""
    for op in range(problem.none):
        times, machine = timed.times[op], problem.machines[timed.nodes[op].machine]
        if times.setup == 0:
            times.setup_start = times.setup_end = times.start
        elif machine.setup_crew == NO_CREW:
            hours, length = machine.setup_hours, times.setup
            begin = latest_work(problem.windows, hours, times.setup_start, times.start, length)
            times.setup_start, times.setup_end = work_off(problem.windows, hours, begin, length)
