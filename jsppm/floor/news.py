"""A morning's events, while they are being gathered."""

from jsppm.floor.state import Floor
from jsppm.floor.today import is_over, is_running
from jsppm.model.events import FLOOR, UNDER_WAY, WORK, Event
from jsppm.model.identity import Identity


class News:
    """This morning's events so far, on top of a `floor` as it was known."""

    def __init__(self, floor: Floor) -> None:
        self.floor, self.events = floor, list[Event]()
        self.last: dict[Identity, Event] = {}  # the last word on each step
        self.services: list[Event] = []  # what is said of them, done or not
        self.tells_of_services = False  # so that one which it does not mention was not done

    def add(self, event: Event) -> None:
        self.events.append(event)
        self.tells_of_services |= (
            event.type in WORK and event.sender == FLOOR and not event.implies_service
        )
        if event.job and event.type != "edited":
            self.last[event.identity] = event
        elif event.type in ("serviced", "reopened"):
            self.services.append(event)

    def is_over(self, identity: Identity) -> bool:
        """Whether nothing more is to be done of a step."""
        last = self.last.get(identity) or self.last.get((identity[0], ""))
        if last:
            return last.type in ("finished", "cancelled")
        return self.floor.is_cancelled(identity) or is_over(self.floor, identity)

    def feeds(self, before: Identity, after: Identity, machine: str | None) -> bool:
        """Whether a step is running, and hands lots on to the next one on that machine."""
        last, state = self.last.get(before), self.floor.steps.get(before)
        if not (
            last.type in UNDER_WAY and not last.setup if last else is_running(self.floor, before)
        ):
            return False
        step = self.floor.routing.get(before)
        source = (last and last.machine) or (state and state.machine)
        source = source or (step and step.operation.allowed_options[0].machine)
        return self.floor.routing.hands_on_lots(before, source or None, after, machine)

    def shows_work(self, event: Event) -> bool:
        """Whether an event shows new work, and does not just say again that a step is paused."""
        state = self.floor.steps.get(event.identity)
        is_as_before = state and (event.left is None or self.floor.ticks(event.left) == state.left)
        return not (event.type == "paused" and is_as_before)

    def is_told(self, identity: Identity) -> bool:
        """Whether there is word of how far a step has come. To cancel it does not say that."""
        last = self.last.get(identity)
        return last is not None and last.type != "cancelled"
