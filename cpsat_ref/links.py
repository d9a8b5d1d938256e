"""What holds between the steps of a job: arrivals, in whole or in transfer lots."""

from itertools import product

from cpsat_ref.activities import Activities
from cpsat_ref.parts import Lot
from cpsat_ref.variables import Case, Linear, Literal


class Links:
    """A job must be there for processing, and for a setup that is not separable."""

    def __init__(self, activities: Activities, joined: dict[int, Literal]) -> None:
        self.v, self._activities, self._joined = activities.v, activities, joined
        self._pauses: dict[tuple[int, int], Linear] = {}
        v = self.v
        for number, task in enumerate(v.instance.tasks):
            v.keep_time()
            if task.release > v.instance.now:
                v.require(self._begin(number) >= task.release * v.grain)
            if task.pin is not None:
                v.require(v.tasks[number].run.start >= task.pin * v.grain)
            for before in task.after:
                if before in task.in_lots:
                    self._add_lots(before, number)
                else:
                    self._add_whole(before, number)

    def _begin(self, task: int) -> Linear:
        mine = self.v.tasks[task]
        return mine.run.start if self.v.instance.setups == "separable" else mine.setup.start

    def _add_whole(self, source: int, target: int, *ifs: Literal) -> None:
        wait = self.v.instance.tasks[source].wait * self.v.grain
        self.v.require(self._begin(target) >= self.v.tasks[source].run.end + wait, *ifs)

    def _add_lots(self, source: int, target: int) -> None:
        """The lots depend on the machines of both tasks, and their times on who runs them."""
        v = self.v
        first, second, task = v.tasks[source], v.tasks[target], v.instance.tasks[source]
        for number in (source, target):
            self._add_whole(source, target, self._joined.get(number, False))
        if not task.running:  # implied, but they hold before anything is chosen
            wait, least = task.wait * v.grain, min(mode.processing for mode in task.modes.values())
            v.require(self._begin(target) >= first.run.start + least // task.lots * v.grain + wait)
            least = min(mode.processing for mode in v.instance.tasks[target].modes.values())
            v.require(second.run.end >= first.run.end + least // task.lots * v.grain + wait)
        for made_on, used_on in product(first.on, second.on):
            lots = v.instance.lots(source, made_on, target, used_on)
            is_instant = not (task.processed or task.modes[made_on].processing)
            if lots is None or (is_instant and not v.instance.tasks[target].running):
                self._add_whole(source, target, first.on[made_on], second.on[used_on])
                continue
            for making, using in product(first.run_cases[made_on], second.run_cases[used_on]):
                self._add_cases(source, making, target, using, lots)

    def _add_cases(
        self, source: int, making: Case, target: int, using: Case, lots: list[Lot]
    ) -> None:
        """Of lots that no pause can tell apart, only the one that asks for most counts."""
        v, leads = self.v, dict[tuple[int | None, int, bool], int]()
        for made, used, lag, before_setup in lots:
            key = made and made * making.duty.pauses, used * using.duty.pauses, before_setup
            lead = (made or 0) + lag - used
            leads[key] = max(lead, leads.get(key, lead))
        for (made, used, before_setup), lead in leads.items():
            leaves: Linear = v.instance.now
            if made is not None:
                leaves = v.tick_of(source, "start") + self._paused(making, source, made)
            needed = v.tick_of(target, "setup" if before_setup else "start")
            needed += self._paused(using, target, used + 1)
            v.require(needed >= leaves + lead, making.chosen, using.chosen)

    def _paused(self, case: Case, task: int, length: int) -> Linear:
        """Work begins in open time, so its first tick never pauses."""
        if length <= 1:
            return 0
        if (key := (id(case), length)) not in self._pauses:
            self._pauses[key] = self._activities.paused(case, task, length)
        return self._pauses[key]
