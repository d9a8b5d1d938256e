"""The steps of an earlier plan and of its events, under the labels that they have today."""

from collections import defaultdict
from collections.abc import Sequence

from jsppm.floor.routing import Routing
from jsppm.model.events import Event
from jsppm.model.identity import Identity, Known, name_in, route_of, same_steps
from jsppm.model.matching import known_of, partners
from jsppm.model.plan import Plan, PlannedOperation
from jsppm.model.shop import Shop

_Mention = int | str  # a step's place in the earlier route; its label, if it had left already


class Earlier:
    """`events` are relabelled, and `identities` holds that of each of the plan's operations.

    `gone` lists by job the labels of the steps that today's shop lacks.
    """

    def __init__(self, shop: Shop, plan: Plan | None, events: Sequence[Event]) -> None:
        self._routing = Routing(shop)
        self.gone: defaultdict[str, list[str]] = defaultdict(list)
        self._steps: defaultdict[str, dict[_Mention, Known]] = defaultdict(dict)
        for event in (event for event in events if event.job and event.operation):
            self._note(event)
        operations = plan.operations if plan else ()
        self.identities: dict[PlannedOperation, Identity] = {
            op: self._routing.identity(*step)
            for step, op in (partners(plan, shop) if plan else {}).items()
            if op.job not in self._steps
        }
        unsure = {op.job for op in operations if op not in self.identities}
        mentions: dict[PlannedOperation, _Mention] = {
            op: op.step for op in operations if op.job in unsure
        }
        for op, mention in mentions.items():
            self._steps[op.job].setdefault(mention, known_of(op))
        for op in plan.memory.withdrawn if plan else ():
            label = op.name or str(op.step)
            mentions[op] = label if op.name else self._unused(op.job, label)
            self._steps[op.job].setdefault(mentions[op], Known(0, str(mentions[op])))
        today = {job: self._relabelled(job) for job in self._steps}
        self.identities |= {op: (op.job, today[op.job][m][0]) for op, m in mentions.items()}
        self.planned = {identity: op for op, identity in self.identities.items()}
        self.events = [
            event.but(operation=found[0], step=found[1])
            if event.job and event.operation and (found := today[event.job][_mention(event)])
            else event
            for event in events
        ]

    def _note(self, event: Event) -> None:
        job, label = event.identity
        first = Known(event.step, name_in(label, event.step) if event.step else label)
        known = self._steps[job].get(_mention(event), first)
        time = None if event.assumed else event.processing  # which is then the plan's
        self._steps[job][_mention(event)] = known._replace(
            machines=(*known.machines, *filter(None, [event.routed_to or event.machine])),
            times=known.times if time is None else (*known.times, time),
            is_done=known.is_done or event.type == "finished",
        )

    def _relabelled(self, job: str) -> dict[_Mention, tuple[str, int]]:
        """For each of a job's earlier steps, its label and place today."""
        steps, today = self._steps[job], self._routing.jobs.get(job)
        earlier = sorted(steps.values(), key=lambda known: known.step)
        same = same_steps(earlier, route_of(today)) if today else {}
        found = {}
        for mention, known in steps.items():
            if step := same.get(known):
                found[mention] = self._routing.labels(job)[step.step - 1], step.step
            else:
                found[mention] = self._unused(job, known.label, self.gone[job]), 0
                self.gone[job].append(found[mention][0])
        return found

    def _unused(self, job: str, label: str, taken: Sequence[str] = ()) -> str:
        """A step that has left gives up its label if another has that now."""
        while label in self._routing.labels(job) or label in taken:
            label += " (earlier)"
        return label


def _mention(event: Event) -> _Mention:
    return event.step or event.operation or ""
