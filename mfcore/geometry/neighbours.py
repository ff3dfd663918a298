"""The nearest neighbours among the user's own points, which may be noisy."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Indices
from .sites import Sites

#: Distances within this fraction of each other are one shell.
_ALIKE = 0.01
#: A gap this wide ends any shell. The next shell of bcc, the closest of the usual, is 15% away.
_WIDE = 0.14


class Shell(NamedTuple):
    first: Indices
    second: Indices
    shortest: float
    longest: float
    #: Whether a clear gap follows, and the bonds are alike, so that there is nothing to doubt.
    clean: bool
    #: Whether a gap was found at all. If not, the shell holds only the very closest pairs.
    found: bool


@lru_cache(maxsize=2)
def nearest_shell(sites: Sites) -> Shell:
    """The pairs up to the first gap in their distances that their scatter does not explain."""
    from scipy.spatial import KDTree

    if sites.count < 2:
        return Shell(np.zeros(0, int), np.zeros(0, int), 0.0, 0.0, True, True)
    tree = KDTree(sites.positions().T)
    own = tree.query(tree.data, k=2)[0][:, 1]
    shortest = float(own.min())
    usual = float(np.median(own))
    reach = 1.9 * shortest
    pairs = tree.query_pairs(reach, output_type="ndarray")
    distances = np.linalg.norm(tree.data[pairs[:, 0]] - tree.data[pairs[:, 1]], axis=1)
    order = np.argsort(distances, kind="stable")
    pairs, distances = pairs[order], distances[order]
    gaps = np.append(distances[1:], reach) / distances - 1
    scatter = distances / shortest - 1
    # Noise leaves gaps too, but hardly one of many times the mean step, once all have a neighbour.
    counts = np.arange(1, len(scatter) + 1)
    needed = np.where(counts < 8, _WIDE, np.clip(30 * scatter / counts, 3 * _ALIKE, _WIDE))
    needed[scatter < 1e-5] = _ALIKE
    near = own[own <= 1.35 * shortest] * (1 - 1e-12)
    ends = (gaps > needed) & (distances >= np.where(gaps > _WIDE, np.median(near), near.max()))
    ends &= distances <= 1.35 * usual
    found = bool(ends.any())
    last = int(ends.argmax()) if found else int((scatter <= _ALIKE).sum()) - 1
    clean = found and scatter[last] <= _ALIKE and gaps[last] >= _WIDE
    kept = pairs[: last + 1]
    return Shell(kept[:, 0], kept[:, 1], shortest, float(distances[last]), bool(clean), found)
