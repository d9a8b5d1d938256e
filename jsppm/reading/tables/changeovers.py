"""Changeovers whose family is `*`, which stands for every other family on the machine."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from jsppm.model.errors import InputError, quoted
from jsppm.model.job import Job
from jsppm.model.machine import Changeover, Machine
from jsppm.reading.tables.vocabulary import key_of, words

_MOST_PAIRS = 250_000


def spelled_out(machines: Sequence[Machine], jobs: Sequence[Job], is_exact: bool) -> list[Machine]:
    """The machines with a changeover for each pair of their families that a `*` covers.

    Words such as `any` do as well, unless the table `is_exact` or a step has such a family.
    """
    named = {name for m in machines for c in m.changeovers for name in (c.before, c.after) if name}
    known = frozenset() if is_exact else words("any", "rule_words")
    if not (stars := {name for name in named if name == "*" or key_of(name) in known}):
        return [*machines]
    families: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for job in jobs:
        for operation in job.operations:
            if (family := job.family_of(operation)) is not None:
                stars.discard(family)
                for option in operation.options:
                    families[option.machine][family] = None
    starred = [m for m in machines if any({c.before, c.after} & stars for c in m.changeovers)]
    if sum(len(families[machine.name]) ** 2 for machine in starred) > _MOST_PAIRS:
        raise InputError(
            f"the changeovers with * on {quoted(starred[0].name)} stand for more than "
            f"{_MOST_PAIRS:,} pairs. Join the families into fewer, or make the time a setup."
        )
    found = {machine.name: _of(machine, families[machine.name], stars) for machine in starred}
    return [found.get(machine.name, machine) for machine in machines]


def _of(machine: Machine, families: Collection[str], stars: set[str]) -> Machine:
    """A pair that is named counts before one with a star, and that before one with two."""
    times = {}
    befores = [*families, *filter(None, [machine.family])]
    for one in sorted(machine.changeovers, key=lambda c: (-_stars_in(c, stars), c.time)):
        for before in befores if one.before in stars else [one.before]:
            for after in families if one.after in stars else [one.after]:
                if before != after or not _stars_in(one, stars):
                    times[before, after] = one.time
    return replace(machine, changeovers=[Changeover(*pair, time) for pair, time in times.items()])


def _stars_in(changeover: Changeover, stars: set[str]) -> int:
    return (changeover.before in stars) + (changeover.after in stars)
