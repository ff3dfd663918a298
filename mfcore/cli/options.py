"""What the commands share: the model's options, errors in one line, and progress."""

import argparse
from collections.abc import Iterable
from typing import Any, NoReturn

from tqdm import tqdm

from ..files import load, read_edges, read_sites
from ..files.disk import file_kind
from ..files.results import KINDS
from ..files.tables import merged
from ..numerics.checks import brief
from ..scenario import Scenario, key
from ..scenario.spelling import parse

INTERRUPTED = 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def add_model_options(command: argparse.ArgumentParser) -> None:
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


def assignment(option: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"{option} {brief(text)} must have the form KEY=VALUE")
    key(name.strip())
    return name.strip(), value


def chosen_scenario(options: argparse.Namespace) -> Scenario:
    changes = dict(assignment("--set", text) for text in options.set)
    loaded = read_sites(options.sites) if options.sites else {}
    loaded |= read_edges(options.edges) if options.edges else {}
    values = merged(load(options.source), loaded)
    scenario = Scenario(**{**values, **{name: parse(text) for name, text in changes.items()}})
    if options.out is not None:
        file_kind(options.out, KINDS)
    return scenario


def progress(items: Iterable[Any], unit: str, total: int | None = None) -> Iterable[Any]:
    """A bar on stderr, for work that lasts more than a second."""
    return tqdm(items, total=total, unit=unit, delay=1, leave=False, mininterval=0.5)
