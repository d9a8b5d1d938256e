"""The optimum of a tiny shop, by trying every order, machine and service."""

from functools import cache


def optimum(shop, setups="separable", objective="makespan", fewest_services=False):
    """The least (services, tardiness, makespan), with 0 for the parts not asked for."""
    numbers = {machine.name: number for number, machine in enumerate(shop.machines)}

    def up_for(machine, start, length):
        while blocking := [b for a, b in machine.downtime if start < b and a < start + length]:
            start = max(blocking)
        return start

    def ways(job, step, arrival, machines):
        operation = job.operations[step]
        family = operation.family or job.family
        for option in operation.options:
            number = numbers[option.machine]
            machine = shop.machines[number]
            rule = machine.maintenance
            for serve in (False, True) if rule else (False,):
                free, age, last = machines[number]
                if serve:
                    free, age = up_for(machine, free, rule.duration) + rule.duration, 0
                changes = [
                    c.time for c in machine.changeovers if (c.before, c.after) == (last, family)
                ]
                setup = option.setup + sum(changes)
                wear = option.processing + setup * (setups == "merged")
                if rule and age > 0 and age + wear > rule.interval:
                    continue
                ready = arrival - setup * (setups == "separable")
                length = setup + option.processing
                end = up_for(machine, max(free, ready), length) + length
                state = end, age + wear if rule else 0, family if machine.changeovers else None
                yield serve, end, (*machines[:number], state, *machines[number + 1 :])

    @cache
    def best(jobs, machines):
        found = []
        for number, (job, (step, arrival)) in enumerate(zip(shop.jobs, jobs, strict=True)):
            if step == len(job.operations):
                continue
            for serve, end, after in ways(job, step, arrival, machines):
                is_last = step + 1 == len(job.operations)
                state = step + 1, 0 if is_last else end + job.operations[step].wait
                services, late, makespan = best((*jobs[:number], state, *jobs[number + 1 :]), after)
                if is_last and objective == "tardiness" and job.due is not None:
                    late += job.weight * max(0, end - job.due)
                found.append((services + (serve and fewest_services), late, makespan))
        return min(found, default=(0, 0, max(free for free, _, _ in machines)))

    return best(
        tuple((0, job.release) for job in shop.jobs),
        tuple((0, m.maintenance.age if m.maintenance else 0, None) for m in shop.machines),
    )


def score(plan, fewest_services=False):
    late = plan.tardiness if plan.objective == "tardiness" else 0
    return len(plan.maintenance) * fewest_services, late, plan.makespan
