"""The command that runs methods over shops and seeds."""

from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any

import typer

import cpsat_ref
import jsppm
from jsppm.cli import terminal
from jsppm.cli.live import live_line
from jsppm.cli.options import AsJson, Cluster, Seed, SetupMode, SolverFlags, checked_outputs, flag
from jsppm.cli.shop_flags import ShopFlags
from jsppm.model.errors import InputError
from jsppm.model.words import counted
from jsppm.studies.results import RESULT_FORMS, Row, read_best_known, value_of


def bench(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="SHOP...", help="Files, names, or ranges like ta01..ta10."),
    ],
    *,
    output: Annotated[
        Path | None,
        flag(None, "Save results as they arrive, and resume from them.", "FILE", "-o", "--output"),
    ] = None,
    best_known: Annotated[Path | None, flag(None, "A CSV of shop and best_known.", "FILE")] = None,
    as_json: AsJson = False,
    method: Annotated[
        list[str] | None, flag("Solving", "Repeatable. Default: hybrid.", "NAME")
    ] = None,
    seeds: Annotated[int, flag("Solving", "How many seeds, from --seed on. Default: 1.", "N")] = 1,
    setups: SetupMode = "separable",
    solver: SolverFlags,
    seed: Seed = 0,
    cluster: Cluster = None,
    flags: ShopFlags,
) -> None:
    """Run methods over shops and seeds, with gaps to the best known values.

    Each run gets the time limit. Results go to .csv, .json or .jsonl. Exits with 1 if a run failed.

    Example: jsppm bench ta01..ta10 --method search --method exact --seeds 3 -o results.csv
    """
    if seeds < 1:
        raise InputError(f"--seeds is {seeds}. Give 1 or more.")
    checked_outputs([output] if output else [], RESULT_FORMS, flags.inputs(best_known, *sources))
    methods: Any = [name.strip() for names in method or ["hybrid"] for name in names.split(",")]
    known = read_best_known(best_known) if best_known else None
    shops = [flags.open(name) for source in sources for name in _expand(source)]
    with ExitStack() as stack:
        executor = None
        if cluster:
            from jsppm.cli.cluster import connect

            executor, _ = stack.enter_context(connect(cluster))
        progress = None if cluster else stack.enter_context(live_line())
        rows = jsppm.bench(
            shops,
            methods=methods,
            seeds=range(seed, seed + seeds),
            executor=executor,
            results=output,
            best_known=known,
            on_row=_announce,
            progress=progress,
            exact=cpsat_ref.solve,
            setups=setups,
            **solver.keywords(),
        )
    if as_json:
        terminal.print_json(rows)
    else:
        _show([row for row in rows if not row["error"]])
    raise typer.Exit(any(row["error"] for row in rows))


def _expand(source: str) -> list[str]:
    """The built-in shops from one name to another, both with the same wear if any."""
    from jsppm.instances import names

    first, _, last = source.partition("..")
    if first not in (known := names()) or last not in known:
        return [source]
    between = known[known.index(first) : known.index(last) + 1]
    if not (
        found := [name for name in between if name.partition("-")[2] == first.partition("-")[2]]
    ):
        raise InputError(f"{source} is an empty range. Write the earlier shop first.")
    return found


def _announce(row: Row) -> None:
    run = f"{row['shop']}, {row['method']}, seed {row['seed']}"
    if row["error"]:
        terminal.say("Error", f"{run}: {row['error']}")
    else:
        missed = f", missing firm times by {row['missed']}," * bool(row["missed"])
        terminal.say("Note", f"{run}: {value_of(row)}{missed} in {row['seconds']:.1f} s")


def _show(rows: list[Row]) -> None:
    groups: defaultdict[tuple[str, str], list[Row]] = defaultdict(list)
    gaps: defaultdict[str, list[float]] = defaultdict(list)
    for row in rows:
        groups[row["shop"], row["method"]].append(row)
        gaps[row["method"]] += [] if row["gap"] is None else [row["gap"]]
    lines, has_misses = [], any(row["missed"] for row in rows)
    for key, runs in groups.items():
        values, known = [value_of(run) for run in runs], runs[0]["best_known"]
        gap = f"{fmean(run['gap'] for run in runs):.2f}%" if known else None
        proven = f"{sum(run['status'] == 'optimal' for run in runs)}/{len(runs)}"
        seconds = f"{fmean(run['seconds'] for run in runs):.1f}"
        missed, best = min((run["missed"] or 0, value_of(run)) for run in runs)
        figures = [best, f"{fmean(values):.1f}", known, gap, proven, seconds]
        lines.append([*key, *[missed] * has_misses, *figures])
    header = ["Shop", "Method", *["Missed"] * has_misses]
    header += ["Best", "Mean", "Known", "Gap", "Proven", "Seconds"]
    terminal.table(header, lines, names=2, most=200)
    terminal.line()
    for method, found in gaps.items():
        if found:
            terminal.line(
                f"{method}: mean gap {fmean(found):.2f}% over {counted(len(found), 'run')}"
            )
