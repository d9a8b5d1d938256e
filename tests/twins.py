"""Slow and obvious versions of the kernels."""

import math

from jsppm.solving.arrays import NEVER
from jsppm.solving.kernels import kernel


def callable_from_python(function):
    """An inner kernel, compiled once more with the wrapper that Python needs."""
    return kernel(function.py_func)


def fit(windows, start, length):
    while blocking := [end for begin, end in windows if start < end and begin < start + length]:
        start = max(blocking)
    return start


def plain_decode(shop, chromosome, separable=True):
    """The paper's decoder: by job and step, the machine, setup start and end."""
    lines, placed = {machine.name: [] for machine in shop.machines}, {}
    machines = {machine.name: machine for machine in shop.machines}
    steps, arrivals = [0] * len(shop.jobs), [job.release for job in shop.jobs]
    for gene in chromosome:
        job = shop.jobs[gene]
        operation, arrival = job.operations[steps[gene]], arrivals[gene]
        family, found = job.family_of(operation), []
        for option in operation.options:
            machine, line = machines[option.machine], lines[option.machine]
            for turn in range(len(line) + 1):
                _, free, before = line[turn - 1] if turn else (0, 0, None)
                setup = option.setup + machine.changeover(before, family)
                length = setup + option.processing
                start = fit(machine.downtime, max(free, arrival - setup * separable), length)
                if turn < len(line):
                    begin, end, after = line[turn]
                    if start + length > begin or end <= arrival:
                        continue
                    if machine.changeover(before, after) != machine.changeover(family, after):
                        continue
                found.append((start + length, start, turn, machine.name))
                break
        end, start, turn, name = min(found, key=lambda way: way[0])
        lines[name].insert(turn, (start, end, family))
        steps[gene], arrivals[gene] = steps[gene] + 1, end + operation.wait
        placed[job.name, steps[gene]] = name, start, end
    return placed


def plain_pox(one, other, first_set):
    rest = iter([gene for gene in other if gene not in first_set])
    return [gene if gene in first_set else next(rest) for gene in one]


def machine_line(graph, machine, none):
    line, op = [], int(graph.lines[machine].first)
    while op != none:
        line.append(op)
        op = int(graph.nodes[op].machine_next)
    return line


def plain_tails(graph, none, goal=None):
    """The longest paths to the end of the plan, or to that of the operation `goal`."""
    tails = {none: 0 if goal is None else -math.inf}
    for op in reversed(graph.order.tolist()):
        node = graph.nodes[op]
        by_job = graph.nodes[node.job_next].job_arc + tails[node.job_next]
        by_machine = graph.nodes[node.machine_next].machine_arc + tails[node.machine_next]
        tails[op] = node.processing + (0 if op == goal else max(by_job, by_machine))
    return [tails[op] for op in range(none)]


def plain_ends(graph, none):
    ends = {none: 0}
    for op in graph.order.tolist():
        node = graph.nodes[op]
        heads = ends[node.job_prev] + node.job_arc, ends[node.machine_prev] + node.machine_arc
        ends[op] = max(heads) + node.processing
    return [ends[op] for op in range(none)]


def longest_through(graph, line, start=0, served=None, duration=0, beyond=0):
    """The longest path through a machine's operations, with its jobs' heads and tails as given."""
    time, worst = start, 0
    for op in line:
        node, following = graph.nodes[op], graph.nodes[graph.nodes[op].job_next]
        time += graph.details[op].setup + (duration if served and op in served else 0)
        time = max(time, graph.nodes[node.job_prev].end + node.job_arc) + node.processing
        worst = max(worst, time + following.job_arc + following.tail)
    return max(worst, time + beyond)


def plain_full_estimate(problem, graph, move):
    """For separable setups, without services or downtime."""
    nodes, none, op = graph.nodes, problem.none, int(move.op)
    options = {o: problem.options[graph.details[o].option] for o in range(none)}
    options[op] = problem.options[move.option]
    machine = problem.machines[options[op].machine]
    old = machine_line(graph, options[op].machine, none)
    new = [other for other in old if other != op]
    new.insert(len(new) if move.before == none else new.index(move.before), op)
    first = next(turn for turn, other in enumerate(new) if old[turn : turn + 1] != [other])
    last = max(t for t in range(len(new)) if op not in old or old[t] != new[t])
    last = last if op in old else first

    def after(node):
        return nodes[node.machine_next].machine_arc + nodes[node.machine_next].tail

    time, family = (nodes[new[first - 1]].end, options[new[first - 1]].family) if first else (0, 0)
    worst = 0 if op in old else nodes[nodes[op].machine_prev].end + after(nodes[op])
    for other in new[first : last + 2]:
        node, choice = nodes[other], options[other]
        cell = machine.matrix + family * machine.families + choice.family
        time += choice.setup + (problem.changeovers[cell] if machine.families else 0)
        time = max(time, nodes[node.job_prev].end + node.job_arc) + choice.processing
        family, following = choice.family, nodes[node.job_next]
        worst = max(worst, time + following.job_arc + following.tail)
    return max(worst, time + after(node)) if last + 1 < len(new) else worst


def keeps_interval(graph, machine, line, served):
    age = machine.age
    for op in line:
        age = 0 if op in served else age
        if machine.interval < NEVER and age > 0 and age + graph.details[op].wear > machine.interval:
            return False
        age += graph.details[op].wear
    return True


def plain_dispatch(shop, priority):
    """Non-delay dispatch of a shop with processing times only: the ends by operation."""
    ops = [(j, op.options[0]) for j, job in enumerate(shop.jobs) for op in job.operations]
    ends, free = {}, {machine.name: 0 for machine in shop.machines}
    while len(ends) < len(ops):
        ready = []
        for op, (job, option) in enumerate(ops):
            is_first = op == 0 or ops[op - 1][0] != job
            if op not in ends and (is_first or op - 1 in ends):
                start = max(free[option.machine], 0 if is_first else ends[op - 1])
                ready.append((start, priority[op], op))
        start, _, op = min(ready)
        ends[op] = free[ops[op][1].machine] = start + ops[op][1].processing
    return [ends[op] for op in range(len(ops))]
