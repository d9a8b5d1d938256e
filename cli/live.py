"""The line that shows how solving stands."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from jsppm.cli.terminal import err, plain
from jsppm.model.plan import Progress

_COMPILING = "Compiling the solver. This happens once, and is not charged to the time limit."
_LOG_EVERY = 5.0  # seconds, where there is no terminal to redraw


@contextmanager
def live_line(label: str = "") -> Iterator[Callable[[Progress], None]]:
    if not err.is_terminal or err.is_dumb_terminal:
        yield _logger(label)
        return
    spinner = Spinner(
        "dots" if err.encoding.startswith("utf") else "line",
        Text(f"{plain(label)}  Loading".strip()),
    )
    with Live(spinner, console=err, transient=True, refresh_per_second=8):
        yield lambda state: spinner.update(text=Text(_describe(label, state)))


def _logger(label: str) -> Callable[[Progress], None]:
    due = 1.0

    def log(state: Progress) -> None:
        nonlocal due
        if state.phase == "compiling" or state.seconds >= due:
            due = state.seconds + _LOG_EVERY
            err.print(_describe(label, state), soft_wrap=True)

    return log


def _describe(label: str, state: Progress) -> str:
    if state.phase == "compiling":
        return _COMPILING
    clock = (
        f"{state.seconds:.0f} s so far"
        if state.seconds_left is None
        else f"{state.seconds_left:.0f} s left"
    )
    best = "no plan yet" if state.best is None else f"best so far {state.best}"
    text = f"{state.phase.capitalize()}: {best}, {clock}"
    return f"{plain(label)}  {text}".strip()
