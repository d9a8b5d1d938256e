"""A small shop under every rule, with a plan whose figures can be worked out on paper.

Time 0 is Monday 1 March, 06:00, and now is 2. Machines are open 0-8, 24-32, ..., 96-104 and
168-176, and the fitters only on Saturday, 120-128.

    Mill   setup 2-3, Frame 3-8 and 24-26; down 48-52; service 120-124; setup 168-169, Kit 169-173
    Oven   Frame 26-36, of which 32-36 is outside its hours
"""

from dataclasses import replace

from jsppm import (
    Calendar,
    Crew,
    Job,
    Level,
    Machine,
    Maintenance,
    Operation,
    PlannedOperation,
    Service,
    Shift,
    Shop,
)
from jsppm.model.plan import assemble, remembering


def worked_week(mill="Mill", objective="tardiness"):
    major = Level(every=4, duration=4, cost=900, name="Major")
    rule = Maintenance(interval=10, duration=2, age=1, count=3, crew="Fitters", levels=[major])
    info = {"Status": "released", "Menge": "40", "Teil": "F-220"}
    frame = [
        Operation("Oven", 3, name="10 Anneal", done=True),
        Operation(mill, 7, 1, name="20 Face"),
        Operation("Oven", 10, name="30 Braze"),
    ]
    weekdays = Shift(["mon", "tue", "wed", "thu", "fri"], "06:00", "14:00")
    shop = Shop(
        [
            Machine(mill, replace(rule, mtbf=20), setup_crew="Setter", downtime=[(48, 52)]),
            Machine("Oven", unattended=True),
        ],
        [
            Job("Old", [Operation("Oven", 1, done=True)], due=0),
            Job("Frame", frame, due=42, info=info),  # by the end of Tuesday
            Job("Kit", [Operation(mill, 4, 1, name="10 Fit")], after=["Frame"], due=114),  # Friday
        ],
        name="week",
        calendar=Calendar("2027-03-01T06:00", shifts=[weekdays]),
        crews=[Crew("Setter"), Crew("Fitters", shifts=[Shift(["sat"], "06:00", "14:00")])],
        now=2,
    )
    operations = [
        PlannedOperation("Frame", 2, mill, 2, 3, 26, name="20 Face"),
        PlannedOperation("Frame", 3, "Oven", 26, 26, 36, name="30 Braze"),
        PlannedOperation("Kit", 1, mill, 168, 169, 173, name="10 Fit"),
    ]
    services = [Service(mill, 120, 124, level="Major")]
    how = {"method": "search", "setups": "separable", "objective": objective}
    return shop, assemble(shop, operations, services, **how)


def plan_before(plan):
    """An earlier plan in which Kit ran on the oven, and was on time."""
    kit = replace(plan.operations[-1], machine="Oven", setup_start=48, start=49, end=53)
    plan = replace(plan, operations=(*plan.operations[:-1], kit), makespan=53, tardiness=0)
    return remembering(plan, late=frozenset())
