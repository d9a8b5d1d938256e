"""Compiling or loading just the kernels that a solve needs, by running them on a toy shop."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module

import numpy as np

from jsppm.model.gc_pause import gc_paused
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Machine
from jsppm.model.maintenance import Maintenance
from jsppm.model.shop import Shop
from jsppm.solving.arrays import INDEX, Problem, Solution, has_services
from jsppm.solving.encoding import encode
from jsppm.solving.further.finishing import finish_further
from jsppm.solving.further.upkeep import unpin_needless_services
from jsppm.solving.kernels import cache_folder, is_cached
from jsppm.solving.schedule.finishing import delay_setups, pin_needed_services
from jsppm.solving.schedule.layout import load
from jsppm.solving.schedule.timed_solution import new_timed_solution
from jsppm.solving.search.engine import Smoothing
from jsppm.solving.search.engines import EngineName, new_engine, suits_smoothing

_LARGEST_KERNELS = {
    "paper": ("paper.operators", "breed"),
    "makespan tabu": ("search.tabu.steps", "advance"),
    "tardiness tabu": ("search.tabu.due_steps", "advance_due"),
    "annealing": ("search.annealing.steps", "anneal"),
    "further annealing": ("search.annealing.steps", "anneal_further"),
}
_ONLY_WAY = Solution(np.zeros(1, INDEX), np.zeros(1, INDEX), np.zeros(1, bool))


def is_compiled(engine: EngineName) -> bool:
    module, name = _LARGEST_KERNELS[engine]
    return is_cached(getattr(import_module(f"jsppm.solving.{module}"), name))


def warm_up(
    problem: Problem, cores: int, compiling: Callable[[], object], engines: list[EngineName]
) -> None:
    """The engines' kernels, and those that time their plans. `compiling` is told of a long wait."""
    if new := [engine for engine in engines if not is_compiled(engine)]:
        compiling()
    with gc_paused():
        with ExitStack() as others:
            for engine in new if cores > 1 else ():
                others.enter_context(_meanwhile(engine))
            toy = _toy(problem.has_further)
            load(toy, timed := new_timed_solution(toy), _ONLY_WAY)
            if problem.has_further:
                finish_further(toy, timed)
                unpin_needless_services(toy, timed)
            else:
                if has_services(problem):
                    pin_needed_services(toy, timed)
                if problem.machines.pauses.any() or len(problem.crews):
                    delay_setups(toy, timed)
            if set(engines) - {"paper"}:
                from jsppm.solving.search.dispatch import dispatch

                dispatch(toy, np.zeros(1), 1)
        for engine in engines:
            exercise(engine)
        if "makespan tabu" in engines and suits_smoothing(problem):
            smoothing = Smoothing(_ONLY_WAY, iterations=1)
            new_engine("makespan tabu", toy, None).improve(smoothing, lambda _: True)


def exercise(engine: EngineName) -> None:
    toy = _toy(engine == "further annealing")._replace(tardiness=engine == "tardiness tabu")
    if engine == "paper":
        from jsppm.solving.paper import genetic

        genetic.warm_up(toy)
    else:
        new_engine(engine, toy, None).warm_up(_ONLY_WAY)


def _toy(has_further: bool) -> Problem:
    machine = Machine("M", Maintenance(interval=2, duration=1), capacity=1 if has_further else None)
    return encode(Shop([machine], [Job("J", [Operation("M", 1)])]))


@contextmanager
def _meanwhile(engine: EngineName) -> Iterator[None]:
    """Have another process compile an engine into the cache. If it fails, nothing is lost."""
    second = None
    if cache_folder() and sys.executable and not getattr(sys, "frozen", False):
        code = f"import gc; gc.disable(); import {__name__} as m; m.exercise({engine!r})"
        quiet = subprocess.DEVNULL
        with suppress(OSError):  # -P keeps the files of the user's folder from being imported
            second = subprocess.Popen(
                [sys.executable, "-P", "-c", code], stdin=quiet, stdout=quiet, stderr=quiet
            )
    try:
        yield
        if second:
            second.wait()
    finally:
        if second:
            second.kill()
            second.wait()
