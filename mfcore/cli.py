"""The `mfcore` command. Exit status: 0 done, 1 not converged, 2 bad input, 130 interrupted."""

import argparse
import os
import signal
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from typing import Any, NoReturn

import numpy as np
from tqdm import tqdm

from .dashboard import app_folder
from .files import export, export_rows, load, read_edges, read_sites
from .files.disk import file_kind
from .files.results import KINDS, rows_bytes, solution_bytes
from .files.tables import merged
from .keys import brief, parse, whole
from .model import Model
from .presets import PRESETS
from .scenario import Scenario, key
from .solvers import METHODS, Walk
from .studies import sweep
from .studies.sweeps import check_size
from .version import __version__

INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mfcore", description="Mean field theory of finite spin models.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    def model_command(name: str, summary: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add = command.add_argument
        add(
            "source",
            metavar="PRESET_OR_FILE",
            help="a name from `mfcore presets`, or a TOML or JSON file",
        )
        add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a scenario key")
        add("--sites", metavar="CSV", help="your own sites: x, y, z, moment, field")
        add("--edges", metavar="CSV", help="your own graph: i, j, J")
        add("--json", action="store_true", help="print the result as JSON")
        add("--out", metavar="FILE", help="write the result as .csv, .npz or .json")
        return command

    add = model_command("solve", "Find the mean field of one scenario.").add_argument
    add("--method", default="auto", help=", ".join(METHODS))
    add("--tol", type=parse, default=1e-10, help="the tolerance (default 1e-10)")
    add("--max-steps", type=parse, help="give up after this many steps")

    add = model_command("sweep", "Thermodynamics over one or two keys.").add_argument
    add(
        "--over",
        action="append",
        required=True,
        metavar="KEY=VALUES",
        help="FROM:TO:COUNT, FROM:TO:COUNT:log or a list [a,b,c]; once or twice",
    )
    add("--workers", type=parse, help="use this many processes")
    add("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")

    commands.add_parser("presets", help="List the presets.")
    commands.add_parser(
        "serve",
        help="Serve the page, on loopback unless --address says otherwise. "
        "Takes the options of `panel serve`.",
    )
    return parser


def _assignment(option: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"{option} {brief(text)} must have the form KEY=VALUE")
    key(name.strip())
    return name.strip(), value


def _scenario(options: argparse.Namespace) -> Scenario:
    changes = dict(_assignment("--set", text) for text in options.set)
    loaded = read_sites(options.sites) if options.sites else {}
    loaded |= read_edges(options.edges) if options.edges else {}
    values = merged(load(options.source), loaded)
    scenario = Scenario(**{**values, **{name: parse(text) for name, text in changes.items()}})
    if options.out is not None:
        file_kind(options.out, KINDS)
    return scenario


def _progress(items: Iterable[Any], unit: str, total: int | None = None) -> Iterable[Any]:
    """A bar on stderr, for work that lasts more than a second."""
    return tqdm(items, total=total, unit=unit, delay=1, leave=False, mininterval=0.5)


def _solve(options: argparse.Namespace) -> int:
    steps = Walk(Model.of(_scenario(options)), options.method, options.tol, options.max_steps, None)
    status = None
    try:
        for _ in _progress(steps, " steps"):
            pass
    except KeyboardInterrupt:
        status = INTERRUPTED
    solution = steps.solution()
    print(
        solution_bytes(solution, "json").decode().strip()
        if options.json
        else f"{solution}\n{solution.message}"
    )
    if options.out:
        export(solution, options.out)
    return status or (0 if solution.converged else 1)


def _axis(text: str) -> tuple[str, list[Any]]:
    name, spelled = _assignment("--over", text)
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


def _sweep(options: argparse.Namespace) -> int:
    scenario, axes = _scenario(options), dict(map(_axis, options.over))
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

            for _ in _progress(points(), " points", int(np.prod([len(v) for v in axes.values()]))):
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


def serve_arguments(given: Sequence[str]) -> list[str]:
    """The arguments of `panel serve`. Of two addresses it takes the last, which is the user's."""
    own = [] if any(a.startswith("--unix-socket") for a in given) else ["--address", "127.0.0.1"]
    return ["serve", str(app_folder()), *own, *given]


def _serve(given: Sequence[str]) -> int:
    from panel.command import main as panel

    arguments = serve_arguments(given)
    if not any(a.startswith("--allow-websocket-origin") for a in given):
        # Bokeh trusts only the name localhost, and would leave a page at 127.0.0.1 blank.
        ports = _Parser(add_help=False, allow_abbrev=False)
        ports.add_argument("--port", default="5006")
        ports.add_argument("--address")
        known = ports.parse_known_args(arguments)[0]
        for host in {"localhost", "127.0.0.1", known.address} - {None, "0.0.0.0", "::"}:
            if known.port != "0" and ":" not in host:
                arguments += ["--allow-websocket-origin", f"{host}:{known.port}"]
    sys.argv = ["panel", *arguments]
    panel()
    return 0


def _presets(options: argparse.Namespace) -> int:
    for name, preset in PRESETS.items():
        print(f"{name:22}{preset.title}")
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # Greek letters must not crash a narrow console
            stream.reconfigure(errors="backslashreplace")
    try:
        if arguments[:1] == ["serve"]:
            return _serve(arguments[1:])
        options = _parser().parse_args(arguments)
        return {"solve": _solve, "sweep": _sweep, "presets": _presets}[options.command](options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError, MemoryError) as error:
        print(f"mfcore: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return INTERRUPTED
