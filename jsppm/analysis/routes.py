"""Where the work of each operation comes from, and where it goes next."""

from collections import defaultdict
from typing import NamedTuple

from jsppm.model.errors import listed
from jsppm.model.job import Job
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop

Key = tuple[str, int]  # a job and a step


class Neighbours(NamedTuple):
    before: list[Key]
    after: list[Key]


class Routes:
    """The links between steps, done ones and those of an assembly's parts included."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self._jobs = {job.name: job for job in shop.jobs}
        self._machines = {(op.job, op.step): op.machine for op in plan.operations}
        self.links: defaultdict[Key, Neighbours] = defaultdict(lambda: Neighbours([], []))
        for job in shop.jobs:
            parts = [key for name in job.after for key in _last_steps(self._jobs[name])]
            for step, operation in enumerate(job.operations, 1):
                for before in [(job.name, s) for s in operation.follows(step)] or parts:
                    self.links[job.name, step].before.append(before)
                    self.links[before].after.append((job.name, step))

    def comes_from(self, job: str, step: int) -> str:
        return self._places(self.links[job, step].before, job) or "(first step)"

    def goes_to(self, job: str, step: int) -> str:
        return self._places(self.links[job, step].after, job) or "(last step)"

    def _places(self, keys: list[Key], own: str) -> str:
        if len(keys) == 1 and keys[0][0] == own:
            return self._place(*keys[0])
        places = (self._place(*key) + (f" ({key[0]})" if key[0] != own else "") for key in keys)
        return listed(list(dict.fromkeys(places)))

    def _place(self, job: str, step: int) -> str:
        """A shop does not say on which of its machines a finished step ran."""
        return self._machines.get((job, step)) or " or ".join(
            option.machine for option in self._jobs[job].operations[step - 1].options
        )


def _last_steps(job: Job) -> list[Key]:
    steps = range(1, len(job.operations) + 1)
    followed = {before for step in steps for before in job.operations[step - 1].follows(step)}
    return [(job.name, step) for step in steps if step not in followed]
