"""One solve under way: the problem, its budget, and the best that is known so far."""

from collections.abc import Callable, Sequence

from jsppm.model.plan import Phase, Plan, PlannedOperation, Progress, Service, assemble
from jsppm.model.settings import ExactSolver, Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, Scale
from jsppm.solving.arrays import Solution, encode, weight_scale
from jsppm.solving.bounds import Score, lower_bound
from jsppm.solving.budget import Budget
from jsppm.solving.timetable import timetable

_REPORT_EVERY = 0.1  # seconds


class Effort:
    """Converts between the solvers' ticks and the plans and progress that a user sees."""

    def __init__(
        self,
        shop: Shop,
        settings: Settings,
        budget: Budget,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self.shop, self.settings, self.budget, self._progress = shop, settings, budget, progress
        self.problem = encode(shop, settings.setups, settings.objective, settings.fewest_services)
        self.bound = lower_bound(self.problem)
        self.proven = False  # in every part of the score, where the bound says only so much
        self._scale = shop.resolution * (weight_scale(shop) if self.problem.tardiness else Scale())
        self._reported = -_REPORT_EVERY

    def value(self, score: Score) -> Number:
        return self._scale.number(getattr(score, self.settings.objective))

    def report(self, score: Score, bound: Score | None = None) -> None:
        if self.budget.elapsed >= self._reported + _REPORT_EVERY:
            self.tell("searching", self.value(score), self.value(bound or self.bound))

    def tell(self, phase: Phase, best: Number | None, bound: Number) -> None:
        self._reported = elapsed = self.budget.elapsed
        if self._progress:
            left = (
                None if self.settings.seconds is None else max(0.0, self.budget.seconds - elapsed)
            )
            self._progress(Progress(phase, best, bound, elapsed, left))

    def plan_of(self, solution: Solution) -> Plan:
        return self.plan(*timetable(self.shop, self.problem, solution))

    def plan(self, operations: Sequence[PlannedOperation], services: Sequence[Service]) -> Plan:
        return assemble(
            self.shop,
            operations,
            services,
            method=self.settings.method,
            setups=self.settings.setups,
            objective=self.settings.objective,
            lower_bound=self.value(self.bound),
            seed=int(self.settings.seed),
            seconds=self.budget.elapsed,
        )

    def score(self, plan: Plan) -> Score:
        return Score(
            len(plan.maintenance) * self.problem.fewest_services,
            self._scale.ticks(plan.tardiness) * self.problem.tardiness,
            self.shop.resolution.ticks(plan.makespan),
        )

    def call_exact(self, exact: ExactSolver, hint: Plan | None, share: float) -> Plan:
        """Give CP-SAT a share of what is left, and take over the bound that it proves."""
        settings, budget = self.settings, self.budget

        values: set[Number | None] = set()
        has_one_part = not (self.problem.tardiness or self.problem.fewest_services)

        def relay(state: Progress) -> None:
            self.proven |= state.phase == "proven"
            values.add(state.best)
            if budget.elapsed >= self._reported + _REPORT_EVERY:
                self.tell(
                    "proving", state.best, max(state.lower_bound or 0, self.value(self.bound))
                )

        def should_stop() -> bool:
            """Our own bound can prove a plan too, though not at a repeatable moment."""
            is_proven = has_one_part and not budget.iterations and self.value(self.bound) in values
            return budget.interrupted or is_proven

        seconds = max(0.001, budget.seconds_left * (1 if budget.iterations else share))
        plan = exact(
            self.shop,
            setups=settings.setups,
            objective=settings.objective,
            fewest_services=self.problem.fewest_services,
            time_limit=None if settings.seconds is None else seconds,
            workers=settings.threads,
            seed=settings.seed,
            iterations=budget.iterations and max(1, int(budget.iterations * share)),
            start_from=hint,
            progress=relay,
            should_stop=should_stop,
        )
        ticks = max(getattr(self.bound, settings.objective), self._scale.ticks(plan.lower_bound))
        self.bound = self.bound._replace(**{str(settings.objective): ticks})
        return plan
