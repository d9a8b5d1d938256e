"""A made-up floor that does not keep to its plan, and keeps its own books of what it does."""

from dataclasses import dataclass, field, replace

from jsppm import Changeover, Job, Level, Machine, Maintenance, Operation, Option, Running, Shop

DAY, COLOURS = 12, ("red", "white", "grey")
NIGHTS = [(day * DAY + 10, day * DAY + DAY) for day in range(60)]
RULE = Maintenance(interval=12, duration=1, levels=[Level(name="big", every=3, duration=3)])
CHANGES = [Changeover(a, b, 1 + (a < b)) for a in COLOURS for b in COLOURS if a != b]
MACHINES = {
    "Lathe": Machine("Lathe", RULE, breaks=NIGHTS),
    "Mill": Machine("Mill", replace(RULE, age=9, count=1)),
    "Booth": Machine("Booth", replace(RULE, age=2), changeovers=CHANGES, family="red"),
}

HABITS = {"waits", "pauses at any time", "uses any machine", "paints out of turn", "drops at once"}


@dataclass(eq=False)
class Step:
    order: "Order" = field(repr=False)
    number: int
    times: dict  # of processing, by machine
    setup: int
    wait: int
    machine: str | None = None
    left: int | None = None  # once it has begun
    end: int | None = None
    is_exported: bool = True


@dataclass(eq=False)
class Order:
    name: str
    family: str
    release: int
    due: int
    steps: list = field(default_factory=list)

    @property
    def exported(self):
        return [step for step in self.steps if step.is_exported]

    @property
    def open(self):
        return [step for step in self.steps if step.end is None]


@dataclass
class Station:
    age: int
    count: int
    family: str | None
    running: Step | None = None
    busy_until: int = 0
    down: list = field(default_factory=list)


class TrueFloor:
    """`diary` holds today's (time, what, machine, step). Steps are numbered in `strides`.

    Of `HABITS`, it has only those that the way in which it reports can tell of.
    """

    def __init__(self, rng, stride, habits):
        self.rng, self.stride, self.habits, self.now = rng, stride, habits, 0
        self.orders, self.diary, self.seen = {}, [], set()
        self.stations = {
            name: Station(m.maintenance.age, m.maintenance.count, m.family)
            for name, m in MACHINES.items()
        }
        for name in "ABCDE":
            self.add_order(name)

    def add_order(self, name):
        rng = self.rng
        order = Order(name, rng.choice(COLOURS), self.now, self.now + rng.randint(12, 40))
        self.orders[name] = order
        for number in range(1, rng.randint(3, 4)):
            order.steps.append(self.new_step(order, number * self.stride))

    def new_step(self, order, number):
        rng = self.rng
        machines = rng.choice([["Lathe"], ["Mill"], ["Lathe", "Mill"], ["Booth"], ["Booth"]])
        wait = rng.choice([0, 0, 4]) * ("waits" in self.habits)
        return Step(
            order, number, {m: rng.randint(2, 6) for m in machines}, rng.randint(0, 1), wait
        )

    def listed(self, plan):
        """By machine, the plan's steps, and None for each service."""
        return {
            name: [
                self.orders[work.job].exported[work.step - 1] if hasattr(work, "job") else None
                for work in plan.timelines().get(name, [])
                if work.end > self.now
            ]
            for name in MACHINES
        }

    def work_a_day(self, plan):
        """It runs late, pauses, swaps machines, and skips and adds services."""
        lists, self.diary = self.listed(plan), []
        for hour in range(self.now, self.now + DAY):
            for name, station in self.stations.items():
                if self._is_open(name, hour) and station.running is None:
                    self._begin(name, lists, hour)
            for name, station in self.stations.items():
                if self._is_open(name, hour) and (step := station.running):
                    is_late = self.rng.random() < 0.15
                    self._work(name, step, not is_late, hour + 1)
                    is_last = hour + 1 == self.now + DAY
                    chance = 0.3 if is_last else 0.04 * ("pauses at any time" in self.habits)
                    if step.left and not is_late and self.rng.random() < chance:
                        station.running = None
                        self._note(hour + 1, "paused", name, step)
        self.now += DAY

    def _is_open(self, name, hour):
        station = self.stations[name]
        is_shut = any(a <= hour < b for a, b in (*MACHINES[name].breaks, *station.down))
        return not is_shut and station.busy_until <= hour

    def _begin(self, name, lists, hour):
        rng, line = self.rng, lists[name]
        if (line and line[0] is None and line.pop(0) is None) or rng.random() < 0.01:
            if rng.random() < 0.2:
                self._note(hour, "skipped", name)
            else:
                self._service(name, hour + 1)
                return
        others = [step for own in lists.values() for step in own[:2] if step]
        strays = "uses any machine" in self.habits and name != "Booth"
        swaps = [s for s in others if name in s.times or (strays and rng.random() < 0.1)]
        steps = swaps if rng.random() < 0.15 else line[:3]
        if name == "Booth" and "paints out of turn" not in self.habits:
            steps = line[:1]
        ready = (step for step in steps if step and self._is_ready(step, hour))
        if step := next(ready, None):
            next(own for own in lists.values() if step in own).remove(step)
            self._start(name, step, hour)

    def _is_ready(self, step, hour):
        before = step.order.steps[: step.order.steps.index(step)]
        is_free = step.end is None and all(s.running is not step for s in self.stations.values())
        return is_free and all(s.end is not None and s.end + s.wait <= hour for s in before)

    def _start(self, name, step, time):
        if step.left is None:
            step.left = step.times.get(name, next(iter(step.times.values())))
        step.machine, self.stations[name].running = name, step
        self.stations[name].family = step.order.family
        self._note(time, "started" if name in step.times else "started elsewhere", name, step)

    def _work(self, name, step, hours, time):
        station = self.stations[name]
        station.age, step.left = station.age + hours, step.left - hours
        if not step.left:
            step.end, station.running = time, None
            self._note(time, "finished", name, step)

    def _service(self, name, end):
        station = self.stations[name]
        station.age, station.count, station.busy_until = 0, station.count + 1, end
        self._note(end, "serviced", name)

    def _note(self, time, what, machine, step=None):
        self.seen.add(what)
        self.diary.append((time, what.split()[0], machine, step, step and step.left))

    def can_follow(self, plan):
        """Rule 13 has no word for a service under way, and these books none for a setup."""
        end = self.now + DAY
        spans = [(s.start, s.end) for s in plan.maintenance]
        return plan.makespan > end and not any(
            a < end < b for a, b in spans + [(o.setup_start, o.start + 1) for o in plan.operations]
        )

    def follow(self, plan):
        """A day just as planned."""
        since, self.diary, end = self.now, [], self.now + DAY
        for name, line in plan.timelines().items():
            for work in (work for work in line if work.end > since and work.start < end):
                if not hasattr(work, "job"):
                    self._service(name, work.end)
                    continue
                self._start(name, step := self.orders[work.job].exported[work.step - 1], work.start)
                hours = range(max(since, work.start), min(end, work.end))
                worked = sum(not any(a <= h < b for a, b in MACHINES[name].breaks) for h in hours)
                self._work(name, step, worked, work.end)
        self.now = end
        self.seen.add("followed")

    def change_orders(self, plan):
        """The export drops finished rows, and gains and loses orders and steps.

        A row that has just been done elsewhere or sooner than planned stays for one morning.
        """
        rng, at_once = self.rng, "drops at once" in self.habits
        planned = {
            self.orders[op.job].exported[op.step - 1]: op.machine
            for op in plan.operations
            if op.setup_start < self.now
        }
        fresh = {s for _, _, name, s, _ in self.diary if not at_once or name != planned.get(s)}
        begun = {op.job for op in plan.operations if op.setup_start < self.now}
        for order in [*self.orders.values()]:
            for step in order.exported if rng.random() < 0.5 else ():
                if step.end is None or step in fresh:
                    break
                step.is_exported = False
                self.seen.add("row dropped")
            unbegun = [step for step in order.open[1:] if step.left is None]
            is_untouched = order.name not in begun and all(s.left is None for s in order.steps)
            if not order.exported or (is_untouched and rng.random() < 0.2):
                del self.orders[order.name]
            elif unbegun and rng.random() < 0.1:
                order.steps.remove(rng.choice(unbegun))
                self.seen.add("step lost")
            elif order.open and rng.random() < 0.15:
                numbers = [step.number for step in order.steps]
                place = rng.choice(
                    [s.number - 5 for s in unbegun if self.stride > 1]
                    + [numbers[-1] + 2 * self.stride]
                )
                if place not in numbers:
                    order.steps.append(self.new_step(order, place))
                    order.steps.sort(key=lambda step: step.number)
                    self.seen.add("step gained")
        for letter in "ab":
            self.add_order(f"{self.now}{letter}")

    def shop(self):
        """How things truly stand, by rule 13, for the rows that are exported."""
        machines = []
        for name, station in self.stations.items():
            step, rule = station.running, MACHINES[name].maintenance
            place = step and step.order.exported.index(step) + 1
            machines.append(
                replace(
                    MACHINES[name],
                    maintenance=replace(rule, age=station.age, count=station.count),
                    family=station.family,
                    running=step and Running(step.order.name, place, step.left),
                    downtime=station.down,
                )
            )
        jobs = [self._job(order) for order in self.orders.values()]
        return Shop(machines, jobs, now=self.now, objective="tardiness")

    def _job(self, order):
        operations = []
        for step in order.exported:
            is_paused = step.left and self.stations[step.machine].running is not step
            times = {m: step.left if is_paused else time for m, time in step.times.items()}
            operations.append(
                Operation(
                    options=[Option(machine, time, step.setup) for machine, time in times.items()],
                    name=str(step.number),
                    wait=step.wait,
                    done=False if step.end is None else step.end,
                )
            )
        waits = [step.end + step.wait for step in order.steps if not step.is_exported]
        release = max([order.release, *waits])
        return Job(order.name, operations, release=release, due=order.due, family=order.family)
