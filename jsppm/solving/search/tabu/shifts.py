"""N7 of Zhang, Li, Guan and Rao (2007): inner operations to a block's ends, and the ends inward.

One pass from an end values all these shifts as Balas and Vazacopoulos do, each in a few steps.
The values hold on a machine whose arcs do not depend on the order. A pass from the back, with
`step` -1, is the mirror image of one from the front: heads and tails change places.
"""

from jsppm.solving.arrays import Record, Records
from jsppm.solving.kernels import inline, unsigned
from jsppm.solving.search.tabu.heads_and_tails import job_head, job_tail, machine_tail
from jsppm.solving.search.tabu.state import Graph, Scratch


@inline
def list_shifts(
    graph: Graph, scratch: Scratch, count: int, place: int, reach: int, step: int
) -> int:
    """Add those between the end at `place` and the `reach` next operations; return the count."""
    nodes, shifts, op = graph.nodes, scratch.shifts, scratch.path[unsigned(place)]
    ready, length, rest = _in_job(nodes, nodes[op], step)
    free = _on_machine(nodes, nodes[op], step)
    start = max(free, ready)
    end, longest = start + length, start + length + rest  # of the stretch as it stands
    time, worst = free, 0  # of the same, without `op`
    for distance in range(1, reach + 1):
        other = scratch.path[unsigned(place + distance * step)]
        its_ready, its_length, its_rest = _in_job(nodes, nodes[other], step)
        beyond = _on_machine(nodes, nodes[other], -step)
        # The stretch has no gap, so all of it gives way by the same delay.
        its_end = max(free, its_ready) + its_length
        delay = max(its_end, ready) - start
        estimate = max(its_end + its_rest, delay + max(longest, end + beyond))
        _write(shifts[unsigned(count)], other, op, estimate)
        time = max(time, its_ready) + its_length
        worst = max(worst, time + its_rest)
        estimate = max(worst, max(time, ready) + length + max(rest, beyond))
        _write(shifts[unsigned(count + 1)], op, other, estimate)
        count += 1 + (distance > 1)  # between neighbours, both are the same swap
        end += its_length
        longest = max(longest, end + its_rest)
    return count


@inline
def _in_job(nodes: Records, node: Record, step: int) -> tuple[int, int, int]:
    """The time that its job needs before the setup, that of setup and processing, and after."""
    before, after = job_head(nodes, node) - node.machine_arc, job_tail(nodes, node)
    length = node.machine_arc + node.processing
    return (before, length, after) if step > 0 else (after, length, before)


@inline
def _on_machine(nodes: Records, node: Record, step: int) -> int:
    """The time that its machine needs before it."""
    return nodes[node.machine_prev].end if step > 0 else machine_tail(nodes, node)


@inline
def _write(shift: Record, op: int, past: int, estimate: int) -> None:
    shift.op, shift.past, shift.estimate = op, past, estimate
