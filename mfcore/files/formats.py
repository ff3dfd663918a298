"""The formats that can be read. A new reader is a file, and a line in `FORMATS`."""

import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..numerics.checks import brief, suggestion
from ..presets import PRESETS
from ..scenario import Scenario, scenario_of
from . import crystals, scenarios
from .disk import PathLike, as_path
from .reading import Doubt, Reading, Source, naming
from .tables import edges, sites


class Format(NamedTuple):
    #: What it gives: a whole "scenario", or a "crystal", "sites" or "edges" to put into one.
    part: str
    title: str
    read: Callable[[Source], Reading]


FORMATS = [
    Format("scenario", "TOML, JSON or an export", scenarios.read),
    Format("crystal", "CIF or POSCAR", crystals.read),
    Format("sites", "XYZ, or a table of x, y, z, moment", sites.read),
    Format("edges", "DIMACS, or a table of i, j, J", edges.read),
]


def parse_file(source: Source, part: str) -> Reading:
    with naming(source.name):
        return next(one for one in FORMATS if one.part == part).read(source).named(source.name)


def _warned(reading: Reading) -> Reading:
    for note in reading.notes:
        if isinstance(note, Doubt):
            warnings.warn(str(note), stacklevel=3)
    return reading


def keys_in(source: PathLike) -> Reading:
    """The keys of a preset or a file. Their values are not yet checked."""
    path = as_path(source)
    if isinstance(source, str) and source in PRESETS and not path.is_file():
        return Reading(PRESETS[source].values)
    if not path.suffix and len(path.parts) <= 1 and not path.exists():
        raise ValueError(
            f"no preset or file is called {brief(str(source))}: {suggestion(source, PRESETS)}"
        )
    return parse_file(Source.at(path), "scenario")


def load(source: PathLike) -> Scenario:
    """The scenario of a preset's name, a TOML or JSON file, or an exported result."""
    values = _warned(keys_in(source))
    with naming(as_path(source).name):
        return scenario_of(values)


def read_crystal(path: PathLike, elements: str | Iterable[str] | None = None) -> Reading:
    """A dict of `cell`, in Å, and `basis`, from CIF or POSCAR. `notes` says what was read.

    It keeps the sites of `elements`, or else of the only element that is usually magnetic.
    """
    return _warned(parse_file(Source.at(path, elements), "crystal"))


def read_sites(path: PathLike) -> Reading:
    """A dict of `positions`, and of `moments`, `field` and `labels` if the file has them.

    Its attribute `notes` says what was read.
    """
    return _warned(parse_file(Source.at(path), "sites"))


def read_edges(path: PathLike) -> Reading:
    """A dict of `coupling` and `edges`. Its attribute `notes` says what was read.

    A Scenario ties the file's ids to its own sites, or takes its sites from them.
    """
    return _warned(parse_file(Source.at(path), "edges"))
