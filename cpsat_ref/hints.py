"""The schedule that the model starts from: a given plan's, or else a plain one."""

import heapq
from collections import defaultdict

from cpsat_ref.instance import Instance
from cpsat_ref.orders import Turn, retimed
from cpsat_ref.schedule import Schedule, Step
from jsppm.model.plan import Plan, Service
from jsppm.model.precedence import queue_order


def first_come_first_served(instance: Instance) -> Schedule:
    """The queues, then tasks in the order they arrive, each on the resource where it ends first."""
    schedule, tasks, shop = Schedule(instance), instance.tasks, instance.shop
    if any(resource.queue for resource in instance.resources):
        for number, machine in queue_order(shop.tasks, shop.machines):
            schedule.take(Step("run", number, instance.numbers[machine]))
    waiting, followers = {}, defaultdict(list)
    for number, task in enumerate(tasks):
        if number not in schedule.slots:
            open_before = [before for before in task.after if before not in schedule.slots]
            waiting[number] = len(open_before)
            for before in open_before:
                followers[before].append(number)
    arrivals = sorted((schedule.arrival(n), n) for n, count in waiting.items() if not count)
    while arrivals:
        _, number = heapq.heappop(arrivals)
        where, *others = modes = tasks[number].modes
        if others:
            where = min(modes, key=lambda option: schedule.estimated_end(number, option))
        schedule.take(Step("run", number, where))
        for follower in followers[number]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(arrivals, (schedule.arrival(follower), follower))
    return schedule


def following(instance: Instance, plan: Plan) -> Schedule | None:
    """The schedule with a plan's orders and services, or None if they do not suit this shop."""
    lines, count = [], 0
    for name, timeline in plan.timelines().items():
        where, service = instance.numbers.get(name, -1), None
        line: list[Turn] = []
        for activity in timeline:
            if isinstance(activity, Service):
                service = instance.ticks(activity.start)
            elif (number := instance.places.get((activity.job, activity.step))) is not None:
                if where not in instance.tasks[number].modes:
                    return None
                setup, start = instance.ticks(activity.setup_start), instance.ticks(activity.start)
                line.append(Turn(number, where, service, setup, start))
                service = None
        queue = instance.resources[where].queue if line else []
        if [turn.task for turn in line[: len(queue)]] != queue:
            return None
        lines.append(line)
        count += len(line)
    if not count == len({turn.task for line in lines for turn in line}) == len(instance.tasks):
        return None
    return retimed(instance, lines)
