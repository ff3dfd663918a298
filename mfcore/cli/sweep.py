"""Thermodynamics over one or two keys."""

import argparse
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any

import numpy as np

from ..files import export_rows
from ..files.results import rows_bytes
from ..numerics.checks import brief, whole
from ..scenario import key
from ..scenario.spelling import parse
from ..studies import sweep
from ..studies.sweeps import check_size
from .options import INTERRUPTED, add_model_options, assignment, chosen_scenario, progress


def add_options(command: argparse.ArgumentParser) -> None:
    add_model_options(command)
    add = command.add_argument
    add(
        "--over",
        action="append",
        required=True,
        metavar="KEY=VALUES",
        help="FROM:TO:COUNT, FROM:TO:COUNT:log or a list [a,b,c]; once or twice",
    )
    add("--workers", type=parse, help="use this many processes")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")


def _axis(text: str) -> tuple[str, list[Any]]:
    name, spelled = assignment("--over", text)
    if isinstance(listed := parse(spelled), list):
        return name, listed
    parts = [parse(part) for part in spelled.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise ValueError(
            f"--over {brief(text)} must be KEY=FROM:TO:COUNT, with :log or not, or KEY=[a,b,c]"
        )
    first, last = (key(name).clean(end) for end in parts[:2])
    count = whole("COUNT", parts[2], 1, 2**62)
    check_size(count)
    if not all(isinstance(end, int | float) for end in (first, last)):
        raise ValueError(f"--over {brief(text)}: {name} must be a key that takes one number")
    if parts[3:] and first * last <= 0:
        raise ValueError(f"--over {brief(text)}: a log range must not touch or cross zero")
    return name, (np.geomspace if parts[3:] else np.linspace)(first, last, count).tolist()


@contextmanager
def _executor(options: argparse.Namespace) -> Iterator[Executor | None]:
    if options.scheduler and options.workers is not None:
        raise ValueError("give --workers or --scheduler, not both")
    if options.scheduler:
        try:
            from dask.distributed import Client
        except ImportError:
            raise ValueError(
                "--scheduler needs Dask: install the extra, as in pip install '.[dask]'"
            ) from None
        with Client(options.scheduler, timeout=5) as client:
            yield client.get_executor()
    elif options.workers is not None:
        workers = whole("--workers", options.workers, 1, 1024)
        ignore = (signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for this process to handle
        pool = ProcessPoolExecutor(workers, get_context("spawn"), signal.signal, ignore)
        try:
            yield pool
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    else:
        yield None


def run(options: argparse.Namespace) -> int:
    scenario, axes = chosen_scenario(options), dict(map(_axis, options.over))
    if len(axes) < len(options.over):
        raise ValueError("--over names the same key twice")
    rows, status = [], None
    try:
        with _executor(options) as executor:
            results = sweep(scenario, axes, executor=executor)

            def points() -> Iterator[None]:
                for row in results:
                    rows.append(row)
                    if row["branch"] == "stable":
                        yield None

            for _ in progress(points(), " points", int(np.prod([len(v) for v in axes.values()]))):
                pass
    except KeyboardInterrupt:
        status = INTERRUPTED
        print(f"mfcore: interrupted; kept {len(rows)} finished rows", file=sys.stderr)
    finally:  # finished rows are kept when a later point fails, too
        if rows and options.out:
            export_rows(rows, scenario, options.out)
        if rows and (options.json or not options.out):
            print(rows_bytes(rows, scenario, "json" if options.json else "csv").decode(), end="")
    return status or (0 if all(row["converged"] for row in rows) else 1)
