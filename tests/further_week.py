"""A week with people, a tool, an oven, outside work and dates, and a plan written out for it.

Times are hours since Monday 1 March 2027, 00:00, and the shop works round the clock.
"""

from jsppm import (
    Calendar,
    Inspection,
    Job,
    Machine,
    Maintenance,
    Operation,
    Person,
    Pin,
    PlannedOperation,
    Running,
    Service,
    Shop,
    Tool,
)
from jsppm.model.plan import assemble


def further_week():
    guard = Inspection("Guard", due=0, every=240, duration=1, cost=5, crew="Fitters")
    machines = [
        Machine("Saw", run_crew="Hands", machines_per_person=2, inspections=[guard]),
        Machine("Mill", run_crew="Hands", machines_per_person=2),
        Machine("Oven", Maintenance(duration=2, period=72, last=-24), capacity=4),
        Machine("Plater", unlimited=True, running=Running("Old", 1, 6)),
    ]

    def route(first, size):
        return [first, Operation("Oven", 4, size=size), Operation("Plater", 8)]

    jobs = [
        Job("A", route(Operation("Saw", 4, tools=["Jig"], pin=Pin(start=1)), 1), due=24),
        Job("B", route(Operation("Mill", 4), 2), due=12),
        Job("C", [Operation("Mill", 2, tools=["Jig"], pin=Pin(start=4))]),
        Job("Old", [Operation("Plater", 20)]),
    ]
    people = [Person("Ann", ["Hands"], breaks=[(2, 3)]), Person("Bob", ["Fitters"])]
    calendar = Calendar("2027-03-01T00:00")
    shop = Shop(machines, jobs, calendar=calendar, people=people, tools=[Tool("Jig")])
    times = [
        ("A", 1, "Saw", 1, 6),
        ("B", 1, "Mill", 0, 5),
        ("C", 1, "Mill", 6, 8),
        *((job, 2, "Oven", 6, 10) for job in "AB"),
        *((job, 3, "Plater", 12, 20) for job in "AB"),
        ("Old", 1, "Plater", 0, 6),
    ]
    operations = [
        PlannedOperation(job, step, on, a, a, b, run_by="Ann" if on in ("Saw", "Mill") else None)
        for job, step, on, a, b in times
    ]
    services = [Service("Saw", 0, 1, inspection="Guard", by="Bob")]
    how = {"method": "search", "setups": "separable", "objective": "tardiness"}
    return shop, assemble(shop, operations, services, **how)
