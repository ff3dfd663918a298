"""What the commands share: the model's options, errors in one line, and progress."""

import argparse
import sys
from collections.abc import Iterable
from typing import Any, NoReturn

from tqdm import tqdm

from ..files.disk import as_path, file_kind
from ..files.formats import FORMATS, keys_in, parse_file
from ..files.merging import merged
from ..files.reading import Reading, Source, naming
from ..numerics.checks import brief
from ..scenario import Scenario, key, overlaid, scenario_of
from ..scenario.spelling import parse

WORKER_LOST, INTERRUPTED = 3, 130
_PARTS = "crystal", "sites", "edges"


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def add_scenario_options(command: argparse.ArgumentParser, needs_source: bool = True) -> None:
    add = command.add_argument
    add(
        "source",
        metavar="PRESET_OR_FILE",
        nargs=None if needs_source else "?",
        help="a name from `mfcore presets`, or a file of TOML, JSON, TB2J, VAMPIRE or Spirit",
    )
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a scenario key")
    for part in _PARTS:
        titles = "; ".join(one.title for one in FORMATS if one.part == part)
        add(f"--{part}", metavar="FILE", help=f"your own {part}: {titles}")
    add("--elements", metavar="LIST", help="the crystal's elements that carry spins, as in Fe,Co")


def add_model_options(command: argparse.ArgumentParser, kinds: Iterable[str]) -> None:
    add_scenario_options(command)
    add = command.add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("--out", metavar="FILE", help=f"write the result as .{' or .'.join(kinds)}")


def assignment(option: str, text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"{option} {brief(text)} must have the form KEY=VALUE")
    key(name.strip())
    return name.strip(), value


def _readings(options: argparse.Namespace) -> list[Reading]:
    if options.crystal is not None and options.sites is not None:
        raise ValueError("give --sites or --crystal, not both")
    if options.elements is not None and options.crystal is None:
        raise ValueError("--elements chooses among the atoms of --crystal, which is not given")
    paths = {part: getattr(options, part) for part in _PARTS if getattr(options, part) is not None}
    return [parse_file(Source.at(path, options.elements), part) for part, path in paths.items()]


def chosen_scenario(options: argparse.Namespace, kinds: Iterable[str]) -> Scenario:
    """It says on stderr what was read. `kinds` are those that --out may be."""
    spelled = dict(assignment("--set", text) for text in options.set)
    changes = {name: parse(text) for name, text in spelled.items()}
    if options.out is not None:
        file_kind(options.out, kinds)
    own = Reading({}) if options.source is None else keys_in(options.source)
    readings = _readings(options)
    try:
        with naming(as_path(options.source or "").name):
            base = scenario_of(own)
    except ValueError:
        if not readings:
            raise
        # It may be written for the files' sites, as bonds are for a crystal's basis.
        rest = {k: v for k, v in own.items() if not any(k in reading for reading in readings)}
        base, changes = Scenario(), overlaid(rest, changes)
    values = merged(base, *readings, changes=changes)
    scenario = Scenario(**values)
    tell([*own.notes, *values.notes])
    return scenario


def tell(sentences: Iterable[str], before: str = "") -> None:
    for sentence in sentences:
        print(f"mfcore: {before}{sentence}", file=sys.stderr)


def progress(items: Iterable[Any], unit: str, total: int | None = None) -> Iterable[Any]:
    """A bar on stderr, for work that lasts more than a second."""
    return tqdm(items, total=total, unit=unit, delay=1, leave=False, mininterval=0.5)
