"""How quick the kernels are, and how long a user waits. Each figure is a median."""

import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from timeit import timeit

import numpy as np
from common import JSPPM, run
from twins import plain_decode

import cpsat_ref
import jsppm
from jsppm.model.partial_maintenance import Policy, with_policies
from jsppm.solving.encoding import encode
from jsppm.solving.paper.decoder import decode, new_schedule


def seconds(call: Callable[[], object], number: int = 1) -> float:
    call()
    return median(timeit(call, number=number) / number for _ in range(5))


def decoder() -> None:
    shop = jsppm.load_shop("ta41")
    problem = encode(shop)
    genes, schedule = np.random.default_rng(0).permutation(problem.steps.job), new_schedule(problem)
    compiled = seconds(lambda: decode(problem, genes, schedule), 1000)
    plain = seconds(lambda: plain_decode(shop, genes.tolist()), 10)
    print(f"decoder on ta41: {compiled * 1e6:.0f} us, {plain / compiled:.0f} times its twin")


def tabu() -> None:
    """One and two threads take turns, so that a change in the machine's pace hits both."""
    shop, rates = jsppm.load_shop("ta21"), {1: [], 2: []}
    for seed in range(7):
        for workers, found in rates.items():
            work = 1_000_000 * workers
            plan = jsppm.solve(shop, method="search", workers=workers, iterations=work, seed=seed)
            found.append(work / plan.seconds)
    one, two = map(median, rates.values())
    print(f"tabu on ta21: {one:,.0f} a second on one thread, {two:,.0f} on two ({two / one:.2f}x)")


def simulation() -> None:
    shop = jsppm.load_shop("ta41-heavy")
    law = "", Policy(shape=2.5, scale=600, repair_duration=50)
    shop = with_policies(shop, {machine.name: law for machine in shop.machines})
    plan = jsppm.solve(shop, time_limit=1)
    took = seconds(lambda: jsppm.simulate(shop, plan, runs=10_000))
    print(f"10,000 runs of 600 operations: {took:.2f} s")


def waiting() -> None:
    for words in (["--help"], ["solve", "ft06-paper"]):
        print(f"jsppm {' '.join(words)}: {median(run(*words)[0] for _ in range(7)):.2f} s")
    with tempfile.TemporaryDirectory() as empty:
        print(f"the same, compiling: {run('solve', 'ft06-paper', NUMBA_CACHE_DIR=empty)[0]:.1f} s")


def stopping() -> None:
    shop = jsppm.load_shop("ta71-heavy")
    for method in ("paper", "search", "exact", "hybrid"):
        jsppm.solve(shop, method=method, time_limit=0.1, exact=cpsat_ref.solve)
        started = time.perf_counter()
        jsppm.solve(shop, method=method, time_limit=3, exact=cpsat_ref.solve)
        over = time.perf_counter() - started - 3
        with tempfile.TemporaryDirectory() as folder:
            words = JSPPM, "solve", "ta41-heavy", "--method", method, "-o", Path(folder, "p.json")
            with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
                time.sleep(4)
                started = time.perf_counter()
                process.send_signal(signal.SIGINT)
                process.communicate()
        print(
            f"{method}: {over:+.2f} s past the limit, "
            f"{time.perf_counter() - started:.2f} s after Ctrl-C"
        )


if __name__ == "__main__":
    for measure in (decoder, tabu, simulation, waiting, stopping):
        measure()
