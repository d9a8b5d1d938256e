"""What a child takes from its parents."""

from itertools import combinations

import numpy as np
import pytest

import jsppm
from jsppm.solving.encoding import encode
from jsppm.solving.search import crossing
from jsppm.solving.search.starts import random_start, usual_ranks
from jsppm.solving.search.tabu.runner import TabuSearch


@pytest.fixture
def family():
    problem, rng = encode(jsppm.load_shop("la16")), np.random.default_rng(0)
    starts = (random_start(problem, usual_ranks(problem), rng) for _ in range(2))
    return problem, *map(TabuSearch(problem).value, starts), rng


def test_a_blend_keeps_every_order_that_its_parents_share(family):
    problem, one, other, _ = family
    position = np.argsort(crossing.blend(*family).order)
    for a, b in combinations(range(problem.none), 2):
        if one.ends[a] < one.ends[b] and other.ends[a] < other.ends[b]:
            assert position[a] < position[b]


def test_a_splice_begins_as_one_parent_and_ends_as_the_other(family):
    problem, one, other, _ = family
    order = crossing.splice(*family).order
    first = np.argsort(one.ends, kind="stable")
    seam = int(np.argmax(order != first))
    assert 0.2 * problem.none < seam < 0.9 * problem.none
    assert (np.diff(other.ends[order[seam:]]) >= 0).all()


def test_a_blend_by_job_keeps_the_orders_that_no_mix_of_the_parents_reverses(family):
    _, one, other, _ = family
    order = crossing.blend_by_job(*family).order
    earliest, latest = np.minimum(one.ends, other.ends), np.maximum(one.ends, other.ends)
    assert all(earliest[a] <= latest[b] for a, b in combinations(order, 2))
    assert not any((np.diff(parent.ends[order]) >= 0).all() for parent in (one, other))
