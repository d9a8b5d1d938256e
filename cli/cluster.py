"""A Dask cluster as an ordinary executor. Needs the extra `cluster`."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

from jsppm.cli import terminal
from jsppm.model.errors import InputError
from jsppm.model.words import counted

_CONNECT_SECONDS = 10
_LOOK_EVERY = 1.0  # seconds


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many runs the cluster takes at a time."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask. Install jsppm with the extra [cluster].") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # or it logs tracebacks
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--cluster {address}: {error}. "
            "Start `dask scheduler`, and give the address that it prints."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"--cluster {address}: it has no workers. Start `dask worker {address}`."
            ) from None
        cluster = _Cluster(client, address)
        slots = cluster.slots()
        terminal.say("Note", f"The cluster takes {counted(slots, 'run')} at a time.")
        threading.Thread(target=cluster.watch, daemon=True).start()
        try:
            yield cluster, slots
        finally:
            cluster.shutdown()
            if client.status != "running":
                terminal.say("Error", f"The scheduler at {address} is gone, and its runs with it.")


class _Cluster(Executor):
    """Dask keeps the runs of lost workers until another joins, however long that takes."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._runs: list[Future[Any]] = []
        self._ended = threading.Event()

    def submit(self, call: Callable[..., Any], /, *args: Any, **keywords: Any) -> Future[Any]:
        self._runs.append(self._executor.submit(call, *args, **keywords))
        return self._runs[-1]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._ended.set()

    def slots(self) -> int:
        return sum(self._client.nthreads().values())

    def watch(self) -> None:
        """Say when the runs begin to wait, and when they go on."""
        is_waiting = False
        while not self._ended.wait(_LOOK_EVERY):
            try:
                was_waiting, is_waiting = is_waiting, not self.slots()
            except Exception:  # the scheduler is gone; Dask has many ways to say so
                return
            left = counted(sum(not run.done() for run in self._runs), "run")
            if is_waiting and not was_waiting:
                terminal.say(
                    "Warning",
                    "The cluster has lost its last worker. Waiting for a new one (start `dask "
                    f"worker {self._address}`), with {left} still to do. Ctrl-C stops.",
                )
            elif was_waiting and not is_waiting:
                terminal.say("Note", f"The cluster has a worker again, and {left} to do.")
