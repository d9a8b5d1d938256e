"""Ten mornings on a floor that keeps the true state itself, by each way of telling jsppm of it."""

import json
import random
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from true_floor import CHANGES, HABITS, MACHINES, NIGHTS, TrueFloor

import jsppm
from jsppm.model.memory import Memory
from jsppm.model.wear import needless_services

QUICK = {"method": "search", "iterations": 60, "workers": 1, "objective": "tardiness"}
UNTOLD = {  # what each way of reporting has no words for
    "events": set(),
    "file": set(),
    "table": {"pauses at any time"},
    "workbook": {"pauses at any time"},
    "meters": {"pauses at any time", "waits", "paints out of turn"},
    "export": {"pauses at any time", "uses any machine", "paints out of turn", "drops at once"},
}


def write(path, rows):
    lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
    Path(path).write_text("\n".join(lines))
    return path


def export(floor, with_status=False):
    """A folder of tables. Without the status, it never tells of anything but the first morning."""
    Path("export").mkdir(exist_ok=True)
    rows = [["job", "step", "machine", "setup", "processing", "wait", "family", "release", "due"]]
    rows[0] += ["status", "finished at", "time left"] * with_status
    for order in floor.orders.values():
        for step in order.exported:
            for machine, time in step.times.items():
                state = status_of(floor, step) if step.machine == machine else [None] * 3
                row = [order.name, step.number, machine, step.setup, time, step.wait]
                rows.append([*row, order.family, order.release, order.due, *state * with_status])
    write("export/operations.csv", rows)
    rows = [["machine", "interval", "duration", "age", "services done", "set up for"]]
    for name, machine in MACHINES.items():
        rule = floor.stations[name] if with_status else machine.maintenance
        rows.append([name, 12, 1, rule.age, rule.count, machine.family])
    write("export/machines.csv", rows)
    changes = [["Booth", c.before, c.after, c.time] for c in CHANGES]
    write("export/changeovers.csv", [["machine", "from", "to", "time"], *changes])
    levels = [[name, "big", 3, 3] for name in MACHINES]
    write("export/levels.csv", [["machine", "name", "every", "duration"], *levels])
    write("export/breaks.csv", [["machine", "from", "to"], *(["Lathe", *n] for n in NIGHTS)])
    return "export"


def status_of(floor, step):
    if step.end is not None:
        return ["done", step.end, None]
    return [
        "running" if floor.stations[step.machine].running is step else "paused",
        None,
        step.left,
    ]


def touched(floor):
    """The steps that were worked on today or are running, in the order of their last news."""
    steps = [step for _, _, _, step, _ in floor.diary if step]
    steps += [station.running for station in floor.stations.values() if station.running]
    return [*dict.fromkeys(steps[::-1])][::-1]


def by_events(floor, day):
    """In any order. Some come late, and yesterday's come again."""
    events = []
    for number, (time, what, machine, step, left) in enumerate(floor.diary):
        event = {"id": f"{day}.{number}", "type": what, "machine": machine}
        event["at"] = time
        event |= {"job": step.order.name, "operation": step.number} if step else {}
        events += [event | ({"left": left} if what == "paused" else {})] * (what != "skipped")
    for step in filter(None, (station.running for station in floor.stations.values())):
        event = {"id": f"{day}.{step.machine}", "type": "progressed", "at": floor.now}
        events.append(
            event
            | {
                "job": step.order.name,
                "operation": step.number,
                "machine": step.machine,
                "left": step.left,
            }
        )
    floor.rng.shuffle(events)
    cut = floor.rng.choice([0, len(events) // 2])
    files = [f"events-{day}-early.json"] * bool(cut) + [f"events-{day}.json"]
    Path(files[0]).write_text(json.dumps(events[:cut]))
    Path(files[-1]).write_text(json.dumps(events[cut // 2 :]))
    return files


def by_table(floor, day):
    """With times and services, in any order."""
    rows = [[s.order.name, s.number, s.machine, None, *status_of(floor, s)] for s in touched(floor)]
    for time, what, machine, _, _ in floor.diary:
        if what in ("serviced", "skipped"):
            state = ["done", time] if what == "serviced" else ["open", None]
            rows.append([None, None, machine, "service", *state, None])
    floor.rng.shuffle(rows)
    rows.sort(key=lambda row: row[4] == "paused")
    header = ["Job", "Step", "Machine", "Work", "Status", "Finished at", "Time left"]
    return [write(f"table-{day}.csv", [header, *rows])] if rows else []


def by_meters(floor, day):
    """Without times, but with a reading of each machine."""
    rows = [
        ["Job", "Step", "Machine", "Status", "Time left", "Hours since service", "Services done"]
    ]
    rows += [[s.order.name, s.number, s.machine, *status_of(floor, s)[::2]] for s in touched(floor)]
    rows += [[None, None, name, None, None, s.age, s.count] for name, s in floor.stations.items()]
    return [write(f"meters-{day}.csv", rows)]


def by_workbook(floor, day, listed):
    """Yesterday's, filled in. A row is added for each service."""
    book = openpyxl.load_workbook("plan.xlsx")
    sheet, steps = book["Dispatch"], touched(floor)
    header = [cell.value for cell in sheet[1]]
    services = [(machine, time) for time, what, machine, _, _ in floor.diary if what == "serviced"]
    for cells in [*sheet.rows][1:]:
        row = dict(zip(header, cells, strict=True))
        if row["Work"].value == "service":
            done = next((one for one in services if one[0] == row["Machine"].value), None)
            row["Status"].value, row["Finished at"].value = (
                ("done", done[1]) if done else ("open", None)
            )
            services = [one for one in services if one is not done]
        elif (step := listed[row["Job"].value, row["Step"].value]) in steps:
            row["Machine"].value = step.machine
            for title, value in zip(
                ("Status", "Finished at", "Time left"), status_of(floor, step), strict=True
            ):
                row[title].value = value
    for machine, time in services:
        said = {"Machine": machine, "Work": "service", "Status": "done", "Finished at": time}
        sheet.append([said.get(title) for title in header])
    for cells in [*sheet.rows][1:]:  # nothing but its place says when work was paused
        if cells[header.index("Status")].value == "paused":
            sheet.append([cell.value for cell in cells])
    book.save(f"workbook-{day}.xlsx")
    return [f"workbook-{day}.xlsx"]


class Planner:
    """Does each thing by the command and from Python, and takes the plan only if they agree."""

    def __init__(self, run):
        self.run, self.plan = run, None

    def __call__(self, command, source, now, progress=None, down=()):
        words = [f"--{key}={value}" for key, value in QUICK.items()]
        words += ["--now", now] * (now is not None) + ["--progress", progress] * bool(progress)
        words += [f"--down={machine}={start}..{end}" for machine, start, end in down]
        earlier = ["old.json"] if command == "replan" else ["--keep", "old.json"] * bool(self.plan)
        result = self.run(
            command, source, *earlier, *words, "-o", "new.json", "-o", "plan.xlsx", "--json"
        )
        assert result.code == 0, result.err
        assert self.run("check", source, "new.json").code == 0
        Path("new.json").replace("old.json")
        if command == "replan":
            shop = jsppm.load_shop(source, progress=progress, plan=self.plan)
            self.plan = jsppm.replan(shop, self.plan, now=now, down=down, **QUICK)
        else:
            shop = jsppm.load_shop(source, progress=progress, now=now, plan=self.plan)
            self.plan = jsppm.solve(shop, keep=self.plan, down=down, **QUICK)
        assert jsppm.check(shop, self.plan) == []
        assert self.plan.activities() == jsppm.load_plan("old.json").activities()


def state_of(shop):
    return [
        (m.maintenance.age, m.maintenance.count, m.changeovers and m.family, m.running)
        for m in shop.machines
    ]


def ten_mornings(run, route, seed):
    rng, planner, sent = random.Random(seed), Planner(run), []
    floor = TrueFloor(rng, stride=rng.choice([1, 10]), habits=HABITS - UNTOLD[route])
    planner("solve", export(floor), None)
    for day in range(1, 11):
        listed = {
            (o.name, n): step for o in floor.orders.values() for n, step in enumerate(o.exported, 1)
        }
        if (
            route not in ("export", "file")
            and rng.random() < 0.3
            and floor.can_follow(planner.plan)
        ):
            floor.follow(planner.plan)
            planner("replan", "export", floor.now)
            today = jsppm.load_shop("export", plan=planner.plan, now=floor.now)
            assert state_of(today) == state_of(floor.shop())
            continue
        floor.work_a_day(planner.plan)
        floor.change_orders(planner.plan)
        down = [(rng.choice([*MACHINES]), floor.now, floor.now + rng.randint(2, 20))] * (
            rng.random() < 0.25
        )
        for machine, *window in down:
            floor.stations[machine].down.append(tuple(window))
        if route == "file":
            jsppm.save_shop(floor.shop(), "shop.json")
            planner("solve", "shop.json", None)
        elif route == "export":
            planner(
                rng.choice(["solve", "replan"]),
                export(floor, with_status=True),
                floor.now,
                down=down,
            )
        else:
            tell = {"events": by_events, "table": by_table, "meters": by_meters}.get(route)
            files = tell(floor, day) if tell else by_workbook(floor, day, listed)
            again = rng.sample(sent, 1) if sent and rng.random() < 0.4 else []
            export(floor)
            for file in files + again or [None]:
                planner(
                    rng.choice(["solve", "replan"]) if file else "solve",
                    "export",
                    floor.now,
                    file,
                    down,
                )
            sent += files
        truth, plan = floor.shop(), replace(planner.plan, memory=Memory())
        assert state_of(planner.plan.memory.shop) == state_of(truth), day
        assert (jsppm.check(truth, plan), needless_services(truth, plan)) == ([], []), day
    return floor.seen


@pytest.mark.parametrize("route", ["events", "table", "meters", "workbook", "export", "file"])
def test_each_mornings_plan_is_valid_for_the_true_state(run, route):
    seen = set().union(*(ten_mornings(run, route, seed) for seed in range(2)))
    assert seen >= {"paused", "skipped", "serviced", "row dropped", "step gained", "step lost"}
