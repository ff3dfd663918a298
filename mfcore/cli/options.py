"""What the commands share: the model's options, errors in one line, and progress."""

import argparse
import sys
from collections.abc import Iterable
from typing import Any, NoReturn

from tqdm import tqdm

from ..files import load
from ..files.disk import as_path, file_kind, read_bytes
from ..files.merging import merged
from ..files.tables import parse_edges, parse_sites
from ..numerics.checks import brief
from ..scenario import Scenario, key
from ..scenario.spelling import parse

WORKER_LOST, INTERRUPTED = 3, 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def add_model_options(command: argparse.ArgumentParser, kinds: Iterable[str]) -> None:
    add = command.add_argument
    add(
        "source",
        metavar="PRESET_OR_FILE",
        help="a name from `mfcore presets`, or a TOML or JSON file",
    )
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a scenario key")
    add("--sites", metavar="FILE", help="your own sites: a table of x, y, z, moment, or XYZ")
    add("--edges", metavar="FILE", help="your own graph: a table of i, j, J, or DIMACS")
    add("--json", action="store_true", help="print the result as JSON")
    add("--out", metavar="FILE", help=f"write the result as .{' or .'.join(kinds)}")


def assignment(option: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"{option} {brief(text)} must have the form KEY=VALUE")
    key(name.strip())
    return name.strip(), value


def chosen_scenario(options: argparse.Namespace, kinds: Iterable[str]) -> Scenario:
    """It says on stderr what was read. `kinds` are those that --out may be."""
    changes = dict(assignment("--set", text) for text in options.set)
    if options.out is not None:
        file_kind(options.out, kinds)
    readers = [(options.sites, parse_sites), (options.edges, parse_edges)]
    values = merged(
        load(options.source),
        *(read(read_bytes(path), as_path(path).name) for path, read in readers if path is not None),
        changes={name: parse(text) for name, text in changes.items()},
    )
    scenario = Scenario(**values)
    tell(values.notes)
    return scenario


def tell(sentences: Iterable[str], before: str = "") -> None:
    for sentence in sentences:
        print(f"mfcore: {before}{sentence}", file=sys.stderr)


def progress(items: Iterable[Any], unit: str, total: int | None = None) -> Iterable[Any]:
    """A bar on stderr, for work that lasts more than a second."""
    return tqdm(items, total=total, unit=unit, delay=1, leave=False, mininterval=0.5)
