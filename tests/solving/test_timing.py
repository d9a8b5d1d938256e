"""The shared rule of timing, against counting tick by tick."""

from datetime import datetime

import numpy as np
import pytest
import twins
from shops import one_machine

from jsppm import Calendar, Job, Level, Machine, Operation, Shift, Shop
from jsppm.solving import timing
from jsppm.solving.arrays import CREW, to_records
from jsppm.solving.encoding import encode
from jsppm.solving.kernels import interpreted


def test_fits_around_downtime_equal_their_twin():
    windows = [(3, 5), (5, 6), (9, 14), (10, 12), (16, 17)]
    problem = encode(one_machine([1], downtime=windows))
    earliest, latest = map(interpreted, (timing.earliest_fit, timing.latest_fit))
    for length in range(5):
        fits = [start for start in range(-9, 30) if twins.fit(windows, start, length) == start]
        for start in range(20):
            arguments = problem.windows, problem.machines[0], start, length
            assert earliest(*arguments) == min(time for time in fits if time >= start)
            assert latest(*arguments) == max(time for time in fits if time <= start)


@pytest.mark.parametrize("now", [0, 29, 400])
@pytest.mark.parametrize("length", [1, 3, 8, 19, 20, 21, 95])
def test_work_pauses_as_counting_the_open_hours_says(now, length):
    shifts = [Shift(["mon", "thu"], "06:00", "14:00"), Shift(["sun"], "22:00", "02:00")]
    saw, calendar = (
        Machine("Saw", shifts=shifts, breaks=[(3, 5)]),
        Calendar(datetime(2027, 1, 4), holidays=["2027-01-07"]),
    )
    shop = Shop([saw], [Job("A", [Operation("Saw", 1)])], calendar=calendar, now=now)
    problem, hours = encode(shop), shop.hours(saw, "run")
    open_hours = [hour for hour in range(2000) if hours.open_time(now + hour, now + hour + 1)]
    where = problem.windows, problem.machines[0].run_hours
    for time in range(0, 800, 7):
        worked = [hour for hour in open_hours if hour >= time][:length]
        assert interpreted(timing.work_off)(*where, time, length) == (worked[0], worked[-1] + 1)
        latest = [hour for hour in open_hours if hour <= worked[-1] + 30][-length]
        assert interpreted(timing.latest_work)(*where, time, worked[-1] + 31, length) == latest


def test_the_rarest_level_that_falls_due_sets_a_services_length():
    levels = [Level(every=4, duration=9), Level(every=2, duration=5)]
    problem = encode(one_machine([1], interval=5, duration=1, count=1, levels=levels))
    length = interpreted(timing.service_length)
    assert [length(problem.levels, problem.machines[0], n) for n in range(4)] == [5, 1, 9, 1]


def test_the_member_who_came_free_last_is_taken():
    members = np.array([0, 2, 5, 9])
    interpreted(timing.take_member)(to_records([(0, 4)], CREW), members, 0, 3, 7)
    assert members.tolist() == [0, 5, 7, 9]
