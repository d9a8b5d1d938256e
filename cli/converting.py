"""The commands that list, make and convert shops."""

import json
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer

from jsppm.cli import inspection, mapping, report, terminal
from jsppm.cli.options import AsJson, Output, ShopName, checked_outputs, flag
from jsppm.cli.shop_flags import ShopFlags
from jsppm.model.errors import at
from jsppm.model.extend import Wear
from jsppm.model.extend import extend as with_wear
from jsppm.model.shop import Shop
from jsppm.reading.plan_json import PlanFile
from jsppm.reading.shop_entries import ShopFile
from jsppm.writing.documents import schema_of
from jsppm.writing.save import SHOP_FORMS, save_shop


def instances(*, as_json: AsJson = False) -> None:
    """List the built-in shops, with their published bounds and best known makespans.

    Example: jsppm instances --json
    """
    from jsppm.instances import PAPER_CAVEAT, PAPER_SHOP, classics

    rows = [asdict(classic) for classic in classics().values()]
    if as_json:
        unknown = {"lower_bound": None, "best_known": None, "note": PAPER_CAVEAT}
        terminal.print_json([*rows, asdict(classics()["ft06"]) | {"name": PAPER_SHOP} | unknown])
        return
    header = ("Shop", "Jobs", "Machines", "Lower bound", "Best known")
    terminal.table(header, [list(row.values()) for row in rows], most=None)
    terminal.line()
    terminal.line("Add -light or -heavy to a name for setups and services, as in ta41-heavy.")
    terminal.line(PAPER_CAVEAT)
    terminal.line(
        "Shops by Fisher and Thompson (ft), Lawrence (la), Adams, Balas and Zawack (abz), "
        "Applegate and Cook (orb), Storer, Wu and Vaccari (swv), Yamada and Nakano (yn) and "
        "Taillard (ta). Figures from ScheduleOpt/benchmarks (CC BY-SA 4.0).",
        "dim",
    )


def inspect(source: ShopName, *, as_json: AsJson = False, flags: ShopFlags) -> None:
    """Show how a shop is understood, and the work for each machine. Solves nothing.

    Example: jsppm inspect orders.xlsx --start 2027-01-04T06:00
    """
    draft = flags.understood(source)
    if as_json:
        terminal.print_json(inspection.as_data(draft))
    else:
        inspection.show(draft)


def template(*, output: Output) -> None:
    """Write a filled-in workbook that explains itself.

    Example: jsppm template -o orders.xlsx
    """
    from jsppm.writing.template import save_template

    checked_outputs([output], SHOP_FORMS, [])
    save_template(output)
    terminal.line(f"Wrote {output}. Fill it in, then run: jsppm solve {output}")


def convert(source: ShopName, *, output: Output, flags: ShopFlags) -> None:
    """Write a shop as .json or .xlsx, or its jobs as .csv or .tsv.

    Example: jsppm convert orders.xlsx -o orders.json
    """
    checked_outputs([output], SHOP_FORMS, flags.inputs(source))
    _save(flags.open(source), output)


def extend(
    source: ShopName,
    *,
    output: Output,
    wear: Annotated[Wear, typer.Option(help="How long and rare the services are.")] = "light",
    seed: Annotated[int, flag(None, "Of the random setups. Default: 1.", "N", "--seed")] = 1,
    flags: ShopFlags,
) -> None:
    """Add random setups and services to a classic shop.

    Example: jsppm extend la21 --wear heavy --seed 3 -o la21.json
    """
    checked_outputs([output], SHOP_FORMS, flags.inputs(source))
    shop = flags.open(source)
    with at(source):
        shop = with_wear(shop, wear, seed)
    _save(shop, output)


def schema(
    kind: Annotated[Literal["shop", "plan"], typer.Argument(metavar="KIND", help="shop or plan.")],
) -> None:
    """Print the JSON Schema of shop files or plan files.

    Example: jsppm schema shop
    """
    print(json.dumps(schema_of(ShopFile if kind == "shop" else PlanFile), indent=2))


def _save(shop: Shop, path: Path) -> None:
    save_shop(shop, path)
    report.show_heading(shop)
    terminal.line(f"Wrote {path}.")


COMMANDS: list[Callable[..., None]] = [
    inspect,
    mapping.map,
    instances,
    template,
    convert,
    extend,
    schema,
]
