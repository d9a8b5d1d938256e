import pickle
import warnings
from decimal import Decimal

import pytest

from jsppm import InputWarning, Job, Operation
from jsppm.model.ticks import Scale, exact, in_full


def test_whole_minutes_print_rounded_and_count_exactly():
    with warnings.catch_warnings(action="error"):
        ten_minutes = exact(10 / 60, "time")
    for time in (
        ten_minutes,
        pickle.loads(pickle.dumps(ten_minutes)),
        exact(in_full(ten_minutes), ""),
    ):
        scale = Scale.fitting([time, Decimal("0.25")])
        assert (str(time), scale.number(6 * scale.ticks(time))) == ("0.1667", 1)


def test_four_decimals_that_look_like_minutes_stay_decimals():
    scale = Scale.fitting([time := exact(Decimal("0.1667"), "time")])
    assert scale.number(6 * scale.ticks(time)) == Decimal("1.0002")


@pytest.mark.parametrize("parts", [60, 300, 3000, 30_000, 600_000])
def test_a_tick_is_recovered_from_its_printed_number(parts):
    scale, ticks = Scale(parts), range(-50, 2000, 7)
    assert [scale.ticks(Decimal(str(scale.number(tick)))) for tick in ticks] == list(ticks)


def test_a_weight_has_no_minutes():
    with pytest.warns(InputWarning, match="rounded"):
        job = Job("A", [Operation("M", 1)], weight=1 / 3)
    assert Scale.fitting([job.weight]) == Scale(10_000)
