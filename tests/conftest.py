import os

# Before numba is imported. Commands that tests start inherit it, and share the compiled code.
os.environ["NUMBA_BOUNDSCHECK"] = "1"

import json
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from jsppm.cli import main, terminal

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code in (0, 1), self.err
        return json.loads(self.out)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run `jsppm` in this process, in an empty folder and 80 columns."""
    monkeypatch.chdir(tmp_path)
    for console in (terminal.out, terminal.err):
        monkeypatch.setattr(console, "_width", 80)

    def call(*words):
        monkeypatch.setattr(sys, "argv", ["jsppm", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Result(int(stop.value.code or 0), *capsys.readouterr())

    return call
