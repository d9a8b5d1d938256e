"""From each resource's order of work, with its times, to the schedule that is nowhere later."""

import heapq
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cpsat_ref.instance import Instance
from cpsat_ref.schedule import Schedule, Step


class Turn(NamedTuple):
    """A task on a resource: when the service before it, its setup and its processing begin."""

    task: int
    resource: int
    service: int | None
    setup: int
    start: int


def retimed(instance: Instance, lines: list[list[Turn]]) -> Schedule | None:
    """Steps are taken as they begin, but never before their job is there. None if it never is."""
    steps = [list(_steps(instance, line))[::-1] for line in lines]
    heads = sorted((line[-1][0], place) for place, line in enumerate(steps) if line)
    schedule, parked = Schedule(instance), defaultdict[int, list[tuple[int, int]]](list)
    need_the_job = ("run",) if instance.setups == "separable" else ("setup", "run")
    while heads:
        _, place = head = heapq.heappop(heads)
        _, step = steps[place][-1]
        before = instance.tasks[step.task].after if step.kind in need_the_job else ()
        if (absent := next((t for t in before if t not in schedule.slots), None)) is not None:
            parked[absent].append(head)
            continue
        schedule.take(steps[place].pop()[1])
        woken = parked.pop(step.task, []) if step.kind == "run" else []
        for head in woken + ([(steps[place][-1][0], place)] if steps[place] else []):
            heapq.heappush(heads, head)
    return None if parked else schedule.without_needless_services()


def _steps(instance: Instance, line: list[Turn]) -> Iterator[tuple[int, Step]]:
    for task, where, service, setup, start in line:
        resource = instance.resources[where]
        if service is not None and resource.rule and not instance.tasks[task].running:
            yield service, Step("service", task, where)
        if resource.duties["setup"].crew is not None:
            past = bisect_right(resource.stops, setup, key=lambda stop: stop[1])
            yield setup, Step("setup", task, where, resource.stops[past - 1][1] if past else 0)
        yield start, Step("run", task, where)
