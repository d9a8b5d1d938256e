"""The events of a plan that was followed."""

from dataclasses import replace

from jsppm.model.events import PLAN, Event, History, content_id
from jsppm.model.identity import Identity
from jsppm.model.machine import Machine
from jsppm.model.open_time import OpenTimes, Ticks, shown
from jsppm.model.plan import Plan, PlannedOperation
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


class AsPlanned:
    """Tells what a plan's operations do, by their planned times alone."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._open_times, self._scale = OpenTimes(shop), shop.resolution
        self._machines: dict[str, Machine] = {machine.name: machine for machine in shop.machines}
        self._setups_wear = plan.setups == "merged"
        self._families, self._waits = plan.memory.families, (plan.memory.history or History()).waits

    def wear(self, op: PlannedOperation) -> Ticks:
        setup, processing = self.worked(op)
        return processing + setup * self._setups_wear

    def worked(self, op: PlannedOperation, since: Number | None = None) -> tuple[Ticks, Ticks]:
        """Its setup and its processing, without pauses; with `since`, only from then on."""
        if since is not None:
            ready = max(since, op.start if op.setup_end is None else op.setup_end)
            op = replace(
                op,
                setup_start=max(since, op.setup_start),
                setup_end=ready,
                start=max(since, op.start),
            )
        return self._open_times.worked(self._machines[op.machine], op)

    def event(
        self,
        op: PlannedOperation,
        identity: Identity,
        family: str | None,
        now: Number | None = None,
    ) -> Event:
        """Its end; or if it is under way at `now`, how far it has come by then."""
        event = Event(
            type="finished",
            at=op.end,
            sender=PLAN,
            assumed=True,
            job=identity[0],
            operation=identity[1],
            machine=op.machine,
            processing=shown(self.wear(op), self._scale),
            family=family,
            load=self.load(op),
        )
        if now is None or op.end <= now:
            return event
        if op.start < now:
            return self.running(op, identity, family, now)
        left = shown(self.worked(op, now)[0], self._scale)
        return event.but(type="started", at=now, setup=True, left=left, by=op.setup_by)

    def running(
        self, op: PlannedOperation, identity: Identity, family: str | None, now: Number
    ) -> Event:
        """That it is running, with the processing that is planned from `now` on left."""
        left = shown(self.worked(op, now)[1], self._scale)
        return self.event(op, identity, family).but(type="started", at=now, left=left, by=op.run_by)

    def load(self, op: PlannedOperation) -> str | None:
        """A name that the operations of one load share, if its machine runs loads."""
        machine = self._machines.get(op.machine)
        return content_id(op.start, op.end)[:6] if machine and machine.capacity else None

    def end_of_gone_step(self, op: PlannedOperation, identity: Identity) -> Event:
        """A step that has left the export has the family and the wait that the plan remembers."""
        event = self.event(op, identity, self._families.get(op))
        return event.but(wait=self._waits.get((op.job, op.step), 0))
