"""The part of a plan that replanning must leave as it is."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace

from jsppm.checking.dates import DueDates
from jsppm.floor.conditions import MachineState
from jsppm.floor.followed import AsPlanned
from jsppm.floor.routing import Routing
from jsppm.model.errors import listed, warn
from jsppm.model.events import PLAN, Event
from jsppm.model.holds import turns
from jsppm.model.matching import Step, partners
from jsppm.model.open_time import Ticks
from jsppm.model.plan import Activity, Plan, PlannedOperation, Service, remembering, span
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


def renumbered(shop: Shop, plan: Plan) -> Plan:
    """An earlier plan under today's step numbers. What the shop has lost becomes `withdrawn`."""
    planned = {op.job for op in plan.operations}
    gone, families = plan.memory.withdrawn, plan.memory.families
    candidates = (*(op for op in gone if op.job not in planned), *plan.operations)
    steps = {op: key for key, op in partners(replace(plan, operations=candidates), shop).items()}
    names = {(job.name, step): operation.name for job, step, operation in shop.steps()}
    today = {op: replace(op, step=key[1], name=names[key]) for op, key in steps.items()}
    return remembering(
        replace(plan, operations=tuple(today[op] for op in candidates if op in today)),
        withdrawn=[op for op in (*gone, *plan.operations) if op not in today],
        families={today.get(op, op): family for op, family in families.items()},
    )


class Past:
    """What a `renumbered` plan began before `now`, less what downtime interrupts and all that
    rests on that.

    A setup may begin before its job's earlier steps do. Those steps then stay too, along with
    what precedes them on their machines, since moving them could make the job late for it.
    A load stays or goes as a whole. `unplanned` steps have times in the plan, but the floor knew
    nothing of them.

    `running` are the kept operations that today's shop will have as running, and `feeding` those
    that hand lots on to a step which is not kept.
    """

    def __init__(
        self, shop: Shop, plan: Plan, now: Number, unplanned: frozenset[Step] = frozenset()
    ) -> None:
        self.shop, self.plan, self.now, self.as_planned = shop, plan, now, AsPlanned(shop, plan)
        self._machines = {machine.name: machine for machine in shop.machines}
        self._steps = {(job.name, step): (job, op) for job, step, op in shop.steps()}
        self._gone, self._timelines = set(plan.memory.withdrawn), plan.timelines(withdrawn=True)
        planned = {(op.job, op.step): op for op in plan.operations}
        ops = [planned.get((task.job.name, task.step)) for task in shop.tasks]
        self._after: Mapping[Activity, list[PlannedOperation]] = {
            op: [before for place in task.after if (before := ops[place])]
            for op, task in zip(ops, shop.tasks, strict=True)
            if op
        }
        self._loads = {
            work: turn
            for machine in shop.machines
            if machine.capacity
            for turn in turns(machine, self._timelines.get(machine.name, ()))
            for work in turn
        }
        self.families = dict(plan.memory.families)
        self.families.update(
            (op, self._family(op)) for op in self._after if isinstance(op, PlannedOperation)
        )
        self._guess_families()
        kept = self._with_what_they_need(self._standing({planned[key] for key in unplanned}))
        self.operations = [op for op in plan.operations if op in kept]
        self.withdrawn = [op for op in plan.memory.withdrawn if op in kept]
        self.services = [service for service in plan.maintenance if service in kept]
        self.reaches_ahead = any(span(activity)[0] >= now for activity in kept)
        self.last = {  # by machine
            name: own[-1]
            for name, line in self._timelines.items()
            if (own := [work for work in line if work in kept])
        }
        shared = {machine.name for machine in shop.machines if machine.shares_work}
        self.feeding = {
            before
            for task, op in zip(shop.tasks, ops, strict=True)
            if op not in kept
            for place in task.after
            if (before := ops[place]) in kept and before and before.job == task.job.name
            if shop.tasks[place].operation.lots > 1 and before.machine not in shared
        }
        self.running = self._under_way()

    @property
    def activities(self) -> list[Activity]:
        return [*self.services, *self.withdrawn, *self.operations]

    def _load(self, work: Activity) -> Sequence[Activity]:
        return self._loads.get(work, (work,))

    def _under_way(self) -> set[PlannedOperation]:
        """Work that kept work follows counts as done instead. So does work that is still being set
        up, unless it hands on lots, which only a running step can."""
        followed = {before for op in self.operations for before in self._after.get(op, ())}
        outside = {machine.name for machine in self.shop.machines if machine.unlimited}
        return {
            op
            for op in self.operations
            if self.now < op.end
            and (op.start < self.now or (op in self.feeding and op.start < op.end))
            if op.machine in outside or self.last[op.machine] in self._load(op)
            if followed.isdisjoint(self._load(op))
        }

    def events(self) -> Iterator[Event]:
        """That the plan was followed. All but what is running counts as done at its planned end."""
        kept, routing = {*self.activities}, Routing(self.shop)
        for name, machine in self._machines.items():
            own = [work for work in self._timelines.get(name, ()) if work in kept]
            steps = {(w.job, w.step) for w in own if isinstance(w, PlannedOperation)}
            for op in machine.under_way if machine.unlimited or not own else ():
                if (op.job, op.step) not in steps:  # it has not got on
                    job, label = routing.identity(op.job, op.step)
                    event = Event(type="started", job=job, operation=label, machine=name, by=op.by)
                    yield event.but(at=self.now, left=op.left, counted=True)
            for turn, work in enumerate(own):
                if isinstance(work, Service):
                    event = Event(type="serviced", sender=PLAN, at=work.end, machine=name)
                    yield event.but(inspection=work.inspection)
                elif work in self.running:
                    key = routing.identity(work.job, work.step)
                    yield self.as_planned.running(work, key, self.families.get(work), self.now)
                elif work not in self._gone:
                    key = routing.identity(work.job, work.step)
                    yield self.as_planned.event(work, key, self.families.get(work))
                elif self._gone.issuperset(self._load(work)):  # else the others tell of the load
                    key = "", f"{name} {turn}"
                    yield self.as_planned.event(work, key, self.families.get(work))

    def _set_up(self, op: PlannedOperation) -> Ticks:
        return self.as_planned.worked(op)[0]

    def _family(self, op: PlannedOperation) -> str | None:
        job, operation = self._steps[op.job, op.step]
        return job.family_of(operation)

    def _is_set_up(self, op: PlannedOperation, family: str | None) -> bool:
        """Whether its planned setup is the one that it needs after that family."""
        machine, ticks = self._machines[op.machine], self.shop.resolution.ticks
        load = [work for work in self._load(op) if isinstance(work, PlannedOperation)]
        if not self._gone.isdisjoint(load):
            return True  # the shop no longer says what it needs
        setups = []
        for work in load:
            if (left := machine.setup_left_of(work.job, work.step)) is not None:
                return self._set_up(op) == ticks(left)
            if (option := self._steps[work.job, work.step][1].option_on(op.machine)) is None:
                return False
            setups.append(ticks(option.setup))
        change = machine.changeover(family, self.families[op])
        return self._set_up(op) == max(setups) + ticks(change)

    def _guess_families(self) -> None:
        """Older files name no families. The setup that followed withdrawn work often tells."""
        unsure = []
        for name, timeline in self._timelines.items():
            machine = self._machines.get(name)
            ops = [work for work in timeline if isinstance(work, PlannedOperation)]
            for op, after in zip(ops, [*ops[1:], None], strict=False):
                if op in self.families or not (machine and machine.changeovers):
                    continue
                known = dict.fromkeys(f for c in machine.changeovers for f in (c.before, c.after))
                fitting = list(known | {None: None})
                if after in self._after and after:
                    fitting = [f for f in fitting if self._is_set_up(after, f)] or fitting
                self.families[op] = max(
                    fitting, key=lambda f: sum(c.time for c in machine.changeovers if c.before == f)
                )
                is_last_begun = (
                    op.setup_start < self.now <= (after.setup_start if after else self.now)
                )
                if fitting[1:] and is_last_begun:
                    unsure.append(f"{op.job} on {name}")
        if unsure:
            warn(
                f"The plan does not name the family of {listed(unsure)}, which has left the shop. "
                "The one with the longest changeovers is assumed. To be exact, keep the job in "
                "the shop."
            )

    def _standing(self, fallen: set[Activity]) -> set[Activity]:
        """The activities that can still take place just as they were planned."""
        activities = sorted(self.plan.activities(withdrawn=True), key=lambda a: (a.start, a.end))
        while True:  # once more, if one of length 0 was listed before that which it follows
            count = len(fallen)
            fallen.update(self._falling(activities, fallen))
            if len(fallen) == count:
                return set(activities) - fallen

    def _falling(self, activities: list[Activity], fallen: set[Activity]) -> Iterator[Activity]:
        states = {
            name: MachineState.of(self.shop, machine) for name, machine in self._machines.items()
        }
        dates = {m.name: DueDates(m, self.shop.resolution) for m in self.shop.machines}
        disturbed: set[str] = set()  # machines that have lost an activity
        blocked: set[str] = set()  # and those that have lost one of their queue
        for work in activities:
            if (machine := self._machines.get(work.machine)) is None:
                continue  # refused later, if it has begun
            if work is not (load := self._load(work))[0]:
                continue
            (start, end), name = span(work), machine.name
            if (
                not fallen.isdisjoint(load)
                or name in blocked
                or any(since < end and start < until for since, until in machine.stops)
                or any(before in fallen for one in load for before in self._after.get(one, ()))
                or (name in disturbed and not self._can_follow(states[name], dates[name], work))
            ):
                yield from load
                steps = ((op.job, op.step) for op in load if isinstance(op, PlannedOperation))
                if not machine.unlimited:
                    disturbed.add(name)
                    blocked.update(name for step in steps if step in machine.first)
            elif isinstance(work, Service):
                dates[name].too_soon(work)
                if work.inspection is None:
                    states[name].service()
            else:
                dates[name].overdue(work, is_exempt=True)
                states[name].work(self.as_planned.wear(work), self.families.get(work))

    def _can_follow(self, state: MachineState, dates: DueDates, work: Activity) -> bool:
        machine, scale = self._machines[work.machine], self.shop.resolution
        if isinstance(work, Service):
            if (rule := machine.maintenance) is None or work.inspection:
                return True
            line = self._timelines[machine.name]
            planned = [s for s in line if isinstance(s, Service) and s.inspection is None]
            done = state.services - rule.count
            return rule.level(planned.index(work) + 1) == rule.level(done + 1)
        if work in self._gone:
            return True
        interval, wear = self.shop.interval(machine), self.as_planned.wear(work)
        is_too_old = interval is not None and 0 < state.age > scale.ticks(interval) - wear
        is_overdue = copy(dates).overdue(work, is_exempt=False)
        return self._is_set_up(work, state.family) and not (is_too_old or is_overdue)

    def _with_what_they_need(self, standing: set[Activity]) -> set[Activity]:
        before: dict[Activity, Activity] = {}
        for machine in (machine for machine in self.shop.machines if not machine.unlimited):
            line = [work for work in self._timelines.get(machine.name, ()) if work in standing]
            before.update(zip(line[1:], line, strict=False))
        kept: set[Activity] = set()
        pending: list[Activity | None] = [a for a in standing if span(a)[0] < self.now]
        while pending:
            if (activity := pending.pop()) is not None and activity not in kept:
                kept.add(activity)
                pending += [
                    before.get(activity),
                    *self._load(activity),
                    *self._after.get(activity, ()),
                ]
        return kept
