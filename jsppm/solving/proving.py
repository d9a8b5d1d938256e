"""Handing a solve to the exact solver, and how much of the time that is worth."""

from collections.abc import Callable

import numpy as np

from jsppm.model.errors import warn
from jsppm.model.plan import Plan, Progress
from jsppm.model.ticks import Number
from jsppm.solving.arrays import NEVER, Problem, Score
from jsppm.solving.scoreboard import Scoreboard
from jsppm.solving.translation import Translation

SMALL, MEDIUM = 120, 240  # difficulties


def difficulty(problem: Problem) -> float:
    """Each rule makes a shop harder than its size says. Infinite if the model would be large."""
    machines = problem.machines
    if (np.bincount(problem.options.machine) ** 2).sum() > 100_000 or len(problem.options) > 5000:
        return np.inf
    wears, pauses = (machines.interval < NEVER).any(), machines.pauses.any()
    rules = (
        wears,
        machines.families.any(),
        problem.tardiness,
        pauses,
        len(problem.crews),
        problem.has_further,
    )
    return problem.none * 1.7 ** sum(map(bool, rules))


def call_exact(
    exact: Callable[..., Plan],
    translation: Translation,
    scoreboard: Scoreboard,
    hint: Plan | None,
    share: float,
) -> Plan:
    """Give CP-SAT a share of what is left, and take over the bound that it proves."""
    budget, bound = scoreboard.budget, scoreboard.value(scoreboard.bound)
    values: set[Number | None] = set()
    problem = translation.problem
    has_one_part = not (problem.tardiness or problem.fewest_services or problem.has_further)

    def relay(state: Progress) -> None:
        scoreboard.proven |= state.phase == "proven"
        values.add(state.best)
        if scoreboard.is_due:
            scoreboard.tell("proving", state.best, max(state.lower_bound or 0, bound))

    def should_stop() -> bool:
        """Our own bound can prove a plan too, though not at a repeatable moment."""
        return budget.is_stopped() or (has_one_part and not budget.iterations and bound in values)

    seconds = max(0.001, budget.seconds_left * (1 if budget.iterations else share))
    plan = exact(
        time_limit=seconds if budget.has_clock else None,
        iterations=budget.iterations and max(1, int(budget.iterations * share)),
        start_from=hint,
        progress=relay,
        should_stop=should_stop,
    )
    scoreboard.bound = translation.with_value(scoreboard.bound, max(bound, plan.lower_bound))
    scoreboard.least_missed = plan.missed if plan.status == "optimal" else 0
    return plan


def disown_false_bound(scoreboard: Scoreboard, reached: Score) -> None:
    """A plan below CP-SAT's bound shows a fault of CP-SAT's."""
    if (value := scoreboard.value(reached)) < (bound := scoreboard.value(scoreboard.bound)):
        warn(
            f"CP-SAT gave a lower bound of {bound}, yet a checked plan reaches {value}. "
            "The plan is kept, with jsppm's own bound."
        )
        scoreboard.bound, scoreboard.proven = scoreboard.own_bound, False
