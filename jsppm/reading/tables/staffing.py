"""The crews that follow from naming, beside each step, who may do it or which skill it needs."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache

from jsppm.model.errors import InputError, quoted, warn, warn_counted
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.reading.tables.grid import Cell, Verbatim, text_of
from jsppm.reading.tables.jobs import JobsReader
from jsppm.reading.tables.names import Names, folded
from jsppm.reading.tables.suiting import is_nobody, suits
from jsppm.reading.tables.table import Table

_EITHER = re.compile(r"[;|/、，；\n]| (?:or|oder|ou|o) ")
Listed = tuple[str, ...]


class Staffing:
    """Adds to `people`, which has each one's crews. `crews` are those of the sheet Crews."""

    def __init__(self, table: Table, people: dict[str, list[str]], crews: Collection[str]) -> None:
        self._table, self._people = table, people
        self._members: defaultdict[str, dict[str, None]] = defaultdict(dict)  # by crew
        self._members.update({crew: {} for crew in crews})
        for person, own in people.items():
            for crew in own:
                self._members[crew][person] = None
        self._declared = {*self._members}
        self._persons, self._skills = Names("person", people), Names("skill", self._members)
        cells = table.cells(table.columns.get("people"))
        self._alone = {folded(part) for c in cells for part in _EITHER.split(str(c))}
        self._alone |= {*map(folded, people)}
        self._crew = cache(self._crew_of)

    def added_to(
        self, jobs: Sequence[Job], reader: JobsReader, machines: Sequence[Machine]
    ) -> Sequence[Job]:
        table = self._table
        if not table.columns.keys() & {"people", "skill"}:
            return jobs
        who, what = cache(self._people_in), cache(self._skills_in)
        needs = {
            step: (table.agreed(step.rows, "people", who), table.agreed(step.rows, "skill", what))
            for job in jobs
            for step in reader.steps[job.name]
        }
        table.problems.finish()
        for people, skills in needs.values():  # whoever may do a step has its skills
            for skill in (skill for skill in skills or () if skill not in self._declared):
                self._members[skill] |= dict.fromkeys(people or ())
        if "people" in table.columns and "people" not in table.chosen:
            fix = table.flag("people")
            warn(
                f"{table.title('people')} is taken to name those who may do each step, and each "
                f"of them does one step at a time. Pass {fix} to plan without that.",
                fix,
            )
        by_name = {machine.name: machine for machine in machines}

        def staffed(job: Job) -> Job:
            crews = (self._crew(*needs[step]) for step in reader.steps[job.name])
            pairs = zip(job.operations, crews, strict=True)
            return replace(job, operations=[_with_crew(op, crew, by_name) for op, crew in pairs])

        return [*map(staffed, jobs)]

    def _people_in(self, cell: Cell) -> Listed | None:
        if not suits("people", [cell]) and re.search("[+&]| and ", text_of(cell)):
            raise InputError("a step holds one person. Put ; between those who may do it.")
        parts = [text_of(cell)] if isinstance(cell, Verbatim) else _EITHER.split(text_of(cell))
        if len(parts) == 1 and not isinstance(cell, Verbatim):
            parts = self._at_commas(parts[0])
        names = [] if is_nobody(cell) else [p.strip() for p in parts if not is_nobody(p)]
        return tuple(sorted({*map(self._persons.add, names)})) or None

    def _at_commas(self, text: str) -> list[str]:
        """`Smith, Ann` is one person, unless the tables know one of the two alone."""
        parts = [part.strip() for part in text.split(",")]
        if text in self._people:
            return [text]
        is_known = not self._alone.isdisjoint(map(folded, parts))
        if len(parts) != 2 or is_known or all(re.search(r"[ \d]", part) for part in parts):
            return parts
        message = f"{quoted(text)} is taken as one person. Put ; between several."
        warn_counted("one person", quoted(text), message)
        return [text]

    def _skills_in(self, cell: Cell) -> Listed | None:
        text = text_of(cell)
        is_one = isinstance(cell, Verbatim) or text in self._declared
        parts = [text] if is_one else [p.strip() for p in re.split("[;,+&、，；]", text)]
        return tuple(sorted({self._skills.add(p) for p in parts if not is_nobody(p)})) or None

    def _crew_of(self, people: Listed | None, skills: Listed | None) -> str | None:
        """The crew of those who are named, else of those who have all the skills."""
        members, name = self._members, " + ".join(skills or ())
        if people and len(people) == 1 and people[0] in self._declared - {*self._people}:
            return people[0]
        if not people and (not skills or name in self._declared):
            return name or None
        if not (people or self._declared or any(members.values())):
            return name  # nobody is known at all, so each skill is one nameless person
        sets = [members[skill] for skill in skills or ()]
        skilled = [one for one in (sets[0] if sets else ()) if all(one in own for own in sets)]
        if people and {*people} != {*skilled}:
            name = " or ".join(people)
        elif not skilled:
            message = f"Nobody is known to have the skill {quoted(name)}, so its steps need nobody."
            warn_counted("skill of nobody", quoted(name), f"{message} List them in a sheet People.")
            return None
        for person in people or skilled:
            self._people.setdefault(person, []).append(name)
        return name


def _with_crew(operation: Operation, crew: str | None, machines: dict[str, Machine]) -> Operation:
    """The crew also sets up where there are no setters. It does not stay by an unattended run."""
    own = [machines[option.machine] for option in operation.options]
    if crew is None or all(machine.unlimited for machine in own):
        return operation
    for machine in (machine for machine in own if machine.capacity):
        message = f"A load on {quoted(machine.name)} holds only the machine's own crews."
        warn_counted("crew of a load", quoted(machine.name), message)
    has_setup = any(o.setup for o in operation.options) or any(m.changeovers for m in own)
    sets_up = has_setup and not any(machine.setup_crew for machine in own)
    runs = not all(machine.unattended for machine in own)
    return replace(
        operation,
        setup_crew=operation.setup_crew or (crew if sets_up else None),
        run_crew=operation.run_crew or (crew if runs else None),
    )
