"""Whether the crews, people and tools that a shop names are there, and can do their work."""

from collections import Counter
from typing import TYPE_CHECKING

from jsppm.model.errors import InputError, at, listed, suggest, warn
from jsppm.model.machine import KINDS, Kind, Machine
from jsppm.model.resources import Crew, Person

if TYPE_CHECKING:
    from jsppm.model.shop import Shop


def require_resources(shop: "Shop") -> None:
    """Refuse work that nobody could do, or that needs a tool which the shop lacks."""
    machines, tools = {m.name: m for m in shop.machines}, {tool.name for tool in shop.tools}
    for machine in shop.machines:
        crews = [(kind, machine.crew_for(kind)) for kind in KINDS]
        crews += (("service", one.crew) for one in machine.inspections)
        for kind, crew in crews:
            if crew is not None:
                _require_worker(shop, machine, kind, crew, f"machine {machine.name!r}")
    for job, step, operation in shop.steps():
        if not (operation.tools or operation.setup_crew or operation.run_crew):
            continue
        place = f"job {job.name!r}, step {step}"
        for name in operation.tools:
            if name not in tools:
                fix = suggest(name, sorted(tools)) if tools else "Add it to the tools."
                raise InputError(f"{place}: there is no tool {name!r}. {fix}")
        for option in () if operation.is_done else operation.allowed_options:
            for kind in KINDS[1:]:
                if crew := machines[option.machine].crew_for(kind, operation):
                    _require_worker(shop, machines[option.machine], kind, crew, place)
    _require_known_hands(shop)
    _require_possible_loads(shop)
    if own := [c.name for c in shop.crews if shop.members[c.name] != (c,) and c != Crew(c.name)]:
        warn(
            f"People belong to {listed(own)}, so the size and hours given for the crew itself do "
            "not count. Remove those, and give the hours to each person."
        )


def _require_worker(shop: "Shop", machine: Machine, kind: Kind, crew: str, place: str) -> None:
    if crew not in shop.members:
        fix = suggest(crew, shop.members) if shop.members else "Add it to the crews."
        raise InputError(f"{place}: there is no crew {crew!r}. {fix}")
    if shop.calendar and shop.calendar.on_the_clock and not shop.workers(machine, kind, crew):
        names = [one.name for one in shop.members[crew] if isinstance(one, Person)]
        who = f"anyone of crew {crew!r} ({listed(names)})" if names else f"crew {crew!r}"
        where = "" if place.startswith("machine") else f"{place}: "
        raise InputError(
            f"{where}machine {machine.name!r} and {who} are never open together in an ordinary "
            "week. Correct the shifts."
        )


def _require_known_hands(shop: "Shop") -> None:
    """Whoever is said to run a step must be able to."""
    jobs, people = {job.name: job for job in shop.jobs}, {one.name: one for one in shop.people}
    for machine, entry in shop.running.values():
        if entry.by is None:
            continue
        with at(f"machine {machine.name!r}, running job {entry.job!r}, step {entry.step}"):
            if entry.by not in people:
                fix = suggest(entry.by, people) if people else "Add them to the people."
                raise InputError(f"there is no person {entry.by!r}. {fix}")
            crew = machine.crew_for("run", jobs[entry.job].operations[entry.step - 1])
            if crew not in people[entry.by].crews:
                fault = f"who is not in its crew {crew!r}" if crew else "but it has no run crew"
                raise InputError(f"it is run by {entry.by!r}, {fault}. Correct one of the two.")
            shop.hours_of(machine, people[entry.by])


def _require_possible_loads(shop: "Shop") -> None:
    """Steps that are running on a machine with a capacity are one load."""
    jobs, counts = {job.name: job for job in shop.jobs}, {t.name: t.count for t in shop.tools}
    for machine in (m for m in shop.machines if m.capacity and m.under_way[1:]):
        load = [(jobs[x.job], jobs[x.job].operations[x.step - 1]) for x in machine.under_way]
        steps = listed([f"{entry.job} step {entry.step}" for entry in machine.under_way])
        needed = Counter(tool for _, operation in load for tool in operation.tools)
        faults = ["are of different families"] * (len({j.family_of(op) for j, op in load}) > 1)
        faults += [f"need {n} of the tool {t!r}" for t, n in needed.items() if n > counts[t]]
        if faults:
            raise InputError(
                f"machine {machine.name!r} is running {steps} as one load, but they {faults[0]}. "
                "Correct the steps, or keep only one of them as running."
            )
