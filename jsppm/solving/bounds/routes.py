"""Each job's cheapest way through the shop, if its operations have a cost at each time.

An operation's start is known only to a cell of some ticks, counted from its earliest. Of the links
between operations just one from each is kept, so they form trees.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsppm.solving.arrays import NEVER, TIME, Integers, least
from jsppm.solving.bounds.relaxation import Relaxation, grouped

Floats = NDArray[Any]

_GOLDEN = 0.618034


class _Layer(NamedTuple):
    """Operations at one depth of the trees, sorted by their followers, and their options."""

    rows: slice
    ops: Integers
    first_rows: Integers  # within the layer: by operation
    owners: Integers  # and by row, the place of its operation
    followers: Integers  # each once
    first_ops: Integers  # by follower


class Trees:
    """`options` are the problem's, in the order of the layers. A row is a place in that order."""

    def __init__(self, relaxed: Relaxation) -> None:
        none, before, after = relaxed.problem.none, relaxed.before, relaxed.after
        self.follower = np.full(none, none)
        # The link that is kept stays within the job, and has the longest tail.
        order = np.lexsort((relaxed.tail[after], relaxed.job[before] == relaxed.job[after]))
        ops, places = np.unique(before[order][::-1], return_index=True)
        self.follower[ops] = after[order][::-1][places]
        height = [0] * none + [-1]
        for op, follower in reversed([*enumerate(self.follower.tolist())]):
            height[op] = height[follower] + 1
        self.depth = max(height) + 1
        self._levels = self.depth - 1 - np.array(height[:-1])[relaxed.op]
        self._ops = relaxed.op
        self.options = np.lexsort((relaxed.op, self.follower[relaxed.op], self._levels))

    def layers(self) -> list[_Layer]:
        found = []
        for rows in grouped(self._levels[self.options], self.depth):
            owners = self._ops[self.options[rows]]
            is_first = np.diff(owners, prepend=-1) != 0
            ops = owners[is_first]
            followers, first_ops = np.unique(self.follower[ops], return_index=True)
            places = np.flatnonzero(is_first), np.cumsum(is_first) - 1
            found.append(_Layer(slice(rows[0], rows[-1] + 1), ops, *places, followers, first_ops))
        return found


class Routes:
    """By row and cell: `edges` is when the cell begins, and `job_costs` is the least that ending
    from there costs the job. The last cell has no end.
    """

    def __init__(self, relaxed: Relaxation, trees: Trees, cells: int, width: int) -> None:
        problem, options = relaxed.problem, trees.options
        self._layers, self._follower, self._cells = trees.layers(), trees.follower, cells
        rows, ops = problem.options[options], relaxed.op[options]
        # Each job's cells have their own phase, or prices would learn to peak at the common edges.
        phase = (relaxed.job * _GOLDEN % 1 * width).astype(TIME)
        origin = np.append(least(problem, relaxed.start) - phase, NEVER)
        edges = origin[ops, None] + width * np.arange(cells)
        too_early = edges + width <= relaxed.start[options, None]
        too_early[:, -1] = False
        self.edges = np.maximum(edges, relaxed.start[options, None])
        _, ends = relaxed.clocks.process(
            relaxed.machine[options, None],
            self.edges,
            rows.processing[:, None],
            rows.running[:, None],
        )
        self.job_costs = np.where(too_early, np.inf, _job_costs(relaxed, ops, ends))
        follower = trees.follower[ops]
        setups = np.append(least(problem, problem.options.setup) * problem.attached, 0)
        lag = problem.steps.wait[ops] + setups[follower] - origin[follower]
        soonest = ((ends + lag[:, None]) // width).clip(0, cells - 1)
        # By row and cell of the follower, the place in `_best` of the last cell in time for it.
        offsets = np.arange(len(ops))[:, None]
        counts = np.bincount((soonest + offsets * cells).ravel(), minlength=soonest.size)
        self._in_time = counts.reshape(-1, cells).cumsum(axis=1) + offsets * (cells + 1)

    def cheapest(self, costs: Floats) -> float:
        """The least sum of `costs`, one cell for each operation. They become the sums so far."""
        inherited = np.zeros((len(self._follower) + 1, self._cells), costs.dtype)
        self._best = best = np.full((len(costs), self._cells + 1), np.inf, costs.dtype)
        self._costs = costs
        for rows, ops, first_rows, owners, followers, first_ops in self._layers:
            costs[rows] += inherited[ops[owners]]
            np.minimum.accumulate(costs[rows], axis=1, out=best[rows, 1:])
            offers = best.take(self._in_time[rows])
            if len(ops) < len(owners):
                offers = np.minimum.reduceat(offers, first_rows)
            if len(followers) < len(ops):
                offers = np.add.reduceat(offers, first_ops)
            inherited[followers] += offers
        return float(inherited[-1, 0])

    def chosen(self) -> tuple[Integers, Integers]:
        """The rows and the cells of the last `cheapest`."""
        cell_of, picked = np.zeros(len(self._follower) + 1, np.intp), []
        for rows, ops, first_rows, owners, _, _ in reversed(self._layers):
            own, limits = np.arange(rows.start, rows.stop), cell_of[self._follower[ops]][owners]
            values = self._best.take(self._in_time[own, limits])
            if len(ops) < len(owners):
                winners = np.lexsort((values, owners))[first_rows]
                own, values = own[winners], values[winners]
            cell_of[ops] = (self._costs[own] == values[:, None]).argmax(axis=1)
            picked.append((own, cell_of[ops]))
        rows_picked, cells = zip(*picked, strict=True)
        return np.concatenate(rows_picked), np.concatenate(cells)


def _job_costs(relaxed: Relaxation, ops: Integers, ends: Integers) -> Floats:
    """They are charged to the operation of each job that must end last."""
    problem, jobs = relaxed.problem, relaxed.problem.jobs
    last = np.zeros(problem.none, bool)
    last[np.lexsort((relaxed.end, relaxed.job))[jobs.last]] = True
    job = relaxed.job[ops]
    late = (ends - jobs.due[job, None]).clip(0, 1 if problem.late_jobs else None)
    return np.asarray(late * (jobs.weight[job] * last[ops]).astype(float)[:, None])
