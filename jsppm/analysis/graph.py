"""A plan as its disjunctive graph, with each machine's arcs turned the way the plan runs."""

from itertools import pairwise
from typing import TYPE_CHECKING

from jsppm.floor.shops import shop_of_plan
from jsppm.model.open_time import Ticks, measured, shown
from jsppm.model.plan import Activity, Plan, Service
from jsppm.model.precedence import releases
from jsppm.model.shop import Shop
from jsppm.model.wear import uses
from jsppm.planning.arguments import require_plan_of

if TYPE_CHECKING:
    from networkx import DiGraph

Node = str | tuple[str, int] | tuple[str, str, int]


def graph(shop: Shop, plan: Plan) -> "DiGraph":
    """A valid plan as a directed acyclic graph of networkx.

    The nodes are "source", "sink", (job, step) for each operation, and ("service", machine,
    number) for each service. An arc's `weight` is the least time from the start of its tail's
    processing to that of its head's. So the longest path to a node is its earliest start, as long
    as no breaks, downtime or crews hold it up.
    """
    from networkx import DiGraph

    require_plan_of(shop := shop_of_plan(shop, plan), plan)
    found, scale = DiGraph(name=shop.name), shop.resolution
    found.add_nodes_from((end, {"kind": end}) for end in ("source", "sink"))
    setups: dict[Node, Ticks] = {"source": 0}
    lengths: dict[Node, Ticks] = {"source": scale.ticks(shop.now)}

    def link(tail: Node, head: Node, kind: str, lag: Ticks) -> None:
        """Steps that follow each other in a job and on a machine share one arc."""
        weight = shown(lag, scale)
        if other := found.get_edge_data(tail, head):
            weight, kind = max(weight, other["weight"]), "both"
        found.add_edge(tail, head, kind=kind, weight=weight)

    used = uses(shop, plan)
    for machine in shop.machines:
        line: list[Node] = ["source"]
        number = machine.maintenance.count if machine.maintenance else 0
        for work, setup, length, *_ in used[machine.name]:
            node: Node
            if isinstance(work, Service):
                assert machine.maintenance
                number += 1
                node = "service", machine.name, number
                length = machine.maintenance.service(number - machine.maintenance.count).duration
            else:
                node = work.job, work.step
            found.add_node(node, **_attributes(work), setup=setup, length=length)
            setups[node], lengths[node] = measured(setup, scale), measured(length, scale)
            line.append(node)
        for tail, head in pairwise(line):
            link(tail, head, "machine", lengths[tail] + setups[head])

    tasks, running = shop.tasks, shop.running
    steps = [(task.job.name, task.step) for task in tasks]
    followed = {place for task in tasks for place in task.after}
    for place, release in enumerate(releases(tasks, shop.jobs, scale)):
        step, after = steps[place], tasks[place].after
        lead = 0 if plan.setups == "separable" else setups[step]
        if (release or not after) and step not in running:
            link("source", step, "job", release + lead)
        for before in after:
            wait = scale.ticks(tasks[before].operation.wait)
            link(steps[before], step, "job", lengths[steps[before]] + wait + lead)
        if place not in followed:
            link(step, "sink", "job", lengths[step])
    return found


def _attributes(work: Activity) -> dict[str, object]:
    common = {"machine": work.machine, "start": work.start, "end": work.end}
    if isinstance(work, Service):
        return {"kind": "service", "level": work.level, **common}
    return {"kind": "operation", "job": work.job, "step": work.step, "name": work.name, **common}
