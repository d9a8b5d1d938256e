"""The work that a shop holds, before any plan."""

from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from jsppm.model.job import Option
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, rounded
from jsppm.model.words import counted
from jsppm.reading.times import LENGTHS


@dataclass(frozen=True)
class Load:
    """`own` is the work that only this machine can do, and `shared` its even part of the rest."""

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
    running = {m.first[0]: Option(m.name, m.running.left) for m in shop.machines if m.running}
    scale, setup, processing = shop.resolution, 0, 0
    own, able = (dict.fromkeys((m.name for m in shop.machines), 0) for _ in range(2))
    shared = dict.fromkeys(own, 0.0)
    jobs, count, ticks = set(), 0, lru_cache(None, typed=True)(scale.ticks)
    for job, step, operation in shop.steps():
        if operation.is_done:
            continue
        jobs.add(job.name)
        count += 1
        options = [running[job.name, step]] if (job.name, step) in running else operation.options
        times = [(ticks(o.setup) + ticks(o.processing), ticks(o.setup)) for o in options]
        length, its_setup = min(times)
        setup, processing = setup + its_setup, processing + length - its_setup
        for option, (length, _) in zip(options, times, strict=True):
            able[option.machine] += 1
            if len(options) == 1:
                own[option.machine] += length
            else:
                shared[option.machine] += length / len(options)

    def time(amount: float) -> Number:
        return rounded(Decimal(amount) / scale.parts)

    load = [Load(n, able[n], time(own[n]), time(shared[n]), time(own[n] + shared[n])) for n in own]
    totals = (time(setup), time(processing), time(setup + processing))
    return Workload(len(jobs), count, len(own), *totals, shop.size - count, len(running), load)
