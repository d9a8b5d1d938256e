"""Saving shops and plans: the suffix picks the form."""

from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path

from jsppm.model.check import check_but_for_services
from jsppm.model.errors import InputError, at, listed
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.planning.figures import Figures
from jsppm.reading.files import PathLike
from jsppm.writing.files import write_atomically
from jsppm.writing.plan_json import plan_json
from jsppm.writing.plan_table import plan_csv, plan_workbook
from jsppm.writing.sheets import workbook_bytes
from jsppm.writing.shop_json import shop_json
from jsppm.writing.shop_table import shop_csv, shop_pages

SHOP_FORMS = (".json", ".xlsx", ".csv", ".tsv")
PLAN_FORMS = (".json", ".xlsx", ".csv", ".html", ".svg", ".png")


def form_of(path: Path, forms: Collection[str]) -> str:
    """A path's suffix, if it is one of `forms` and can be written here."""
    if (suffix := path.suffix.lower()) not in forms:
        raise InputError(
            f"{path}: the suffix must say which form to write. Use {', '.join(forms)}."
        )
    if suffix in (".svg", ".png") and find_spec("matplotlib") is None:
        raise InputError(f"{path}: pictures need matplotlib. Install jsppm with the extra [plot].")
    return suffix


def save_shop(shop: Shop, path: PathLike) -> None:
    """Write a shop as .json or .xlsx, or its jobs alone as .csv or .tsv."""
    form = form_of(Path(path), SHOP_FORMS)
    with at(path):
        if form == ".json":
            data = shop_json(shop)
        elif form == ".xlsx":
            data = workbook_bytes(shop_pages(shop))
        else:
            data = shop_csv(shop, "," if form == ".csv" else "\t")
    write_atomically(Path(path), data)


def save_plan(shop: Shop, plan: Plan, path: PathLike) -> None:
    """Write a plan of this shop as .json, .xlsx, .csv, .html, .svg or .png."""
    if faults := check_but_for_services(shop, plan):
        raise InputError(
            f"{path}: not written, as the plan does not fit the shop: {listed(faults, 3)}."
        )
    write_plan(Figures(shop, plan), Path(path))


def write_plan(figures: Figures, path: Path) -> None:
    form = form_of(path, PLAN_FORMS)
    with at(path):
        if form == ".json":
            data = plan_json(figures.plan, figures.shop.calendar)
        elif form == ".xlsx":
            data = plan_workbook(figures)
        elif form == ".csv":
            data = plan_csv(figures)
        elif form == ".html":
            from jsppm.writing.charts.page import gantt_page

            data = gantt_page(figures)
        else:
            from jsppm.writing.charts.picture import gantt_picture

            data = gantt_picture(figures, form)
    write_atomically(path, data)
