"""The shop goes no further than this: solvers see its problem, and hand back solutions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from jsppm.checking.check import check
from jsppm.model.matching import partners
from jsppm.model.plan import Plan, PlannedOperation, Service, assemble
from jsppm.model.settings import ExactSolver, Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.wear import needless_services
from jsppm.solving.arrays import Score, Solution
from jsppm.solving.encoding import encode
from jsppm.solving.keeping import Anchor, anchor_of
from jsppm.solving.ordering import solution_of
from jsppm.solving.timetable import timetable


class Translation:
    """Between a shop's names, times and plans, and the solvers' numbers, ticks and solutions."""

    def __init__(self, shop: Shop, settings: Settings) -> None:
        self._shop, self._settings = shop, settings
        self.problem = encode(shop, settings.setups, settings.objective, settings.fewest_services)
        self._part, self._scale = (
            settings.objective.replace("-", "_"),
            shop.scale_of(settings.objective),
        )
        self._origin = self.problem.now if settings.objective == "makespan" else 0

    def value(self, score: Score) -> Number:
        """The part of a score that is the objective."""
        return self._scale.number(self._origin + getattr(score, self._part))

    def with_value(self, score: Score, value: Number) -> Score:
        return score._replace(**{self._part: self._scale.ticks(value) - self._origin})

    def score(self, plan: Plan) -> Score:
        shop, problem = self._shop, self.problem
        return Score(
            shop.resolution.ticks(plan.missed),
            sum(work.inspection is None for work in plan.maintenance) * problem.fewest_services,
            shop.weight_resolution.ticks(plan.late_jobs or 0),
            shop.scale_of("tardiness").ticks(plan.tardiness) * problem.tardiness,
            shop.resolution.ticks(plan.makespan) - problem.now,
        )

    def solution(self, plan: Plan) -> Solution:
        return solution_of(self._shop, self.problem, plan)

    def anchor(self, plan: Plan, move_cost: Number | None) -> Anchor:
        price = None if move_cost is None else float(move_cost * self._scale.parts)
        return anchor_of(self._shop, self.problem, plan, price)

    def plan(self, solution: Solution) -> Plan:
        """Without a bound as yet."""
        return self.assembled(*timetable(self._shop, self.problem, solution))

    def assembled(
        self, operations: Sequence[PlannedOperation], services: Sequence[Service]
    ) -> Plan:
        settings = self._settings
        return assemble(
            self._shop,
            operations,
            services,
            method=settings.method,
            setups=settings.setups,
            objective=settings.objective,
            seed=int(settings.seed),
        )

    def as_it_stands(self, plan: Plan) -> list[Plan]:
        """The plan if it is still a good one, and has further rules: its solution may say less."""
        if not self.problem.has_further:
            return []
        same = self.assembled(plan.operations, plan.maintenance)
        return [] if check(self._shop, same) or needless_services(self._shop, same) else [same]

    def shifted_right(self, plan: Plan) -> Plan:
        """The machines and orders of a plan, with no processing earlier than it was."""
        if same := self.as_it_stands(plan):
            return replace(same[0], method="right-shift")
        shop, steps, before = self._shop, self.problem.steps.copy(), partners(plan, self._shop)
        running = set(self.problem.options.op[self.problem.options.running].tolist())
        for op, task in enumerate(shop.tasks):
            if (was := before.get((task.job.name, task.step))) and op not in running:
                time = was.setup_start if self.problem.attached else was.start
                tick = shop.resolution.ticks(time)
                tick += shop.resolution.number(tick) < time
                steps.release[op] = max(steps.release[op], tick - self.problem.now)
        activities = timetable(shop, self.problem._replace(steps=steps), self.solution(plan))
        asked = self._settings
        return assemble(
            shop, *activities, method="right-shift", setups=asked.setups, objective=asked.objective
        )

    def bind(self, exact: ExactSolver) -> Callable[..., Plan]:
        """The exact solver, with all that stays the same from call to call."""
        settings = self._settings
        return partial(
            exact,
            self._shop,
            setups=settings.setups,
            objective=settings.objective,
            fewest_services=self.problem.fewest_services,
            workers=settings.threads,
            seed=settings.seed,
        )
