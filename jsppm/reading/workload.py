"""The work that a shop holds, before any plan."""

from dataclasses import dataclass, replace
from decimal import Decimal

from jsppm.model.job import Operation, Option
from jsppm.model.machine import Machine
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, in_full, rounded
from jsppm.model.words import counted
from jsppm.reading.times import LENGTHS


@dataclass(frozen=True)
class Load:
    """`own` is the work that only this machine can do, and `shared` its even part of the rest.

    A machine with a capacity is taken to run full loads. Outside work loads no machine.
    """

    machine: str
    operations: int  # that it can do
    own: Number
    shared: Number
    total: Number


@dataclass(frozen=True)
class Workload:
    """What is left to do. An operation with a choice of machines counts at its shortest."""

    jobs: int
    operations: int
    machines: int
    setup: Number
    processing: Number
    total: Number
    done: int
    running: int
    load: list[Load]

    def in_words(self, unit: str | None) -> str:
        """The total, and in hours too."""
        if unit in (None, "hours"):
            return counted(self.total, "hour")
        return f"{self.total:,} {unit} ({float(self.total) * LENGTHS[str(unit)] / 3600:,.1f} hours)"


def workload(shop: Shop) -> Workload:
    running = {key: (Option(m.name, entry.left),) for key, (m, entry) in shop.running.items()}
    sharing = {machine.name: machine for machine in shop.machines if machine.shares_work}
    able = {machine.name: 0 for machine in shop.machines}
    own, shared = (dict.fromkeys(able, Decimal(0)) for _ in range(2))
    jobs, count, setup, total = set(), 0, Decimal(0), Decimal(0)
    for job, step, operation in shop.steps():
        if operation.done is False:
            is_running = bool(running) and (job.name, step) in running
            options = running[job.name, step] if is_running else operation.allowed_options
            if sharing and not is_running:
                options = tuple(_in_rounds(o, operation, sharing.get(o.machine)) for o in options)
            shortest = min(options, key=_length) if options[1:] else options[0]
            jobs.add(job.name)
            count += 1
            setup += in_full(shortest.setup)
            total += _length(shortest)
            for option in options:
                able[option.machine] += 1
                length = Decimal(_length(option))
                if machine := sharing.get(option.machine):
                    length *= _share(machine, operation, is_running)
                (shared if options[1:] else own)[option.machine] += length / len(options)
    load = [Load(n, able[n], *map(_shown, (own[n], shared[n], own[n] + shared[n]))) for n in able]
    times = _shown(setup), _shown(total - setup), _shown(total)
    return Workload(len(jobs), count, len(able), *times, shop.size - count, len(running), load)


def _in_rounds(option: Option, operation: Operation, machine: Machine | None) -> Option:
    """With all the processing of an operation that is too large for one load."""
    rounds = machine.rounds(operation.size) if machine else 1
    return (
        option if rounds == 1 else replace(option, processing=in_full(option.processing) * rounds)
    )


def _share(machine: Machine, operation: Operation, is_running: bool) -> Decimal:
    """How much an operation takes up of a machine that does several at once."""
    if machine.capacity is None:
        return Decimal(0)
    if is_running:  # nothing can join it
        return Decimal(1) / len(machine.under_way)
    return min(Decimal(1), Decimal(operation.size) / machine.capacity)


def _length(option: Option) -> Number:
    return in_full(option.setup) + in_full(option.processing)


def _shown(time: Number) -> Number:
    return rounded(Decimal(time))
