"""Thermodynamics over one or two keys."""

import argparse
import math
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from typing import Any

import numpy as np

from ..beyond.methods import METHODS as BEYOND
from ..files import export_rows
from ..files.reading import counted
from ..files.results import KINDS, notes_on_rows, rows_bytes
from ..numerics.checks import brief, whole
from ..scenario.spelling import parse
from ..scenario.swept import checked_value
from ..studies import sweep
from ..studies.blocks import Row
from ..studies.sweeps import check_name, check_size
from .options import (
    INTERRUPTED,
    WORKER_LOST,
    add_model_options,
    chosen_scenario,
    progress,
    tell,
)
from .plots import add_plot_option, check_plot, save_plot
from .workers import executor_for

OVER_HELP = "FROM:TO:COUNT, FROM:TO:COUNT:log or a list [a,b,c]"


def add_over_option(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--over",
        action="append",
        required=True,
        metavar="KEY=VALUES",
        help=f"{OVER_HELP}; once or twice",
    )


def add_options(command: argparse.ArgumentParser) -> None:
    add_model_options(command, KINDS)
    add_over_option(command)
    add = command.add_argument
    add("--follow", action="store_true", help="relax each point from the last: one row a point")
    add("--method", default="auto", help=", ".join(["auto", *BEYOND]))
    add("--workers", type=parse, help="use this many processes")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")
    add_plot_option(command)


def axis_of(text: str) -> tuple[str, list[Any]]:
    name, equals, spelled = (part.strip() for part in text.partition("="))
    if not equals:
        raise ValueError(f"--over {brief(text)} must have the form KEY=VALUE")
    check_name(name)
    if isinstance(listed := parse(spelled), list):
        return name, listed
    parts = [parse(part) for part in spelled.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise ValueError(
            f"--over {brief(text)} must be KEY=FROM:TO:COUNT, with :log or not, or KEY=[a,b,c]"
        )
    first, last = (checked_value(name, end) for end in parts[:2])
    count = whole("COUNT", parts[2], 1, 2**62)
    check_size(count)
    if not all(isinstance(end, int | float) for end in (first, last)):
        raise ValueError(f"--over {brief(text)}: {name} must be a key that takes one number")
    if parts[3:] and first * last <= 0:
        raise ValueError(f"--over {brief(text)}: a log range must not touch or cross zero")
    return name, (np.geomspace if parts[3:] else np.linspace)(first, last, count).tolist()


def axes_of(texts: list[str]) -> dict[str, list[Any]]:
    axes = dict(map(axis_of, texts))
    if len(axes) < len(texts):
        raise ValueError("--over names the same key twice")
    return axes


def run(options: argparse.Namespace) -> int:
    axes = axes_of(options.over)
    check_plot(options.plot)
    scenario = chosen_scenario(options, KINDS)
    rows: list[Row] = []
    status, executor = None, None

    def points(results: Iterator[Row]) -> Iterator[None]:
        for row in results:
            rows.append(row)
            if options.follow or row.get("branch") != "metastable":
                yield None

    try:
        with executor_for(options.workers, options.scheduler) as executor:
            results = sweep(
                scenario, axes, executor=executor, follow=options.follow, method=options.method
            )
            for _ in progress(points(results), " points", math.prod(map(len, axes.values()))):
                pass
    except (KeyboardInterrupt, BrokenExecutor) as error:
        lost = isinstance(error, BrokenExecutor)
        status = WORKER_LOST if lost else INTERRUPTED
        if executor:
            rows[:] = [row for point in executor.finished() for row in point]
        cause = "a worker was killed or lost, perhaps for want of memory" if lost else "interrupted"
        tell([f"{cause}; kept {counted(len(rows), 'finished row')}"])
    finally:  # finished rows are kept when a later point fails, too
        if rows and options.out:
            export_rows(rows, scenario, options.out)
        if rows and (options.json or not options.out):
            print(rows_bytes(rows, scenario, "json" if options.json else "csv").decode(), end="")
    tell(notes_on_rows(rows, scenario) if rows else [], "note: ")
    if rows:
        save_plot(rows, options.plot, scenario)
    return status or (0 if all(row["converged"] for row in rows) else 1)
