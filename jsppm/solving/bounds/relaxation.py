"""What is known of each operation whatever the plan: its head, and its tails."""

from functools import cached_property

import numpy as np

from jsppm.solving.arrays import NEVER, TIME, Integers, Problem, arcs, least
from jsppm.solving.bounds.clocks import Clocks

_DEEPEST_WITH_HOURS = 100  # steps into a job; each costs a round of array operations


class Relaxation:
    """The shop as if each job had it to itself, after what is queued.

    By operation: `arrival` and `end` are the earliest, `tail` is the least time from its end to
    the end of the plan, and `job_tail` to that of its job. By option: `start` is the earliest.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.clocks = problem, Clocks(problem)
        steps, options = problem.steps, problem.options
        self.machine, self.op = options.machine.astype(np.intp), options.op.astype(np.intp)
        self.job = steps.job.astype(np.intp)
        self.before, self.after = arcs(problem)
        self._free = self._machines_free()
        self._shortest = least(problem, options.processing + options.setup * problem.attached)
        self.arrival = steps.release.astype(TIME)
        self._add_heads()
        self.start, ends = self.timed(np.arange(len(options)), self.arrival[self.op])
        self.end = least(problem, ends)
        self.job_end = np.maximum.reduceat(self.end, problem.jobs.first.astype(np.intp))
        self.tail = self._tails(np.ones(len(self.before), bool))

    def _machines_free(self) -> Integers:
        """By option, a time before which its machine has a queue or an overdue service to do."""
        problem, machine = self.problem, self.machine
        options, machines = problem.options, problem.machines
        queues, own = np.zeros(len(machines), TIME), {}
        for option in problem.prefix[problem.steps.queued[self.op[problem.prefix]]].tolist():
            own[option] = queues[machine[option]]
            queues[machine[option]] += options.setup[option] + options.processing[option]
        free, age = queues[machine], machines.age.copy()
        free[list(own)] = list(own.values())
        age[machine[options.running]] = options.wear[options.running]
        is_due = (age[machine] > 0) & (age[machine] + options.wear > machines.interval[machine])
        return np.asarray(free + (is_due & ~options.running) * self.shortest_service[machine])

    def timed(self, options: Integers, arrival: Integers) -> tuple[Integers, Integers]:
        """The earliest start and end of these options, given when their jobs arrive."""
        rows, machine, free = (
            self.problem.options[options],
            self.machine[options],
            self._free[options],
        )
        begin = np.maximum(free, arrival) if self.problem.attached else free
        ready = np.maximum(
            arrival, self.clocks.finish(self.clocks.setup[machine], begin, rows.setup)
        )
        start, end = self.clocks.process(machine, ready, rows.processing, rows.running)
        if not self.clocks.up.any():
            return start, end
        ready = self.clocks.behind_downtime(machine, start - rows.setup, end) + rows.setup
        return self.clocks.process(machine, ready, rows.processing, rows.running)

    def _add_heads(self) -> None:
        """The first steps of jobs are timed through the hours, and the rest by their lengths."""
        before, after, waits = self.before, self.after, self.problem.steps.wait
        depth = self._longest(np.zeros_like(self.arrival), np.ones_like(self.arrival))
        deepest = min(int(depth.max()), _DEEPEST_WITH_HOURS if self.clocks else 3)
        layers = (grouped(np.minimum(depth[ops], deepest), deepest) for ops in (self.op, before))
        ends = np.full(self.problem.none, NEVER)
        for options, links in zip(*layers, strict=True):
            ops = self.op[options]
            np.minimum.at(ends, ops, self.timed(options, self.arrival[ops])[1])
            np.maximum.at(self.arrival, after[links], ends[before[links]] + waits[before[links]])
        self.arrival = self._longest(self.arrival, self._shortest + waits)

    def _longest(self, starts: Integers, lengths: Integers) -> Integers:
        found, own = starts.tolist(), lengths.tolist()
        for before, after in zip(self.before.tolist(), self.after.tolist(), strict=True):
            if (time := found[before] + own[before]) > found[after]:
                found[after] = time
        return np.array(found, TIME)

    def _tails(self, counted: Integers) -> Integers:
        before, after = self.before[counted][::-1], self.after[counted][::-1]
        lengths, tails = (
            self.problem.steps.wait[before] + self._shortest[after],
            [0] * len(self.end),
        )
        for op, follower, length in zip(
            before.tolist(), after.tolist(), lengths.tolist(), strict=True
        ):
            if (time := length + tails[follower]) > tails[op]:
                tails[op] = time
        return np.array(tails, TIME)

    @cached_property
    def job_tail(self) -> Integers:
        within = self.job[self.before] == self.job[self.after]
        return self.tail if within.all() else self._tails(within)

    @cached_property
    def shortest_service(self) -> Integers:
        """By machine, at any level."""
        machines, levels = self.problem.machines, self.problem.levels
        found, counts = machines.service.copy(), machines.end_level - machines.first_level
        np.minimum.at(found, np.repeat(np.arange(len(machines)), counts), levels.duration)
        return np.asarray(found)

    @cached_property
    def sole(self) -> Integers:
        """The options of operations that have no other."""
        steps = self.problem.steps
        return np.asarray(steps.first_option[steps.end_option - steps.first_option == 1], np.intp)

    def by_machine(self, ufunc: np.ufunc, values: Integers, initial: int = 0) -> Integers:
        """The sum or extreme of values that go with the `sole` options."""
        found = np.full(len(self.problem.machines), initial, TIME)
        ufunc.at(found, self.machine[self.sole], values)
        return found


def grouped(keys: Integers, count: int) -> list[Integers]:
    """The places of each key below `count`."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.searchsorted(keys[order], np.arange(1, count + 1)))[:count]


def highest(scores: Integers, most: int) -> list[int]:
    """The places of the highest scores above 0."""
    order = np.argsort(-scores, kind="stable")[:most]
    return list(order[scores[order] > 0].tolist())
