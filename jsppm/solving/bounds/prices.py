"""A Lagrangian bound on tardiness or late jobs: machines and crews are for hire by the hour.

At any prices, each job takes its cheapest way as if it were alone. What all jobs pay, lateness
included, less the worth of all hours, is a lower bound (Fisher, 1973; Hoitomt, Luh and Pattipati,
1993). Prices rise where demand exceeds the hours. They are sought roughly, then valued with care.
"""

import math
from typing import NamedTuple

import numpy as np

from jsppm.solving.arrays import NEVER, NO_CREW, TIME, Integers
from jsppm.solving.bounds.relaxation import Relaxation
from jsppm.solving.bounds.routes import Floats, Routes, Trees

_PERIODS = 26  # with a price of their own, up to the horizon
_PARTS = 16  # of a period, to which times are rounded while the prices are sought
_CELLS, _FINER = 40, 5  # for starts while they are sought; and so many times more to value them
_FIRST_STEP, _LAST_STEP, _MOMENTUM, _BLUR = 0.35, 0.01, 0.8, 2.0  # the blur is in periods
_AVERAGED = 0.3  # the last rounds, whose mean prices are taken

# The effort is planned, not timed, so that the bound does not depend on the machine.
_ROUNDS = 25, 200
_SHARES = 0.02, 0.08  # of the time limit: as a rule, and for the fewest rounds
_SECONDS = 0.9e-6, 6e-6, 50e-6  # of one round: for each claim, resource and layer
_OVERHEAD = 30  # rounds' worth of preparing and valuing
_MOST_CLAIMS = 30_000  # each takes some 15 kB


class _Claims(NamedTuple):
    """Rows hold a resource for so much of its open time before and after they start."""

    rows: Integers
    resource: Integers
    before: Integers
    after: Integers


class _Market:
    """Resources are the machines, then the crews. Each has a price in each period of its hours."""

    def __init__(self, relaxed: Relaxation, trees: Trees, horizon: int, shortest: int) -> None:
        problem, self._clocks = relaxed.problem, relaxed.clocks
        options, machine = problem.options[trees.options], relaxed.machine[trees.options]
        count, rows = len(problem.machines), np.arange(len(machine))
        self.claims = [_Claims(rows, machine, options.setup, options.processing)]
        for crews, before, after in (
            (problem.machines.setup_crew[machine], options.setup, 0 * rows),
            (problem.machines.run_crew[machine], 0 * rows, options.processing),
        ):
            if (own := (crews != NO_CREW) & (before + after > 0)).any():
                self.claims.append(_Claims(rows[own], count + crews[own], before[own], after[own]))
        self.sizes = np.concatenate([np.ones(count), problem.crews.people])
        self._clock = np.concatenate([self._clocks.working, self._clocks.crews])
        hours = self._clocks.worked_by(self._clock, np.full(len(self._clock), horizon))
        self.period = np.maximum(shortest, -(-hours // _PERIODS))
        setters = problem.machines.setup_crew
        self.setters = count + np.unique(setters[setters != NO_CREW])

    def held(self, claims: _Claims, starts: Integers) -> tuple[Floats, Floats]:
        """From and to when, counted in periods."""
        worked = self._clocks.worked_by(self._clock[claims.resource, None], starts[claims.rows])
        period = self.period[claims.resource, None]
        return (worked - claims.before[:, None]) / period, (worked + claims.after[:, None]) / period


def priced_bound(relaxed: Relaxation, makespan: int, seconds: float) -> int:
    """0 if a solve of so many seconds cannot afford it. `makespan` is a bound on that."""
    problem = relaxed.problem
    if (
        len(problem.options) > _MOST_CLAIMS
        or not problem.jobs.weight[problem.jobs.due < NEVER].any()
    ):
        return 0
    trees, horizon = Trees(relaxed), max(1, min(makespan, 2 * _crowded_until(relaxed)))
    width = -(-horizon // _CELLS)
    fine = -(-width // _FINER)
    market = _Market(relaxed, trees, horizon, fine)
    claims = sum(len(claims.rows) for claims in market.claims)
    affordable = seconds / np.dot(_SECONDS, (claims, len(market.sizes), trees.depth))
    if (
        claims + len(market.sizes) > _MOST_CLAIMS
        or _SHARES[1] * affordable < _ROUNDS[0] + _OVERHEAD
    ):
        return 0
    rounds = np.clip(min(_SHARES[0] * affordable - _OVERHEAD, 3 * problem.none), *_ROUNDS)
    demand = _Demand(market, Routes(relaxed, trees, _CELLS + 2, width))
    prices = _seek(market, demand, _usual_prices(relaxed, market), int(rounds))
    return _value(market, Routes(relaxed, trees, horizon // fine + 3, fine), prices)


def _crowded_until(relaxed: Relaxation) -> int:
    """Roughly. A few jobs that come far later than the rest must not make the periods coarse."""
    options, clocks, op = relaxed.problem.options, relaxed.clocks, relaxed.op
    shares = (options.setup + options.processing) // np.bincount(op)[op]
    loads = np.bincount(relaxed.machine, shares, len(clocks.working)).astype(TIME)
    return int(np.quantile(relaxed.end, 0.9)) + int(clocks.done_at(clocks.working, loads).max())


class _Demand:
    """How many of each resource the jobs want in each period, at given prices."""

    def __init__(self, market: _Market, routes: Routes) -> None:
        self._routes, self._job_costs = routes, routes.job_costs.astype(np.float32)
        self._paid = np.zeros((len(market.sizes), _PERIODS * _PARTS + 1), np.float32)
        # For each kind of claim, its two ends by row and cell, as places in `_paid`.
        self._ends = np.zeros((len(market.claims), 2, *routes.edges.shape), np.intp)
        for ends, claims in zip(self._ends, market.claims, strict=True):
            parts = np.rint(np.clip(market.held(claims, routes.edges), 0, _PERIODS) * _PARTS)
            ends[:, claims.rows] = parts + claims.resource[:, None] * self._paid.shape[1]
        self._holds = [
            (c.rows, *ends[:, c.rows]) for c, ends in zip(market.claims, self._ends, strict=True)
        ]

    def at(self, prices: Floats) -> Floats:
        paid, costs = self._paid, self._job_costs.copy()
        np.cumsum(np.repeat(prices / _PARTS, _PARTS, axis=1), axis=1, out=paid[:, 1:])
        for rows, since, until in self._holds:
            costs[rows] += paid.take(until) - paid.take(since)
        self._routes.cheapest(costs)
        rows, cells = self._routes.chosen()
        ends = (self._ends[:, side, rows, cells].ravel() for side in (0, 1))
        taken, left = (np.bincount(places, minlength=paid.size) for places in ends)
        held = (taken - left).cumsum().reshape(paid.shape)[:, :-1]
        return np.asarray(held.reshape(-1, _PERIODS, _PARTS).mean(axis=2))


def _usual_prices(relaxed: Relaxation, market: _Market) -> Floats:
    """By resource, what it costs to put off a period's worth of its jobs for a long while."""
    jobs, count = relaxed.problem.jobs, len(market.sizes)
    lengths = np.concatenate([claims.before + claims.after for claims in market.claims])
    owners = np.concatenate([claims.resource for claims in market.claims])
    usual = np.bincount(owners, lengths, count) / np.bincount(owners, minlength=count).clip(1)
    served = market.period / usual.clip(max(1, lengths.mean() / 5))
    delay = 1 if relaxed.problem.late_jobs else market.period.max() / 4 * _PERIODS
    return np.asarray(served * jobs.weight[jobs.due < NEVER].mean() * delay)


def _seek(market: _Market, demand: _Demand, usual: Floats, rounds: int) -> Floats:
    """A subgradient ascent, smoothed over the rounds and over neighbouring periods."""
    prices, velocity, total = np.zeros((3, len(usual), _PERIODS))
    periods = np.arange(_PERIODS)
    blur = np.exp(-abs(periods[:, None] - periods) / _BLUR)
    blur /= blur.sum(axis=1).max()
    averaged = math.ceil(_AVERAGED * rounds)
    for left, step in zip(
        range(rounds, 0, -1), np.geomspace(_FIRST_STEP, _LAST_STEP, rounds), strict=True
    ):
        excess = demand.at(prices) / market.sizes[:, None] - 1
        excess = np.where(prices > 0, excess, excess.clip(0))
        velocity = _MOMENTUM * velocity + (1 - _MOMENTUM) * excess @ blur
        prices = (prices + step * usual[:, None] * velocity.clip(-0.5, 0.5)).clip(0)
        # A setup may be made early. If its crew never gets dearer, it is cheapest at the last.
        own = prices[market.setters]
        below, above = np.minimum.accumulate(own, 1), np.maximum.accumulate(own[:, ::-1], 1)
        prices[market.setters] = (below + above[:, ::-1]) / 2
        total += prices * (left <= averaged)
    return np.asarray(total / averaged)


def _value(market: _Market, routes: Routes, prices: Floats) -> int:
    """The bound at these prices, with each cell at the cost of its cheapest start."""
    rates = np.pad(prices, ((0, 0), (0, 1)))
    totals, costs = rates.cumsum(axis=1) - rates, routes.job_costs.copy()

    def paid_until(resource: Integers, time: Floats) -> Floats:
        whole = (time := time.clip(0, _PERIODS)).astype(np.intp)
        places = whole + resource * (_PERIODS + 1)
        return np.asarray(totals.take(places) + rates.take(places) * (time - whole))

    for claims in market.claims:
        since, until = market.held(claims, routes.edges)
        owner = claims.resource[:, None]
        paid = paid_until(owner, until) - paid_until(owner, since)
        lowest = np.minimum(paid[:, :-1], paid[:, 1:])
        # Within a cell the cost is linear, but where one end of the claim enters a new period.
        for end in since, until:
            row, cell = np.nonzero(np.diff(np.floor(end)))
            shift, owner = np.floor(end[row, cell + 1]) - end[row, cell], claims.resource[row]
            first, last = (paid_until(owner, time[row, cell] + shift) for time in (since, until))
            lowest[row, cell] = np.minimum(lowest[row, cell], last - first)
        costs[claims.rows, :-1] += lowest
    total, worth = routes.cheapest(costs), market.sizes @ prices.sum(axis=1)
    return max(0, math.ceil(total - worth - 1e-8 * (total + worth)))
