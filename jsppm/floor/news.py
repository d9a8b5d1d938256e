"""A morning's events, while they are being gathered."""

from jsppm.floor.state import Floor
from jsppm.floor.today import is_over
from jsppm.model.events import FLOOR, WORK, Event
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

    def shows_work(self, event: Event) -> bool:
        """Whether an event shows new work, and does not just say again that a step is paused."""
        state = self.floor.steps.get(event.identity)
        is_as_before = state and (event.left is None or self.floor.ticks(event.left) == state.left)
        return not (event.type == "paused" and is_as_before)

    def is_told(self, identity: Identity) -> bool:
        """Whether there is word of how far a step has come. To cancel it does not say that."""
        last = self.last.get(identity)
        return last is not None and last.type != "cancelled"
