"""Laying what has happened over a shop: the work that is done, and the work under way."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime

from jsppm.model.errors import Setting, listed, note, quoted, warn
from jsppm.model.job import Job, Operation, Option
from jsppm.model.machine import Machine, Running
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.reading import dates
from jsppm.reading.tables.columns import Problems
from jsppm.reading.tables.progress import Progress, State
from jsppm.reading.times import Timeline

Key = tuple[str, int]  # a job and its step


def with_states(shop: Shop, states: Mapping[Key, State], *, infers_family: bool = True) -> Shop:
    """A machine is set up for the family of what it finished last, if that is known."""
    if not states:
        return shop
    floor = _Floor(shop, states)
    floor.mark_done()
    floor.start_work()
    if infers_family:
        floor.set_families()
    return floor.shop()


def with_ages(shop: Shop, progress: Progress) -> Shop:
    def updated(machine: Machine) -> Machine:
        if (rule := machine.maintenance) is None:
            return machine
        age = progress.ages.get(machine.name, rule.age)
        count = progress.services.get(machine.name, rule.count)
        return replace(machine, maintenance=replace(rule, age=age, count=count))

    given = replace(shop.given, serviced_at=shop.given.serviced_at | progress.serviced_at)
    return replace(shop, machines=[*map(updated, shop.machines)], given=given)


def as_of(shop: Shop, now: object, times: Timeline) -> Shop:
    """The shop at `now`. If that is None, not before the last thing that happened."""
    ends = {
        (job.name, step): op.done for job, step, op in shop.steps() if not isinstance(op.done, bool)
    }
    if now is None:
        last = max(ends, key=ends.__getitem__, default=None)
        if last is None or ends[last] <= shop.now:
            return shop
        when = times.as_given(ends[last], "done", *last)
        if isinstance(when, datetime):
            times.given.dates["now",] = when
        shown = dates.written(when) if isinstance(when, date) else when
        note(f"The plan begins after the last work reported, {shown}. Pass --now for another time.")
        return replace(shop, now=ends[last], given=times.given)
    moment, jobs, early = times.time(now, "now"), {job.name: job for job in shop.jobs}, []
    for (name, step), end in ends.items():
        day = times.as_given(end, "done", name, step) if end > moment else None
        is_a_day = isinstance(day, date) and not isinstance(day, datetime)
        if isinstance(day, date) and is_a_day and times.number(day, ("now",)) <= moment:
            operations = [*jobs[name].operations]  # done today, and so by now
            operations[step - 1] = replace(operations[step - 1], done=moment)
            jobs[name] = replace(jobs[name], operations=operations)
        elif day is not None:
            early.append(f"{name} step {step}")
    if early:
        present = Setting("now")
        warn(
            f"{listed(early)} ended later than now. Check the times of finishing, and {present}.",
            present,
        )
    return replace(shop, jobs=[*jobs.values()], now=moment, given=times.given)


class _Floor:
    def __init__(self, shop: Shop, states: Mapping[Key, State]) -> None:
        self._shop, self._states, self._times = shop, states, Timeline.of(shop)
        self._jobs = {job.name: job for job in shop.jobs}
        self._operations = {job.name: [*job.operations] for job in shop.jobs}
        self._running = {m.name: m.running for m in shop.machines if m.running}
        self._families: dict[str, str | None] = {}
        self._changed: set[str] = set()
        self._gone = {
            name
            for (name, step), state in states.items()
            if state.status == "cancelled"
            and step == 1
            and all(
                self._is((name, s + 1), "cancelled") for s in range(len(self._operations[name]))
            )
        }

    def _is(self, key: Key, *statuses: str) -> bool:
        return key in self._states and self._states[key].status in statuses

    def _at(self, key: Key) -> Operation:
        return self._operations[key[0]][key[1] - 1]

    def _change(self, key: Key, operation: Operation) -> None:
        self._operations[key[0]][key[1] - 1] = operation
        self._changed.add(key[0])

    def _label(self, key: Key) -> str:
        name = self._at(key).name
        return f"job {quoted(key[0])}, step {key[1]}" + (f" ({name})" if name else "")

    def _before(self, key: Key) -> list[Key]:
        parts = [name for name in self._jobs[key[0]].after if name not in self._gone]
        own = [(key[0], step) for step in self._at(key).follows(key[1])]
        return own + [(n, s + 1) for n in parts for s in range(len(self._operations[n]))]

    def mark_done(self) -> None:
        for key, state in self._states.items():
            operation = self._at(key)
            if state.status == "cancelled":
                options = tuple(Option(option.machine, 0) for option in operation.options)
                self._change(key, replace(operation, options=options, wait=0))
            elif state.status != "done":
                if operation.is_done:
                    self._change(key, replace(operation, done=False))
            elif state.finished is not None:
                done = self._times.time(state.finished, "done", *key)
                self._change(key, replace(operation, done=done))
            elif not operation.is_done:
                self._change(key, replace(operation, done=True))
        for key in sorted(key for key in self._states if self._is(key, "cancelled")):
            if all(self._at(other).is_done for other in self._before(key)):
                self._change(key, replace(self._at(key), done=True))
        problems = Problems()
        for key, state in self._states.items():
            for other in self._before(key) if state.status in ("done", "running") else ():
                mine, theirs = self._at(key).done, self._at(other).done
                fault = f"{state.place}: {self._label(key)} is {state.status}"
                if theirs is False:
                    problems.add(
                        f"{fault}, but it follows {self._label(other)}, which is not done. "
                        "Mark that step as done, or this one as open."
                    )
                elif not isinstance(mine, bool) and theirs is not True and mine < theirs:
                    warn(f"{fault} before {self._label(other)}, which it follows. Check the times.")
        problems.finish()

    def start_work(self) -> None:
        """What is left of work that cannot be on a machine now is planned like any other."""
        was = {(on.job, on.step): (name, on) for name, on in self._running.items()}
        self._running = {name: on for key, (name, on) in was.items() if key not in self._states}
        order = ("running", "under way", "begun", "open")
        begun = [(k, state) for k, state in self._states.items() if state.status in order]
        taken, resting = set[str](), []
        for key, state in sorted(begun, key=lambda pair: order.index(pair[1].status)):
            operation = self._at(key)
            able = [o for o in operation.options if o.machine in state.machines]
            able = able or [o for o in operation.options if o.machine == was.get(key, [""])[0]]
            free = [o for o in able or operation.options if o.machine not in taken]
            free.sort(key=lambda option: option.machine in self._running)
            is_ready = all(self._at(other).is_done for other in self._before(key))
            if state.status in order[:2] and is_ready and free:
                self._start(key, state, free, was[key][1].left if key in was else None)
                taken.add(free[0].machine)
            elif state.status != "open":
                self._shorten(key, state)
                resting.append(self._label(key))
        if resting:
            warn(
                f"Begun, but paused or behind other work: {listed(resting)}. What is left of each "
                "is planned with a new setup."
            )

    def _start(self, key: Key, state: State, free: list[Option], left: Number | None) -> None:
        machine = free[0].machine
        if free[1:]:
            warn(
                f"{state.place}: {self._label(key)} is taken to be on {quoted(machine)}. Name its "
                "machine if not."
            )
        if state.left is None and state.share is None:
            warn(
                f"{state.place}: {self._label(key)} is running. Give the time left or the pieces "
                "made."
            )
        if (displaced := self._running.get(machine)) is not None:
            other = displaced.job, displaced.step
            warn(
                f"{state.place}: {self._label(key)} takes the place of {self._label(other)} on "
                f"{quoted(machine)}."
            )
            self._shorten(other, State(state.place, "begun", left=displaced.left))
        is_told = state.left is not None or state.share is not None
        self._running[machine] = Running(
            *key, state.left_of(free[0].processing) if is_told or left is None else left
        )

    def _shorten(self, key: Key, state: State) -> None:
        options = tuple(
            replace(o, processing=state.left_of(o.processing)) for o in self._at(key).options
        )
        self._change(key, replace(self._at(key), options=options))

    def set_families(self) -> None:
        ends = {k: self._at(k).done for k, s in self._states.items() if s.finished is not None}
        for key in sorted(ends, key=ends.__getitem__):
            machines = self._states[key].machines or [o.machine for o in self._at(key).options]
            if not machines[1:]:
                self._families[machines[0]] = self._jobs[key[0]].family_of(self._at(key))

    def shop(self) -> Shop:
        running = {(on.job, on.step) for on in self._running.values()}

        def waits(key: Key) -> bool:
            return not (key[0] in self._gone or key in running or self._at(key).is_done)

        def updated(job: Job) -> Job:
            after = [name for name in job.after if name not in self._gone]
            is_same = job.name not in self._changed and len(after) == len(job.after)
            return (
                job if is_same else replace(job, operations=self._operations[job.name], after=after)
            )

        machines = [
            replace(
                machine.with_queue([*filter(waits, machine.queue)]),
                running=self._running.get(machine.name),
                family=self._families.get(machine.name, machine.family),
            )
            for machine in self._shop.machines
        ]
        if self._gone:
            note(f"Left out as cancelled: {listed([*map(quoted, sorted(self._gone))])}.")
        jobs = [updated(job) for job in self._shop.jobs if job.name not in self._gone]
        return replace(self._shop, machines=machines, jobs=jobs, given=self._times.given)
