"""Who may do each kind of work on a machine, and in which hours."""

import math
from functools import cached_property

from cpsat_ref.hours import Clock
from cpsat_ref.parts import Duties, Duty
from jsppm.model.hours import Hours
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.resources import Person, Worker
from jsppm.model.shop import Shop


class Staffing:
    """Numbers the shop's nameless crews, people and tools alike, each with its `capacities`.

    A member counts as so many parts that every share of one is whole.
    """

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self._parts = math.lcm(*(machine.machines_per_person for machine in shop.machines))
        workers: list[Worker] = [*shop.crews, *shop.people]
        self._numbers = {id(worker): number for number, worker in enumerate(workers)}
        self.names: dict[int | None, str] = {
            n: one.name for n, one in enumerate(workers) if isinstance(one, Person)
        }
        self.people: dict[str | None, int | None] = {
            name: number for number, name in self.names.items()
        }
        self.tools = {tool.name: number for number, tool in enumerate(shop.tools, len(workers))}
        self.capacities = [worker.size * self._parts for worker in workers]
        self.capacities += (tool.count for tool in shop.tools)
        self.clocks: dict[int, Clock] = {}  # by the identity of their hours, which the shop keeps
        self._duties: dict[tuple[str, Kind, str | None], Duties] = {}

    @cached_property
    def all_hours(self) -> list[Hours]:
        """The hours that any activity may have."""
        shop, machines = self._shop, {machine.name: machine for machine in self._shop.machines}
        needs = {(m.name, kind, m.crew_for(kind)) for m in shop.machines for kind in KINDS}
        needs |= {(m.name, "service", one.crew) for m in shop.machines for one in m.inspections}
        needs |= {
            (option.machine, kind, machines[option.machine].crew_for(kind, operation))
            for _, _, operation, _ in shop.tasks
            if operation.setup_crew or operation.run_crew
            for option in operation.allowed_options
            for kind in KINDS[1:]
        }
        choices = (self._choices(machines[name], kind, crew) for name, kind, crew in needs)
        return [*{id(hours): hours for own in choices for _, hours in own}.values()]

    def duties(self, machine: Machine, kind: Kind, crew: str | None, unit: int) -> Duties:
        """One for each worker of the crew who can do such work there, in ticks of this unit."""
        if (key := (machine.name, kind, crew)) not in self._duties:
            share, duties = self._parts // machine.parts_of_a_member(kind), []
            for worker, hours in self._choices(machine, kind, crew):
                if id(hours) not in self.clocks:
                    self.clocks[id(hours)] = Clock(hours, unit)
                number, runs_on = (
                    self._numbers.get(id(worker)),
                    kind == "run" and machine.unattended,
                )
                duties.append(Duty(self.clocks[id(hours)], number, share, runs_on))
            self._duties[key] = tuple(duties)
        return self._duties[key]

    def _choices(
        self, machine: Machine, kind: Kind, crew: str | None
    ) -> list[tuple[Worker | None, Hours]]:
        shop = self._shop
        if crew is None:
            return [(None, shop.hours_of(machine))]
        workers = shop.workers(machine, kind, crew)
        return [(worker, shop.hours_with(machine, kind, worker)) for worker in workers]
