"""What is known of one step and of one machine, as the events are gone through."""

from dataclasses import dataclass, field
from typing import Literal

from jsppm.floor.loads import Load
from jsppm.model.identity import Identity
from jsppm.model.machine import Kind, Machine
from jsppm.model.open_time import Ticks, measured
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


@dataclass
class StepState:
    """`left` of the `whole` processing on its `machine` is to do; None if it has not begun.

    While it is on that machine, this holds as of the time `since`.
    """

    status: Literal["open", "setting up", "running", "paused", "done", "cancelled"] = "open"
    machine: str | None = None
    whole: Ticks = 0
    left: Ticks | None = None
    since: Ticks = 0
    is_share: bool = False  # so that on a slower machine more would be left
    has_progress: bool = False
    setup_left: Ticks = 0
    ended: bool | Number = True
    ended_by: Number | None = None  # when the floor reported an end without its time
    wait: Number = 0
    is_overdue: bool = False
    is_reopened: bool = False  # though the shop's file calls it done
    by: dict[Kind, str] = field(default_factory=dict)  # who was named for its setup and its run
    load: Load | None = None

    @property
    def has_begun(self) -> bool:
        """Whether its processing has."""
        return self.has_progress or self.status in ("running", "paused", "done")


@dataclass
class MachineState:
    """Its age and meter are in the shop's ticks. `holders` are the steps that are on it."""

    age: Ticks
    services: int
    family: str | None
    serviced_at: Ticks | None = None
    holders: list[Identity] = field(default_factory=list)
    loads: dict[str | None, Load] = field(default_factory=dict)  # the latest of each family

    @classmethod
    def of(cls, shop: Shop, machine: Machine) -> "MachineState":
        rule, meter = machine.maintenance, shop.given.serviced_at.get(machine.name)
        return cls(
            shop.resolution.ticks(rule.age) if rule else 0,
            rule.count if rule else 0,
            machine.family,
            None if meter is None else measured(meter, shop.resolution),
        )

    def work(self, wear: Ticks, family: str | None) -> None:
        self.age, self.family = self.age + wear, family

    def service(self) -> None:
        if self.serviced_at is not None:
            self.serviced_at += self.age
        self.age, self.services = 0, self.services + 1
        self.loads.clear()
