"""Calls made here or through an executor, whose results, errors and warnings all arrive."""

import os
import platform
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future, as_completed
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from jsppm.model.errors import InputWarning, warn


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
                futures[executor.submit(partial(_with_warnings, call, _process()))] = key
            except Exception as error:
                yield key, error
        for future in as_completed(futures):
            lost = (
                RuntimeError("the run was cancelled") if future.cancelled() else future.exception()
            )
            outcome, messages = (lost, []) if lost else future.result()
            for message in messages:
                warn(message)
            yield futures[future], outcome
    finally:
        for future in futures:
            future.cancel()


def _attempt(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except Exception as error:
        return error


def _process() -> tuple[str, int]:
    return platform.node(), os.getpid()


def _with_warnings(call: Callable[[], Any], caller: tuple[str, int]) -> tuple[Any, list[str]]:
    """The outcome, and the warnings that the caller cannot have heard."""
    if caller == _process():
        return _attempt(call), []
    with _RECORDER.listening() as heard:
        return _attempt(call), heard


class _Recorder:
    """Python has one handler of warnings for all threads, so runs that overlap share a record."""

    def __init__(self) -> None:
        self._lock, self._listeners, self._stack = threading.Lock(), 0, ExitStack()
        self._record: list[warnings.WarningMessage] = []

    @contextmanager
    def listening(self) -> Iterator[list[str]]:
        """A list that holds our warnings once the block has ended."""
        heard: list[str] = []
        with self._lock:
            if not self._listeners:
                self._record = self._stack.enter_context(warnings.catch_warnings(record=True))
                warnings.simplefilter("always", InputWarning)
            self._listeners += 1
            first = len(self._record)
        try:
            yield heard
        finally:
            with self._lock:
                heard += [
                    str(w.message) for w in self._record[first:] if w.category is InputWarning
                ]
                self._listeners -= 1
                if not self._listeners:
                    self._stack.close()


_RECORDER = _Recorder()
