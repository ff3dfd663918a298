"""The user's own sites and edges, from a file or its bytes."""

import warnings
from collections.abc import Iterable

from ..numerics.checks import brief
from .disk import PathLike, as_path, decode, read_bytes
from .edge_tables import edges_table
from .edges import edges_in
from .reading import Doubt, Reading, naming
from .sites import sites_in, sites_table
from .xyz import is_xyz, xyz_table


def _with_encoding(reading: Reading, data: bytes, names: Iterable[object]) -> Reading:
    """A file does not say which code page it is in, and only labels depend on that."""
    foreign = next((name for name in names if isinstance(name, str) and not name.isascii()), None)
    if foreign and b"\0" not in data[:200] and foreign.encode() not in data:
        doubt = (
            f"It is read as Windows-1252. If the label {brief(foreign)} is wrong, save as UTF-8."
        )
        reading.notes.append(Doubt(doubt))
    return reading


def parse_sites(data: bytes, name: str) -> Reading:
    with naming(name):
        text = decode(data)
        reading = sites_in(xyz_table(text) if is_xyz(text, name) else sites_table(text))
    return _with_encoding(reading, data, reading.get("labels", ())).named(name)


def parse_edges(data: bytes, name: str) -> Reading:
    with naming(name):
        reading = edges_in(edges_table(decode(data)))
    return _with_encoding(reading, data, reading["edges"].ids).named(name)


def warned(reading: Reading) -> Reading:
    for note in reading.notes:
        if isinstance(note, Doubt):
            warnings.warn(str(note), stacklevel=3)
    return reading


def read_sites(path: PathLike) -> Reading:
    """A dict of `positions`, and of `moments`, `field` and `labels` if the file has them.

    Its attribute `notes` says what was read.
    """
    return warned(parse_sites(read_bytes(path), as_path(path).name))


def read_edges(path: PathLike) -> Reading:
    """A dict of `coupling` and `edges`. Its attribute `notes` says what was read.

    A Scenario ties the file's ids to its own sites, or takes its sites from them.
    """
    return warned(parse_edges(read_bytes(path), as_path(path).name))
