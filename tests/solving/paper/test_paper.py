"""The paper's steps, each against its plain twin or a sum worked out here."""

import numpy as np
import pytest
from shops import SETUPS, one_machine, random_shop, solve
from twins import callable_from_python, plain_decode, plain_pox

import jsppm
from jsppm import Maintenance
from jsppm.model.plan import span
from jsppm.model.ticks import Scale
from jsppm.solving.encoding import encode
from jsppm.solving.paper import operators
from jsppm.solving.paper.decoder import decode, new_schedule
from jsppm.solving.paper.genetic import to_solution
from jsppm.solving.random_streams import new_streams
from jsppm.solving.timetable import timetable


@pytest.mark.parametrize("seed", range(60))
def test_decoder_equals_its_twin_and_the_timetable(seed):
    shop, setups = random_shop(seed, 6, 3, 4).without_maintenance(), SETUPS[seed % 3]
    problem = encode(shop, setups)
    chromosome, schedule = (
        np.random.default_rng(seed).permutation(problem.steps.job),
        new_schedule(problem),
    )
    decode(problem, chromosome, schedule)
    number = shop.resolution.number
    decoded = {
        (job.name, step): (
            shop.machines[problem.options[placed.option].machine].name,
            number(int(placed.setup_start)),
            number(int(placed.end)),
        )
        for (job, step, _), placed in zip(shop.steps(), schedule.placed, strict=False)
    }
    assert decoded == plain_decode(shop, chromosome, setups == "separable")
    operations, _ = timetable(shop, problem, to_solution(problem, chromosome))
    assert decoded == {(op.job, op.step): (op.machine, *span(op)) for op in operations}


def test_pox_equals_its_twin():
    pox, rng = callable_from_python(operators.pox_crossover), np.random.default_rng(0)
    for _ in range(50):
        one, other = (rng.permutation(np.repeat(np.arange(5), 3)) for _ in range(2))
        first_set, child = rng.integers(0, 2, 5), np.zeros_like(one)
        pox(one, other, first_set, child)
        assert child.tolist() == plain_pox(one, other, set(np.flatnonzero(first_set)))


def test_roulette_picks_in_proportion_to_fitness():
    spin = callable_from_python(operators.roulette_selection)
    stream = new_streams(np.random.default_rng(0), 1)[0]
    picks = [spin(np.cumsum([1.0, 0.0, 3.0]), stream) for _ in range(4000)]
    assert np.bincount(picks) / 4000 == pytest.approx([0.25, 0, 0.75], abs=0.02)


def test_mutation_swaps_two_genes():
    swap, genes = callable_from_python(operators.swap_mutation), np.arange(1000)
    swap(genes, new_streams(np.random.default_rng(0), 1)[0])
    one, other = np.flatnonzero(genes != np.arange(1000))
    assert (genes[one], genes[other]) == (other, one)


@pytest.mark.parametrize(("mtbf", "threshold", "interval"), [(5, 0.7, 6), (33, 0.6, 30)])
def test_the_papers_intervals(mtbf, threshold, interval):
    assert Maintenance(mtbf=mtbf, threshold=threshold, duration=1).interval_on(Scale()) == interval


def test_a_weibull_interval_is_rounded_to_the_shops_resolution():
    shop = one_machine([0.5], shape=2, scale=100, threshold=0.1, duration=1)
    assert float(shop.interval(shop.machines[0])) == 32.4  # 100 * sqrt(-ln 0.9) = 32.459


@pytest.mark.parametrize("name", ["ft06-paper", "la16-heavy"])
def test_stage_two_keeps_the_orders_and_only_shifts_right(name):
    shop = jsppm.load_shop(name)
    first, both = (solve(shop, "paper", maintenance=m, iterations=30) for m in (False, True))
    for machine, before in first.timelines().items():
        after = [work for work in both.timelines()[machine] if hasattr(work, "job")]
        assert [op.job for op in after] == [op.job for op in before]
        assert all(new.start >= old.start for new, old in zip(after, before, strict=True))
    assert both.maintenance
