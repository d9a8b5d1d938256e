"""Many solves, here or through any executor, with results that outlive a crash."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from jsppm.model.errors import InputError, warn
from jsppm.model.input_formats import InputFormats
from jsppm.model.plan import Interrupted, Method, Plan, Progress, with_bound
from jsppm.model.settings import ExactSolver, Settings
from jsppm.model.shop import Shop
from jsppm.model.ticks import Number, amount
from jsppm.reading.files import PathLike
from jsppm.reading.load import load_shop
from jsppm.solving.solve import solve
from jsppm.studies.remote import outcomes
from jsppm.studies.results import COLUMNS, Row, read_results, value_of, write_results
from jsppm.writing.shop_json import shop_json

_PLANS_AND_PRICES = ("start_from", "keep", "move_cost")  # keywords of `solve` beside its Settings
_KEYED = (
    "method", "setups", "objective", "fewest_services", "time_limit", "workers", "seed",
    "iterations",
)  # fmt: skip


def bench(
    shops: Iterable[Shop | PathLike],
    *,
    methods: Sequence[Method] = ("hybrid",),
    seeds: Iterable[int] = (0,),
    executor: Executor | None = None,
    results: PathLike | None = None,
    best_known: Mapping[str, Number] | None = None,
    on_row: Callable[[Row], None] | None = None,
    progress: Callable[[Progress], None] | None = None,
    exact: ExactSolver | None = None,
    **options: Any,
) -> list[Row]:
    """A row for each shop, method and seed. `options` are further keywords of `solve`.

    Runs take turns here, with `progress`, unless there is an `executor`. A run that fails gives
    a row with an `error`. Each row is saved to `results` (.csv, .json or .jsonl) as it arrives,
    and runs that the file already holds are not repeated.
    """
    loaded = [shop if isinstance(shop, Shop) else load_shop(shop) for shop in shops]
    if not options.pop("maintenance", True):
        loaded = [shop.without_maintenance() for shop in loaded]
    given = {key: options.pop(key) for key in _PLANS_AND_PRICES if key in options}
    asked, runs, seeds = options.pop("objective", None), {}, list(seeds)
    for shop in loaded:
        digest, objective = _digest(shop, given), asked or shop.objective or "makespan"
        for method, seed in product(methods, seeds):
            settings = Settings(method=method, seed=seed, objective=objective, **options)
            settings.require_fit(shop)
            runs[_key(digest, settings)] = shop, settings
    given |= {"exact": exact, "progress": None if executor else progress}
    rows = {row["run"]: row for row in read_results(Path(results))} if results else {}
    calls = {
        key: partial(_measure, shop, settings, **given)
        for key, (shop, settings) in runs.items()
        if key not in rows or rows[key]["error"]
    }
    for key, outcome in outcomes(calls, executor):
        rows[key] = _row(key, *runs[key], outcome, best_known or {})
        if results:
            write_results(Path(results), list(rows.values()))
        if on_row:
            on_row(rows[key])
    return [rows[key] for key in runs]


def _digest(shop: Shop, given: Mapping[str, Any]) -> str:
    """Of the shop's numbers, whether or not they were given as dates."""
    digest = hashlib.sha256(
        shop_json(replace(shop, given=InputFormats()) if shop.given != InputFormats() else shop)
    )
    for key, value in given.items():
        if value is not None:
            parts = (value.operations, value.maintenance) if isinstance(value, Plan) else value
            digest.update(repr((key, parts)).encode())
    return digest.hexdigest()


def _key(digest: str, settings: Settings) -> str:
    """What a run is known by in saved results. To change this text is to repeat them all."""
    values = asdict(settings) | {"time_limit": settings.seconds}
    text = ", ".join(f"{name}={values[name]!r}" for name in _KEYED)
    return hashlib.sha256(f"({digest!r}, Settings({text}))".encode()).hexdigest()[:16]


def best_of_seeds(shop: Shop, seeds: Iterable[int], executor: Executor, **options: Any) -> Plan:
    """The best plan of independent solves, with the best bound that any of them proved."""
    calls = {str(seed): partial(solve, shop, seed=seed, **options) for seed in seeds}
    plans = []
    try:
        for seed, outcome in outcomes(calls, executor):
            if isinstance(outcome, Plan):
                plans.append(outcome)
            elif isinstance(outcome, InputError):
                raise outcome
            else:
                warn(f"The run with seed {seed} failed: {outcome!r}")
    except KeyboardInterrupt:
        if plans:
            raise Interrupted(_best(shop, plans, options)) from None
        raise
    if not plans:
        raise InputError(
            "every run failed. Check that the workers run, with this version of jsppm."
        )
    return _best(shop, plans, options)


def _best(shop: Shop, plans: list[Plan], options: dict[str, Any]) -> Plan:
    """By the solver's own measure, in which a move from a plan to `keep` has its price."""
    from jsppm.solving.keeping import with_moves
    from jsppm.solving.translation import Translation

    first, keep, cost = plans[0], options.get("keep"), options.get("move_cost")
    fewest = options.get("fewest_services", False)
    settings = Settings(setups=first.setups, objective=first.objective, fewest_services=fewest)
    terms = Translation(shop, settings)
    price = terms.anchor(keep, cost and amount(cost, "the cost of a move")).price if keep else 0

    def rank(plan: Plan) -> tuple[int, ...]:
        return *with_moves(terms.problem, terms.score(plan), price, plan.moved or 0), plan.seed

    best = min(plans, key=rank)
    bound = max(plan.lower_bound for plan in plans if plan.missed >= best.missed)
    proven = (plan.missed for plan in plans if plan.status == "optimal")
    return with_bound(best, bound, max(proven, default=0))


def _measure(shop: Shop, settings: Settings, **more: Any) -> Row:
    """Only the figures travel back from a worker, not the plan."""
    plan = solve(shop, **asdict(settings), **more)
    figures = (
        "method",
        "makespan",
        "tardiness",
        "late_jobs",
        "lower_bound",
        "status",
        "seconds",
        "moved",
    )
    services = sum(service.inspection is None for service in plan.maintenance)
    missed = plan.missed if shop.has_firm_times else None
    return {key: getattr(plan, key) for key in figures} | {"services": services, "missed": missed}


def _row(
    key: str, shop: Shop, settings: Settings, outcome: Row | Exception, known: Mapping[str, Number]
) -> Row:
    row: Row = dict.fromkeys(COLUMNS)
    row |= {name: getattr(settings, name) for name in ("method", "seed", "setups", "objective")}
    row |= {"shop": shop.name, "run": key}
    if not isinstance(outcome, dict):
        return row | {"error": f"{type(outcome).__name__}: {outcome}"}
    best = known.get(shop.name) or (_published(shop) if settings.objective == "makespan" else None)
    row |= outcome
    gap = round(float(100 * (value_of(row) - best) / best), 4) if best else None
    return row | {"best_known": best, "gap": gap}


def _published(shop: Shop) -> int | None:
    """The best known makespan, if this is a classic shop just as it was published."""
    from jsppm import instances

    classic = instances.classics().get(shop.name)
    return classic.best_known if classic and instances.load(shop.name) == shop else None
