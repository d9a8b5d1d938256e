"""Running the model: in stages, within the time limit, and never without a plan."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from cpsat_ref.hints import first_come_first_served, following
from cpsat_ref.horizon import Scope, proving_scope, repeats
from cpsat_ref.instance import Instance
from cpsat_ref.timetable import Timetable
from jsppm.model.errors import warn
from jsppm.model.plan import Interrupted, Phase, Plan, Progress, Setups, assemble
from jsppm.model.settings import Settings
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

    from cpsat_ref.model import Model

_LARGEST_MODEL = 250_000  # variables; past this CP-SAT needs gigabytes and gains nothing
_LARGEST_PROOF = 20_000  # variables, where a model that proves nothing can do the searching
_ROUNDS = 5  # of such searching, each twice as far ahead as the one before
_LARGEST_VALUE = 2**52  # CP-SAT reports bounds as floats, and sums all domains in 64 bits
_LARGE_VALUE = 2**27  # from here on, a sum of a few may pass 31 bits
_LONG_HORIZON = 20_000  # ticks; to creep through more takes too long
_EFFORT_PER_ITERATION = 1e-5  # in CP-SAT's deterministic seconds
_STAGES = {
    "makespan": ["makespan"],
    "tardiness": ["tardiness", "makespan"],
    "late-jobs": ["late-jobs", "tardiness", "makespan"],
}


def solve(
    shop: Shop,
    *,
    setups: Setups = "separable",
    objective: Objective | None = None,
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
    objective = objective or shop.objective or "makespan"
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
        lower_bound=run.number(run.bounds[objective]),
        least_missed=run.instance.time(run.bounds.get("missed", 0)),
        seed=seed,
        seconds=time.monotonic() - run.started,
    )
    if run.interrupted:
        raise Interrupted(plan)
    return plan


class _Attempt(NamedTuple):
    """A go at the total of one stage, for a share of the time that is left."""

    stage: str
    share: float = 1.0
    lp: int = 0  # 1 for a linear relaxation, and 2 if that covers conditional constraints too
    all_or_nothing: bool = False  # whether only a total of 0 will do


class _GivenUp(Exception):
    """CP-SAT can do no more for this shop."""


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
        self.instance = Instance(shop, settings.setups)
        self.stages = ["missed"] * shop.has_firm_times + ["services"] * settings.fewest_services
        self.stages += _STAGES[settings.objective]
        hints = following(self.instance, start_from) if start_from else []
        self.best = min(hints, key=self._rank) if hints else first_come_first_served(self.instance)
        self.value = self.best.totals[settings.objective]
        # Writing the plan out takes about as long as reading the shop in did.
        self.deadline = 2 * self.started - time.monotonic() + (settings.seconds or math.inf)
        self.interrupted = False
        self.bounds = dict.fromkeys(self.stages, 0)  # each given the totals of the stages before

    def number(self, ticks: int) -> Number:
        return self.instance.value(self.settings.objective, ticks)

    def is_over(self) -> bool:
        stopped = self.interrupted or (self.should_stop is not None and self.should_stop())
        return stopped or time.monotonic() >= self.deadline

    def minimise(self) -> None:
        """Each stage holds what the earlier ones reached, and minimises the next total."""
        is_open_ended = self.instance.delay_can_help and repeats(self.instance)
        with suppress(_GivenUp):
            for attempt in self._attempts():
                if attempt.stage != "makespan" and is_open_ended:
                    self._search_then_prove(attempt)
                else:
                    self._minimise(attempt)
        if all(map(self._is_proven, self.stages)):
            self._report("proven")

    def _attempts(self) -> Iterator[_Attempt]:
        """A linear relaxation slows CP-SAT several times over, but it sees how loads divide."""
        for stage in self.stages:
            if stage == "services":
                yield _Attempt(stage, 0.5, lp=1)
                continue
            if stage == "missed":
                # Firm times propagate far better as rules than as a sum. In a sum, one miss trades
                # off against another, which only the relaxation sees at once.
                yield _Attempt(stage, 0.3, all_or_nothing=True)
                yield _Attempt(stage, 0.4, lp=2)
            if stage == "makespan" and any(len(task.modes) > 1 for task in self.instance.tasks):
                yield _Attempt(stage, 0.2, lp=1)
            yield _Attempt(stage, 0.8 if stage in ("missed", "late-jobs") else 1.0)

    def _is_proven(self, stage: str) -> bool:
        return self.bounds[stage] == self.best.totals[stage]

    def _minimise(self, attempt: _Attempt) -> None:
        """Pauses and inspections are modelled further and further ahead, until none matters."""
        stage, reach = attempt.stage, self.best.totals["makespan"]
        while not self._is_proven(stage):
            if stage == "makespan":
                scope = Scope(reach, reach, reach)
            else:
                scope = proving_scope(self.best, stage, reach := self._further(reach))
            found, is_optimal = self._try(attempt, scope)
            if not (found and is_optimal and found.totals["makespan"] > reach):
                return
            reach = found.totals["makespan"]

    def _search_then_prove(self, attempt: _Attempt) -> None:
        """Where a delay can help, a plan is only good under the hours that it was made for.

        So plans come from a model of the near future, and proofs from one that reaches far enough.
        """
        from cpsat_ref.model import model_size

        stage, reach = attempt.stage, self.best.totals["makespan"]
        for _ in range(_ROUNDS):
            if self._is_proven(stage):
                return
            reach = self._further(max(reach, self.best.totals["makespan"]))
            is_optimal = self._try(attempt, Scope(reach, reach, reach, proves=False))[1]
            if self._is_proven(stage) or not is_optimal:
                return
            scope = proving_scope(self.best, stage, reach)
            if model_size(self.instance, scope) > _LARGEST_PROOF:
                return
            # A proof makes no plan better, so it leaves time for the stages that follow.
            if not self._try(attempt._replace(share=min(attempt.share, 0.5)), scope)[1]:
                return

    def _further(self, reach: int) -> int:
        return 2 * reach - self.instance.now + 1

    def _try(self, attempt: _Attempt, scope: Scope) -> tuple[Timetable | None, bool]:
        """One run of CP-SAT: its schedule, which is kept if best, and whether it saw it through."""
        if self.is_over():
            raise _GivenUp
        from cpsat_ref.model import Model  # ortools takes half a second to import
        from cpsat_ref.variables import Abandoned

        stage, totals, building = attempt.stage, self.best.totals, time.monotonic()
        is_large = self._largest_value(scope) > _LARGE_VALUE
        try:
            model = Model(self.best, scope, self.is_over)
            for earlier in self.stages[: self.stages.index(stage)]:
                model.require(model.total(earlier) <= totals[earlier])
            model.model.minimize(total := model.total(stage))
            most = 0 if attempt.all_or_nothing else totals[stage]
            model.model.add_linear_constraint(total, self.bounds[stage], most)
            if attempt.all_or_nothing:
                model.model.clear_hints()
        except Abandoned:
            raise _GivenUp from None
        # Reading the plan out, and CP-SAT's own winding down, grow with the model too.
        seconds = self.deadline - time.monotonic() - 0.5 * (time.monotonic() - building)
        solver, status = self._search(model, attempt, scope, seconds, is_large)
        if status == "INFEASIBLE" and attempt.all_or_nothing:
            self._raise_bound(stage, int(scope.proves))
        if status == "UNKNOWN" or (status == "INFEASIBLE" and attempt.all_or_nothing):
            return None, False
        if status not in ("OPTIMAL", "FEASIBLE"):
            self._distrust()
        if scope.proves:
            self._raise_bound(stage, math.ceil(solver.best_objective_bound - 1e-6))
        if found := min(model.schedules(solver), key=self._rank, default=None):
            self._keep(min(found, self.best, key=self._rank))
        return found, status == "OPTIMAL"

    def _keep(self, best: Timetable) -> None:
        """A bound holds only while no total of an earlier stage has risen."""
        has_risen = False
        for stage in self.stages:
            self.bounds[stage] *= not has_risen
            has_risen |= best.totals[stage] > self.best.totals[stage]
        self.best, self.value = best, best.totals[self.settings.objective]
        if any(self.bounds[stage] > best.totals[stage] for stage in self.stages):
            self._distrust()

    def _raise_bound(self, stage: str, bound: int) -> None:
        self.bounds[stage] = max(self.bounds[stage], bound)

    def _distrust(self) -> NoReturn:
        self.bounds = dict.fromkeys(self.stages, 0)
        warn(
            "CP-SAT claimed that a plan it had at hand cannot exist, so none of its proofs is "
            "used. The plan is valid all the same. Coarser times may avoid this."
        )
        raise _GivenUp

    def _rank(self, schedule: Timetable) -> list[int]:
        return [schedule.totals[stage] for stage in self.stages]

    def _largest_value(self, scope: Scope) -> int:
        """Of the model that is about to be built. Gives up if CP-SAT could not take it."""
        from cpsat_ref.model import model_size
        from cpsat_ref.variables import grain_of

        instance, size, horizon = self.instance, model_size(self.instance, scope), scope.horizon
        largest = horizon * (grain_of(self.best) + sum(len(task.limits) for task in instance.tasks))
        largest += sum(horizon + abs(due) for _, due, _ in instance.firm_deadlines)
        if self.settings.objective != "makespan":
            largest += sum(w * (horizon + abs(due)) for _, due, w in instance.deadlines)
        if size <= _LARGEST_MODEL and largest * max(1, size // 1000) <= _LARGEST_VALUE:
            return largest
        what = f"about {size:,} variables" if size > _LARGEST_MODEL else "numbers past 52 bits"
        warn(
            f"This shop is too big for the exact model, which would need {what}. "
            "It adds nothing to the plan. The methods hybrid and search take any size."
        )
        raise _GivenUp

    def _search(
        self, model: "Model", attempt: _Attempt, scope: Scope, seconds: float, large: bool
    ) -> tuple["cp_model.CpSolver", str]:
        """Solve on another thread, so that this one can report and stop it."""
        from cpsat_ref.engine import new_solver

        settings = self.settings
        effort = settings.iterations and settings.iterations * _EFFORT_PER_ITERATION * attempt.share
        solver, watch = new_solver(
            max(0.0, seconds) * attempt.share,
            effort,
            settings.threads,
            settings.seed,
            lp=attempt.lp,
            large=large,
            may_creep=model.has_ticks and scope.horizon - self.instance.now > _LONG_HORIZON,
        )
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, model.model, watch)
            try:
                while not solving.done():
                    try:
                        wait([solving], 0.05)
                        if attempt.stage == settings.objective:
                            self.value = min(self.value, watch.best)
                        if (
                            scope.proves
                            and not attempt.all_or_nothing
                            and watch.bound <= self.best.totals[attempt.stage]
                        ):
                            self._raise_bound(attempt.stage, watch.bound)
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
            proven = min(self.value, self.bounds[self.settings.objective])
            best, bound = self.number(self.value), self.number(proven)
            self.progress(Progress(phase, best, bound, now - self.started, left))
