"""One pass over the events, which gives the state of every machine and step.

Nothing else knows how wear adds up. A step wears its machine by the processing that gets done,
as its routing counts that, however long the floor takes over it.
"""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

from jsppm.floor.conditions import MachineState, StepState
from jsppm.floor.loads import Load, can_run_together
from jsppm.floor.routing import Routing, with_routing
from jsppm.floor.stops import absences_in, stops_in, window_of
from jsppm.model.events import FLOOR, UNDER_WAY, WORK, Event, in_effect
from jsppm.model.identity import Identity
from jsppm.model.machine import Kind
from jsppm.model.open_time import OpenTimes, Ticks, measured, shown
from jsppm.model.plan import PlannedOperation, Setups
from jsppm.model.resources import Person
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, in_full, rounded_time

_A_LITTLE = 10  # work that should have ended keeps this part of its processing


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
        self.absences, self._machines = absences_in(self.events), self.routing.machines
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

    def whole(self, machine: str | None, processing: Number, size: Number) -> Ticks:
        """A step's processing with all the rounds that it takes on this machine."""
        own = self._machines.get(machine or "")
        return self.ticks(processing) * (own.rounds(size) if own else 1)

    def person(self, identity: Identity, kind: Kind = "run") -> str | None:
        """Who has the setup or run of a step that is on a machine, if they are able to do it."""
        state, step = self.steps[identity], self.routing.get(identity)
        machine = self._machines[state.machine or ""]
        crew = machine.crew_for(kind, step.operation if step else None)
        able = self.shop.workers(machine, kind, crew) if crew and self.shop.people else []
        names = [one.name for one in able if isinstance(one, Person)]
        together = self.machines[machine.name].holders if machine.capacity else [identity]
        said = (self.steps[key].by.get(kind) for key in together)
        return next((name for name in said if name in names), None)

    def _take_over_running_work(self) -> None:
        since = self.ticks(self.shop.now)
        for place, (machine, entry) in self.shop.running.items():
            key, left = self.routing.identity(*place), self.ticks(entry.left)
            own = StepState("running", machine.name, left, left, since, has_progress=True)
            self.steps[key], state = own, self.machines[machine.name]
            state.holders.append(key)
            if entry.by:
                own.by["run"] = entry.by
            if machine.capacity and (step := self.routing.get(key)):
                own.load = state.loads.setdefault(step.family, Load(heard=since))
                own.load.add(key, step.operation.size, left)

    def _work(self, event: Event) -> None:
        key, time = event.identity, self.ticks(event.time)
        step = self.steps.setdefault(key, StepState())
        if event.type == "finished" and event.timed:
            step.ended = event.time
        elif event.type == "finished" and event.sender == FLOOR and step.ended_by is None:
            step.ended_by = event.time
        if step.status == "done":
            return
        if event.sender == FLOOR:
            self.cancelled_jobs.discard(key[0])
        event = self._with_routing(event, step)
        name, whole = (
            event.machine or "",
            self.whole(event.machine, event.processing or 0, event.size),
        )
        if step.left is None:
            step.left = whole
        elif event.machine != step.machine:
            self._vacate(key, "paused")
            step.left = self.part_of(whole, step.left, step.whole) if step.is_share else step.left
        step.machine, step.whole, step.wait = event.machine, whole, event.wait
        if event.setup:
            self._occupy(event, time, "setting up")
            step.setup_left = self._setup(event) if event.left is None else self.ticks(event.left)
            return
        if (left := self._left(event, step)) is None:
            if step.status == "running":
                if event.type != "paused" and event.by in (None, step.by.get("run")):
                    return  # as was known
                self._catch_up(name, time)
            left = step.left
        self._undo_other_setups(name, key)
        self._place_in_load(event, step, time, left)
        self._wear(event, step, left)
        step.left, step.has_progress = left, step.has_progress or left != whole
        if event.type == "started" or (event.type == "progressed" and step.status != "paused"):
            self._occupy(event, time, "running")
        else:
            self._vacate(key, "done" if event.type == "finished" else "paused")

    def _undo_other_setups(self, name: str, key: Identity) -> None:
        if name in self.machines and not self._machines[name].unlimited:
            for other in [*self.machines[name].holders]:
                if other != key and self.steps[other].status == "setting up":
                    self._vacate(other, "open")

    def _place_in_load(self, event: Event, step: StepState, time: Ticks, left: Ticks) -> None:
        """Find a step's load. The time left that is given for one of its steps is that of all."""
        machine = self._machines.get(event.machine or "")
        if machine is None or machine.capacity is None:
            step.load = None
            return
        state = self.machines[machine.name]
        if step.status != "running" or step.load is None:
            step.load = self._load_joined(event, machine.capacity, time) or Load(event.load)
            entered = left + step.load.done if event.counted else step.left or 0
            step.load.add(event.identity, event.size, entered)
        elif event.left is not None and event.type in UNDER_WAY:
            for other in (self.steps[key] for key in state.holders):
                if other is not step and other.since < time:
                    other.left, other.since = min(other.left or 0, left), time
        state.loads[event.family], step.load.heard = step.load, time

    def _load_joined(self, event: Event, capacity: Number, time: Ticks) -> Load | None:
        """Work that begins joins the running load, unless that must have made way for it."""
        state, own = self.machines[name := event.machine or ""], self.steps[event.identity]
        others = [key for key in state.holders if key != event.identity]
        running = self.steps[others[0]].load if others else None
        if event.type not in UNDER_WAY:
            if (last := state.loads.get(event.family)) is None:
                return None
            overlaps = last is running or time - last.heard < (own.left or 0)
            return last if last.has_held(event, capacity, overlaps) else None
        steps = [*filter(None, map(self.routing.get, [*others, event.identity]))]
        if running is None or not can_run_together(self.shop, steps):
            return None
        if event.type == "started" and event.timed and time > running.heard:
            self._catch_up(name, time)
            if running.size + event.size > capacity or self.steps[others[0]].is_overdue:
                return None
        return running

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

    def _wear(self, event: Event, step: StepState, left: Ticks) -> None:
        if (machine := self.machines.get(event.machine or "")) is None:
            return
        done = max(0, (step.left or 0) - left)
        if event.counted:
            machine.work(0, event.family if event.type == "finished" else machine.family)
        elif done or event.type in ("started", "finished") or step.status == "open":
            is_set_up = step.status == "running" or event.setup_time is None
            setup = 0 if is_set_up or not self._setups_wear else self._setup(event)
            wear = step.load.wear(event.identity, left, setup) if step.load else done + setup
            machine.work(wear, event.family)

    def _setup(self, event: Event) -> Ticks:
        """Its own setup, and the changeover from what its machine is set up for."""
        name, step = event.machine or "", self.routing.get(event.identity)
        own = event.setup_time or 0 if step is None else step.option_on(name).setup
        if name not in self.machines:
            return self.ticks(own)
        change = self._machines[name].changeover(self.machines[name].family, event.family)
        return self.ticks(own) + self.ticks(change)

    def _occupy(self, event: Event, time: Ticks, status: Literal["setting up", "running"]) -> None:
        """Whatever cannot be on the machine beside this step gives way."""
        name, key, step = event.machine or "", event.identity, self.steps[event.identity]
        if (state := self.machines.get(name)) is None:
            step.status = "paused"
            return
        machine = self._machines[name]

        def stays(other: StepState) -> bool:
            is_alike = other.status == status and (event.setup or other.load is step.load)
            return other is step or (machine.capacity is not None and is_alike)

        if not machine.unlimited:
            if leaving := [other for other in state.holders if not stays(self.steps[other])]:
                self._catch_up(name, time)
            for other in leaving:
                self._vacate(other, "paused")
        if key not in state.holders:
            state.holders.append(key)
        step.since, step.status = time, status
        if event.by:
            for other in state.holders if machine.capacity else [key]:
                self.steps[other].by["setup" if event.setup else "run"] = event.by

    def _vacate(self, key: Identity, status: Literal["open", "paused", "done"]) -> None:
        step = self.steps[key]
        machine = self.machines.get(step.machine or "")
        if machine and key in machine.holders:
            machine.holders.remove(key)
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
        worked = {key: self._open_time(key, time) for key in machine.holders}
        load_goes_on = self._machines[name].capacity is not None and any(
            (self.steps[key].left or 0) > ticks for key, ticks in worked.items()
        )
        for key, ticks in worked.items():
            step = self.steps[key]
            step.since = max(step.since, time)
            if step.status != "running":
                step.setup_left = max(0, step.setup_left - ticks)
            elif ticks and step.left is not None:
                left = max(0, step.left - ticks)
                if not (left or load_goes_on):
                    step.is_overdue, left = True, min(step.left, math.ceil(step.whole / _A_LITTLE))
                machine.age += step.load.wear(key, left) if step.load else step.left - left
                step.left, step.has_progress = left, True

    def _open_time(self, key: Identity, end: Ticks) -> Ticks:
        """Since a step was last heard of, without the pauses and stops of machine and worker."""
        state, step = self.steps[key], self.routing.get(key)
        machine, start = self._machines[state.machine or ""], state.since
        if end <= start:
            return 0
        kind: Kind = "run" if state.status == "running" else "setup"
        by, number = self.person(key, kind), step.number if step else 0
        work = PlannedOperation(key[0], number, machine.name, 0, 0, 0, setup_by=by, run_by=by)
        runs_on = kind == "run" and machine.unattended
        hours = self._open_times.of(machine, kind, work)
        stops = [*machine.downtime, *self.reported_downtime(machine.name)]
        if not runs_on and (worker := self._open_times.worker(machine, kind, work)):
            stops += self.absences.get(worker.name, ())
        edges = [(self.ticks(a), self.ticks(b)) for a, b in stops]
        total: Ticks = 0
        for since, until in sorted([*edges, (end, end)]):
            if start < (stop := min(since, end)):
                total += stop - start if runs_on else hours.between(start, stop)
            start = max(start, until)
        return total
