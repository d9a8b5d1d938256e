"""A problem as the tabu search sees it: each node has one job arc in, and one out.

Any further arc of an assembly becomes a machine of its own, on which two nodes of length 0 stand
in a fixed order: one directly after the arc's source, the other directly before its target.
"""

from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import (
    INDEX,
    MACHINE,
    NEVER,
    OPTION,
    TIME,
    Integers,
    Problem,
    Records,
    Solution,
    arcs,
    has_downtime,
    processing_order,
    records,
)
from jsppm.solving.bundles import bundle

LINK = np.dtype(
    [
        ("lag", TIME),  # the release, or the wait after `job_prev`
        ("job_prev", INDEX),
        ("job_next", INDEX),
        ("first_option", INDEX),
        ("end_option", INDEX),
        ("fixed", np.bool_),  # it stays, and nothing is put before it
    ],
    align=True,
)


@bundle
class Network(NamedTuple):
    steps: Records
    options: Records
    machines: Records
    stops: Records
    changeovers: Integers
    attached: bool
    merged: bool
    none: int


class Junctions:
    """Makes the network, and adds its further nodes to solutions."""

    def __init__(self, problem: Problem) -> None:
        size, steps = problem.none, problem.steps
        before, after = arcs(problem)
        # A release that no step before implies is one more arc, from nowhere.
        implied = np.zeros(size, TIME)
        np.maximum.at(implied, after, steps.release[before])
        late = np.flatnonzero((steps.release > implied) & (steps.end_before > steps.first_before))
        direct = _matching(before, after)
        sources = np.concatenate([before[~direct], np.full(len(late), -1)])
        targets = np.concatenate([after[~direct], late])
        count, none = len(sources), size + 2 * len(sources)
        links = records(none, LINK)
        links.job_prev = links.job_next = none
        links.lag[:size], links.fixed[:size], links.fixed[size:] = steps.release, steps.queued, True
        links.first_option = np.append(
            steps.first_option, len(problem.options) + np.arange(2 * count)
        )
        links.end_option = np.append(steps.end_option, links.first_option[size:] + 1)
        waits = np.append(steps.wait, np.zeros(2 * count, TIME))

        def join(first: Integers | int, second: Integers | int) -> None:
            links.job_next[first], links.job_prev[second], links.lag[second] = (
                second,
                first,
                waits[first],
            )

        exits, entries = np.arange(size), np.arange(size)
        for number, (source, target) in enumerate(zip(sources, targets, strict=True)):
            out, into = size + 2 * number, size + 2 * number + 1
            if source < 0:
                links.lag[out] = steps.release[target]
            else:
                join(exits[source], out)
                exits[source] = out
            join(into, entries[target])
            entries[target] = into
        join(exits[before[direct]], entries[after[direct]])

        options, machines = records(2 * count, OPTION), records(count, MACHINE)
        options.machine, machines.interval = (
            len(problem.machines) + np.arange(2 * count) // 2,
            NEVER,
        )
        self.network = Network(
            links,
            np.append(problem.options, options).view(np.recarray),
            np.append(problem.machines, machines).view(np.recarray),
            problem.windows if has_downtime(problem) else problem.windows[:0],
            problem.changeovers,
            problem.attached,
            problem.merged,
            none,
        )
        self._sources, self._targets, self._size = sources, targets, size

    def add_to(self, solution: Solution) -> Solution:
        order, count = processing_order(solution.order), len(self._sources)
        if count == 0:
            return solution._replace(order=order)
        places, share = np.append(np.argsort(order), -1), np.arange(1, count + 1) / (3 * count)
        pairs = np.stack([places[self._sources] + share, places[self._targets] - share], axis=1)
        return Solution(
            np.argsort(np.append(places[:-1], pairs)).astype(INDEX),
            np.append(solution.option, self.network.steps.first_option[self._size :]),
            np.append(solution.service, np.zeros(2 * count, bool)),
        )


def _matching(before: Integers, after: Integers) -> Integers:
    """Which arcs are direct: of those first into their target, the first out of each source."""
    entering = np.unique(after, return_index=True)[1]
    direct = np.zeros(len(before), bool)
    direct[entering[np.unique(before[entering], return_index=True)[1]]] = True
    return direct
