"""Starts for shops without time to spare."""

import random
from itertools import pairwise

import pytest

import jsppm
from jsppm import Job, Machine, Operation, Shop
from jsppm.solving.encoding import encode
from jsppm.solving.search import joint
from jsppm.solving.search.balancing import is_tight


def cut_from_a_full_plan(seed, size=20, steps=30, makespan=10_000):
    """No machine of that plan is ever idle. Each piece goes to a job that is free for it."""
    rng, pieces, jobs = random.Random(seed), [], []
    for machine in range(size):
        cuts = [0, *sorted(rng.sample(range(1, makespan), steps - 1)), makespan]
        pieces += [(start, end, f"M{machine}") for start, end in pairwise(cuts)]
    for start, end, machine in sorted(pieces):
        free = [job for job in jobs if job[-1][0] <= start and job[-1][1] != machine]
        if not free:
            jobs += (free := [[]])
        rng.choice(free).append((end, machine, end - start))
    return Shop(
        [Machine(f"M{machine}") for machine in range(size)],
        [Job(f"J{n}", [Operation(*piece) for _, *piece in job]) for n, job in enumerate(jobs)],
    )


@pytest.mark.parametrize("seed", range(2))
def test_a_tight_shop_starts_near_its_optimum(seed, monkeypatch):
    shop = cut_from_a_full_plan(seed)
    assert jsppm.solve(shop, method="search", iterations=1).makespan < 1.15 * 10_000
    monkeypatch.setattr(joint, "is_tight", lambda *_: False)
    assert jsppm.solve(shop, method="search", iterations=1).makespan > 1.25 * 10_000


def test_a_shop_with_short_jobs_or_idle_machines_is_not_tight():
    assert is_tight(encode(cut_from_a_full_plan(0)), 10_000)
    assert not is_tight(encode(jsppm.load_shop("ta71")), 5464)
    assert not is_tight(encode(jsppm.load_shop("ft10")), 930)
