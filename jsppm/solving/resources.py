"""The crews, people and tools that work may have to wait for, numbered."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from jsppm.model.errors import InputError
from jsppm.model.limits import MAX_SHARES
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.resources import Resource
from jsppm.model.shop import Shop
from jsppm.solving.arrays import CREW, NO_CREW, TIME, records


class Resources:
    """Left out is one with a member for each machine that needs it, or a tool for each step."""

    def __init__(self, shop: Shop) -> None:
        self._shop, self._units = shop, defaultdict[int, int](lambda: 1)
        self._replaced: set[tuple[str, Kind]] = set()  # where a step brings a crew of its own
        places = defaultdict[int, set[str]](set)
        for machine, kind, crew in self._needs() if shop.members else ():
            for worker in shop.members[crew]:
                places[id(worker)].add(machine.name)
                parts = machine.parts_of_a_member(kind)
                self._units[id(worker)] = math.lcm(self._units[id(worker)], parts)
        uses = Counter(name for task in shop.tasks if shop.tools for name in task.operation.tools)
        scarce: list[Resource] = [c for c in shop.crews if c.size < len(places[id(c)])]
        scarce += (person for person in shop.people if len(places[id(person)]) > 1)
        scarce += (tool for tool in shop.tools if tool.count < uses[tool.name])
        self._numbers = {id(resource): number for number, resource in enumerate(scarce)}
        self.rows = records(len(scarce), CREW)
        self.rows.people = sizes = np.array([*map(self._size, scarce)], TIME)
        self.rows.first = np.cumsum(sizes) - sizes

    def number(self, resource: Resource | None) -> int:
        return self._numbers.get(id(resource), NO_CREW)

    def units(self, resource: Resource | None) -> int:
        """Those that make up one whole member."""
        return self._units.get(id(resource), 1)

    def is_usual(self, machine: Machine, kind: Kind) -> bool:
        """Whether all such work on a machine needs the same nameless crew, or none."""
        is_named = machine.crew_for(kind) and self._shop.crew(machine, kind) is None
        return not is_named and (machine.name, kind) not in self._replaced

    def _needs(self) -> Iterator[tuple[Machine, Kind, str]]:
        machines = {machine.name: machine for machine in self._shop.machines}
        for machine in machines.values():
            yield from ((machine, k, crew) for k in KINDS if (crew := machine.crew_for(k)))
            yield from ((machine, "service", x.crew) for x in machine.inspections if x.crew)
        operations = (task.operation for task in self._shop.tasks)
        for operation in (op for op in operations if op.setup_crew or op.run_crew):
            for machine in (machines[option.machine] for option in operation.options):
                for kind in KINDS:
                    if (crew := machine.crew_for(kind, operation)) and crew != machine.crew_for(
                        kind
                    ):
                        self._replaced.add((machine.name, kind))
                        yield machine, kind, crew

    def _size(self, resource: Resource) -> int:
        units = self.units(resource)
        if units > 1 and resource.size * units > MAX_SHARES:
            raise InputError(
                f"the machines_per_person of the machines that {resource.name!r} runs divide it "
                f"into more than {MAX_SHARES:,} shares. Give those machines the same number."
            )
        return resource.size * units
