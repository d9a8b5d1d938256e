"""Which operations of two plans are the same, and which of those have left their place."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence

from jsppm.model.identity import Known, route_of, same_steps
from jsppm.model.job import Job
from jsppm.model.plan import Plan, PlannedOperation, span
from jsppm.model.shop import Shop

Step = tuple[str, int]  # a job's name, and a place in it from 1


def partners(old: Plan, shop: Shop) -> dict[Step, PlannedOperation]:
    """For each step of the shop that an earlier plan holds, its operation there. Done ones too."""
    found: dict[Step, PlannedOperation] = {}
    routes = _routes(old)
    for job in shop.jobs:
        planned = routes.get(job.name, [])
        if all(_is_in_place(op, job) for op in planned):  # as in most jobs
            found.update(((job.name, op.step), op) for op in planned)
            continue
        known = {known_of(op): op for op in planned}
        same = same_steps([*known], route_of(job))
        found.update(((job.name, step.step), known[was]) for was, step in same.items())
    return found


def counterparts(old: Plan, new: Plan) -> dict[Step, PlannedOperation]:
    """As `partners`, for the steps of a later plan. Its machines are choices, and prove nothing."""
    found: dict[Step, PlannedOperation] = {}
    routes = _routes(old)
    for job, planned in _routes(new).items():
        known = {Known(op.step, op.name): op for op in routes.get(job, [])}
        same = same_steps([*known], [Known(op.step, op.name) for op in planned])
        found.update(((job, step.step), known[was]) for was, step in same.items())
    return found


def known_of(op: PlannedOperation) -> Known:
    return Known(op.step, op.name, (op.machine,), (op.end - op.start,))


def _routes(plan: Plan) -> dict[str, list[PlannedOperation]]:
    routes = defaultdict(list)
    for op in sorted(plan.operations, key=lambda op: op.step):
        routes[op.job].append(op)
    return routes


def _is_in_place(op: PlannedOperation, job: Job) -> bool:
    if not 1 <= op.step <= len(job.operations):
        return False
    operation = job.operations[op.step - 1]
    return operation.name == op.name and operation.option_on(op.machine) is not None


def moved_operations(old: Plan, new: Plan) -> list[PlannedOperation]:
    """The fewest operations of `new` without which every machine's order is as in `old`."""
    before = counterparts(old, new)
    places = {(op.job, op.step): n for n, op in enumerate(sorted(old.operations, key=span))}
    stayed: defaultdict[str, list[tuple[int, PlannedOperation]]] = defaultdict(list)
    matched = [op for op in sorted(new.operations, key=span) if (op.job, op.step) in before]
    for op in matched:
        if (was := before[op.job, op.step]).machine == op.machine:
            stayed[op.machine].append((places[was.job, was.step], op))
    in_place = {
        line[index][1] for line in stayed.values() for index in longest_rise([n for n, _ in line])
    }
    return [op for op in matched if op not in in_place]


def longest_rise(values: Sequence[int]) -> Iterable[int]:
    """The indices of a longest increasing subsequence, by patience sorting."""
    tops: list[int] = []  # by length, the index at which the lowest such subsequence ends
    previous: list[int | None] = []
    for index, value in enumerate(values):
        length = bisect_left(tops, value, key=values.__getitem__)
        previous.append(tops[length - 1] if length else None)
        tops[length : length + 1] = [index]
    last = tops[-1] if tops else None
    while last is not None:
        yield last
        last = previous[last]
