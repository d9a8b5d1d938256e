"""What the planner should know of how today's shop was worked out."""

from collections.abc import Sequence

from jsppm.floor.earlier import Earlier
from jsppm.floor.state import Floor
from jsppm.floor.today import cancelled_jobs, is_running
from jsppm.model.errors import Setting, listed, note, quoted, warn, warn_counted
from jsppm.model.events import Event
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number


def tell_doubts(floor: Floor, news: Sequence[Event]) -> None:
    """`news` are the events that were recorded this morning."""
    _of_steps(floor)
    _of_news(floor, news)
    if gone := sorted(cancelled_jobs(floor)):
        note(f"Left out as cancelled: {listed([*map(quoted, gone)])}.")
    for stop in (stop for stop in floor.stops if stop.assumed):
        until = shown_at(floor.shop, stop.until or 0)
        warn(f"{quoted(stop.machine)} is down, and is taken to be back at {until}. Say when it is.")


def shown_at(shop: Shop, time: Number, *, closing: bool = False) -> str:
    if shop.calendar is None:
        return str(time)
    return f"{shop.calendar.moment(time, closing=closing):%Y-%m-%d %H:%M}"


def _of_steps(floor: Floor) -> None:
    resting, overdue = [], []
    for key, state in floor.steps.items():
        step = floor.routing.get(key)
        if step is None or floor.is_done(key) or floor.is_cancelled(key):
            continue
        if state.status in ("paused", "running") and not is_running(floor, key):
            resting.append(str(step))
        elif state.status == "running" and state.is_overdue:
            overdue.append(str(step))
    if resting:
        warn(
            f"Begun, but paused or behind other work: {listed(resting)}. What is left of each "
            "is planned with a new setup."
        )
    if overdue:
        warn(
            f"Should have ended by now, but is not reported as done: {listed(overdue)}. A little "
            "is left of each. Say if it is done, or how much is left."
        )


def _of_news(floor: Floor, news: Sequence[Event]) -> None:
    read = {event.machine for event in news if event.type == "read"}
    wearing = {m.name for m in floor.shop.machines if m.maintenance and m.name not in read}
    early, unplaced = [], []
    for event in (event for event in news if event.place and event.operation):
        if (step := floor.routing.get(event.identity)) is None:
            continue
        if event.by and is_running(floor, event.identity) and not event.setup:
            is_last_word = floor.steps[event.identity].by.get("run") == event.by
            if floor.shop.people and is_last_word and floor.person(event.identity) is None:
                warn_counted(
                    "in no crew",
                    str(step),
                    f"{event.place}: {quoted(event.by)} is in no crew that can run {step} there, "
                    "so the plan does not hold them for it. Check the name and the crews.",
                )
        if event.type == "started" and not event.setup and not event.timed:
            if event.left is None and event.share is None:
                warn_counted(
                    "no time left",
                    str(step),
                    f"{event.place}: {step} is running. Give the time left or the pieces made.",
                )
        elif event.type == "finished" and event.timed:
            early += [f"{event.job} step {step.number}"] * (event.time > floor.now)
            for other in floor.routing.before(event.identity):
                ended = floor.steps[other].ended if other in floor.steps else True
                if not isinstance(ended, bool) and event.time < ended:
                    before = floor.routing.get(other)
                    warn_counted(
                        "out of turn",
                        str(step),
                        f"{event.place}: {step} is done before {before}, which it follows. "
                        "Check the times.",
                    )
        is_work = event.type in ("finished", "paused") and not event.counted
        if is_work and not event.machine and wearing & {o.machine for o in step.operation.options}:
            unplaced.append(str(step))
    if early:
        now = Setting("now")
        warn(f"{listed(early)} ended later than now. Check the times of finishing, and {now}.", now)
    if unplaced:
        warn(
            f"No machine is named for {listed(unplaced)}, so this work adds to no machine's age. "
            "Name the machine, or give its 'Hours since service'."
        )


def warn_of_missing_progress(floor: Floor, earlier: Earlier) -> None:
    """A later now without any news is more likely forgotten progress than a standstill."""
    over = (key for key, op in earlier.planned.items() if op.start < floor.now >= op.end)
    if overdue := [key for key in over if floor.routing.get(key) and not floor.is_done(key)]:
        progress, now = Setting("progress"), Setting("now")
        warn(
            f"The earlier plan has {len(overdue):,} of its operations finished by now, but the "
            "shop has none of them done, so they are planned again. Say what is done with "
            f"{progress}. If the plan was followed, use replan with {now} alone.",
            progress,
            now,
        )
