"""Opening a shop together with an earlier plan, which may know more than the shop's file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jsppm
from jsppm.analysis.figures import shown
from jsppm.cli.shop_flags import ShopFileFlags
from jsppm.model.errors import at, note
from jsppm.model.plan import Plan, remembering
from jsppm.model.plan_dates import on_calendar
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number
from jsppm.model.words import counted
from jsppm.planning.outset import at_outset, outset_of, with_past_done, without_spared
from jsppm.planning.reported_wear import with_wear
from jsppm.reading.load import warn_of_unmetered
from jsppm.reading.times import read_moment


@dataclass(frozen=True)
class Today:
    """A shop as its file has it, and as it stands."""

    filed: Shop
    shop: Shop

    def noted_in(self, plan: Plan) -> Plan:
        """The plan, knowing the difference: no later command needs today's flags again."""
        return remembering(plan, outset=outset_of(self.filed, self.shop))


def open_today(flags: ShopFileFlags, source: str) -> Today:
    filed = flags.as_filed(source)
    shop, metered = flags.brought_up_to_date(filed)
    warn_of_unmetered(filed, shop, metered)
    return Today(filed, shop)


def open_with_plan(flags: ShopFileFlags, source: str, path: Path) -> tuple[Shop, Plan]:
    """For a command that looks at a plan: the shop as it stood when the plan was made."""
    before, plan, dated = _at_outset(flags, source, path)
    shop, _ = flags.brought_up_to_date(before.shop)
    return without_spared(before.filed, shop, dated), plan


def open_after_plan(
    flags: ShopFileFlags, source: str, path: Path, now: str | None
) -> tuple[Today, Plan]:
    """For a command that plans on: the shop with the news of `--progress` and `now`."""
    before, plan, dated = _at_outset(flags, source, path)
    shop = before.shop
    if now is not None or flags.progress:
        shop, metered = flags.brought_up_to_date(with_past_done(shop, dated), now)
        shop = with_wear(before.shop, shop, dated, metered)
    return Today(before.filed, without_spared(before.filed, shop, dated)), plan


def open_followed(
    flags: ShopFileFlags, source: str, path: Path, now: str | None
) -> tuple[Today, Plan, Number | None]:
    """As `open_after_plan`. But without `--progress`, the plan is taken as followed until `now`."""
    today, plan = open_after_plan(flags, source, path, now if flags.progress else None)
    order: Any = flags.date_order
    if now is None or flags.progress:
        return today, plan, None
    return today, plan, read_moment(now, today.shop, "--now", order)


def _at_outset(flags: ShopFileFlags, source: str, path: Path) -> tuple[Today, Plan, Plan]:
    """The plan comes as it is, and with its times on the shop's calendar."""
    filed, plan = flags.as_filed(source), jsppm.load_plan(path)
    with at(path):
        shop = at_outset(filed, dated := on_calendar(plan, filed.calendar))
    if shop is not filed:
        now = shown(shop.calendar.moment(shop.now) if shop.calendar else shop.now)
        done = counted(len(filed.tasks) - len(shop.tasks), "more step")
        note(f"{path} adds the progress that it was made with: {done} done by {now}.")
    return Today(filed, shop), plan, dated
