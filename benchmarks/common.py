"""What the benchmark scripts share."""

import os
import random
import subprocess
import sys
import time
from pathlib import Path

from jsppm import Job, Machine, Operation, Shop

# The plain twins and the brute-force solver live with the tests.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

JSPPM = str(Path(sys.executable).with_name("jsppm"))


def random_routes(jobs: int, machines: int, seed: int = 1) -> Shop:
    """As Taillard drew his: each job visits every machine in random order, for 1 to 99."""
    rng, names = random.Random(seed), [f"M{number}" for number in range(1, machines + 1)]
    routes = (
        [Operation(name, rng.randint(1, 99)) for name in rng.sample(names, machines)]
        for _ in range(jobs)
    )
    return Shop(
        [Machine(name) for name in names],
        [Job(f"J{number}", route) for number, route in enumerate(routes, 1)],
        name=f"{jobs}x{machines}",
    )


def run(*words: object, command: str = JSPPM, **environment: str) -> tuple[float, float]:
    """The seconds and peak megabytes of a whole `jsppm` process."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [command, *map(str, words)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"jsppm {words} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024
