"""CP-SAT's parameters, and an ear on its progress."""

import math

from ortools.sat.python import cp_model


class Watch(cp_model.CpSolverSolutionCallback):
    """The best value and bound so far."""

    def __init__(self) -> None:
        super().__init__()
        self.best, self.bound = 2**63, 0

    def on_solution_callback(self) -> None:
        self.best = round(self.objective_value)

    def on_bound(self, bound: float) -> None:
        self.bound = max(0, math.ceil(bound - 1e-6))


def new_solver(
    seconds: float,
    effort: float | None,
    workers: int,
    seed: int,
    *,
    lp: int,
    large: bool,
    may_creep: bool,
) -> tuple[cp_model.CpSolver, Watch]:
    """Only one worker under a limit of deterministic `effort` is repeatable."""
    solver, watch = cp_model.CpSolver(), Watch()
    solver.best_bound_callback = watch.on_bound
    parameters = solver.parameters
    parameters.max_time_in_seconds = seconds
    parameters.num_workers = 1 if effort else workers
    if effort:
        parameters.max_deterministic_time = effort
    parameters.random_seed = seed % 2**31
    parameters.catch_sigint_signal = False
    parameters.cp_model_probing_level = 0  # it takes seconds on flexible shops, and gains nothing
    if lp != 1:
        parameters.linearization_level = lp
        # It is first in line, so that two workers use it too.
        parameters.extra_subsolvers.append("max_lp" if lp else "no_lp")
    if large:
        # Past 31 bits its presolve gives false proofs, in more ways than google/or-tools#5293.
        # The second setting is for the small models that it presolves during the search.
        parameters.cp_model_presolve = False
        parameters.presolve_inclusion_work_limit = 0
    if may_creep:
        # Its newer propagator goes round a circle of rounded times tick by tick, deaf to the limit.
        parameters.new_linear_propagation = False
    return solver, watch
