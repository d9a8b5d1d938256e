"""The moves that only further rules call for: of loads, and of an operation's other choices."""

import math

from jsppm.solving.arrays import NEVER, Problem
from jsppm.solving.further.arrays import INSPECTING
from jsppm.solving.further.demands import with_worker
from jsppm.solving.further.loads import fits_behind, last_in_load, leader_of, next_in_load
from jsppm.solving.kernels import inline, inner, int64
from jsppm.solving.random_streams import below, uniform
from jsppm.solving.schedule.changes import draft, make
from jsppm.solving.schedule.propagation import arrival
from jsppm.solving.schedule.timed_solution import MOST_CHANGES, RUN, SERVICE, TimedSolution
from jsppm.solving.search.annealing.placing import last_before, put
from jsppm.solving.search.annealing.state import Walk

_HOLD, _HOLD_SERVICE, _FITTER, _UPKEEP_ORDER, _INSPECT_EARLY = range(5)
_LOOKS = 12  # at operations, for one that the move can apply to
_REACH = 0.3  # the chance of passing one more load of the right family


@inner
def reload(problem: Problem, timed: TimedSolution, walk: Walk, op: int) -> bool:
    """An operation goes to another load or leaves its own; or its whole load moves."""
    nodes, run = timed.nodes, walk.run[0]
    for _ in range(_LOOKS):
        if not problem.further.stations[nodes[op].machine].capacity:
            op = (op + 1) % problem.none
    if not problem.further.stations[nodes[op].machine].capacity or nodes[op].running:
        return False
    step, lot = problem.steps[op], uniform(run.stream)
    option = int64(step.first_option) + below(
        run.stream, int64(step.end_option) - int64(step.first_option)
    )
    if lot < 0.3:
        return _move_load(problem, timed, walk, leader_of(timed, op), option)
    if lot < 0.4 or nodes[op].queued:  # it splits its load in two, or joins two into one
        return _toggle(problem, timed, op)
    target = _load_near(problem, timed, walk, op, option)
    if target >= problem.none:
        return False
    if fits_behind(problem, timed, option, target) and lot < 0.85:
        return _put(problem, timed, walk, op, option, target, int64(1))
    return _swap(problem, timed, walk, op, option, target)


@inner
def _put(
    problem: Problem, timed: TimedSolution, walk: Walk, op: int, option: int, after: int, joins: int
) -> bool:
    walk.run[0].joins = joins
    return put(problem, timed, walk, op, option, after, arrival(problem, timed, op))


@inner
def _toggle(problem: Problem, timed: TimedSolution, op: int) -> bool:
    """Joining takes the rest of its load along, as far as that fits."""
    member, joins = op, not timed.nodes[op].choice.in_load
    while member >= 0 and timed.state[0].changed < MOST_CHANGES:
        fits = joins and fits_behind(
            problem, timed, int64(timed.option[member]), int64(timed.nodes[member].machine_prev)
        )
        if fits != timed.nodes[member].choice.in_load:
            change = draft(timed, 4 * member + RUN)
            change.choice.in_load = fits
            make(problem, timed, change)
        member = next_in_load(timed, member) if fits else -1
    return member < 0 and timed.state[0].changed > 0


@inline
def _load_near(problem: Problem, timed: TimedSolution, walk: Walk, op: int, option: int) -> int:
    """The last operation of another load of its family, somewhat earlier or later; or a ring."""
    nodes, ways, stream = timed.nodes, problem.further.ways, walk.run[0].stream
    other, is_later = (
        last_before(problem, timed, walk, op, option, timed.times[op].start),
        below(stream, 2),
    )
    own = last_in_load(timed, op)
    other = int64(nodes[other].machine_next) if is_later else other
    while other < problem.none:
        is_alike = ways[timed.option[other]].family == ways[option].family
        if (
            is_alike
            and other != own
            and next_in_load(timed, other) < 0
            and uniform(stream) > _REACH
        ):
            break
        other = int64(nodes[other].machine_next if is_later else nodes[other].machine_prev)
    return other


@inline
def _swap(
    problem: Problem, timed: TimedSolution, walk: Walk, op: int, option: int, last: int
) -> bool:
    """It takes the place of one of another load, which goes to where it was."""
    nodes, other, stream = timed.nodes, last, walk.run[0].stream
    while nodes[other].choice.in_load and below(stream, 2):
        other = int64(nodes[other].machine_prev)
    back = _option_on(problem, other, int64(nodes[op].machine))
    home = (
        next_in_load(timed, op) if not nodes[op].choice.in_load else int64(nodes[op].machine_prev)
    )
    joins, home = int64(home >= 0), home if home >= 0 else int64(nodes[op].machine_prev)
    if back < 0 or home == other or not _put(problem, timed, walk, op, option, last, int64(0)):
        return False
    if not _put(problem, timed, walk, other, back, home, joins):
        return False
    if nodes[op].machine_prev < problem.none and (other != last or timed.times[other].wear == 0):
        _toggle(problem, timed, op)
    return True


@inline
def _move_load(
    problem: Problem, timed: TimedSolution, walk: Walk, leader: int, option: int
) -> bool:
    """Before or behind its neighbours, or to another machine. What cannot go there stays."""
    nodes, stream = timed.nodes, walk.run[0].stream
    machine, after = int64(problem.options[option].machine), int64(nodes[leader].machine_prev)
    if machine != nodes[leader].machine:
        after = last_before(
            problem,
            timed,
            walk,
            int64(problem.options[option].op),
            option,
            timed.times[leader].start,
        )
    elif below(stream, 2):
        after = int64(nodes[last_in_load(timed, leader)].machine_next)
    elif after < problem.none:
        after = int64(nodes[leader_of(timed, after)].machine_prev)
    member, joins = leader, int64(below(stream, 4) == 0)
    while member >= 0:
        following, option = next_in_load(timed, member), _option_on(problem, member, machine)
        if option >= 0:
            if after == member or not _put(problem, timed, walk, member, option, after, joins):
                return False
            after, joins = member, int64(1)
        member = following
    return True


@inline
def _option_on(problem: Problem, op: int, machine: int) -> int:
    for option in range(int64(problem.steps[op].first_option), int64(problem.steps[op].end_option)):
        if problem.options[option].machine == machine:
            return option
    return -1


@inner
def rechoose(problem: Problem, timed: TimedSolution, walk: Walk, op: int) -> bool:
    """An operation is held back for more or less, or the upkeep before it is done otherwise."""
    run, nodes = walk.run[0], timed.nodes
    kind = below(run.stream, 5)
    for _ in range(_LOOKS):
        if _applies(problem, timed, op, kind):
            break
        op = int64(nodes[op].machine_next) if kind != _HOLD else op + 1
        op = op if op < problem.none else below(run.stream, problem.none)
    if not _applies(problem, timed, op, kind):
        return False
    change, times = draft(timed, 4 * op + RUN), timed.times[op]
    choice, lifts = change.choice, below(run.stream, 3) == 0
    grain, distance = problem.further.grain, -run.length * math.log(uniform(run.stream))
    by = (1 + int64(distance * uniform(run.stream)) // grain) * grain
    by = by if below(run.stream, 2) else -by
    if grain > problem.further.finest:  # a tick more may carry work over a pause, or past a date
        off_grain = (times.start if kind == _HOLD else times.service_start) % grain
        by += below(run.stream, 2) * problem.further.finest - off_grain
    if kind == _HOLD:
        choice.hold = 0 if lifts else max(0, times.start + by)
    elif kind == _HOLD_SERVICE:
        choice.service_hold = 0 if lifts else max(0, times.service_start + by)
    elif kind == _FITTER:
        choice.workers = with_worker(choice.workers, int64(SERVICE), below(run.stream, 1 << 14))
        choice.workers = with_worker(choice.workers, int64(INSPECTING), below(run.stream, 1 << 14))
    elif kind == _UPKEEP_ORDER:
        choice.inspects_first = not choice.inspects_first
    else:
        choice.inspected_until = (
            0 if choice.inspected_until or times.inspect_by == NEVER else times.inspect_by + 1
        )
    make(problem, timed, change)
    return True


@inline
def _applies(problem: Problem, timed: TimedSolution, op: int, kind: int) -> bool:
    times = timed.times[op]
    if kind == _HOLD:
        return problem.further.terms[op].max_wait < NEVER
    if kind == _HOLD_SERVICE:
        return times.unused > 0 and times.serve_by < NEVER
    if kind == _FITTER:
        return times.service_start < times.free
    if kind == _UPKEEP_ORDER:
        return times.inspected_until > 0 and times.unused > 0
    return times.inspect_by < NEVER or timed.nodes[op].choice.inspected_until > 0
