"""From one morning to the next: a plan remembers the progress that its shop's file lacks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from jsppm.model.errors import InputError
from jsppm.model.job import Job, Operation
from jsppm.model.machine import Running
from jsppm.model.matching import Step, partners
from jsppm.model.memory import Condition, DoneStep, Outset, ShortStep
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.planning.today import in_condition, with_done


def outset_of(filed: Shop, today: Shop) -> Outset | None:
    """What `today` knows, and the shop's file does not."""
    was = {(job.name, step): operation for job, step, operation in filed.steps()}
    steps = [(job.name, step, op, was[job.name, step]) for job, step, op in today.steps()]
    done = [
        DoneStep(job, n, op.name, op.done)
        for job, n, op, old in steps
        if op.is_done and not old.is_done
    ]
    shortened = [
        ShortStep(job, n, op.name, op.options, op.wait)
        for job, n, op, old in steps
        if op.options != old.options
    ]
    names = {job.name for job in today.jobs}
    cancelled = [job.name for job in filed.jobs if job.name not in names]
    pairs = zip(filed.machines, today.machines, strict=True)
    conditions = {a.name: (Condition.of(a), Condition.of(b)) for a, b in pairs}
    changed = {name: pair for name, pair in conditions.items() if pair[0] != pair[1]}
    if done or changed or shortened or cancelled or today.now != filed.now:
        return Outset(today.now, done, changed, shortened, cancelled)
    return None


def at_outset(filed: Shop, plan: Plan) -> Shop:
    """The shop as it stood when a plan was made, but for the work that `without_spared` takes out.

    What its file has learnt since then wins.
    """
    outset = plan.memory.outset
    if outset is None or outset.now < filed.now:
        return filed
    labels = [(job.name, step, operation.name) for job, step, operation in filed.steps()]
    planned = [(op.job, op.step, op.name) for op in plan.operations]
    same = same_steps([*(step[:3] for step in outset.done), *planned], labels)
    ends, numbers = {step[:2]: step.done for step in outset.done}, {b: a for a, b in same.items()}
    done = {(j.name, step): op.done for j, step, op in filed.steps() if op.is_done}
    done = {key: ends[was] for key, was in same.items() if was in ends} | done
    machines = []
    for machine in filed.machines:
        condition = Condition.of(machine)
        if machine.name in outset.machines:
            was, actual = outset.machines[machine.name]
            if op := actual.running:
                key = numbers.get((op.job, op.step))
                actual = actual._replace(running=key and Running(*key, op.left))
            facts = zip(condition, was, actual, strict=True)
            condition = Condition._make(
                then if says == said else says for says, said, then in facts
            )
        machines.append(in_condition(machine, condition, done))
    try:
        return replace(filed, machines=machines, jobs=with_done(filed, done), now=outset.now)
    except InputError as error:
        raise InputError(f"with the progress that this plan remembers, {error}") from None


def without_spared(filed: Shop, shop: Shop, plan: Plan) -> Shop:
    """Less the work that a plan's outset has cancelled or cut short, unless there is news of it.

    This comes after today's progress, which may name that work again, and counts from all of it.
    """
    outset = plan.memory.outset
    if outset is None or outset.now < filed.now or not (outset.cancelled or outset.shortened):
        return shop
    gone, was = set(outset.cancelled), {(job.name, n): op for job, n, op in filed.steps()}
    short = {step[:2]: step for step in outset.shortened}

    def spared(job: Job, step: int, op: Operation) -> Operation:
        cut = short.get((job.name, step))
        if cut is None or cut.name != op.name or op.options != was[job.name, step].options:
            return op
        return replace(op, options=cut.options, wait=cut.wait)

    jobs = [
        replace(
            job,
            operations=[spared(job, step, op) for step, op in enumerate(job.operations, 1)],
            after=[name for name in job.after if name not in gone],
        )
        for job in shop.jobs
        if job.name not in gone
    ]
    left = {key for key in was if key[0] in gone}
    machines = [in_condition(machine, Condition.of(machine), left) for machine in shop.machines]
    return replace(shop, jobs=jobs, machines=machines)


def with_past_done(shop: Shop, plan: Plan) -> Shop:
    """What a replanned plan holds as finished is done, since its lists no longer ask about it."""
    if (now := plan.memory.replanned_at) is None or now <= shop.now:
        return shop
    done = {key: op.end for key, op in partners(plan, shop).items() if op.end <= now}
    machines = [in_condition(machine, Condition.of(machine), done) for machine in shop.machines]
    return replace(shop, machines=machines, jobs=with_done(shop, done), now=now)


Label = tuple[str, int, str | None]


def same_steps(old: Sequence[Label], new: Sequence[Label]) -> dict[Step, Step]:
    """New steps to old ones: by job and name, or by job and step where they have no names.

    Of a name that a job repeats, equal steps go together, and then the others from the last,
    since it is the first that get done and leave.
    """
    has_names = all(any(name for _, _, name in side) for side in (old, new))
    groups: defaultdict[tuple[str, str | int], tuple[set[int], set[int]]]
    groups = defaultdict(lambda: (set(), set()))
    for side, labels in enumerate((old, new)):
        for job, step, name in labels:
            groups[job, name if has_names and name else step][side].add(step)
    found: dict[Step, Step] = {}
    for (job, _), (earlier, later) in groups.items():
        pairs = [(step, step) for step in earlier & later]
        if earlier != later:
            pairs += zip(sorted(later - earlier)[::-1], sorted(earlier - later)[::-1], strict=False)
        found.update(((job, step), (job, was)) for step, was in pairs)
    return found
