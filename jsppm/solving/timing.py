"""When can this begin, when does it end, and is a service due?

The one answer that all heuristics, replanning and simulation share. The checker and the exact
model keep their own.
"""

from jsppm.solving.arrays import NEVER, Integers, Record, Records
from jsppm.solving.kernels import inline, inner, int64

NO_STOP = -NEVER


@inline
def changeover(changeovers: Integers, machine: Record, before: int, after: int) -> int:
    if machine.families == 0:
        return 0
    return changeovers[machine.matrix + before * machine.families + after]


@inline
def needs_service(machine: Record, age: int, wear: int) -> bool:
    return (age > 0) & (age + wear > machine.interval)


@inline
def service_length(levels: Records, machine: Record, earlier: int) -> int:
    """Of the service that follows `earlier` ones in the plan."""
    length = machine.service
    for level in range(int64(machine.first_level), int64(machine.end_level)):
        if (machine.count + earlier + 1) % levels[level].every == 0:
            length = levels[level].duration
    return length


@inner
def fit_service(windows: Records, machine: Record, free: int, length: int) -> tuple[int, int]:
    """The start and end of a service, if machine and fitter are free from `free` on."""
    while True:
        start, end = work_off(windows, machine.service_hours, free, length)
        free = stop_between(windows, machine, start, end)
        if free == NO_STOP:
            return start, end


@inline
def fit_operation(
    windows: Records, machine: Record, free: int, ready: int, setup: int, work: Record
) -> tuple[int, int, int, int]:
    """The start and end of a setup from `free` on, then of processing from `ready` on.

    `work` has the `processing`, and whether it is `running`. The setup may end early.
    """
    if machine.pauses:
        return _fit_with_pauses(windows, machine, free, ready, setup, work.processing, work.running)
    begin = earliest_fit(windows, machine, max(free, ready - setup), setup + work.processing)
    return begin, begin + setup, begin + setup, begin + setup + work.processing


@inner
def _fit_with_pauses(
    windows: Records, machine: Record, free: int, ready: int, setup: int, length: int, running: bool
) -> tuple[int, int, int, int]:
    while True:
        begin, set_up = work_off(windows, machine.setup_hours, free, setup)
        start, end = process(windows, machine, max(set_up, ready), length, running)
        if setup == 0:
            begin = set_up = start
        free = stop_between(windows, machine, begin, end)
        if free == NO_STOP:
            return begin, set_up, start, end


@inline
def process(
    windows: Records, machine: Record, ready: int, length: int, running: bool
) -> tuple[int, int]:
    """The start and end of processing, downtime aside."""
    start, end = work_off(windows, machine.run_hours, ready, length)
    if machine.unattended:
        start = ready if running else start
        end = start + length
    return start, end


@inner
def work_off(windows: Records, hours: Record, time: int, length: int) -> tuple[int, int]:
    """When work that pauses outside its hours begins and ends, if it may begin at `time`."""
    if hours.first == hours.end or length == 0:
        return time, time + length
    low, shift = hours.first, 0
    if hours.week and time >= windows[hours.end - 1].end:
        weeks = (time - windows[hours.end - 1].end) // hours.week + 1
        low, shift = hours.repeating, weeks * hours.week
    pause = _first_ending_after(windows, low, hours.end, time - shift)
    if pause < hours.end and windows[pause].start + shift <= time:
        time, pause = windows[pause].end + shift, pause + 1
    start = time
    while pause < hours.end or hours.week:
        if pause == hours.end:
            weeks = (length - 1) // hours.open_per_week
            time, length = time + weeks * hours.week, length - weeks * hours.open_per_week
            pause, shift = hours.repeating, shift + (weeks + 1) * hours.week
        worked = windows[pause].start + shift - time
        if worked >= length:
            break
        time, length, pause = windows[pause].end + shift, length - worked, pause + 1
    return start, time + length


@inner
def latest_work(windows: Records, hours: Record, earliest: int, end: int, length: int) -> int:
    """The last start that has such work done by `end`, given that `earliest` has."""
    latest = end - length
    while earliest < latest:
        middle = (earliest + latest + 1) >> 1
        if work_off(windows, hours, middle, length)[1] <= end:
            earliest = middle
        else:
            latest = middle - 1
    return work_off(windows, hours, earliest, length)[0]


@inner
def work_back(windows: Records, hours: Record, end: int, length: int) -> int:
    """The last time from which there is so much open time until `end`. It may be in the past."""
    while hours.first != hours.end and length > 0:
        low, shift = hours.first, 0
        if hours.week and end > windows[hours.repeating].start:
            low = hours.repeating
            shift = (end - 1 - windows[low].start) // hours.week * hours.week
        pause = _first_ending_after(windows, low, hours.end, end - shift)
        if pause < hours.end and windows[pause].start + shift < end:
            end = windows[pause].start + shift
        elif pause == low or end - shift - windows[pause - 1].end >= length:
            break
        else:
            length -= end - shift - windows[pause - 1].end
            end = windows[pause - 1].start + shift
    return end - length


@inline
def stop_between(windows: Records, machine: Record, start: int, end: int) -> int:
    """The end of the machine's first downtime that work from `start` to `end` would meet."""
    if machine.first_stop == machine.end_stop:
        return NO_STOP
    stop = _first_stop_after(windows, machine, start)
    return windows[stop].end if stop < machine.end_stop and windows[stop].start < end else NO_STOP


@inline
def earliest_fit(windows: Records, machine: Record, start: int, length: int) -> int:
    """The first time from `start` on at which the machine is up for `length`."""
    if machine.first_stop == machine.end_stop:
        return start
    stop = _first_stop_after(windows, machine, start)
    while stop < machine.end_stop and windows[stop].start < start + length:
        start = windows[stop].end
        stop += 1
    return start


@inline
def latest_fit(windows: Records, machine: Record, start: int, length: int) -> int:
    """The last time up to `start` at which the machine is up for `length`."""
    if machine.first_stop == machine.end_stop:
        return start
    stop = min(_first_stop_after(windows, machine, start + length), int64(machine.end_stop) - 1)
    while stop >= machine.first_stop and windows[stop].end > start:
        start = min(start, windows[stop].start - length)
        stop -= 1
    return start


@inline
def _first_stop_after(windows: Records, machine: Record, time: int) -> int:
    return _first_ending_after(windows, int64(machine.first_stop), int64(machine.end_stop), time)


@inner
def _first_ending_after(windows: Records, low: int, high: int, time: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if windows[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def first_free(crews: Records, members: Integers, crew: int) -> int:
    """When a crew has someone to spare. `members` holds each crew's free times in order."""
    return members[crews[crew].first] if crew >= 0 else 0


@inner
def take_member(crews: Records, members: Integers, crew: int, start: int, end: int) -> None:
    if crew >= 0 and end > start:
        last = crews[crew].first + crews[crew].people - 1
        for member in range(crews[crew].first, last + 1):
            following = members[member + 1] if member < last else NEVER
            members[member] = free_after(members[member], following, start, end)


@inline
def free_after(free: int, following: int, start: int, end: int) -> int:
    """One of a crew's sorted free times after more work, given the next of them.

    Of those who are free at `start`, the last to have become so takes the work.
    """
    taken = min(following, max(free, end))
    return free if following <= start else taken
