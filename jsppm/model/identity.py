"""What an operation is known by, from one export to the next.

That is its job, and its name or else its own step number. Its place in the route is not, since
exports drop finished rows and gain steps.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from jsppm.model.job import Job
from jsppm.model.ticks import Number

Identity = tuple[str, str]  # a job's name, and the label of one of its operations


class Known(NamedTuple):
    """What is known of a step, by which to find it again. `step` is 0 once it has left its job."""

    step: int
    name: str | None
    machines: tuple[str, ...] = ()
    times: tuple[Number, ...] = ()  # of its processing
    is_done: bool = False

    @property
    def label(self) -> str:
        return self.name or str(self.step)


def labels_of(job: Job) -> list[str]:
    """By step, its name or its number. A label that the job repeats gains the step: Wash #4."""
    labels = [operation.name or str(step) for step, operation in enumerate(job.operations, 1)]
    if len({*labels}) == len(labels):
        return labels
    uses = Counter(labels)
    return [f"{one} #{step}" if uses[one] > 1 else one for step, one in enumerate(labels, 1)]


def name_in(label: str, step: int) -> str | None:
    """The name from which `labels_of` made this step's label."""
    name = label.removesuffix(f" #{step}")
    return None if name == str(step) else name


def route_of(job: Job) -> list[Known]:
    return [
        Known(
            step,
            op.name,
            tuple(o.machine for o in op.options),
            tuple(o.processing for o in op.options),
        )
        for step, op in enumerate(job.operations, 1)
    ]


def same_steps(old: Sequence[Known], new: Sequence[Known]) -> dict[Known, Known]:
    """For each of a job's earlier steps, the later one that it is. Both are in route order.

    A label that each side has once decides. The others keep their order, and are paired as their
    names, machines, times and places fit best.
    """
    found: dict[Known, Known] = {}
    if any(step.name for step in (*old, *new)):
        once = [Counter(step.label for step in side) for side in (old, new)]
        labelled = {step.label: step for step in new}
        for was in old:
            if once[0][was.label] == once[1][was.label] == 1 and (
                was.name or labelled[was.label].name
            ):
                found[was] = labelled[was.label]
    taken = {*found.values()}
    earlier = [step for step in old if step.step and step not in found]
    later = [step for step in new if step not in taken]
    if earlier and later:
        found |= _paired_in_order(earlier, later, new[-1].step < max(step.step for step in old))
    return found


def _paired_in_order(old: list[Known], new: list[Known], is_shorter: bool) -> dict[Known, Known]:
    """The pairs with the most likeness in all. In a tie, it is the first steps that have left."""
    places = {step.step: step for step in new}
    if not is_shorter and all(s.step in places and _is_unchanged(s, places[s.step]) for s in old):
        return {step: places[step.step] for step in old}
    best = [[0] * (len(new) + 1) for _ in range(len(old) + 1)]
    for i, was in enumerate(old):
        for j, step in enumerate(new):
            paired = best[i][j] + _likeness(was, step, is_shorter)
            best[i + 1][j + 1] = max(paired, best[i][j + 1], best[i + 1][j])
    found, i, j = {}, len(old), len(new)
    while i and j:
        likeness = _likeness(old[i - 1], new[j - 1], is_shorter)
        if likeness and best[i][j] == best[i - 1][j - 1] + likeness:
            i, j = i - 1, j - 1
            found[old[i]] = new[j]
        elif best[i][j] == best[i - 1][j]:
            i -= 1
        else:
            j -= 1
    return found


def _is_unchanged(was: Known, step: Known) -> bool:
    fits = not was.machines or bool({*was.machines} & {*step.machines})
    is_as_long = not (was.is_done and was.times) or bool({*was.times} & {*step.times})
    return was.name == step.name and fits and is_as_long


def _likeness(was: Known, step: Known, is_shorter: bool) -> int:
    """0 if they cannot be the same. A finished step needs more proof: a wrong pair loses work."""
    fits, is_as_long = bool({*was.machines} & {*step.machines}), bool({*was.times} & {*step.times})
    has_place = was.step == step.step
    if was.name and step.name:
        parts = [*zip(_parts(was.name), _parts(step.name), strict=True)]
        both = [(a, b) for a, b in parts if a and b]
        is_possible = bool(both) and all(a == b for a, b in both)
    elif name := was.name or step.name:
        number, other = _parts(name)[0], step if was.name else was
        is_own_number = len(number) == 1 or number == str(other.step)  # and not such as 10, 20, 30
        is_possible = number == str(other.step) if is_own_number else has_place
        is_possible &= is_own_number or fits or not was.is_done
    else:
        is_possible = fits or (has_place and not (was.is_done and was.machines))
    return is_possible * (1 + 8 * fits + 4 * is_as_long + 2 * (has_place and not is_shorter))


def _parts(name: str) -> tuple[str, str]:
    """The number and the words of a name such as "20 Bend". Either may be blank."""
    match = re.fullmatch(r"0*(\d+)(?: (.*))?", name, re.ASCII)
    return (match[1], match[2] or "") if match else ("", name)
