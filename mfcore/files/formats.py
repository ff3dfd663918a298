"""The formats that can be read. A new reader is a file, and a line in `FORMATS`."""

import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..numerics.checks import brief, suggestion
from ..presets import PRESETS
from ..scenario import Scenario, scenario_of
from . import crystals, scenarios
from .disk import PathLike, as_path
from .exchange import spirit, tb2j, vampire
from .reading import Doubt, Reading, Source, naming
from .tables import edges, sites


class Format(NamedTuple):
    #: What it gives: a whole "scenario", or a "crystal", "sites" or "edges" to put into one.
    part: str
    title: str
    read: Callable[[Source], Reading]
    #: Whether a file is of this format. The last format of each part takes all that are left.
    recognises: Callable[[Source], bool] = lambda source: True


FORMATS = [
    Format("scenario", "TB2J's exchange.out", tb2j.read, tb2j.recognises),
    Format("scenario", "VAMPIRE's .ucf", vampire.read, vampire.recognises),
    Format("scenario", "Spirit's input.cfg", spirit.read, spirit.recognises),
    Format("scenario", "TOML, JSON or an export", scenarios.read),
    Format("crystal", "CIF or POSCAR", crystals.read),
    Format("sites", "XYZ, or a table of x, y, z, moment", sites.read),
    Format("edges", "DIMACS, or a table of i, j, J", edges.read),
]


def parse_file(source: Source, part: str) -> Reading:
    with naming(source.name):
        found = next(one for one in FORMATS if one.part == part and one.recognises(source))
        return found.read(source).named(source.name)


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
    """The scenario of a preset or a file.

    Parameters
    ----------
    source : str or path
        A name from `mfcore presets`, a TOML or JSON file, an exported result, or the exchange of a
        crystal from TB2J (`exchange.out`), VAMPIRE (`.ucf`) or Spirit (`input.cfg`). A term of
        such a file that must be left out raises a warning.

    Examples
    --------
    >>> import mfcore
    >>> mfcore.load("europium-oxide").shells
    [1.28, 0.25]
    """
    values = _warned(keys_in(source))
    with naming(as_path(source).name):
        return scenario_of(values)


def read_crystal(path: PathLike, elements: str | Iterable[str] | None = None) -> Reading:
    """The keys of a crystal, from a CIF, a magnetic CIF or a POSCAR.

    Parameters
    ----------
    path : str or path
        The file. One that fails a check against its own formula or multiplicities is refused.
    elements : str or list of str, optional
        The elements that carry spins. By default they are those that a magnetic CIF gives a
        moment, or else the only element that is usually magnetic.

    Returns
    -------
    dict
        `cell`, in Å, and `basis`. It also has `atoms` if the other atoms lower the symmetry. Its
        attribute `notes` says what was read.

    Examples
    --------
    >>> import mfcore, pathlib
    >>> lines = "iron", "2.87", "1 0 0", "0 1 0", "0 0 1", "Fe", "2", "Direct", "0 0 0", ".5 .5 .5"
    >>> _ = pathlib.Path("POSCAR").write_text("\\n".join(lines))
    >>> mfcore.files.read_crystal("POSCAR")["basis"]
    [[0.0, 0.0, 0.0], [0.5, 0.5, 0.5]]
    """
    return _warned(parse_file(Source.at(path, elements), "crystal"))


def read_sites(path: PathLike) -> Reading:
    """The keys of your own sites, from an XYZ file or a table.

    Parameters
    ----------
    path : str or path
        A table has the columns x, y and z, and may have a moment, a field and a label.

    Returns
    -------
    dict
        `positions`, and `moments`, `field` and `labels` if the file has them. Its attribute
        `notes` says what was read.

    Examples
    --------
    >>> import mfcore, pathlib
    >>> _ = pathlib.Path("sites.csv").write_text("x,y\\n0,0\\n1,0\\n")
    >>> mfcore.Scenario(**mfcore.files.read_sites("sites.csv")).sites
    2
    """
    return _warned(parse_file(Source.at(path), "sites"))


def read_edges(path: PathLike) -> Reading:
    """The keys of your own graph, from a table, or a DIMACS or Matrix Market file.

    Parameters
    ----------
    path : str or path
        A table has a row for each edge, with its two ends and its J.

    Returns
    -------
    dict
        `coupling` and `edges`. A Scenario ties the file's ids to its own sites, or takes its sites
        from them. The attribute `notes` says what was read.

    Examples
    --------
    >>> import mfcore, pathlib
    >>> _ = pathlib.Path("edges.csv").write_text("i,j,J\\na,b,1\\nb,c,-1\\n")
    >>> mfcore.Scenario(**mfcore.files.read_edges("edges.csv")).labels
    ['a', 'b', 'c']
    """
    return _warned(parse_file(Source.at(path), "edges"))
