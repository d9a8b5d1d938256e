"""The optimum of a tiny shop, by trying every order of its services, setups and processing.

A plan can be listed in the order in which its activities begin. Some best plan has each of them as
early as that order allows, but for those that may gain by waiting: a step with a longest wait, a
service by date, and a step whose waiting can make a service with levels needed. For these every
tick is tried, so such shops must have few ticks. A list is followed only while it can still win.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import ceil, floor, inf, lcm
from typing import NamedTuple

from jsppm.model.plan import PlannedOperation, Service, assemble
from jsppm.model.precedence import releases
from jsppm.model.resources import Person


class Score(NamedTuple):
    """What is minimised, in order, with 0 for the parts not asked for."""

    missed: object
    services: int
    late_jobs: object
    tardiness: object
    makespan: object


def optimum(shop, setups="separable", objective="makespan", fewest_services=False):
    return score(best_plan(shop, setups, objective, fewest_services), fewest_services)


def score(plan, fewest_services=False):
    late = plan.tardiness if plan.objective != "makespan" else 0
    services = sum(work.inspection is None for work in plan.maintenance) * fewest_services
    return Score(plan.missed, services, plan.late_jobs or 0, late, plan.makespan)


def best_plan(shop, setups="separable", objective="makespan", fewest_services=False):
    activities = _Trial(shop, setups, objective, fewest_services).best_activities
    operations = [a for a in activities if isinstance(a, PlannedOperation)]
    services = [a for a in activities if isinstance(a, Service)]
    return assemble(shop, operations, services, method="", setups=setups, objective=objective)


class _Station(NamedTuple):
    """A machine, part of the way through a plan. An unlimited one has a station for each task."""

    free: int
    age: int
    family: object
    first: tuple  # the tasks that it must still do before any other
    due: object  # the date of its next service
    inspected: tuple  # how often, by inspection
    services: int = 0
    on_trial: object = None  # the age and date before its last service, until that proves needed
    is_fresh: bool = False  # nothing has run since a service by date
    last: tuple = (-inf, -inf)  # if it has dates, when its last setup and processing began
    ready: object = None  # the load that it is set up for, and the setup's start, end and worker


class _Run(NamedTuple):
    station: int
    start: int
    end: int
    worker: object  # the number of a crew or person
    begin: object = None  # of its setup, if that may have overtaken a lot


class _Move(NamedTuple):
    start: int
    end: int
    station: int
    after: _Station
    pools: tuple
    load: tuple = ()  # that it runs
    worker: object = None
    activities: tuple = ()


class _Trial:
    def __init__(self, shop, setups, objective, fewest_services):
        self.shop, self.setups, self.tasks = shop, setups, shop.tasks
        self.counted = 1, fewest_services, objective == "late-jobs", objective != "makespan", 1
        self.ticks = ticks = shop.resolution.ticks
        self.now, self.operations = ticks(shop.now), [task.operation for task in self.tasks]
        self.places = {(task.job.name, task.step): place for place, task in enumerate(self.tasks)}
        self.running = {self.places[key]: entry for key, (_, entry) in shop.running.items()}
        self.note_jobs()
        # A crew, person or tool is a pool of equal units, each with the time from which it is free.
        self.owners = [*shop.crews, *shop.people, *shop.tools]
        self.parts = lcm(*(machine.machines_per_person for machine in shop.machines))
        pools = [min(one.size, len(self.tasks) * 2) * self.parts for one in self.owners]
        self.machines, self.able, stations = [], [], []
        for machine in shop.machines:
            able = [
                task
                for task, operation in enumerate(self.operations)
                if machine.name in [option.machine for option in operation.allowed_options]
            ]
            for own in [[task] for task in able] if machine.unlimited else [able]:
                self.machines.append(machine)
                self.able.append(own)
                stations.append(self.first_station(machine, own))
        self.stops = [[(ticks(a), ticks(b)) for a, b in m.downtime] for m in self.machines]
        for name in ("span", "workers", "processing", "loads"):
            setattr(self, name, cache(getattr(self, name)))
        self.note_calm(stations)
        self.best, self.best_activities, self.seen = (inf,), None, set()
        pools = tuple((self.now,) * units for units in pools)
        self.go_on(self.now, (None,) * len(self.tasks), tuple(stations), pools, ())

    def note_jobs(self):
        shop, ticks, places = self.shop, self.ticks, self.places
        own = {
            job.name: [p for key, p in places.items() if key[0] == job.name] for job in shop.jobs
        }
        self.releases = releases(self.tasks, shop.jobs, shop.resolution)
        self.waits = [ticks(operation.wait) for operation in self.operations]
        self.pins = [ticks(operation.pinned_start or 0) for operation in self.operations]
        self.shortest = [
            ticks(min(option.processing for option in operation.options))
            if task not in self.running
            else ticks(self.running[task].left)
            for task, operation in enumerate(self.operations)
        ]
        self.after, self.in_lots, self.limits = [], [], []
        for task, (job, step, operation, after) in enumerate(self.tasks):
            self.after.append({*after, *(other for name in job.after for other in own[name])})
            self.in_lots.append(
                [t for t in after if t in own[job.name] and self.operations[t].lots > 1]
            )
            if operation.pinned_start is not None:
                self.limits.append((task, None, self.pins[task]))
            for number in operation.follows(step) if task not in self.running else ():
                before = job.operations[number - 1]
                if before.max_wait is not None and before.done is not True:
                    limit = ticks(before.max_wait) + ticks(before.done)
                    self.limits.append((task, places.get((job.name, number)), limit))
        jobs = [job for job in shop.jobs if own[job.name]]
        self.deadlines = [(ticks(j.deadline), own[j.name]) for j in jobs if j.deadline is not None]
        self.dues = [
            (ticks(job.due), shop.weight_resolution.ticks(job.weight), own[job.name])
            for job in jobs
            if job.due is not None
        ]

    def first_station(self, machine, able):
        rule = machine.maintenance
        first = tuple(task for key in machine.first if (task := self.places[key]) in able)
        due = self.ticks(rule.last) + self.ticks(rule.period) if rule and rule.period else inf
        age, inspected = self.ticks(rule.age) if rule else 0, (0,) * len(machine.inspections)
        return _Station(self.now, age, machine.family, first, due, inspected)

    def note_calm(self, stations):
        """After `calm` the shop only repeats itself, once in a `cycle`."""
        shop, ticks = self.shop, self.ticks
        hours = [shop.hours_of(owner) for owner in (*shop.machines, *shop.crews, *shop.people)]
        inspections = [one for machine in shop.machines for one in machine.inspections]
        times = [self.now, *self.releases, *self.pins, *(ticks(one.due) for one in inspections)]
        times += [end for stops in self.stops for _, end in stops]
        times += [own.pauses[-1][1] for own in hours if own.pauses]
        self.calm = max(times)
        self.cycle = lcm(
            *(
                x or 1
                for x in [h.week for h in hours] + [ticks(one.every or 0) for one in inspections]
            )
        )

    def idle_until(self, times):
        """A plan in which all stands still from these times until after this could be shortened."""
        return max(self.calm, *times) + max(self.waits) + self.cycle

    def go_on(self, clock, runs, stations, pools, activities):
        """`clock` is when the last activity began, and `runs` has the tasks that have begun."""
        if (state := (clock, runs, stations, pools)) in self.seen:
            return
        self.seen.add(state)
        if (at_best := self.at_best(clock, runs, stations)) >= self.best:
            return
        if None not in runs:
            is_lean = not any(map(self.has_needless, self.machines, stations))
            if is_lean and self.keeps_lots(runs):
                self.best, self.best_activities = at_best, activities
            return
        moves = [
            move
            for number in range(len(stations))
            for move in self.moves(number, runs, stations, pools)
            if move.start >= clock
        ]
        for start, end, number, station, held, load, worker, added in sorted(
            moves, key=lambda m: m[:2]
        ):
            begun = runs
            for task in load:
                begin = self.ticks(added[0].setup_start) if self.in_lots[task] else None
                begun = _with(begun, task, _Run(number, start, end, worker, begin))
            self.go_on(start, begun, _with(stations, number, station), held, activities + added)

    def at_best(self, clock, runs, stations):
        """The score if from now on nothing had to wait for a machine, worker, tool or lot."""
        starts, ends = [], []
        for task, run in enumerate(runs):
            if run:
                start, end = run.start, run.end
            elif task in self.running:
                start, end = clock, clock + self.shortest[task]
            else:
                whole = (
                    ends[t] + self.waits[t] for t in self.after[task] if t not in self.in_lots[task]
                )
                start = max(clock, self.releases[task], self.pins[task], *whole)
                end = start + self.shortest[task]
            starts.append(start)
            ends.append(end)
        missed = sum(max(0, max(ends[t] for t in own) - time) for time, own in self.deadlines)
        for task, before, limit in self.limits:
            if before is None or runs[before]:
                missed += max(0, starts[task] - limit - (0 if before is None else ends[before]))
        late = [(w, max(0, max(ends[t] for t in own) - due)) for due, w, own in self.dues]
        totals = (
            missed,
            sum(station.services for station in stations),
            sum(weight for weight, time in late if time),
            sum(weight * time for weight, time in late),
            max(ends),
        )
        return tuple(total * counts for total, counts in zip(totals, self.counted, strict=True))

    def keeps_lots(self, runs):
        """Whether in a whole plan no step has overtaken a lot, nor has an attached setup."""
        for task, run in ((task, run) for task, run in enumerate(runs) if self.in_lots[task]):
            begin = run.start if self.setups == "separable" else run.begin
            if begin < self.arrival((task,), run.station, runs) or not self.has_lots(
                task, run, runs
            ):
                return False
        return True

    def has_needless(self, machine, station):
        """An inspection is needed if some operation starts after its date."""
        rounds = zip(machine.inspections, station.inspected, strict=True)
        is_early = (n and self.date(one, n - 1) >= station.last[1] for one, n in rounds)
        return station.on_trial is not None or any(is_early)

    def date(self, inspection, nth):
        return inf if (date := inspection.date(nth, self.shop.resolution)) is None else date

    def moves(self, number, runs, stations, pools):
        """What a station can do next."""
        station = stations[number]
        if station.ready:
            yield from self.runs(number, station, runs, stations, pools)
            return
        taken = {t for s in stations for t in (*s.first, *(s.ready[0] if s.ready else ()))}
        others = tuple(t for t in self.able[number] if not runs[t] and t not in taken)
        loads = self.loads(number, station.first, others)
        if loads and loads[0][0] not in self.running:
            yield from self.services(number, stations, pools)
            yield from self.inspections(number, station, runs, pools)
        for load in loads:
            yield from self.setups_for(load, number, runs, stations, pools)

    def loads(self, number, first, others):
        """The tasks that may come next, each alone or several together."""
        machine = self.machines[number]
        if running := tuple(task for task in first if task in self.running):
            return [running]
        if machine.capacity is None:
            return [(task,) for task in first[:1] or others]
        groups = [first[:size] for size in range(1, len(first) + 1)]
        groups += [first + more for n in range(len(others)) for more in combinations(others, n + 1)]
        return [
            load
            for load in groups
            if len({self.tasks[t].job.family_of(self.operations[t]) for t in load}) == 1
            if not load[1:] or sum(self.operations[t].size for t in load) <= machine.capacity
            if not load[1:] or self.processing(load, number)
        ]

    def services(self, number, stations, pools):
        station, machine = stations[number], self.machines[number]
        if (
            not (rule := machine.maintenance)
            or station.on_trial
            or not (station.age or rule.period)
        ):
            return
        length = self.ticks(rule.service(station.services + 1).duration)
        # At one instant, a plan has its services before its operations.
        earliest = max(station.free, station.last[0] + 1) if rule.period else station.free
        until = self.idle_until(s.free for s in stations) if rule.period else -inf
        for worker in self.workers(number, "service", rule.crew, length):
            for start, end in self.spans(number, "service", worker, earliest, length, pools, until):
                after = station._replace(
                    free=end,
                    age=0,
                    due=end + self.ticks(rule.period) if rule.period else inf,
                    services=station.services + 1,
                    on_trial=(station.age, station.due),
                    is_fresh=bool(rule.period),
                )
                yield self.upkeep(number, start, end, after, worker, pools)

    def inspections(self, number, station, runs, pools):
        """No machine is inspected on and on while for two whole cycles nothing is made."""
        for place, one in enumerate(self.machines[number].inspections):
            earliest = self.date(one, station.inspected[place]) - self.ticks(one.early)
            if earliest > self.idle_until([self.now, *(r.end for r in runs if r)]) + self.cycle:
                continue
            earliest, length = max(earliest, station.free), self.ticks(one.duration)
            inspected = _with(station.inspected, place, station.inspected[place] + 1)
            for worker in self.workers(number, "service", one.crew, length):
                for start, end in self.spans(number, "service", worker, earliest, length, pools):
                    after = station._replace(free=end, inspected=inspected)
                    yield self.upkeep(number, start, end, after, worker, pools, one.name)

    def upkeep(self, number, start, end, after, worker, pools, inspection=None):
        times, by = map(self.shop.resolution.number, (start, end)), self.name(worker)
        service = Service(self.machines[number].name, *times, by=by, inspection=inspection)
        held = _held(pools, worker, self.parts, end)
        return _Move(start, end, number, after, held, activities=(service,))

    def setups_for(self, load, number, runs, stations, pools):
        station, machine = stations[number], self.machines[number]
        job, step, operation, _ = self.tasks[load[0]]
        family, is_running = job.family_of(operation), load[0] in self.running
        length = self.ticks(max(self.operations[t].option_on(machine.name).setup for t in load))
        length += self.ticks(machine.changeover(station.family, family))
        if (left := machine.setup_left_of(job.name, step)) is not None:
            length = self.ticks(left)
        length *= not is_running
        age, on_trial = station.age, station.on_trial
        if (interval := self.shop.interval(machine)) is not None:
            wear = self.processing(load, number) + length * (self.setups == "merged")
            if age > 0 and age + wear > self.ticks(interval) and not is_running:
                return
            age += wear
            if on_trial and on_trial[0] and on_trial[0] + age > self.ticks(interval):
                on_trial = None
        after = station._replace(
            age=age,
            on_trial=on_trial,
            family=family if machine.changeovers else None,
            first=station.first[len(load) :],
        )
        if not length:
            after = after._replace(ready=(load, None, None, None))
            yield from self.runs(number, after, runs, stations, pools)
            return
        arrival = 0 if self.setups == "separable" else self.arrival(load, number, runs)
        if (earliest := max(arrival, station.free, self.tools_free(load, pools))) == inf:
            return
        # The processing may not fit before a downtime, so the setup is tried after each one too.
        times = {earliest, *(end for _, end in self.stops[number] if end > earliest)}
        until = self.idle_until(s.free for s in stations) if self.overtakes(load, runs) else -inf
        for worker in self.workers(number, "setup", machine.crew_for("setup", operation), length):
            placings = (self.spans(number, "setup", worker, t, length, pools, until) for t in times)
            for start, end in {span for spans in placings for span in spans}:
                ready = after._replace(free=end, ready=(load, start, end, worker))
                held = self.with_tools(_held(pools, worker, self.parts, end), load, inf)
                yield _Move(start, end, number, ready, held)

    def runs(self, number, station, runs, stations, pools):
        machine, (load, setup_start, setup_end, setter) = self.machines[number], station.ready
        length, is_running = self.processing(load, number), load[0] in self.running
        earliest = max(
            station.free, self.arrival(load, number, runs), *(self.pins[t] for t in load)
        )
        if length and setup_start is None:
            earliest = max(earliest, self.tools_free(load, pools))
        if earliest == inf:
            return
        until = self.last_start(load, number, station, runs, stations)
        kind, crew = (
            "resumed" if is_running else "run",
            machine.crew_for("run", self.operations[load[0]]),
        )
        named = {self.running[task].by for task in load if is_running} - {None}
        for worker in self.workers(number, "run", crew, length):
            if named and length and self.name(worker) not in named:
                continue
            for start, end in self.spans(
                number, kind, worker, earliest, length, pools, until, load, runs
            ):
                setup = (start, start) if setup_start is None else (setup_start, setup_end)
                after = self.after_run(number, station, setup[0], start, end)
                if after and self.is_up(number, setup[0], end):
                    held = _held(pools, worker, self.parts // machine.machines_per_person, end)
                    if setup[0] < end:
                        held = self.with_tools(held, load, end, setup_start is not None)
                    planned = self.planned(load, machine, setup, start, end, setter, worker)
                    yield _Move(start, end, number, after, held, load, worker, planned)

    def last_start(self, load, number, station, runs, stations):
        """Up to when every start of a run is tried, if waiting may gain anything."""
        rule, times = self.machines[number].maintenance, [s.free for s in stations]
        if station.on_trial and rule.period and rule.levels:
            return self.idle_until([*times, station.on_trial[1]])
        if self.overtakes(load, runs) or any(before in load for _, before, _ in self.limits):
            return self.idle_until(times)
        return -inf

    def after_run(self, number, station, setup_start, start, end):
        """The station after its load has run, or None if a service or inspection is overdue."""
        machine, after = self.machines[number], station._replace(free=end, ready=None)
        if station.ready[0][0] in self.running or not machine.has_dated_services:
            return after
        dates = [*map(self.date, machine.inspections, station.inspected)]
        if start > min([*dates, inf if station.is_fresh else station.due]):
            return None
        on_trial = station.on_trial if station.on_trial and start <= station.on_trial[1] else None
        return after._replace(is_fresh=False, on_trial=on_trial, last=(setup_start, start))

    def planned(self, load, machine, setup, start, end, setter, runner):
        *times, ready = map(self.shop.resolution.number, (setup[0], start, end, setup[1]))
        more = {"setup_end": ready, "setup_by": self.name(setter), "run_by": self.name(runner)}
        steps = (self.tasks[task] for task in load)
        return tuple(
            PlannedOperation(t.job.name, t.step, machine.name, *times, **more) for t in steps
        )

    def processing(self, load, number):
        machine = self.machines[number]
        if load[0] in self.running:
            return max(self.ticks(self.running[task].left) for task in load)
        steps = (self.operations[task] for task in load)
        return max(
            self.ticks(op.option_on(machine.name).processing) * machine.rounds(op.size)
            for op in steps
        )

    def arrival(self, load, number, runs):
        """When the jobs are there, or their first lots. Infinite while that is not known."""
        time = 0
        for task in (task for task in load if task not in self.running):
            time = max(time, self.releases[task])
            for before in self.after[task]:
                if not runs[before]:
                    time = time if self.is_overtaken(before, task, runs) else inf
                elif self.has_transfer(before, task, number, runs):
                    time = max(time, ceil(self.lot_arrives(before, runs[before], 1)))
                else:
                    time = max(time, runs[before].end + self.waits[before])
        return time

    def is_overtaken(self, before, task, runs):
        """A running step may have sent lots on, so that the next begins before it is resumed."""
        return before in self.in_lots[task] and before in self.running and not runs[before]

    def overtakes(self, load, runs):
        """Such a load tries every start, and its lots are checked once the plan is whole."""
        return any(self.is_overtaken(t, task, runs) for task in load for t in self.in_lots[task])

    def has_transfer(self, before, task, number, runs):
        machines = self.machines[runs[before].station], self.machines[number]
        return before in self.in_lots[task] and not any(m.shares_work for m in machines)

    def has_lots(self, task, run, runs):
        """Whether no lot of a step that has begun is needed before it is there."""
        for before in self.in_lots[task]:
            if not (runs[before] and self.has_transfer(before, task, run.station, runs)):
                continue
            done, ticks = self.worked(task, run)
            for lot in range(lots := self.operations[before].lots):
                used = Fraction(lot, lots) * (done + len(ticks)) - done
                if used >= 0:
                    needed = ticks[floor(used)] + used % 1 if ticks else run.start
                    if needed < self.lot_arrives(before, runs[before], lot + 1):
                        return False
        return True

    def lot_arrives(self, task, run, lot):
        done, ticks = self.worked(task, run)
        made = Fraction(lot, self.operations[task].lots) * (done + len(ticks)) - done
        if made > 0:
            return ticks[ceil(made) - 1] + 1 - (-made % 1) + self.waits[task]
        return (self.now if done else run.end) + self.waits[task]

    def worked(self, task, run):
        """How many ticks of a task were done before now, and the ticks in which it is worked on."""
        machine = self.machines[run.station]
        hours = self.shop.hours_with(machine, "run", self.owner(run.worker))
        pauses = [] if machine.unattended else hours.pauses_between(run.start, run.end)
        ticks = [t for t in range(run.start, run.end) if not any(a <= t < b for a, b in pauses)]
        whole = self.ticks(self.operations[task].option_on(machine.name).processing)
        return max(0, whole - len(ticks)), ticks

    def workers(self, number, kind, crew, length):
        if crew is None or not length:
            return [None]
        return [*map(self.owners.index, self.shop.workers(self.machines[number], kind, crew))]

    def owner(self, worker):
        return None if worker is None else self.owners[worker]

    def name(self, worker):
        return self.owners[worker].name if isinstance(self.owner(worker), Person) else None

    def tools(self, load):
        """For each tool that a load needs, the number of its pool and how many units."""
        names, first = [n for t in load for n in self.operations[t].tools], -len(self.shop.tools)
        for place, tool in enumerate(self.shop.tools, len(self.owners) + first):
            if tool.name in names:
                yield place, names.count(tool.name) * self.parts

    def tools_free(self, load, pools):
        return max([0, *(_free_from(pools, *need) for need in self.tools(load))])

    def with_tools(self, pools, load, end, are_held=False):
        """Tools that `are_held` since the setup are those whose end is not yet known."""
        for place, units in self.tools(load):
            if are_held:
                pools = _with(pools, place, (-inf,) * units + pools[place][:-units])
            pools = _held(pools, place, units, end)
        return pools

    def spans(self, number, kind, worker, time, length, pools, until=-inf, load=(), runs=()):
        """The first (start, end) that is clear of downtime and has its lots, and more `until`."""
        machine = self.machines[number]
        if worker is not None:
            units = self.parts // (machine.machines_per_person if load else 1)
            time = max(time, _free_from(pools, worker, units))
        found = []
        while not found or time <= until:
            start, end = self.span(number, kind, worker, time, length)
            time = max([start + 1, *(b for a, b in self.stops[number] if start < b and a < end)])
            run = _Run(number, start, end, worker)
            if self.is_up(number, start, end) and all(self.has_lots(t, run, runs) for t in load):
                found.append((start, end))
        return found

    def is_up(self, number, start, end):
        return not any(start < until and since < end for since, until in self.stops[number])

    def span(self, number, kind, worker, start, length):
        machine = self.machines[number]
        runs_on = machine.unattended and kind in ("run", "resumed")
        end = start + length
        if length and not (runs_on and kind == "resumed"):
            kind = "run" if kind == "resumed" else kind
            for since, until in self.shop.hours_with(
                machine, kind, self.owner(worker)
            ).pauses_after(start):
                if since <= start:
                    start, end = until, until + length
                elif since < end and not runs_on:
                    end += until - since
                else:
                    break
        return start, end


def _free_from(pools, place, units):
    return pools[place][units - 1] if units <= len(pools[place]) else inf


def _held(pools, place, units, end):
    """The pools once the units of one that are free first are held until an end."""
    if place is None:
        return pools
    return _with(pools, place, tuple(sorted((end,) * units + pools[place][units:])))


def _with(values, place, value):
    return (*values[:place], value, *values[place + 1 :])
