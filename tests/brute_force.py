"""The optimum of a tiny shop, by trying every order of its services, setups and processing.

Some best plan has every activity as early as its order allows, and can be listed in the order in
which its activities begin. So only such lists are tried, and only while they can still win.
"""

from functools import cache
from math import inf
from typing import NamedTuple

from jsppm.model.plan import PlannedOperation, Service, assemble
from jsppm.model.precedence import releases


class Score(NamedTuple):
    """What is minimised, in order, with 0 for the parts not asked for."""

    services: int
    late_jobs: object
    tardiness: object
    makespan: object


def optimum(shop, setups="separable", objective="makespan", fewest_services=False):
    return score(best_plan(shop, setups, objective, fewest_services), fewest_services)


def score(plan, fewest_services=False):
    late = plan.tardiness if plan.objective != "makespan" else 0
    return Score(len(plan.maintenance) * fewest_services, plan.late_jobs or 0, late, plan.makespan)


def best_plan(shop, setups="separable", objective="makespan", fewest_services=False):
    activities = _Trial(shop, setups, objective, fewest_services).best_activities
    operations = [a for a in activities if isinstance(a, PlannedOperation)]
    services = [a for a in activities if isinstance(a, Service)]
    return assemble(shop, operations, services, method="", setups=setups, objective=objective)


class _Station(NamedTuple):
    """A machine, part of the way through a plan."""

    free: int
    age: int
    family: object
    first: tuple  # the tasks that it must still do before any other
    services: int = 0
    forgiven: int = 0  # the age that its last service took away, until that proves needed
    ready: object = None  # the task that it is set up for, and the setup's start and end


class _Trial:
    def __init__(self, shop, setups, objective, fewest_services):
        self.shop, self.setups, self.tasks = shop, setups, shop.tasks
        self.counted = fewest_services, objective == "late-jobs", objective != "makespan", True
        self.ticks = ticks = shop.resolution.ticks
        places = {(task.job.name, task.step): place for place, task in enumerate(self.tasks)}
        self.left = {places[m.first[0]]: ticks(m.running.left) for m in shop.machines if m.running}
        self.releases = releases(self.tasks, shop.jobs, shop.resolution)
        self.waits = [ticks(task.operation.wait) for task in self.tasks]
        self.shortest = [
            self.left.get(place, min(ticks(option.processing) for option in task.operation.options))
            for place, task in enumerate(self.tasks)
        ]
        self.dues = [
            (ticks(job.due), shop.weight_resolution.ticks(job.weight), own)
            for job in shop.jobs
            if job.due is not None
            if (own := [place for (name, _), place in places.items() if name == job.name])
        ]
        self.stops = [[(ticks(a), ticks(b)) for a, b in m.downtime] for m in shop.machines]
        self.span = cache(self.span)
        now = ticks(shop.now)
        stations = tuple(
            _Station(
                now,
                ticks(m.maintenance.age) if m.maintenance else 0,
                m.family,
                tuple(places[key] for key in m.first),
            )
            for m in shop.machines
        )
        crews = tuple((now,) * min(crew.size, len(stations)) for crew in shop.crews)
        self.best, self.best_activities, self.seen = (inf,), None, set()
        self.go_on(now, (None,) * len(self.tasks), stations, crews, ())

    def go_on(self, clock, ends, stations, crews, activities):
        """`clock` is when the last activity began, and `crews` holds when each member is free."""
        if (state := (clock, ends, stations, crews)) in self.seen:
            return
        self.seen.add(state)
        if (at_best := self.at_best(clock, ends, stations)) >= self.best:
            return
        if None not in ends:
            if not any(station.forgiven for station in stations):
                self.best, self.best_activities = at_best, activities
            return
        moves = [
            (start, end, number, *rest)
            for number in range(len(stations))
            for start, end, *rest in self.moves(number, ends, stations, crews)
            if start >= clock
        ]
        for start, end, number, kind, station, task, activity in sorted(moves, key=lambda m: m[:2]):
            crew = self.crew(number, kind)
            held = crews
            if crew is not None and start < end:
                held = _with(crews, crew, tuple(sorted((end, *crews[crew][1:]))))
            done = _with(ends, task, end) if kind == "run" else ends
            after = _with(stations, number, station)
            self.go_on(start, done, after, held, (*activities, activity))

    def at_best(self, clock, ends, stations):
        """The score if, from now on, nothing had to wait for a machine or crew."""
        ends = list(ends)
        for task, end in enumerate(ends):
            if end is None:
                ends[task] = max(clock, self.arrival(task, ends)) + self.shortest[task]
        late = [(w, max(0, max(ends[t] for t in own) - due)) for due, w, own in self.dues]
        totals = (
            sum(station.services for station in stations),
            sum(weight for weight, time in late if time),
            sum(weight * time for weight, time in late),
            max(ends),
        )
        return tuple(total * counts for total, counts in zip(totals, self.counted, strict=True))

    def arrival(self, task, ends):
        """None while a step before it is open."""
        if task in self.left:
            return 0
        before = self.tasks[task].after
        if any(ends[other] is None for other in before):
            return None
        return max([self.releases[task], *(ends[other] + self.waits[other] for other in before)])

    def moves(self, number, ends, stations, crews):
        """What a machine can do next: start, end, kind, its state after, the task, the activity."""
        station, machine = stations[number], self.shop.machines[number]
        if station.ready:
            yield from self.runs(number, station, ends, crews)
            return
        taken = {t for s in stations for t in (*s.first, *(s.ready or ())[:1])}
        candidates = station.first[:1] or [
            task
            for task, end in enumerate(ends)
            if end is None and task not in taken
            if self.tasks[task].operation.option_on(machine.name)
        ]
        if candidates and candidates[0] not in self.left and station.age and not station.forgiven:
            yield from self.services(number, station, crews)
        for task in candidates:
            yield from self.setups_for(task, number, station, ends, crews)

    def services(self, number, station, crews):
        machine, count = self.shop.machines[number], station.services + 1
        length = self.ticks(machine.maintenance.service(count).duration)
        for start, end in self.placings(number, "service", station.free, length, crews)[:1]:
            after = station._replace(free=end, age=0, services=count, forgiven=station.age)
            times = map(self.shop.resolution.number, (start, end))
            yield start, end, "service", after, None, Service(machine.name, *times)

    def setups_for(self, task, number, station, ends, crews):
        machine, (job, _, operation, _) = self.shop.machines[number], self.tasks[task]
        option, family = operation.option_on(machine.name), job.family_of(operation)
        length = self.ticks(option.setup) + self.ticks(machine.changeover(station.family, family))
        if machine.setup_left is not None and machine.queue[0] == (job.name, self.tasks[task].step):
            length = self.ticks(machine.setup_left)
        length *= task not in self.left
        age, forgiven = station.age, station.forgiven
        if machine.maintenance:
            interval = self.ticks(self.shop.interval(machine))
            wear = self.processing(task, machine) + length * (self.setups == "merged")
            if age > 0 and age + wear > interval and task not in self.left:
                return
            age += wear
            forgiven *= forgiven + age <= interval
        family = family if machine.changeovers else None
        after = _Station(station.free, age, family, station.first[1:], station.services, forgiven)
        if not length:
            yield from self.runs(number, after._replace(ready=(task, None, None)), ends, crews)
            return
        arrival = 0 if self.setups == "separable" else self.arrival(task, ends)
        if arrival is not None:
            earliest = max(arrival, station.free)
            for start, end in self.placings(number, "setup", earliest, length, crews):
                ready = after._replace(free=end, ready=(task, start, end))
                yield start, end, "setup", ready, task, None

    def runs(self, number, station, ends, crews):
        machine, (task, setup_start, setup_end) = self.shop.machines[number], station.ready
        if (arrival := self.arrival(task, ends)) is None:
            return
        kind = "resumed" if task in self.left else "run"
        length, earliest = self.processing(task, machine), max(arrival, station.free)
        start, end = self.placings(number, kind, earliest, length, crews)[0]
        setup = (start, start) if setup_start is None else (setup_start, setup_end)
        if self.is_up(number, setup[0], end):
            job, step, *_ = self.tasks[task]
            *times, ready = map(self.shop.resolution.number, (setup[0], start, end, setup[1]))
            activity = PlannedOperation(job.name, step, machine.name, *times, setup_end=ready)
            yield start, end, "run", station._replace(free=end, ready=None), task, activity

    def processing(self, task, machine):
        option = self.tasks[task].operation.option_on(machine.name)
        return self.left.get(task, self.ticks(option.processing))

    def crew(self, number, kind):
        name = self.shop.machines[number].crew_for(kind)
        return next((n for n, crew in enumerate(self.shop.crews) if crew.name == name), None)

    def placings(self, number, kind, earliest, length, crews):
        """The earliest (start, end) between each two downtimes."""
        crew = self.crew(number, "run" if kind == "resumed" else kind)
        if crew is not None and length:
            earliest = max(earliest, crews[crew][0])
        times = {earliest, *(end for _, end in self.stops[number] if end > earliest)}
        spans = {self.span(number, kind, time, length) for time in times}
        return sorted(span for span in spans if self.is_up(number, *span))

    def is_up(self, number, start, end):
        return not any(start < until and since < end for since, until in self.stops[number])

    def span(self, number, kind, start, length):
        machine = self.shop.machines[number]
        runs_on = machine.unattended and kind in ("run", "resumed")
        end = start + length
        if length and not (runs_on and kind == "resumed"):
            hours = self.shop.hours(machine, "run" if kind == "resumed" else kind)
            for since, until in hours.pauses_after(start):
                if since <= start:
                    start, end = until, until + length
                elif since < end and not runs_on:
                    end += until - since
                else:
                    break
        return start, end


def _with(values, place, value):
    return (*values[:place], value, *values[place + 1 :])
