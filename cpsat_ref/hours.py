"""When work goes on: forwards and backwards for a schedule, and as stretches for the model."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate, pairwise

from jsppm.model.hours import Hours, Span


class Clock:
    """Maps time to open time and back. Its pauses are those of `Hours`, in larger `unit`s."""

    def __init__(self, hours: Hours, unit: int) -> None:
        self._starts = [since // unit for since, _ in hours.pauses]
        self._ends = [until // unit for _, until in hours.pauses]
        self._shut = [0, *accumulate((until - since) // unit for since, until in hours.pauses)]
        self._worked = [since - shut for since, shut in zip(self._starts, self._shut, strict=False)]
        self._first, self.week = len(hours.pauses) - hours.repeating, hours.week // unit
        self._weekly = self.week - (self._shut[-1] - self._shut[self._first])

    def __bool__(self) -> bool:
        """Whether it ever pauses."""
        return bool(self._starts)

    @property
    def settled(self) -> int:
        """The time from which every week is like the one before. Only for hours that pause."""
        return self._starts[self._first] if self.week else self._ends[-1]

    def longest(self, length: int) -> int:
        """A time within which so much work is done, once the hours are `settled`."""
        return -(-length // self._weekly) * self.week if self.week else length

    def worked_by(self, time: int) -> int:
        weeks = max(0, (time - self._starts[self._first]) // self.week) if self.week else 0
        time -= weeks * self.week
        past = bisect_right(self._ends, time)
        return weeks * self._weekly + min([time - self._shut[past], *self._worked[past : past + 1]])

    def time_of(self, worked: int) -> int:
        """When the tick of work that follows so many begins."""
        weeks = max(0, (worked - self._worked[self._first]) // self._weekly) if self.week else 0
        worked -= weeks * self._weekly
        return weeks * self.week + worked + self._shut[bisect_right(self._worked, worked)]

    def earliest(self, time: int, length: int, runs_on: bool = False) -> Span:
        """The start and end of work that begins as soon as it can."""
        if not (length and self._starts):
            return time, time + length
        worked = self.worked_by(time)
        start = self.time_of(worked)
        return start, start + length if runs_on else self.time_of(worked + length - 1) + 1

    def latest(self, time: int, length: int) -> Span:
        """The start and end of work that is done by a time, and no sooner than it must be."""
        if not (length and self._starts):
            return time - length, time
        worked = self.worked_by(time)
        return self.time_of(worked - length), self.time_of(worked - 1) + 1

    def count_until(self, time: int) -> int:
        """About how many pauses begin before a time."""
        weeks = max(0, time - self._ends[-1]) // self.week + 1 if self.week else 0
        return bisect_left(self._starts, time) + weeks * (len(self._starts) - self._first)

    def until(self, reach: int) -> "Clock":
        """The same hours up to a time, and no pause that begins later."""
        pauses = list(zip(self._starts, self._ends, strict=True))
        weekly = pauses[self._first :]
        while weekly and weekly[-1][0] < reach:
            weekly = [(since + self.week, until + self.week) for since, until in weekly]
            pauses += weekly
        return Clock(Hours(tuple(pause for pause in pauses if pause[0] < reach)), 1)

    def stretches(self, length: int, runs_on: bool, horizon: int) -> dict[int, list[Span]]:
        """By the time from its start to its end, the half-open ranges in which work may start.

        For hours that do not repeat.
        """
        if not (length and self._starts):
            return {length: [(0, horizon + 1)]}
        # From each of these on, the start or the last tick lies behind one more pause.
        turns = {0, *self._worked}
        turns |= set() if runs_on else {max(0, worked - length + 1) for worked in self._worked}
        last, found = self.worked_by(horizon) + 1, defaultdict(list)
        for low, high in pairwise([*sorted(turn for turn in turns if turn < last), last]):
            start, end = self.earliest(self.time_of(low), length, runs_on)
            found[end - start].append((start, start + high - low))
        return found


ALWAYS = Clock(Hours(), 1)
