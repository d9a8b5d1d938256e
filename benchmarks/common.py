"""What the benchmark scripts share."""

import os
import subprocess
import sys
import time
from pathlib import Path

# The plain twins and the brute-force solver live with the tests.
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

JSPPM = str(Path(sys.executable).with_name("jsppm"))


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
