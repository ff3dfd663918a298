"""The user's own sites and edges, from a file or its bytes."""

import warnings

from .disk import PathLike, as_path, decode, read_bytes
from .edge_tables import edges_table
from .edges import edges_in
from .reading import Doubt, Reading, naming
from .sites import sites_in, sites_table
from .xyz import is_xyz, xyz_table


def parse_sites(data: bytes, name: str) -> Reading:
    with naming(name):
        text = decode(data)
        return sites_in(xyz_table(text) if is_xyz(text, name) else sites_table(text)).named(name)


def parse_edges(data: bytes, name: str) -> Reading:
    with naming(name):
        return edges_in(edges_table(decode(data))).named(name)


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
