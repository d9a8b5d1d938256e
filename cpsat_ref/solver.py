"""Running the model: in stages, within the time limit, and never without a plan."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING

from cpsat_ref.instance import Instance
from cpsat_ref.schedule import Schedule, first_come_first_served, following
from jsppm.model.errors import warn
from jsppm.model.plan import Interrupted, Phase, Plan, Progress, Setups, assemble
from jsppm.model.settings import Settings
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number, Scale

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

_LARGEST_MODEL = 250_000  # variables; past this CP-SAT needs gigabytes and gains nothing
_LARGEST_VALUE = 2**52  # CP-SAT reports bounds as floats, and sums all domains in 64 bits
_EFFORT_PER_ITERATION = 1e-5  # in CP-SAT's deterministic seconds


def solve(
    shop: Shop,
    *,
    setups: Setups = "separable",
    objective: Objective = "makespan",
    fewest_services: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    iterations: int | None = None,
    start_from: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """The best plan that CP-SAT finds and the bound that it proves. Keywords as in `jsppm.solve`.

    `start_from` is its hint, and the plan is never worse. With `iterations` it runs repeatably,
    on one worker. `should_stop` is asked often, and ends the solving as the time limit does.
    """
    settings = Settings(
        setups=setups,
        objective=objective,
        fewest_services=fewest_services,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        iterations=iterations,
    )
    settings.require_fit(shop)
    run = _Run(shop, settings, start_from, progress, should_stop)
    try:
        run.minimise()
    except KeyboardInterrupt:
        run.interrupted = True
    plan = assemble(
        shop,
        *run.best.activities(),
        method="exact",
        setups=setups,
        objective=objective,
        lower_bound=run.number(run.bound),
        seed=seed,
        seconds=time.monotonic() - run.started,
    )
    if run.interrupted:
        raise Interrupted(plan)
    return plan


class _Run:
    def __init__(
        self,
        shop: Shop,
        settings: Settings,
        start_from: Plan | None,
        progress: Callable[[Progress], None] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self.started = time.monotonic()
        self.settings, self.progress, self.should_stop = settings, progress, should_stop
        self.deadline = self.started + (settings.seconds or math.inf)
        self.instance = Instance(shop, settings.setups)
        hint = following(self.instance, start_from) if start_from else None
        self.best: Schedule = hint or first_come_first_served(self.instance)
        self.value, self.bound = self.best.totals[settings.objective], 0
        self.interrupted = False
        self.stages = ["services"] * settings.fewest_services
        self.stages += ["tardiness"] * (settings.objective == "tardiness") + ["makespan"]

    def number(self, ticks: int) -> Number:
        weights = self.instance.weight_scale if self.settings.objective == "tardiness" else Scale()
        return (self.instance.shop.resolution * weights).number(ticks)

    def is_over(self) -> bool:
        stopped = self.interrupted or (self.should_stop is not None and self.should_stop())
        return stopped or time.monotonic() >= self.deadline

    def minimise(self) -> None:
        """Each stage holds what the earlier ones reached, and minimises the next total."""
        from cpsat_ref.model import Model  # ortools takes half a second to import
        from cpsat_ref.variables import Abandoned

        if not self._fits():
            return
        proven = 0
        for index, stage in enumerate(self.stages):
            totals, building = self.best.totals, time.monotonic()
            horizon = totals["makespan"] if index == 0 and stage == "makespan" else self.horizon
            try:
                model = Model(self.best, horizon, self.is_over)
                for earlier in self.stages[:index]:
                    model.model.add(model.total(earlier) <= totals[earlier])
                model.model.minimize(model.total(stage))
            except Abandoned:
                return
            # Reading the plan out, and CP-SAT's own winding down, grow with the model too.
            seconds = self.deadline - time.monotonic() - 0.5 * (time.monotonic() - building)
            solver, status = self._search(model.model, stage, seconds)
            if status in ("OPTIMAL", "FEASIBLE"):
                self.best = min(model.schedule(solver), self.best, key=self._rank)
                self.value = self.best.totals[self.settings.objective]
                bound = math.ceil(solver.best_objective_bound - 1e-6)
                self.bound = bound if stage == self.settings.objective else self.bound
                proven += bound == self.best.totals[stage]
            elif status != "UNKNOWN":
                raise RuntimeError(f"CP-SAT calls the model {status}, though it has a solution.")
        if proven == len(self.stages):
            self._report("proven")

    def _rank(self, schedule: Schedule) -> list[int]:
        totals = schedule.totals
        return [totals[stage] for stage in self.stages]

    def _fits(self) -> bool:
        from cpsat_ref.model import model_size
        from cpsat_ref.variables import grain_of

        instance, size = self.instance, model_size(self.instance)
        self.horizon = instance.horizon()
        largest = self.horizon * grain_of(self.best)
        if self.settings.objective == "tardiness":
            largest += sum(w * (self.horizon + abs(due)) for _, due, w in instance.deadlines)
        if size <= _LARGEST_MODEL and largest * max(1, size // 1000) <= _LARGEST_VALUE:
            return True
        what = f"about {size:,} variables" if size > _LARGEST_MODEL else "numbers past 52 bits"
        warn(
            f"This shop is too big for the exact model, which would need {what}. "
            "It adds nothing to the plan. The methods hybrid and search take any size."
        )
        return False

    def _search(
        self, model: "cp_model.CpModel", stage: str, seconds: float
    ) -> tuple["cp_model.CpSolver", str]:
        """Solve on another thread, so that this one can report and stop it."""
        from cpsat_ref.engine import new_solver

        settings = self.settings
        share = 0.5 if stage == "services" else 1.0
        effort = settings.iterations and settings.iterations * _EFFORT_PER_ITERATION
        solver, watch = new_solver(
            max(0.0, seconds) * share, effort, settings.threads, settings.seed
        )
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, model, watch)
            try:
                while not solving.done():
                    try:
                        wait([solving], 0.05)
                        if stage == settings.objective:
                            self.value, self.bound = min(self.value, watch.best), watch.bound
                        self._report("proving")
                    except KeyboardInterrupt:
                        self.interrupted = True
                    if self.is_over():
                        solver.stop_search()
            finally:
                solver.stop_search()
        return solver, solver.status_name(solving.result())

    def _report(self, phase: Phase) -> None:
        if self.progress:
            now = time.monotonic()
            left = max(0.0, self.deadline - now) if self.settings.seconds else None
            best, bound = self.number(self.value), self.number(self.bound)
            self.progress(Progress(phase, best, bound, now - self.started, left))
