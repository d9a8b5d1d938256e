"""Values as other libraries hand them over are honoured, or refused by name."""

from datetime import date, datetime, time

import numpy as np
import pandas as pd
import pytest
from shops import one_machine

import jsppm
from jsppm import Calendar, InputError, Job, Machine, Operation, Shift, Shop

MONDAY = datetime(2027, 1, 4)


def kinds_of(day):
    text = day.isoformat()
    return [
        day,
        datetime.fromisoformat(text),
        text,
        np.str_(text),
        pd.Timestamp(text),
        np.datetime64(text),
    ]


@pytest.mark.parametrize("holiday", kinds_of(date(2027, 1, 5)))
def test_a_holiday_of_any_kind_is_kept(holiday):
    assert Calendar(MONDAY, holidays=[holiday]).moment(25) == datetime(2027, 1, 6, 1)


@pytest.mark.parametrize("start", kinds_of(MONDAY.date()))
def test_a_start_of_any_kind_becomes_a_plain_datetime(start):
    assert (Calendar(start).start, type(Calendar(start).start)) == (MONDAY, datetime)


def test_a_shift_takes_its_times_as_text():
    assert Shift(["mon"], "6:00", "24:00") == Shift(["mon"], time(6), time(0))


def test_numpy_names_can_be_saved(tmp_path):
    saw, name = np.array(["Saw", "A"])
    shop = Shop(
        [Machine(saw)], [Job(name, [Operation(saw, np.float64(2))], family=name)], name=name
    )
    jsppm.save_shop(shop, tmp_path / "shop.json")
    assert jsppm.load_shop(tmp_path / "shop.json") == shop


@pytest.mark.parametrize(
    "make",
    [
        lambda: Calendar(MONDAY, holidays="2027-01-05"),
        lambda: Calendar(MONDAY, holidays=[20270105]),
        lambda: Calendar(pd.NaT),
        lambda: Calendar(pd.Timestamp("2027-01-04", tz="UTC")),
        lambda: Calendar(MONDAY, shifts=["mon 06:00-14:00"]),
        lambda: Shift(["mon"], 6, 14),
        lambda: Job("A", [Operation("M", 1)], due=pd.Timestamp("2027-01-04")),
        lambda: Job("A", Operation("M", 1)),
        lambda: Machine("M", downtime=[1, 2]),
        lambda: Shop(["M"], []),
        lambda: jsppm.solve(one_machine([1]), seed=None),
        lambda: jsppm.solve(one_machine([1]), time_limit="5"),
    ],
)
def test_anything_else_is_an_input_error(make):
    with pytest.raises(InputError):
        make()
