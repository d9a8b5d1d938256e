"""The smoothed annealing from its first softness to its last."""

import time
from collections.abc import Callable

import numpy as np

from jsppm.solving.arrays import Solution
from jsppm.solving.search.engine import Smoothing
from jsppm.solving.search.tabu.network import Network
from jsppm.solving.search.tabu.smoothing import new_paths, smooth
from jsppm.solving.search.tabu.state import Graph

_LAST_SOFTNESS = 0.12  # in mean operations
_ITERATIONS_PER_PASS = 10  # of the tabu search, which take about as long
_VISITS_PER_SLICE = 200_000  # not timed, so that the same iterations give the same plan


def smoothed(
    network: Network, graph: Graph, task: Smoothing, go_on: Callable[[], bool]
) -> tuple[Solution, int]:
    """What becomes of the graph's plan, and the iterations used. The graph must be built anew."""
    _spread_services(network, graph)
    paths, mean = new_paths(network), graph.nodes.processing[:-1].mean()
    passes, done, started = max(1, _VISITS_PER_SLICE // network.none), 0, time.perf_counter()
    while go_on():
        share = max(done / task.iterations, (time.perf_counter() - started) / task.seconds)
        if share >= 1:
            break
        softness = task.softness * (_LAST_SOFTNESS / task.softness) ** share
        smooth(network, graph, paths, mean * softness, passes)
        done += passes * _ITERATIONS_PER_PASS
    option = graph.details.option[:-1].copy()
    return Solution(graph.order.copy(), option, np.zeros(network.none, bool)), done


def _spread_services(network: Network, graph: Graph) -> None:
    """Each operation bears its wear's share of a service, wherever it goes."""
    details, machines = graph.details[:-1], network.machines[graph.nodes.machine[:-1]]
    share = np.minimum(1, details.wear / np.maximum(1, machines.interval))
    graph.nodes.machine_arc[:-1] = details.setup + np.rint(share * machines.service)
