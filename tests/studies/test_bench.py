"""Studies: here, through an executor, and on a real Dask cluster on loopback."""

import json
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest
from shops import OBJECTIVES, mixed_shop

import jsppm
from jsppm.studies import bench as studies

QUICK = {"methods": ["search"], "iterations": 3000, "workers": 1}


class Unreliable(ThreadPoolExecutor):
    """Loses the runs with these numbers."""

    def __init__(self, *lost):
        super().__init__(2)
        self.lost, self.count = lost, 0

    def submit(self, call):
        self.count += 1
        if self.count not in self.lost:
            return super().submit(call)
        (future := Future()).set_exception(OSError("worker lost"))
        return future


def test_rows_have_gaps_to_the_best_known(run):
    words = (
        "bench",
        "la01..la02",
        "ft06-light",
        "--method",
        "search,paper",
        "--seeds",
        2,
        "--iterations",
        5,
    )
    rows = run(*words, "--json").json
    assert len(rows) == 3 * 2 * 2
    for row in rows:
        best = {"la01": 666, "la02": 655, "ft06-light": None}[row["shop"]]
        assert row["gap"] == (best and pytest.approx(100 * (row["makespan"] / best - 1), abs=1e-3))
    assert "search: mean gap" in run(*words).out


def test_a_changed_classic_has_no_best_known(run):
    rows = run("bench", "ft06", "--interval", 20, "--service-time", 5, "--json").json
    assert rows[0]["best_known"] is None


@pytest.mark.parametrize("name", ["rows.csv", "rows.json", "rows.jsonl"])
def test_a_rerun_repeats_only_what_failed(tmp_path, name):
    study = {"seeds": range(3), "results": tmp_path / name, **QUICK}
    first = jsppm.bench(["ft06"], executor=Unreliable(2), **study)
    assert [row["error"] for row in first] == [None, "OSError: worker lost", None]
    second = jsppm.bench(["ft06"], executor=(executor := Unreliable()), **study)
    assert executor.count == 1
    assert (second[::2], second[1]["makespan"]) == (first[::2], 55)
    jsppm.bench(["ft06"], executor=executor, **study | {"iterations": 10})
    assert executor.count == 1 + 3


def test_each_shop_is_measured_by_its_own_objective(tmp_path):
    shops = [replace(mixed_shop(seed), objective=name) for seed, name in enumerate(OBJECTIVES)]
    rows = jsppm.bench(shops, results=tmp_path / "rows.csv", best_known={"mixed-2": 100}, **QUICK)
    assert [(row["objective"], row["error"]) for row in rows] == [(o, None) for o in OBJECTIVES]
    late = jsppm.solve(shops[2], iterations=3000, workers=1).late_jobs
    assert (rows[2]["late_jobs"], rows[2]["gap"]) == (late, float(late - 100))
    assert jsppm.bench(shops, results=tmp_path / "rows.csv", on_row=pytest.fail, **QUICK) == rows


def test_a_plan_to_keep_is_part_of_a_run():
    poor = jsppm.solve(shop := jsppm.load_shop("ft06"), method="paper", iterations=1)
    (free,), (kept,) = (
        jsppm.bench([shop], **QUICK, **more) for more in ({}, {"keep": poor, "move_cost": 99})
    )
    assert (free["moved"], kept["moved"], free["run"] == kept["run"]) == (None, 0, False)


def test_the_best_of_several_seeds_pays_for_its_moves(monkeypatch):
    old = jsppm.solve(shop := jsppm.load_shop("ft06"), iterations=3000)
    plans = [replace(old, makespan=60, moved=10), replace(old, makespan=65, moved=1)]
    monkeypatch.setattr(studies, "solve", lambda _, seed, **more: plans[seed])
    with ThreadPoolExecutor(1) as executor:
        best = partial(studies.best_of_seeds, shop, [0, 1], executor, keep=old)
        assert (best(move_cost=0.5).makespan, best(move_cost=0.7).makespan) == (60, 65)


def test_another_file_is_not_taken_for_results(tmp_path):
    (tmp_path / "orders.csv").write_text("job,machine\nA,Saw\n")
    with pytest.raises(jsppm.InputError, match="holds no results"):
        jsppm.bench(["ft06"], results=tmp_path / "orders.csv", **QUICK)


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, its two workers, and a way to start another."""
    from distributed import Client

    def dask(*words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(file)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        return processes[-1]

    file, processes = tmp_path / "scheduler.json", []
    try:
        dask("scheduler", "--port", "0")
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        worker = partial(dask, "worker", "--nthreads", "1", "--no-nanny")
        workers = [worker(), worker()]
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=180)
        yield address, workers, worker
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_killed_workers_lose_no_run_and_the_wait_is_told(cluster, tmp_path):
    (address, workers, start_worker), results = cluster, tmp_path / "rows.jsonl"
    words = "bench", "ta21", "--seeds", "8", "--iterations", "150000", "--workers", "1", "--json"
    command = [sys.executable, "-m", "jsppm", *words, "--cluster", address, "-o", results]
    with (
        (log := tmp_path / "log").open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors) as study,
    ):
        try:
            wait_for(results.exists)
            for worker in workers:
                worker.kill()
            wait_for(lambda: "still to do" in log.read_text())
            left = 8 - len(results.read_text().splitlines())
            assert f"a new one (start `dask worker {address}`), with {left} run" in log.read_text()
            start_worker()
            rows = json.loads(study.communicate(timeout=180)[0])
        finally:
            study.kill()
    assert [(row["seed"], row["error"]) for row in rows] == [(seed, None) for seed in range(8)]
    assert len(results.read_text().splitlines()) == 8


def test_a_cluster_gives_the_best_seed_its_warnings_and_a_kept_plan(cluster, run):
    words = "solve", "ta21", "--iterations", 2000, "--workers", 1, "--json"
    alone = [run(*words, "--seed", seed).json["makespan"] for seed in (0, 1)]
    assert run(*words, "--cluster", cluster[0]).json["makespan"] == min(alone)
    words = (
        "ft06",
        "--interval",
        9,
        "--service-time",
        1,
        "--iterations",
        20,
        "--cluster",
        cluster[0],
    )
    for command in ("solve", "bench"):
        assert run(command, *words).err.count("longer than the service interval") == 1
    jsppm.save_shop(replace(mixed_shop(3), objective="late-jobs"), "shop.json")
    run("solve", "shop.json", "--method", "paper", "--iterations", 1, "-o", "old.json")
    words = "solve", "shop.json", "--keep", "old.json", "--move-cost", 999, "--iterations", 20
    kept = run(*words, "--cluster", cluster[0], "--json").json
    assert (kept["objective"], kept["moved"]) == ("late-jobs", 0)


@pytest.mark.parametrize("heading", ["shop", "name"])
def test_best_known_values_come_from_a_table(run, tmp_path, heading):
    (tmp_path / "known.csv").write_text(f"{heading},best_known\nft06,50\n")
    words = "bench", "ft06", "--method", "search", "--iterations", 3000, "--json"
    (row,) = run(*words, "--best-known", "known.csv").json
    assert (row["makespan"], row["gap"]) == (55, 10)
