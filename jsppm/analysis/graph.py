"""A plan as its disjunctive graph, with each machine's arcs turned the way the plan runs."""

from collections import Counter
from itertools import pairwise, product
from typing import TYPE_CHECKING

from jsppm.floor.shops import shop_of_plan
from jsppm.model.open_time import Ticks, shown
from jsppm.model.plan import Activity, Plan, Service
from jsppm.model.precedence import releases
from jsppm.model.shop import Shop
from jsppm.planning.arguments import require_plan_of
from jsppm.planning.timed_plan import Slot, TimedPlan

if TYPE_CHECKING:
    from networkx import DiGraph

Node = str | tuple[str, int] | tuple[str, str, int] | tuple[str, str, str, int]


def graph(shop: Shop, plan: Plan) -> "DiGraph":
    """A valid plan as a directed acyclic graph of networkx.

    The nodes are "source", "sink", (job, step) for each operation, ("service", machine, number)
    and ("inspection", machine, name, number). An arc's `weight` is the least time from the start
    of its tail's processing to that of its head's. So the longest path to a node is its earliest
    start, as long as no breaks, downtime, people, tools or longest waits hold it up.

    What one operation of a load waits for, the others wait for too, by arcs of the kind "load".
    """
    from networkx import DiGraph

    require_plan_of(shop := shop_of_plan(shop, plan), plan)
    arcs = _Arcs(TimedPlan(shop, plan), DiGraph(name=shop.name))
    arcs.graph.add_nodes_from((end, {"kind": end}) for end in ("source", "sink"))
    for line in arcs.timed.lines:
        arcs.along_machine(line)
    arcs.along_jobs()
    return arcs.graph


class _Arcs:
    def __init__(self, timed: TimedPlan, found: "DiGraph") -> None:
        self.timed, self.graph = timed, found
        self._setups: dict[Node, Ticks] = {}
        self._lengths: dict[Node, Ticks] = {"source": timed.now}

    def along_machine(self, line: list[Slot]) -> None:
        """Adds the nodes too."""
        timed, machine = self.timed, self.timed.machine(line[0])
        numbers = Counter[str | None](
            {None: machine.maintenance.count if machine.maintenance else 0}
        )
        turns: list[list[Node]] = [["source"]]
        for slot in line:
            nodes: list[Node] = [*slot.steps]
            if isinstance(work := slot.activity, Service):
                numbers[name := work.inspection] += 1
                if name is None:
                    nodes = [("service", machine.name, numbers[name])]
                else:
                    nodes = [("inspection", machine.name, name, numbers[name])]
            lengths = timed.lengths(slot)
            setup, length = lengths.get("setup", 0), [*lengths.values()][-1]
            times = {"setup": shown(setup, timed.scale), "length": shown(length, timed.scale)}
            for node, work in zip(nodes, slot.turn, strict=True):
                self.graph.add_node(node, **_attributes(work), **times)
                self._setups[node], self._lengths[node] = setup, length
            if not slot.steps and (opening := timed.ready(slot).unpinned) > timed.now:
                self._add("source", nodes[0], "machine", opening)
            turns.append(nodes)
        for tail, head in (pair for both in pairwise(turns) for pair in product(*both)):
            self._add(tail, head, "machine", self._lengths[tail] + self._setups[head])

    def along_jobs(self) -> None:
        timed, shop, followed = self.timed, self.timed.shop, set()
        starts = releases(shop.tasks, shop.jobs, timed.scale)
        for (step, task), release in zip(timed.tasks.items(), starts, strict=True):
            lead = 0 if timed.plan.setups == "separable" else self._setups[step]
            lags: list[tuple[Node, Ticks]] = []
            if (release or not task.after) and step not in timed.running:
                lags.append(("source", release + lead))
            if task.operation.pinned_start is not None:
                lags.append(("source", timed.scale.ticks(task.operation.pinned_start)))
            for before, link in timed.links_into(step):
                followed.add(before)
                for number, (made, needed) in enumerate(link.lots or [(self._lengths[before], 0)]):
                    lag = link.wait - needed + (0 if number else lead)
                    lags.append(
                        ("source", timed.now + lag) if made is None else (before, made + lag)
                    )
            for (tail, lag), head in product(lags, timed.steps[step].steps):
                self._add(tail, head, "job" if head == step else "load", lag)
        for step in (step for step in timed.tasks if step not in followed):
            self._add(step, "sink", "job", self._lengths[step])

    def _add(self, tail: Node, head: Node, kind: str, lag: Ticks) -> None:
        """Steps that follow each other in a job and on a machine share one arc."""
        weight = shown(lag, self.timed.scale)
        if other := self.graph.get_edge_data(tail, head):
            kinds = {kind, other["kind"]} - {"load"} or {"load"}
            weight, kind = max(weight, other["weight"]), "both" if len(kinds) > 1 else kinds.pop()
        self.graph.add_edge(tail, head, kind=kind, weight=weight)


def _attributes(work: Activity) -> dict[str, object]:
    common = {"machine": work.machine, "start": work.start, "end": work.end}
    if not isinstance(work, Service):
        return {
            "kind": "operation",
            "job": work.job,
            "step": work.step,
            "name": work.name,
            **common,
        }
    if work.inspection:
        return {"kind": "inspection", "name": work.inspection, **common}
    return {"kind": "service", "level": work.level, **common}
