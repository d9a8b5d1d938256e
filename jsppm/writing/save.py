"""Saving shops and plans: the suffix picks the form."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from jsppm.analysis.figures import Figures
from jsppm.checking.check import check_but_for_services
from jsppm.floor.shops import shop_of_plan
from jsppm.model.errors import InputError, at, listed
from jsppm.model.gc_pause import gc_paused
from jsppm.model.plan import Plan
from jsppm.model.shop import Shop
from jsppm.reading.files import PathLike
from jsppm.writing.files import write_atomically
from jsppm.writing.plan_csv import plan_csv
from jsppm.writing.plan_json import plan_json
from jsppm.writing.plan_workbook import plan_workbook
from jsppm.writing.service_calendar import calendar_of, service_calendar
from jsppm.writing.sheets import workbook_bytes
from jsppm.writing.shop_json import shop_json
from jsppm.writing.shop_table import shop_csv, shop_pages

SHOP_FORMS = (".json", ".xlsx", ".csv", ".tsv")
PLAN_FORMS = (".json", ".xlsx", ".csv", ".html", ".ics", ".svg", ".png")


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
    with writing(path):
        if form == ".json":
            data = shop_json(shop)
        elif form == ".xlsx":
            data = workbook_bytes(shop_pages(shop))
        else:
            data = shop_csv(shop, "," if form == ".csv" else "\t")
    write_atomically(Path(path), data)


def save_plan(shop: Shop, plan: Plan, path: PathLike) -> None:
    """Write a plan of this shop as .json, .xlsx, .csv, .html, .ics, .svg or .png."""
    shop = shop_of_plan(shop, plan)
    if faults := check_but_for_services(shop, plan):
        raise InputError(
            f"{path}: not written, as the plan does not fit the shop: {listed(faults, 3)}."
        )
    write_plan(Figures(shop, plan), Path(path))


def write_plan(figures: Figures, path: Path) -> None:
    form = form_of(path, PLAN_FORMS)
    with writing(path), gc_paused():
        data = _plan_bytes(figures, form)
    write_atomically(path, data)


def require_dates(shop: Shop, paths: Iterable[Path]) -> None:
    """Refuse before solving what `write_plan` would refuse after it."""
    for path in paths:
        if path.suffix.lower() == ".ics":
            with at(path):
                calendar_of(shop)


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Whatever goes wrong in one writer is an InputError, so that other outputs are not lost."""
    with at(path):
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            reason = f"{type(error).__name__}: {error}".splitlines()[0][:200]
            raise InputError(f"not written ({reason}). Write another form instead.") from error


def _plan_bytes(figures: Figures, form: str) -> bytes:
    if form == ".json":
        return plan_json(figures.plan, figures.shop.calendar)
    if form == ".html":
        from jsppm.writing.charts.page import plan_page

        return plan_page(figures)
    if form in (".svg", ".png"):
        from jsppm.writing.charts.picture import gantt_picture

        return gantt_picture(figures, form)
    return {".xlsx": plan_workbook, ".csv": plan_csv, ".ics": service_calendar}[form](figures)
