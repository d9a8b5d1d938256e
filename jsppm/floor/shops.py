"""The shops that callers get: one as it is loaded, and one as a plan was made for it."""

from dataclasses import replace

from jsppm.checking import check as rules
from jsppm.checking.fault import Fault
from jsppm.floor.account import Account
from jsppm.floor.origin import Origin, amended, origin_of, with_origin
from jsppm.model.errors import collect_warnings
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop


def loaded(origin: Origin) -> Shop:
    """Today's shop, which remembers what it was made from."""
    if origin == Origin(origin.filed):
        return origin.filed
    shop = Account(origin).today().shop
    if origin.now is None and shop.now != origin.filed.now and shop.calendar:
        dates = shop.given.dates | {("now",): shop.calendar.moment(shop.now, closing=True)}
        shop = amended(shop, given=replace(shop.given, dates=dates))
    return with_origin(shop, origin._replace(result=shop))


def shop_of_plan(shop: Shop, plan: Plan) -> Shop:
    """The shop as it stood when a plan was made, with the progress and breakdowns that it had.

    Where the shop's file has changed since, the file wins.
    """
    origin, memory = origin_of(shop), plan.memory
    if origin.result_for is plan:
        return shop
    has_past = memory.outset or memory.breakdowns or (memory.history and memory.history.events)
    # A shop that was loaded with one plan may be ahead of another, which holds its past.
    may_be_ahead = origin.plan and memory.replanned_at is not None
    if not (has_past or may_be_ahead) and (origin.result or origin.filed is shop):
        return shop
    with collect_warnings():  # they were given when the plan was made
        today = Account(origin, plan).as_planned().shop
    return with_origin(today, origin._replace(result=today, result_for=plan))


def check(shop: Shop, plan: Plan) -> list[Fault]:
    """Every rule that the plan breaks, as a `Fault`. A valid plan gives an empty list.

    The progress and breakdowns that the plan was made with are taken into account.
    """
    return rules.check(shop_of_plan(shop, plan), plan)
