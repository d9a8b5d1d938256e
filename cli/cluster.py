"""A Dask cluster as an ordinary executor. Needs the extra `cluster`."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from jsppm.cli import terminal
from jsppm.model.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many runs the cluster takes at a time."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask. Install jsppm with the extra [cluster].") from None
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
        slots = sum(client.nthreads().values())
        terminal.say("Note", f"The cluster takes {slots} run{'s' * (slots > 1)} at a time.")
        yield client.get_executor(pure=False), slots
