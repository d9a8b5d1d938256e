"""On which machine reported work ran, where the report does not say."""

from collections.abc import Sequence
from dataclasses import replace

from jsppm.floor.earlier import Earlier
from jsppm.floor.state import Floor
from jsppm.model.errors import quoted, warn
from jsppm.model.events import UNDER_WAY, WORK, Event


def on_machines(events: Sequence[Event], floor: Floor, earlier: Earlier) -> list[Event]:
    """The events, with work on the machine where it was last known or planned to be.

    A table can have only one step running on a machine. Any further one counts as paused.
    """
    found, taken = list(events), set[tuple[str, str]]()
    known = {key: op.machine for key, op in earlier.planned.items()}
    known |= {
        key: state.machine
        for key, state in floor.steps.items()
        if state.status == "running" and state.machine
    }
    last = {event.identity: place for place, event in enumerate(events) if event.type in WORK}

    def turn(place: int) -> tuple[bool, bool, bool]:
        """Those that leave the least choice go first."""
        event = events[place]
        options = _possible(event, floor, known.get(event.identity))
        return (
            event.type == "progressed",
            len(options) > 1,
            known.get(event.identity) not in options,
        )

    places = [place for place, event in enumerate(events) if event.type in WORK]
    claims = {
        p
        for p in last.values()
        if events[p].type in UNDER_WAY and not (events[p].timed and events[p].at is not None)
    }
    for place in [*(p for p in places if p not in claims), *sorted(sorted(claims), key=turn)]:
        event = events[place]
        usual = known.get(event.identity)
        possible = _possible(event, floor, usual)
        free = [m for m in possible if place not in claims or (event.sender, m) not in taken]
        if possible and not free:
            event, free = replace(event, type="paused"), possible
        if usual in free:
            free = [usual]
        elif event.type in UNDER_WAY and free[1:]:
            free = [min(free, key=lambda name: floor.machines[name].holder is not None)]
            step = floor.routing.get(event.identity)
            warn(
                f"{event.place}: {step} is taken to be on {quoted(free[0])}. "
                "Name its machine if not."
            )
        if len(free) == 1:
            event, known[event.identity] = replace(event, machine=free[0]), free[0]
            taken |= (
                {(event.sender, free[0])} if place in claims and event.type != "paused" else set()
            )
        found[place] = event
    return found


def _possible(event: Event, floor: Floor, usual: str | None) -> list[str]:
    if event.machine or event.machines:
        return [event.machine] if event.machine else [*event.machines]
    step, state = floor.routing.get(event.identity), floor.steps.get(event.identity)
    routed = [option.machine for option in step.operation.options] if step else []
    is_there = step is None or (state is not None and state.machine == usual)
    if usual and usual in floor.machines and is_there and usual not in routed:
        routed.append(usual)
    return routed
