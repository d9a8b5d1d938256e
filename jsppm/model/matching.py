"""Which operations of two plans are the same, and which of those have left their place."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence

from jsppm.model.plan import Plan, PlannedOperation, span
from jsppm.model.shop import Shop

Step = tuple[str, int]  # a job's name, and a place in it from 1
Label = tuple[str, int, str | None]  # a step with its operation's name


def partners(old: Plan, shop: Shop) -> dict[Step, PlannedOperation]:
    """For each step of the shop that an earlier plan holds, its operation there. Done ones too."""
    return _planned(old, [(job.name, step, op.name) for job, step, op in shop.steps()])


def counterparts(old: Plan, new: Plan) -> dict[Step, PlannedOperation]:
    """As `partners`, for the steps of a later plan."""
    return _planned(old, [(op.job, op.step, op.name) for op in new.operations])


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


def same_steps(old: Sequence[Label], new: Sequence[Label]) -> dict[Step, Step]:
    """New steps to old ones: by job and name, or by job and step where they have no names.

    Of a name that a job repeats, equal steps go together, and then the others from the last,
    since it is the first that get done and leave.
    """
    has_names = all(any(name for _, _, name in side) for side in (old, new))
    groups: defaultdict[tuple[str, str | int], tuple[set[int], set[int]]]
    groups = defaultdict(lambda: (set(), set()))
    for side, labels in enumerate((old, new)):
        for job, step, name in labels:
            groups[job, name if has_names and name else step][side].add(step)
    found: dict[Step, Step] = {}
    for (job, _), (earlier, later) in groups.items():
        pairs = [(step, step) for step in earlier & later]
        if earlier != later:
            pairs += zip(sorted(later - earlier)[::-1], sorted(earlier - later)[::-1], strict=False)
        found.update(((job, step), (job, was)) for step, was in pairs)
    return found


def _planned(old: Plan, labels: Sequence[Label]) -> dict[Step, PlannedOperation]:
    operations = {(op.job, op.step): op for op in old.operations}
    same = same_steps([(op.job, op.step, op.name) for op in old.operations], labels)
    return {step: operations[was] for step, was in same.items()}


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
