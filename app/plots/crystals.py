"""The piece of a crystal that is drawn, in its true geometry."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mfcore.geometry.sites import Sites
from mfcore.numerics.arrays import Array, Indices

_MOST_LINKED = 700


class Patch(NamedTuple):
    #: A site comes more than once where the box is repeated.
    sites: Indices
    #: (3, len(sites))
    spots: Array

    def links(self) -> Indices:
        """(2, pairs): the spots that are nearest neighbours, unless there are too many."""
        if not 1 < len(self.sites) <= _MOST_LINKED:
            return np.zeros((2, 0), np.intp)
        tree = KDTree(self.spots.T)
        nearest = tree.query(self.spots.T, k=2)[0][:, 1].min()
        return tree.query_pairs(1.05 * nearest, output_type="ndarray").T


def repeats(sites: Sites, least: int) -> list[int]:
    """Cells along each axis, with an endless crystal's box repeated to show about `least` sites."""
    side = math.ceil((least / sites.per_cell) ** (1 / len(sites.shape)))
    return [
        max(n, side) if sites.endless and periodic else n
        for n, periodic in zip(sites.shape, sites.periodic, strict=True)
    ]


def patch(sites: Sites, counts: list[int], most: int, layer: tuple[int, int] | None) -> Patch:
    """A middle block of at most `most` sites, from `counts` cells or one (axis, index) layer."""
    kept = [1 if layer and axis == layer[0] else n for axis, n in enumerate(counts)]
    while math.prod(kept) * sites.per_cell > most and max(kept) > 1:
        kept[int(np.argmax(kept))] = min(max(kept) - 1, most)
    first = (np.array(counts) - kept) // 2
    if layer:
        first[layer[0]] = layer[1]
    cells = np.indices(kept).reshape(len(kept), -1) + first[:, None]
    own = np.ravel_multi_index(tuple(cells), sites.shape, mode="wrap")[:, None] * sites.per_cell
    fractions = (cells[..., None] + sites.basis().T[:, None]).reshape(len(kept), -1)
    return Patch((own + np.arange(sites.per_cell)).ravel(), sites.vectors().T @ fractions)
