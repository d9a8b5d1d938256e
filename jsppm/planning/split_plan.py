"""Going on from a plan: its past becomes the shop's state, and is joined to a plan for the rest."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from jsppm.checking.check import as_printed, check, require_related
from jsppm.floor.account import Account, Today
from jsppm.floor.origin import amended, origin_of
from jsppm.model.errors import InputError, collect_warnings, listed, warn
from jsppm.model.firm_times import misses
from jsppm.model.memory import Memory
from jsppm.model.open_time import shown
from jsppm.model.plan import (
    Plan,
    assemble,
    completions,
    in_ticks,
    remembering,
    retimed,
    score,
    span,
    times_of,
    with_bound,
)
from jsppm.model.plan_dates import misdated, on_calendar, stamps_of
from jsppm.model.settings import Settings
from jsppm.model.shop import Objective, Shop
from jsppm.model.ticks import Number, Recurring
from jsppm.model.wear import needless_services
from jsppm.planning.arguments import Moment, breakdowns, moment
from jsppm.planning.begun_work import Past, renumbered
from jsppm.planning.just_in_time import put_off
from jsppm.planning.remaining_shop import asks_too_much, shop_after
from jsppm.planning.timed_plan import Begun
from jsppm.solving.solve import require_valid, right_shift


def split_at(
    shop: Shop,
    plan: Plan,
    now: Moment | None,
    down: Iterable[tuple[str, Moment, Moment]] = (),
    objective: Objective | None = None,
) -> "SplitPlan":
    """A plan that is followed until `now`, from the last time of which there is news.

    Reports, and an export's own progress without a `now`, tell how things stand at `now` itself.
    """
    origin, stops = origin_of(shop), breakdowns(down, shop)
    account, time = Account(origin, plan), None if now is None else moment(now, shop, "now")
    with collect_warnings():
        today = None if origin.reports else account.as_planned(stops)
    is_later = origin.now is not None or origin.filed.now > max(0, account.history.filed_now)
    if today is None or today.has_news or is_later:
        is_dated = origin.now is not None or (is_later and not origin.reports)
        today = account.today(None if is_dated else time, stops)
    if time is None:
        time = max(today.shop.now, plan.memory.replanned_at or 0)
    return SplitPlan(today, plan, time, objective)


class SplitPlan:
    """A plan that is followed until `now`, with the shop that this leaves: `rest`.

    What the shop itself says of its state wins over the plan.
    """

    def __init__(
        self, today: Today, plan: Plan, now: Number, objective: Objective | None = None
    ) -> None:
        self._today, shop = today, today.shop
        self.objective = objective or plan.objective
        Settings(objective=self.objective).require_fit(shop)
        if now < shop.now:
            raise InputError(
                f"now is {now}, but the shop is known as of {shop.now}. Give that or a later time."
            )
        shop, plan = _counted_alike(shop, plan)
        self.shop, self._old = shop, (dated := on_calendar(plan, shop.calendar))
        self.followed = renumbered(shop, dated)
        require_related(shop, dated)
        if today.has_news or _is_overtaken(shop, self.followed):
            self.past = self._caught_up(shop, now)
        else:
            _require_same_dates(shop, plan, now)
            self.followed = renumbered(shop, plan)
            self.past = Past(self.shop, self.followed, now)
        self._require_fit()
        self.rest = shop_after(self.past)
        kept = set(self.past.activities) - self.past.running
        self.future = replace(
            self.followed,
            operations=tuple(op for op in self.followed.operations if op not in kept),
            maintenance=tuple(
                s for s in self.followed.maintenance if s not in kept and s.end >= shop.now
            ),
            memory=Memory(),
        )

    def _caught_up(self, shop: Shop, now: Number) -> Past:
        """From the shop's own now, the floor goes on in the plan's order."""
        known = {(op.job, op.step) for op in self.followed.operations}
        later = {stop for stop in self._today.breakdowns if stop.start >= shop.now}  # unforeseen
        machines = [
            replace(m, downtime=[w for w in m.downtime if (m.name, *w) not in later])
            for m in shop.machines
        ]
        shifted = self._shifted(
            replace(shop, machines=machines), replace(self.followed, memory=Memory())
        )
        new = frozenset((op.job, op.step) for op in shifted.operations) - known
        return Past(self.shop, shifted, now, new)

    def _shifted(self, shop: Shop, plan: Plan) -> Plan:
        return right_shift(shop, plan, setups=plan.setups, objective=self.objective)

    def _require_fit(self) -> None:
        """The past alone must be valid, but for the steps that it lacks."""
        past = self.past
        if gone := sorted(
            {op.job for op in past.withdrawn} - {op.job for op in self._old.memory.withdrawn}
        ):
            warn(
                f"Work on {listed(gone)} has begun but is no longer in the shop. "
                "It is left out of the plan, but its time and wear still count."
            )
        if faults := _faults_of(past):
            hours = "calendar, shifts and times" if self.shop.calendar else "times"
            raise InputError(
                f"what has begun does not fit the shop: {listed(faults, 3)}. Give the {hours} "
                "that this plan was made with, or say with --progress what is done."
            )

    @cached_property
    def shifted(self) -> Plan | None:
        """The rest in the old orders, with nothing earlier than it was and new jobs last."""
        return self._shifted(self.rest, self.future) if self.rest else None

    def unmoved(self, margin: Number | None = None) -> Plan:
        """The past and the `shifted` rest; or the earlier plan, if it still holds and is better.

        That can be, since the rest may be stricter than the whole shop.
        """
        shifted = self.joined(self.shifted, margin)
        if margin is None and len(self.followed.operations) == len(shifted.operations):
            plan = self._whole(self.future)
            if score(plan) < score(shifted) and not check(self.shop, plan):
                return with_bound(plan, min(plan.value, shifted.lower_bound))
        return shifted

    def joined(self, new: Plan | None, margin: Number | None = None) -> Plan:
        """The past, and then a plan for the rest; just in time, if there is a margin."""
        plan, busy = self._whole(new), [a for a in self.past.activities if a.end > self.past.now]
        if self.rest and new:
            # The rest cannot state all that the past asks of people and tools.
            if (self.rest.members or self.rest.tools) and busy and check(self.shop, plan):
                from jsppm.planning.placing import around

                plan = self._whole(new := around(self.rest, new, Begun(self.shop, busy)))
            if margin is not None:
                plan = self._whole(put_off(self.rest, new, margin, Begun(self.shop, busy)))
        plan = self._with_bound(self._without_repeats(plan), new)
        require_valid(self.shop, plan)
        return plan

    def _without_repeats(self, plan: Plan) -> Plan:
        """Without the services that only the rest needs, which knows no service of the past."""
        if not (self.past.services and any(m.has_dated_services for m in self.shop.machines)):
            return plan
        needless = needless_services(self.shop, plan)
        for service in (service for service in needless if service not in self.past.services):
            others = [other for other in plan.maintenance if other != service]
            lighter = retimed(self.shop, plan, plan.operations, others)
            plan = plan if check(self.shop, lighter) else lighter
        return plan

    def _whole(self, new: Plan | None) -> Plan:
        past, running = self.past, {(op.job, op.step) for op in self.past.running}
        operations, services = [*past.operations], [*past.services]
        if new:
            operations += (op for op in new.operations if (op.job, op.step) not in running)
            services += new.maintenance
        source = new or self.followed
        plan = assemble(
            self.shop,
            sorted(operations, key=lambda op: op.start),
            sorted(services, key=lambda service: service.start),
            method=source.method,
            setups=source.setups,
            objective=self.objective,
            seed=source.seed,
            seconds=source.seconds,
        )
        return remembering(
            self._today.noted_in(plan),
            families={
                **plan.memory.families,
                **{op: past.families[op] for op in past.withdrawn if op in past.families},
            },
            withdrawn=tuple(past.withdrawn),
            replanned_at=past.now,
        )

    def _with_bound(self, whole: Plan, new: Plan | None) -> Plan:
        """With what is proven of plans with this past; or where the rest cannot tell, of any."""
        if not self.past.reaches_ahead and not (new and self.rest):
            return with_bound(whole, whole.value, whole.missed)
        if new and self.rest and not (self.past.reaches_ahead or asks_too_much(self.past)):
            steps = {(op.job, op.step) for op in new.operations}
            later = (op for op in whole.operations if (op.job, op.step) in steps)
            missed = shown(sum(m.late for m in misses(self.rest, later)), self.rest.resolution)
            if missed <= new.missed:  # which is what its bound holds for
                is_least = not missed or (missed == new.missed and new.status == "optimal")
                bound = min(whole.value, self._bound(new, whole))
                return with_bound(whole, bound, whole.missed if is_least else 0)
        bound = self._shifted(self.shop, replace(whole, memory=Memory())).lower_bound
        return with_bound(whole, min(whole.value, bound))

    def _bound(self, new: Plan, whole: Plan) -> Number:
        """The bound of a plan for the rest, with what the past adds to it."""
        if self.objective == "makespan":
            return max([new.lower_bound, *(op.end for op in self.past.operations)])
        unfinished, scale = completions(new.operations), self.shop.scale_of(self.objective)
        if not (ended := [op for op in whole.operations if op.job not in unfinished]):
            return new.lower_bound
        settled = assemble(
            self.shop, ended, [], method="", setups=new.setups, objective=self.objective
        ).value
        scale = scale.holding([settled, new.lower_bound])
        return scale.number(scale.ticks(settled) + scale.ticks(new.lower_bound))


def _counted_alike(shop: Shop, plan: Plan) -> tuple[Shop, Plan]:
    """Release 1.0.0 counted 0:10 as the 0.1667 that it prints as. Its plans go on in that way."""
    scale = shop.resolution
    times = [time for work in plan.activities() for time in times_of(work).values()]
    if scale.parts % 3 or any(isinstance(time, Recurring) for time in times):
        return shop, plan
    if scale.holding(times) == scale:
        return shop, in_ticks(plan, scale)
    return as_printed(shop), plan


def _is_overtaken(shop: Shop, plan: Plan) -> bool:
    """Whether the shop tells of a later state than the plan begins from."""
    done = {(job.name, step) for job, step, operation in shop.steps() if operation.is_done}
    if any((op.job, op.step) in done for op in plan.operations):
        return True
    return shop.now > 0 and any(span(work)[0] < shop.now for work in plan.activities())


def _require_same_dates(shop: Shop, plan: Plan, now: Number) -> None:
    if shop.calendar:
        today = shop.calendar.moment(now, closing=True)
        stamps = stamps_of(plan, plan.activities(withdrawn=True))
        for fault in misdated((s for s in stamps if s.time < now or s.date < today), shop.calendar):
            raise InputError(
                f"the calendar has changed for work that has begun: {fault}. Give the calendar "
                "that this plan was made with, changed only after now; or say with --progress "
                "what is done."
            )


def _faults_of(past: Past) -> list[str]:
    """Those of the past as a plan of its own, but for all that it does not hold."""
    shop, kept = past.shop, {(op.job, op.step) for op in past.operations}
    if strangers := sorted(
        {work.machine for work in past.activities} - {m.name for m in shop.machines}
    ):
        return [f"the shop has no machine {name}" for name in strangers]
    if not kept:
        return []
    plan = assemble(
        shop,
        past.operations,
        past.services,
        method="",
        setups=past.plan.setups,
        objective="makespan",
    )
    plan = remembering(plan, withdrawn=past.withdrawn, families=past.families)
    keys = [(task.job.name, task.step) for task in shop.tasks]
    early = [
        f"{key[0]} step {key[1]} has begun, but now follows {keys[place][0]} step {keys[place][1]}"
        for key, task in zip(keys, shop.tasks, strict=True)
        for place in task.after
        if key in kept and keys[place] not in kept
    ]
    machines = [
        replace(
            m.with_queue([key for key in m.queue if key in kept]),
            running=[entry for entry in m.under_way if (entry.job, entry.step) in kept],
        )
        for m in shop.machines
    ]
    begun = amended(shop, machines=tuple(machines))
    missing = set(check(begun, replace(plan, operations=(), maintenance=(), memory=Memory())))
    return early + [fault for fault in check(begun, plan) if fault not in missing]
