"""The built-in shops: the classics of the literature, and their extensions by setups and wear."""

import csv
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import get_args

from jsppm.model.extend import Wear, extend
from jsppm.model.maintenance import Maintenance
from jsppm.model.shop import Shop
from jsppm.reading.numeric import parse_numeric

PAPER_SHOP = "ft06-paper"
PAPER_CAVEAT = (
    "ft06-paper is a reconstruction: the paper does not give its random setups, "
    "and this draw was picked because it has the paper's two optima."
)


@dataclass(frozen=True)
class Classic:
    """A shop of the literature, with what is published about its makespan."""

    name: str
    jobs: int
    machines: int
    lower_bound: int
    best_known: int


@cache
def classics() -> dict[str, Classic]:
    _, *rows = csv.reader(files(__name__).joinpath("best_known.csv").read_text().splitlines())
    return {name: Classic(name, *map(int, figures)) for name, *figures in rows}


def names() -> list[str]:
    extended = [f"{name}-{wear}" for name in classics() for wear in get_args(Wear)]
    return [*classics(), PAPER_SHOP, *extended]


def load(name: str) -> Shop:
    """The shop with one of `names()`."""
    classic, _, variant = name.partition("-")
    text = files(__name__).joinpath("shops", f"{classic}.txt").read_text()
    shop = parse_numeric(text, classic)
    if name == PAPER_SHOP:
        shop = extend(shop, "light", seed=8)
        rule = Maintenance(mtbf=33, threshold=Decimal("0.6"), duration=2, cost=200)
        machines = [replace(machine, maintenance=rule) for machine in shop.machines]
        return replace(shop, name=name, machines=machines)
    return extend(shop, "light" if variant == "light" else "heavy") if variant else shop
