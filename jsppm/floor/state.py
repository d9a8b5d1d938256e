"""One pass over the events, which gives the state of every machine and step.

Nothing else knows how wear adds up. A step wears its machine by the processing that gets done,
as its routing counts that, however long the floor takes over it.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from jsppm.floor.routing import Routing, with_routing
from jsppm.floor.stops import stops_in, window_of
from jsppm.model.events import FLOOR, UNDER_WAY, WORK, Event, in_effect
from jsppm.model.identity import Identity
from jsppm.model.machine import Kind, Machine
from jsppm.model.open_time import OpenTimes, Ticks, measured, shown
from jsppm.model.plan import Setups
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, in_full, rounded_time

_A_LITTLE = 10  # work that should have ended keeps this part of its processing


@dataclass
class StepState:
    """`left` of the `whole` processing on its `machine` is to do; None if it has not begun."""

    status: Literal["open", "setting up", "running", "paused", "done", "cancelled"] = "open"
    machine: str | None = None
    whole: Ticks = 0
    left: Ticks | None = None
    is_share: bool = False  # so that on a slower machine more would be left
    has_progress: bool = False
    setup_left: Ticks = 0
    ended: bool | Number = True
    wait: Number = 0
    is_overdue: bool = False
    is_reopened: bool = False  # though the shop's file calls it done


@dataclass
class MachineState:
    """Times are in the shop's ticks. `holder` has had the machine `since` it was last heard of."""

    age: Ticks
    services: int
    family: str | None
    serviced_at: Ticks | None = None
    holder: Identity | None = None
    since: Ticks = 0

    @classmethod
    def of(cls, shop: Shop, machine: Machine) -> "MachineState":
        rule, meter = machine.maintenance, shop.given.serviced_at.get(machine.name)
        return cls(
            shop.resolution.ticks(rule.age) if rule else 0,
            rule.count if rule else 0,
            machine.family,
            None if meter is None else measured(meter, shop.resolution),
        )

    def work(self, wear: Ticks, family: str | None) -> None:
        self.age, self.family = self.age + wear, family

    def service(self) -> None:
        if self.serviced_at is not None:
            self.serviced_at += self.age
        self.age, self.services = 0, self.services + 1


class Floor:
    """The floor at `now`. It starts from the state in the shop, and the events follow in turn."""

    def __init__(
        self, shop: Shop, events: Iterable[Event], now: Number, setups: Setups = "separable"
    ) -> None:
        self.shop, self.now, self.events = shop, now, in_effect(events)
        self.routing, self.stops = Routing(shop), stops_in(shop, self.events, now)
        self.machines = {m.name: MachineState.of(shop, m) for m in shop.machines}
        self.steps: dict[Identity, StepState] = {}
        self.cancelled_jobs: set[str] = set()
        self._machines = {machine.name: machine for machine in shop.machines}
        self._open_times, self._setups_wear = OpenTimes(shop), setups == "merged"
        self._take_over_running_work()
        for event in self.events:
            if event.type in WORK:
                self._work(event)
            elif event.type in ("cancelled", "reopened"):
                self._begin_anew(event)
            elif event.type in ("serviced", "read") and event.machine in self.machines:
                self._maintain(event)
        for name in self.machines:
            self._catch_up(name, self.ticks(now))

    def ticks(self, time: Number) -> Ticks:
        return measured(time, self.shop.resolution)

    def number(self, ticks: Ticks) -> Number:
        return shown(ticks, self.shop.resolution)

    def part_of(self, ticks: Ticks, part: Ticks | Number, whole: Ticks = 1) -> Ticks:
        """A share of some time, no finer than a shop can hold it."""
        share = Decimal(f"{float(part) / float(whole or 1):.12f}")
        return self.ticks(rounded_time(in_full(self.number(ticks)) * share))

    def is_done(self, identity: Identity) -> bool:
        """By the events, or else by the shop's file."""
        state, step = self.steps.get(identity, StepState()), self.routing.get(identity)
        is_filed = step is not None and step.operation.is_done and not state.is_reopened
        return state.status == "done" or is_filed

    def is_cancelled(self, identity: Identity) -> bool:
        state = self.steps.get(identity, StepState())
        return state.status == "cancelled" or identity[0] in self.cancelled_jobs

    def reported_downtime(self, machine: str) -> list[tuple[Number, Number]]:
        return [w for stop in self.stops if stop.machine == machine for w in window_of(stop)]

    def _take_over_running_work(self) -> None:
        for step, (machine, entry) in self.shop.running.items():
            key = self.routing.identity(*step)
            left, state = self.ticks(entry.left), self.machines[machine.name]
            self.steps[key] = StepState("running", machine.name, left, left, has_progress=True)
            state.holder, state.since = key, self.ticks(self.shop.now)

    def _work(self, event: Event) -> None:
        key, time = event.identity, self.ticks(event.time)
        step = self.steps.setdefault(key, StepState())
        if event.type == "finished" and event.timed:
            step.ended = event.time
        if step.status == "done":
            return
        if event.sender == FLOOR:
            self.cancelled_jobs.discard(key[0])
        event = self._with_routing(event, step)
        name, whole = event.machine or "", self.ticks(event.processing or 0)
        if step.left is None:
            step.left = whole
        elif event.machine != step.machine:
            self._vacate(key, "paused")
            step.left = self.part_of(whole, step.left, step.whole) if step.is_share else step.left
        step.machine, step.whole, step.wait = event.machine, whole, event.wait
        if event.setup:
            self._occupy(name, key, time, "setting up")
            step.setup_left = self._setup(event) if event.left is None else self.ticks(event.left)
            return
        if (left := self._left(event, step)) is None:
            if step.status == "running" and event.type != "paused":
                return  # as was known
            if step.status == "running":
                self._catch_up(name, time)
            left = step.left
        holder = self.machines[name].holder if name in self.machines else None
        if holder and holder != key and self.steps[holder].status == "setting up":
            self._vacate(holder, "open")  # other work has undone that setup
        self._wear(event, step, max(0, step.left - left))
        step.left, step.has_progress = left, step.has_progress or left != whole
        if event.type == "started" or (event.type == "progressed" and step.status != "paused"):
            self._occupy(name, key, time, "running")
        else:
            self._vacate(key, "done" if event.type == "finished" else "paused")

    def _with_routing(self, event: Event, state: StepState) -> Event:
        """The event with the machine and times of its step, if it was recorded without them."""
        step, machine = self.routing.get(event.identity), event.machine or state.machine
        if step is None or event.processing is not None:
            return event if event.machine else event.but(machine=machine)
        first, *others = step.operation.options
        if machine is None and (event.type in UNDER_WAY or not (others or event.counted)):
            machine = first.machine
        return with_routing(event.but(machine=machine), step, self._setups_wear)

    def _left(self, event: Event, step: StepState) -> Ticks | None:
        """The processing that an event says is left, if it says."""
        if event.type == "finished":
            return 0
        if event.left is None and event.share is None:
            return None
        step.is_share, step.is_overdue = event.left is None, False
        if event.left is None:
            return self.part_of(step.whole, event.share or 0)
        return self.ticks(event.left)

    def _wear(self, event: Event, step: StepState, done: Ticks) -> None:
        if (machine := self.machines.get(event.machine or "")) is None:
            return
        if event.counted:
            machine.work(0, event.family if event.type == "finished" else machine.family)
        elif done or event.type in ("started", "finished") or step.status == "open":
            is_set_up = step.status == "running" or event.setup_time is None
            setup = 0 if is_set_up or not self._setups_wear else self._setup(event)
            machine.work(done + setup, event.family)

    def _setup(self, event: Event) -> Ticks:
        """Its own setup, and the changeover from what its machine is set up for."""
        name, step = event.machine or "", self.routing.get(event.identity)
        own = event.setup_time or 0 if step is None else step.option_on(name).setup
        if name not in self.machines:
            return self.ticks(own)
        change = self._machines[name].changeover(self.machines[name].family, event.family)
        return self.ticks(own) + self.ticks(change)

    def _occupy(
        self, name: str, key: Identity, time: Ticks, status: Literal["setting up", "running"]
    ) -> None:
        """Whatever else is on the machine gives way."""
        if (machine := self.machines.get(name)) is None:
            self.steps[key].status = "paused"
            return
        if machine.holder and machine.holder != key:
            self._catch_up(name, time)
            self._vacate(machine.holder, "paused")
        machine.holder, machine.since, self.steps[key].status = key, time, status

    def _vacate(self, key: Identity, status: Literal["open", "paused", "done"]) -> None:
        step = self.steps[key]
        machine = self.machines.get(step.machine or "")
        if machine and machine.holder == key:
            machine.holder = None
        step.status = status

    def _begin_anew(self, event: Event) -> None:
        """A step is cancelled or opened again. The wear that it has caused stays."""
        key = event.identity
        if event.type == "reopened":
            self.cancelled_jobs.discard(key[0])
        elif event.operation is None:
            self.cancelled_jobs.add(key[0])
        for own in [k for k in self.steps if k[0] == key[0]] if not event.operation else [key]:
            if own in self.steps and (self.steps[own].status != "done" or event.type == "reopened"):
                self._vacate(own, "open")
                del self.steps[own]
        if event.operation and key not in self.steps:
            status: Literal["open", "cancelled"] = (
                "open" if event.type == "reopened" else "cancelled"
            )
            self.steps[key] = StepState(status, is_reopened=event.counted)

    def _maintain(self, event: Event) -> None:
        machine = self.machines[event.machine or ""]
        self._catch_up(event.machine or "", self.ticks(event.time))
        if event.type == "serviced":
            if event.inspection is None:
                machine.service()
            return
        if event.serviced_at is not None:
            machine.serviced_at = self.ticks(event.serviced_at)
        if event.age is not None:
            machine.age = self.ticks(event.age)
        elif event.meter is not None and machine.serviced_at is not None:
            machine.age = max(0, self.ticks(event.meter) - machine.serviced_at)
        machine.services = machine.services if event.count is None else event.count
        machine.family = machine.family if event.family is None else event.family or None

    def _catch_up(self, name: str, time: Ticks) -> None:
        """What is on a machine has gone on through its open time, but never ends unreported."""
        machine = self.machines[name]
        if machine.holder is None or time <= machine.since:
            return
        step = self.steps[machine.holder]
        worked = self._open_time(name, "run" if step.status == "running" else "setup", time)
        machine.since = time
        if step.status != "running":
            step.setup_left = max(0, step.setup_left - worked)
        elif worked and step.left is not None:
            step.is_overdue |= worked >= step.left
            little = min(step.left, math.ceil(step.whole / _A_LITTLE))
            left = little if worked >= step.left else step.left - worked
            machine.age, step.left = machine.age + step.left - left, left
            step.has_progress = True

    def _open_time(self, name: str, kind: Kind, end: Ticks) -> Ticks:
        """Since the machine was last heard of, without its pauses and stops."""
        machine, start = self._machines[name], self.machines[name].since
        runs_on, hours = kind == "run" and machine.unattended, self._open_times.of(machine, kind)
        stops = *machine.downtime, *self.reported_downtime(name)
        edges = [(self.ticks(a), self.ticks(b)) for a, b in stops]
        total: Ticks = 0
        for since, until in sorted([*edges, (end, end)]):
            if start < (stop := min(since, end)):
                total += stop - start if runs_on else hours.between(start, stop)
            start = max(start, until)
        return total
