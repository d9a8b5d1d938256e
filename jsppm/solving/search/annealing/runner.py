"""One annealing run from start to end."""

import math
import threading

import numpy as np

from jsppm.model.matching import longest_rise
from jsppm.solving.arrays import NEVER, Problem, Score, Solution, has_services, processing_order
from jsppm.solving.keeping import Anchor, mean_length
from jsppm.solving.schedule.finishing import pin_needed_services
from jsppm.solving.schedule.layout import as_order, by_start, choices_in, lay_out, load, with_holds
from jsppm.solving.schedule.timed_solution import TimedSolution, new_timed_solution
from jsppm.solving.search.annealing.job_moves import LEAST_SHIFT
from jsppm.solving.search.annealing.postponing import postpone_services
from jsppm.solving.search.annealing.prices import kinds_of_move, prices
from jsppm.solving.search.annealing.state import Walk, new_walk
from jsppm.solving.search.annealing.steps import anneal, anneal_further
from jsppm.solving.search.engine import TINY, Cooling, Engine, GoOn, Task, slices
from jsppm.solving.search.population import Member, member_of

_HOPE = 10.0  # where work pauses, one small delay can cost a night that a later gain repays


class Annealing(Engine):
    def __init__(self, problem: Problem, anchor: Anchor | None = None) -> None:
        self._problem, self._anchor, self._threads = problem, anchor, threading.local()
        self._length = mean_length(problem)

    def improve(self, task: Task, go_on: GoOn) -> tuple[Member, int]:
        task = task if isinstance(task, Cooling) else Cooling(**vars(task))
        problem, (timed, walk) = self._problem, self.workspace()
        run, go = walk.run[0], anneal_further if problem.has_further else anneal
        self._begin(task, timed, walk)

        def best() -> Score:
            return Score(*run["best"].tolist())

        go(problem, timed, walk, 0)
        for until in slices(task.most_iterations):
            run["clock"] = task.clock() if task.clock else 0
            if not (go_on(best()) and run["clock"] < 1 and go(problem, timed, walk, until)):
                run["most_iterations"] = 0
                go(problem, timed, walk, 0)
                break
        go_on(best())
        kept, activities = walk.best, walk.best_activities
        if problem.has_further:  # another order could let a step end too soon for its longest wait
            order, choices = as_order(problem, timed, activities), kept.choice.copy()
        else:
            order, choices = as_order(problem, timed, by_start(activities, kept)), None
        solution = Solution(order, kept["option"].copy(), kept["served"].copy(), choices)
        member, iterations = (
            member_of(problem, best(), solution, kept["end"].copy()),
            int(run["iteration"]),
        )
        # Timed afresh, a service by date may fall otherwise than the moves have left it.
        return self.value(solution) if problem.has_further and iterations else member, iterations

    def finish(self, member: Member) -> Solution:
        if not (has_services(self._problem) or self._problem.has_further):
            return member.solution
        problem, timed = self._problem, new_timed_solution(self._problem)
        timed.state.horizon = member.ends.max()
        activities = load(problem, timed, member.solution)
        if not problem.has_further:
            pin_needed_services(problem, timed)
            lay_out(problem, timed, activities)
        postpone_services(problem, timed)
        late = member.solution._replace(service=timed.times.unused[: problem.none] > 0)
        if not problem.has_further:
            return late
        late = late._replace(choices=choices_in(problem, timed))
        return member.solution if self.value(late).score > member.score else late

    def workspace(self) -> tuple[TimedSolution, Walk]:
        if not hasattr(self._threads, "timed"):
            self._threads.timed = timed = new_timed_solution(self._problem)
            self._threads.walk = walk = new_walk(self._problem, timed, self._anchor)
            walk.kinds[:] = kinds_of_move(self._problem, bool(self._anchor), len(walk.kinds))
        return self._threads.timed, self._threads.walk

    def _begin(self, task: Cooling, timed: TimedSolution, walk: Walk) -> None:
        """Nothing may be left of the last run, which could have been any other."""
        problem, run, state = self._problem, walk.run[0], timed.state[0]
        walk.run.view(np.uint8, np.ndarray).fill(0)
        walk.near.fill(0)
        walk.traces["move"] = -1
        run["stream"]["seed"], run["most_iterations"] = task.seed, task.most_iterations
        run["first_heat"], run["last_heat"] = task.first_heat, task.last_heat
        run["best"], run["goal"], run["length"] = (NEVER,) * 5, tuple(task.goal), self._length
        state["visits"], state["horizon"] = 0, NEVER
        state["seeks_free"] = task.seeks_free and not problem.fewest_services
        hope = _HOPE * problem.machines.pauses.any()
        run["hope"] = 1e300 if problem.none <= TINY else hope
        for name, price in (
            prices(problem, self._anchor, task.is_strict, task.packs, task.firmness)
            ._asdict()
            .items()
        ):
            state[f"per_{name}"] = price
        start = task.start
        if problem.fewest_services and task.most_iterations and problem.none > TINY:
            # Left to fall where they are due, services are fewest for any order.
            start = start._replace(service=np.zeros_like(start.service))
        run["most_holds"], run["joins"] = task.most_holds, -1
        run["whim"] = 0.3 if problem.none <= TINY else 0.02
        if task.most_iterations and task.most_holds:
            with_holds(problem, timed, start)
        else:
            load(problem, timed, start)
        if self._anchor:
            run["price"] = self._anchor.price
            timed.totals[0]["moved"] = self._mark_those_in_place(self._anchor, timed, start)
        run["span"] = math.log(1 + timed.times["end"].max() / self._length / LEAST_SHIFT)

    def _mark_those_in_place(self, anchor: Anchor, timed: TimedSolution, start: Solution) -> int:
        """Returns how many are not."""
        order, homes = processing_order(start.order), anchor.homes
        machines = self._problem.options["machine"][start.option]
        line = order[np.argsort(machines[order], kind="stable")]
        line = line[machines[line] == homes["machine"][line]]
        keys = machines[line].astype(np.int64) << 32 | homes["rank"][line]
        in_place = line[list(longest_rise(keys.tolist()))]
        timed.nodes["in_place"] = False
        timed.nodes["in_place"][in_place] = True
        return int((homes["rank"] >= 0).sum()) - len(in_place)
