"""The hours of machines and crews as maps between time and open time, for whole arrays at once.

A clock may leave pauses out, and counts downtime as a pause: both only let work end sooner.
"""

from collections.abc import Iterable

import numpy as np

from jsppm.solving.arrays import NEVER, NO_CREW, TIME, Integers, Problem

ALWAYS = 0  # the clock that never pauses
_MOST_PAUSES = 1000, 200_000  # of shifts that repeat: in one clock, and in all
_WITH_DOWNTIME = 200  # machines, the busiest; each needs clocks of its own
_NO_PAUSES = np.zeros((0, 2), TIME)


class Clocks:
    """Numbered clocks.

    By machine: `setup` and `run` tick while such work goes on, and processing begins only while
    `opening` does. `working` ticks when either can go on, `busy` when a service can too, and `up`
    outside downtime. By crew: `crews` ticks when any of its work can go on.
    """

    def __init__(self, problem: Problem) -> None:
        machines, options = problem.machines, problem.options
        self._pauses: list[Integers] = [_NO_PAUSES]
        self._known: dict[tuple[bool, frozenset[int]], int] = {}
        hours = self._number_hours(problem)
        self.up = np.full(len(machines), ALWAYS)
        for machine in _busiest_with_downtime(problem):
            stops = problem.windows[machines.first_stop[machine] : machines.end_stop[machine]]
            self.up[machine] = up = self._new(np.column_stack([stops.start, stops.end]))
            hours[:, machine] = [self._joint((h, up), shut_by_any=True) for h in hours[:, machine]]
        service, self.setup, self.opening, self.run = hours
        has_setups = np.bincount(options.machine, options.setup, len(machines)) + machines.families
        self.working = self._either(self.run, np.where(has_setups, self.setup, self.run))
        self.busy = self._either(
            self.working, np.where(machines.interval < NEVER, service, self.run)
        )
        duties: list[set[int]] = [set() for _ in problem.crews]
        for kind, clocks in (("service", service), ("setup", self.setup), ("run", self.run)):
            for machine in np.flatnonzero(machines[f"{kind}_crew"] != NO_CREW).tolist():
                duties[machines[f"{kind}_crew"][machine]].add(int(clocks[machine]))
        self.crews = np.array([self._joint(own, shut_by_any=False) for own in duties], np.intp)
        self._index()

    def _number_hours(self, problem: Problem) -> Integers:
        """By machine, the clocks of its services, setups, openings and runs."""
        machines = problem.machines
        rows = np.concatenate([machines[f"{kind}_hours"] for kind in ("service", "setup", "run")])
        firsts = np.where(rows["first"] < rows["end"], rows["first"], -1)
        _, examples, kinds = np.unique(firsts, return_index=True, return_inverse=True)
        most = min(_MOST_PAUSES[0], _MOST_PAUSES[1] // len(examples))
        windows, numbers = np.column_stack([problem.windows.start, problem.windows.end]), []
        for first, repeating, end, week, _ in rows[examples].tolist():
            pauses = windows[first:end]
            if week:
                shifts = week * np.arange(1, most // (end - repeating))[:, None, None]
                pauses = np.concatenate([pauses, *(windows[repeating:end] + shifts)])
            numbers.append(self._new(pauses))
        service, setup, run = np.array(numbers)[kinds].reshape(3, -1)
        return np.stack([service, setup, run, np.where(machines.unattended, ALWAYS, run)])

    def _new(self, pauses: Integers) -> int:
        if not len(pauses):
            return ALWAYS
        self._pauses.append(pauses)
        return len(self._pauses) - 1

    def _either(self, clocks: Integers, others: Integers) -> Integers:
        found = clocks.copy()
        for machine in np.flatnonzero(clocks != others).tolist():
            found[machine] = self._joint((clocks[machine], others[machine]), shut_by_any=False)
        return found

    def of_any(self, clocks: Integers) -> int:
        """A clock that ticks whenever one of these does."""
        count, number = len(self._pauses), self._joint(clocks.tolist(), shut_by_any=False)
        if len(self._pauses) > count:
            self._index()
        return number

    def _joint(self, numbers: Iterable[int], *, shut_by_any: bool) -> int:
        parts = frozenset(map(int, numbers))
        if not parts or (ALWAYS in parts and not shut_by_any):
            return ALWAYS
        if len(parts := parts - {ALWAYS}) == 1:
            return min(parts)
        if (key := (shut_by_any, parts)) not in self._known:
            edges = np.concatenate([self._pauses[number] for number in sorted(parts)]).ravel()
            order = np.argsort(edges, kind="stable")
            shut = np.cumsum(1 - 2 * (order % 2)) >= (1 if shut_by_any else len(parts))
            turns = np.flatnonzero(np.diff(shut, prepend=False))
            self._known[key] = self._new(edges[order[turns]].reshape(-1, 2))
        return self._known[key]

    def _index(self) -> None:
        """All clocks share sorted arrays, in which each has a range of keys and opens at 0."""
        self._span, counts = NEVER // len(self._pauses), [len(p) for p in self._pauses]
        firsts = np.cumsum([0, *counts[:-1]])
        pauses = np.insert(np.concatenate(self._pauses), firsts, 0, axis=0)
        starts, self._ends = pauses.clip(0, self._span - 1).T
        owners = np.repeat(np.arange(len(counts)), np.add(counts, 1))
        shut = np.cumsum(self._ends - starts)
        self._shut = shut - shut[firsts + np.arange(len(counts))][owners]
        self._by_time = owners * self._span + starts
        self._by_work = owners * self._span + self._ends - self._shut

    def __bool__(self) -> bool:
        """Whether anything ever pauses."""
        return len(self._pauses) > 1

    def worked_by(self, clock: Integers | int, time: Integers) -> Integers:
        if not self:
            return time
        last = self._last_pause(self._by_time, clock, time)
        return np.asarray(np.maximum(time, self._ends[last]) - self._shut[last])

    def time_of(self, clock: Integers | int, worked: Integers) -> Integers:
        """When the tick of work that follows so many begins."""
        if not self:
            return worked
        return np.asarray(worked + self._shut[self._last_pause(self._by_work, clock, worked)])

    def done_at(self, clock: Integers | int, worked: Integers) -> Integers:
        """When so many ticks of work are done."""
        return self.time_of(clock, np.maximum(worked - 1, 0)) * (worked > 0) + (worked > 0)

    def finish(self, clock: Integers, time: Integers, length: Integers) -> Integers:
        """When work ends that may begin at a time."""
        if not self:
            return np.asarray(time + length)
        return np.where(length, self.done_at(clock, self.worked_by(clock, time) + length), time)

    def process(
        self, machine: Integers, ready: Integers, length: Integers, running: Integers
    ) -> tuple[Integers, Integers]:
        """The earliest start and end of processing."""
        if not self:
            return ready, ready + length
        clock = np.where(running, self.run[machine], self.opening[machine]) * (length > 0)
        start = self.time_of(clock, self.worked_by(clock, ready))
        return start, self.finish(self.run[machine], start, length)

    def behind_downtime(self, machine: Integers, begin: Integers, end: Integers) -> Integers:
        """When a machine is up again, if it is down within begin..end; else `begin`."""
        last = self._last_pause(self._by_time, self.up[machine], np.maximum(0, end - 1))
        return np.maximum(begin, self._ends[last] * (end > 0))

    def _last_pause(self, keys: Integers, clock: Integers | int, value: Integers) -> Integers:
        key = clock * self._span + np.minimum(value, self._span - 1)
        return np.asarray(np.searchsorted(keys, key, "right") - 1)


def _busiest_with_downtime(problem: Problem) -> list[int]:
    machines, options = problem.machines, problem.options
    loads = np.bincount(options.machine, options.processing + options.setup, len(machines))
    down = np.flatnonzero((machines.end_stop > machines.first_stop) & (loads > 0))
    return list(down[np.argsort(-loads[down], kind="stable")[:_WITH_DOWNTIME]].tolist())
