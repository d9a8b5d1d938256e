"""Dispatch rules, against their plain twins."""

import numpy as np
import pytest
import twins
from shops import one_machine

import jsppm
from jsppm import Job, Machine, Operation, Shop
from jsppm.solving.arrays import records
from jsppm.solving.encoding import encode
from jsppm.solving.search import heap
from jsppm.solving.search.bottlenecks import ends_by_bottleneck
from jsppm.solving.search.dispatch import dispatch
from jsppm.solving.search.starts import paced_start
from jsppm.solving.search.tabu.runner import TabuSearch


@pytest.mark.parametrize("name", ["ft06", "la21", "swv01"])
def test_dispatch_equals_its_twin(name):
    shop = jsppm.load_shop(name)
    problem, priority = encode(shop), np.random.default_rng(1).permutation(shop.size)
    ends = TabuSearch(problem).value(dispatch(problem, priority, 1)).ends
    assert ends.tolist() == twins.plain_dispatch(shop, priority)


def test_dispatch_packs_the_service_intervals():
    problem = encode(one_machine([6, 6, 6, 4, 4, 4], interval=10, duration=5))
    assert [dispatch(problem, np.arange(6), ahead).service.sum() for ahead in (1, 8)] == [3, 2]


def test_jobs_advance_in_step_from_their_releases():
    jobs = [Job(name, [Operation("M", 1)] * 4, release=at) for name, at in (("A", 0), ("B", 5))]
    problem = encode(Shop([Machine("M")], jobs))
    # A's middles fall at 1.25, 3.75, 6.25 and 8.75, B's at 5.6, 6.9, 8.1 and 9.4.
    assert paced_start(problem, np.arange(8), 10).order.tolist() == [0, 1, 4, 2, 5, 6, 3, 7]


def test_the_heap_gives_back_what_is_left_in_order():
    push, remove = map(twins.callable_from_python, (heap.push, heap.remove))
    entries, keys = records(50, heap.ENTRY), np.random.default_rng(0).integers(0, 30, 50).tolist()
    for size, key in enumerate(keys):
        push(entries, size, key, 0)
    keys.remove(entries[17].key)
    remove(entries, 50, 17)
    for size, key in zip(range(49, 0, -1), sorted(keys), strict=True):
        assert entries[0].key == key
        remove(entries, size, 0)


def test_the_job_that_loses_least_at_the_bottleneck_goes_last():
    work = {"long and light": (9, 1), "long and heavy": (9, 4), "short": (2, 1)}
    jobs = [
        Job(name, [Operation("M", time)], due=0, weight=weight)
        for name, (time, weight) in work.items()
    ]
    problem = encode(Shop([Machine("M")], jobs), objective="tardiness")
    assert ends_by_bottleneck(problem, np.zeros(3), 1).tolist() == [20, 11, 2]


def test_a_shop_without_any_work_has_no_bottleneck():
    shop = Shop([Machine("M")], [Job("A", [Operation("M", 0)], due=0)])
    assert ends_by_bottleneck(encode(shop, objective="tardiness"), np.zeros(1), 1).tolist() == [0]
