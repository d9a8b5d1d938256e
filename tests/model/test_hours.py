from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jsppm import Calendar, Crew, InputError, Job, Machine, Operation, Shift, Shop
from jsppm.model.calendar import DAYS

START = datetime(2027, 1, 4, 6)
JOBS = [Job("A", [Operation("Saw", 1)])]
clocks = st.integers(0, 23).map(lambda hour: f"{hour}:00")
days = st.integers(-2, 12).map(lambda n: START.date() + timedelta(n))
weekly = st.builds(Shift, st.sets(st.sampled_from(DAYS), min_size=1), clocks, clocks)
overtime = st.builds(Shift, st.just([]), clocks, clocks, dates=st.lists(days, min_size=1))


@given(st.lists(weekly, min_size=1, max_size=3), st.lists(overtime, max_size=1), st.lists(days))
def test_pauses_equal_looking_at_each_hour(shifts, extra, holidays):
    saw = Machine("Saw", shifts=shifts + extra, breaks=[(30, 33)])
    hours = Shop([saw], JOBS, calendar=Calendar(START, holidays=holidays)).hours(saw, "run")
    worked = set()
    for number in range(-1, 70):
        day = START.date() + timedelta(number)
        for shift in saw.shifts:
            if day in shift.dates or (DAYS[day.weekday()] in shift.days and day not in holidays):
                first = 24 * number + shift.start.hour - 6
                worked |= set(
                    range(first, first + ((shift.end.hour - shift.start.hour) % 24 or 24))
                )
    expected = sorted(worked & set(range(1500)) - {30, 31, 32})
    assert [hour for hour in range(1500) if hours.open_time(hour, hour + 1)] == expected
    assert hours.open_time(0, 1500) == len(expected)


def test_a_machine_and_its_crew_must_meet():
    saw = Machine("Saw", shifts=[Shift(DAYS, "06:00", "14:00")], run_crew="Night")
    night = Crew("Night", shifts=[Shift(DAYS, "22:00", "06:00")])
    with pytest.raises(InputError, match="machine 'Saw' and crew 'Night' are never open together"):
        Shop([saw], JOBS, crews=[night], calendar=Calendar(START))


def test_own_hours_need_clock_time():
    saw = Machine("Saw", holidays=[date(2027, 1, 5)])
    with pytest.raises(InputError, match="holidays of Saw need a calendar in clock time"):
        Shop([saw], JOBS, calendar=Calendar(START))


def test_overtime_adds_working_time_even_on_a_holiday():
    shifts = [Shift(["mon"], "06:00", "14:00"), Shift([], "08:00", "10:00", dates=["2027-01-06"])]
    calendar = Calendar(START, shifts=shifts, holidays=["2027-01-06"])
    assert [calendar.moment(9), calendar.moment(10)] == [
        datetime(2027, 1, 6, 9),
        START + timedelta(7),
    ]
