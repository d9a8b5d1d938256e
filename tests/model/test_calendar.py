"""Working time against the clock on the wall. 2027-01-04 is a Monday."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jsppm import Calendar, InputError, Shift
from jsppm.model.calendar import DAYS
from jsppm.reading.dates import parse_shifts

WEEK = Calendar(
    datetime(2027, 1, 4, 6), shifts=parse_shifts("mon-fri 6-14"), holidays=[date(2027, 1, 6)]
)


@pytest.mark.parametrize(
    ("hours", "opening", "closing"),
    [
        (0, "2027-01-04 06:00", "2027-01-04 06:00"),
        (Decimal("2.5"), "2027-01-04 08:30", "2027-01-04 08:30"),
        (8, "2027-01-05 06:00", "2027-01-04 14:00"),
        (16, "2027-01-07 06:00", "2027-01-05 14:00"),
        (32, "2027-01-11 06:00", "2027-01-08 14:00"),
        (-1, "2027-01-01 13:00", "2027-01-01 13:00"),
    ],
)
def test_edges_weekends_and_holidays(hours, opening, closing):
    assert WEEK.moment(hours) == datetime.fromisoformat(opening)
    assert WEEK.moment(hours, closing=True) == datetime.fromisoformat(closing)


shifts = st.builds(
    Shift, st.sets(st.sampled_from(DAYS), min_size=1), *[st.builds(time, st.integers(0, 23))] * 2
)


@given(st.lists(shifts, min_size=1, max_size=3), st.integers(0, 23), st.integers(-300, 300))
def test_working_time_equals_counting_the_hours(shifts, first_hour, offset):
    start, holiday = datetime(2027, 1, 4, first_hour), date(2027, 1, 6)
    worked = {
        datetime.combine(day, shift.start) + timedelta(hours=hour)
        for day in (holiday + timedelta(days) for days in range(-20, 20) if days)
        for shift in shifts
        if DAYS[day.weekday()] in shift.days
        for hour in range((shift.end.hour - shift.start.hour) % 24 or 24)
    }
    calendar, moment = (
        Calendar(start, shifts=shifts, holidays=[holiday]),
        start + timedelta(hours=offset),
    )
    hours = sum(start <= hour < moment for hour in worked) - sum(
        moment <= hour < start for hour in worked
    )
    assert calendar.working_time(moment) == hours
    assert calendar.working_time(calendar.moment(hours)) == hours


def test_minutes_round_the_clock():
    assert Calendar(datetime(2027, 1, 4), unit="minutes").moment(1500) == datetime(2027, 1, 5, 1)


def test_several_shifts_in_one_text():
    assert parse_shifts("Mon - Tue 6-14, 22:00-06:00; sat 8-24") == [
        Shift(["mon", "tue"], time(6), time(14)),
        Shift(["mon", "tue"], time(22), time(6)),
        Shift(["sat"], time(8), time(0)),
    ]


@pytest.mark.parametrize("text", ["mon-fri", "mon-fry 6-14", "mon 6-25", ""])
def test_a_bad_shift_is_refused(text):
    with pytest.raises(InputError):
        parse_shifts(text)


def test_flags_date_every_time_of_the_plan(run):
    flags = "--start", "2027-01-04T06:00", "--shifts", "mon-fri 06:00-14:00"
    plan = run("solve", "ft06", *flags, "--json").json
    assert plan["makespan_at"] == "2027-01-12T13:00"  # 55 hours: six shifts and seven hours
    assert all({"setup_start_at", "start_at", "end_at"} <= set(op) for op in plan["operations"])
    assert "Tue 2027-01-12 13:00" in run("solve", "ft06", *flags).out
