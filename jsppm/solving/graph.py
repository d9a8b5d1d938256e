"""The disjunctive graph of a plan, in networkx: for reading, explaining and shifting."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import networkx as nx

from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, tidy


class DisjunctiveGraph:
    """A node is the number of an activity: a service, or an operation with its setup.

    An arc says that its target takes the machine no earlier than `lag` after its source ends.
    Machine arcs have lag 0. A job arc's lag is the wait, less a setup that may be made ahead.
    """

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.activities: list[Activity] = []
        self.arcs: nx.DiGraph[int] = nx.DiGraph()
        self._stops = {machine.name: machine.stops for machine in shop.machines}
        self._releases: dict[int, Number] = {}
        self._nodes: dict[tuple[str, int], int] = {}
        for timeline in plan.timelines().values():
            nodes = [self._add(activity) for activity in timeline]
            self.arcs.add_edges_from(pairwise(nodes), lag=0)
        for job, step, _ in shop.steps():
            node = self._nodes[job.name, step]
            op = self.activities[node]
            ahead = op.start - span(op)[0] if plan.setups == "separable" else 0
            if step == 1:
                self._releases[node] = max(0, job.release - ahead)
            else:
                lag = job.operations[step - 2].wait - ahead
                self._link(self._nodes[job.name, step - 1], node, lag)

    def _add(self, activity: Activity) -> int:
        node = len(self.activities)
        self.activities.append(activity)
        self.arcs.add_node(node)
        if isinstance(activity, PlannedOperation):
            self._nodes[activity.job, activity.step] = node
        return node

    def _link(self, source: int, target: int, lag: Number) -> None:
        """Where a job stays on its machine two arcs coincide, and the longer counts."""
        if (arc := self.arcs.get_edge_data(source, target)) is None or arc["lag"] < lag:
            self.arcs.add_edge(source, target, lag=lag)

    def insert_service(
        self, after: PlannedOperation | None, before: PlannedOperation, duration: Number
    ) -> None:
        """Put a service between two neighbours on a machine. Times may clash until shifted."""
        start = after.end if after else 0
        node = self._add(Service(before.machine, start, tidy(start + duration)))
        self._link(node, self._nodes[before.job, before.step], 0)
        if after:
            self._link(self._nodes[after.job, after.step], node, 0)

    def earliest_times(self) -> list[Activity]:
        """The activities, each as early as its arcs and the downtime allow."""
        return self._propagate(keep_starts=False)

    def right_shift(self) -> list[Activity]:
        """The activities, each later by just as much as its arcs and the downtime demand."""
        return self._propagate(keep_starts=True)

    def _propagate(self, keep_starts: bool) -> list[Activity]:
        timed = self.activities.copy()
        for node in nx.topological_sort(self.arcs):
            activity = timed[node]
            start, end = span(activity)
            ready = max(time for time, _ in self._demands(node, timed))
            ready = max(ready, start) if keep_starts else ready
            shift = first_fit(self._stops[activity.machine], ready, end - start) - start
            timed[node] = _shifted(activity, shift) if shift else activity
        return timed

    def _demands(self, node: int, timed: list[Activity]) -> Iterator[tuple[Number, int | None]]:
        """Each time that a node must wait for, with the node that sets it."""
        for source, arc in self.arcs.pred[node].items():
            yield timed[source].end + arc["lag"], source
        yield self._releases.get(node, 0), None

    def critical_path(self) -> list[Activity]:
        """The chain of activities that sets the makespan, each held up by the one before."""
        node: int | None = max(self._nodes.values(), key=lambda n: self.activities[n].end)
        path: dict[int, Activity] = {}
        while node is not None and node not in path:
            path[node] = self.activities[node]
            _, node = max(self._demands(node, self.activities), key=lambda demand: demand[0])
        return list(reversed(path.values()))


def _shifted(activity: Activity, by: Number) -> Activity:
    start, end = tidy(activity.start + by), tidy(activity.end + by)
    if isinstance(activity, Service):
        return replace(activity, start=start, end=end)
    return replace(activity, setup_start=tidy(activity.setup_start + by), start=start, end=end)


def first_fit(stops: Sequence[tuple[Number, Number]], start: Number, length: Number) -> Number:
    index = bisect_right(stops, start, key=lambda stop: stop[1])
    while index < len(stops) and stops[index][0] < start + length:
        start = stops[index][1]
        index += 1
    return start
