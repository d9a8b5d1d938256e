"""From a plan to the choices that give its people, loads, holds and inspections again."""

import numpy as np

from jsppm.model.activity import person_of
from jsppm.model.holds import turns
from jsppm.model.matching import partners
from jsppm.model.plan import Plan, PlannedOperation, Service
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.solving.arrays import NEVER, Integers, Problem, Record, Records, records
from jsppm.solving.encoding import task_numbers
from jsppm.solving.further.arrays import CHOICE, INSPECTING, WORKER_BITS
from jsppm.solving.schedule.timed_solution import RUN, SERVICE, SETUP


class PlannedChoices:
    """`choices` are by operation, for a shop that may have changed since the plan was made.

    `is_new` tells the operations that the plan lacks.
    """

    def __init__(self, shop: Shop, problem: Problem, plan: Plan, option: Integers) -> None:
        self.choices: Records = records(problem.none, CHOICE)
        self.is_new = np.ones(problem.none, bool)
        self._shop, self._problem, self._option = shop, problem, option
        self._people = {person.name: number for number, person in enumerate(shop.people)}
        self._posts, self._duties = (
            problem.further.posts.person.tolist(),
            problem.further.duties.tolist(),
        )
        numbers, timelines = task_numbers(shop), plan.timelines()
        ops = {was: numbers.get(key) for key, was in partners(plan, shop).items()}
        for place, machine in enumerate(shop.machines):
            upkeep: list[Service] = []
            for turn in turns(machine, timelines.get(machine.name, ())):
                upkeep += (work for work in turn if isinstance(work, Service))
                load = [
                    (op, w)
                    for w in turn
                    if isinstance(w, PlannedOperation) and (op := ops.get(w)) is not None
                ]
                for member, (op, work) in enumerate(load):
                    self._note_operation(op, work, member > 0)
                    self._note_upkeep(op, place, upkeep)
                    upkeep = []

    def _note_operation(self, op: int, work: PlannedOperation, in_load: bool) -> None:
        choice = self.choices[op]
        choice.in_load, self.is_new[op] = in_load, False
        if self._problem.further.terms.max_wait[op] < NEVER:
            choice.hold = self._tick(work.start)
        for part, kind in ((RUN, "run"), (SETUP, "setup")):
            self._man(
                choice, part, self._duties[3 * self._option[op] + part], person_of(work, kind)
            )

    def _note_upkeep(self, op: int, place: int, upkeep: list[Service]) -> None:
        choice, further, machine = (
            self.choices[op],
            self._problem.further,
            self._shop.machines[place],
        )
        names = [one.name for one in machine.inspections]
        for work in upkeep:
            if work.inspection is None:
                choice.inspects_first = work is not upkeep[0]
                choice.service_hold = self._tick(work.start) * (
                    further.stations.period[place] < NEVER
                )
                self._man(choice, SERVICE, self._duties[3 * self._option[op] + SERVICE], work.by)
            elif work.inspection in names:
                row = further.inspections[
                    further.stations.first_inspection[place] + names.index(work.inspection)
                ]
                self._man(choice, INSPECTING, row.duty.tolist(), work.by)
                opened = self._tick(work.start) + row.early  # the dates whose time had come by then
                choice.inspected_until = max(choice.inspected_until, opened + 1)

    def _man(self, choice: Record, role: int, duty: tuple[int, int], name: str | None) -> None:
        able = self._posts[duty[0] : duty[0] + duty[1]]
        if (person := self._people.get(name or "")) in able:
            choice.workers |= able.index(person) << WORKER_BITS * role

    def _tick(self, time: Number) -> int:
        return max(0, self._shop.resolution.ticks(time) - self._problem.now)
