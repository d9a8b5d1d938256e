"""On which machine reported work ran, and with whom, where the report does not say."""

from collections.abc import Sequence

from jsppm.floor.earlier import Earlier
from jsppm.floor.state import Floor
from jsppm.model.errors import quoted, warn_counted
from jsppm.model.events import UNDER_WAY, WORK, Event
from jsppm.model.shop import Shop


def on_machines(events: Sequence[Event], floor: Floor, earlier: Earlier) -> list[Event]:
    """The events, with work on the machine where it was last known or planned to be.

    A table can have only one step running on an ordinary machine. Any further one counts as paused.
    """
    found, taken = list(events), set[tuple[str, str]]()  # by whose word, and which machine
    shared = {machine.name for machine in floor.shop.machines if machine.shares_work}
    usual = {key: op.machine for key, op in earlier.planned.items()}
    running = (
        (key, state.machine) for key, state in floor.steps.items() if state.status == "running"
    )
    usual |= {key: machine for key, machine in running if machine}

    def choice(place: int) -> tuple[bool, bool, bool, int]:
        """Those that leave the least choice go first."""
        event, machine = events[place], usual.get(events[place].identity)
        options = _possible(event, floor, machine)
        return event.type == "progressed", len(options) > 1, machine not in options, place

    work = [place for place, event in enumerate(events) if event.type in WORK]
    last = {events[place].identity: place for place in work}
    claims = {place for place in last.values() if _is_running_now(events[place])}
    for place in [*(p for p in work if p not in claims), *sorted(claims, key=choice)]:
        event = events[place]
        possible = _possible(event, floor, usual.get(event.identity))
        free = [
            name for name in possible if place not in claims or (event.sender, name) not in taken
        ]
        if possible and not free:
            event, free = event.but(type="paused"), possible
        if machine := _chosen(event, free, usual.get(event.identity), floor):
            event, usual[event.identity] = event.but(machine=machine), machine
            if place in claims and machine not in shared:
                taken.add((event.sender, machine))
        found[place] = event
    return found


def with_people(events: Sequence[Event], shop: Shop, earlier: Earlier) -> list[Event]:
    """The events, with work under way by the planned person, unless any of them names another."""
    if not shop.people:
        return [*events]
    ovens = {machine.name for machine in shop.machines if machine.capacity}

    def post(event: Event) -> object:
        return event.machine if event.machine in ovens else event.identity, event.setup

    named, found = {post(event) for event in events if event.by}, []
    for event in events:
        op = earlier.planned.get(event.identity) if event.type in UNDER_WAY else None
        if op and post(event) not in named:
            event = event.but(by=op.setup_by if event.setup else op.run_by)
        found.append(event)
    return found


def _is_running_now(event: Event) -> bool:
    return event.type in UNDER_WAY and (event.at is None or not event.timed)


def _chosen(event: Event, free: list[str], usual: str | None, floor: Floor) -> str | None:
    """Work that is under way must be somewhere. For other work no machine is guessed."""
    if usual in free:
        return usual
    if not free[1:] or event.type not in UNDER_WAY:
        return free[0] if len(free) == 1 else None
    machine = min(free, key=lambda name: bool(floor.machines[name].holders))
    step = floor.routing.get(event.identity)
    warn_counted(
        "machine assumed",
        str(step),
        f"{event.place}: {step} is taken to be on {quoted(machine)}. Name its machine if not.",
    )
    return machine


def _possible(event: Event, floor: Floor, usual: str | None) -> list[str]:
    if event.machine or event.machines:
        return [event.machine] if event.machine else [*event.machines]
    step, state = floor.routing.get(event.identity), floor.steps.get(event.identity)
    routed = [option.machine for option in step.operation.options] if step else []
    is_there = step is None or (state is not None and state.machine == usual)
    if usual and usual in floor.machines and is_there and usual not in routed:
        routed.append(usual)
    return routed
