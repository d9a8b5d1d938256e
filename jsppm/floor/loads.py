"""Steps that were on a machine together, and so wore it once."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from jsppm.floor.routing import Step
from jsppm.model.events import Event
from jsppm.model.identity import Identity
from jsppm.model.open_time import Ticks
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


@dataclass
class Load:
    """It has worn its machine by its longest `setup`, and by the most that any step got `done`.

    `planned` names the plan's load that it is taken to be. `entered` is what each step had left
    when it came in, and `heard` the time of the last word on any of them.
    """

    planned: str | None = None
    size: Number = 0
    entered: dict[Identity, Ticks] = field(default_factory=dict)
    heard: Ticks = 0
    setup: Ticks = 0
    done: Ticks = 0

    def add(self, identity: Identity, size: Number, left: Ticks) -> None:
        self.size += 0 if identity in self.entered else size
        self.entered.setdefault(identity, left)

    def wear(self, identity: Identity, left: Ticks, setup: Ticks = 0) -> Ticks:
        """The wear that is added when one of its steps has come down to `left`."""
        before = self.setup + self.done
        self.setup = max(self.setup, setup)
        self.done = max(self.done, self.entered[identity] - left)
        return self.setup + self.done - before

    def has_held(self, event: Event, capacity: Number, overlaps: bool) -> bool:
        """Whether a step of its family, whose start nobody reported, was in it too."""
        if self.planned and event.load:
            return self.planned == event.load
        return overlaps and self.size + event.size <= capacity


def can_run_together(shop: Shop, steps: Sequence[Step]) -> bool:
    """Whether the steps are of one family, and there are tools enough for all of them."""
    needed = Counter(tool for step in steps for tool in step.operation.tools)
    has_tools = all(needed[tool.name] <= tool.count for tool in shop.tools)
    return has_tools and len({step.family for step in steps}) <= 1
