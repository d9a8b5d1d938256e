"""Calls made here or through an executor, whose results, errors and warnings all arrive."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future, as_completed
from functools import partial
from typing import Any

from jsppm.model.errors import InputWarning, collect_warnings, warn


def outcomes(
    calls: Mapping[str, Callable[[], Any]], executor: Executor | None
) -> Iterator[tuple[str, Any]]:
    """Each call's result or exception, as it arrives."""
    futures: dict[Future[Any], str] = {}
    try:
        for key, call in calls.items():
            if executor is None:
                yield key, _attempt(call)
                continue
            try:
                futures[executor.submit(partial(_with_warnings, call))] = key
            except Exception as error:
                yield key, error
        for future in as_completed(futures):
            lost = (
                RuntimeError("the run was cancelled") if future.cancelled() else future.exception()
            )
            outcome, heard = (lost, []) if lost else future.result()
            for warning in heard:
                warn(str(warning), *warning.settings)
            yield futures[future], outcome
    finally:
        for future in futures:
            future.cancel()


def _attempt(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except Exception as error:
        return error


def _with_warnings(call: Callable[[], Any]) -> tuple[Any, list[InputWarning]]:
    """The outcome, and the warnings that the caller is to hear."""
    with collect_warnings() as heard:
        return _attempt(call), heard
