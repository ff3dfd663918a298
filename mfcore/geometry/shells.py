"""Neighbours by rank of distance: in a crystal, and among the user's own points."""

from functools import lru_cache

import numpy as np

from ..numerics.arrays import Array, Indices
from .cells import dual, reduced, volume, within, wrapped
from .sites import Sites

#: Distances closer than this fraction are one shell, as crystal files round their coordinates.
_ALIKE = 1e-3


def ranks_of(distances: Array) -> Indices:
    order = np.argsort(distances)
    rising = distances[order]
    ranks = np.zeros(len(order), np.intp)
    ranks[order[1:]] = np.cumsum(rising[1:] > rising[:-1] * (1 + _ALIKE))
    return ranks


@lru_cache(maxsize=8)
def crystal_shells(sites: Sites, count: int) -> tuple[Indices, Indices, np.ndarray, Indices]:
    """a, b, the cells n from a to b, and the rank from 0, of the endless crystal's first shells."""
    vectors = sites.vectors()
    places = sites.basis() @ vectors
    between = (places - places[:, None]).reshape(-1, 3)
    near = wrapped(between, vectors)
    moved = np.rint((near - between) @ dual(vectors).T).astype(np.intp)
    radius = (volume(vectors) / len(places)) ** (1 / len(vectors))
    radius = min(radius, float(np.linalg.norm(reduced(vectors)[0])))
    while True:
        cells = within(vectors, radius + float(np.linalg.norm(near, axis=1).max()))
        distances = np.linalg.norm(near[:, None] + cells @ vectors, axis=-1)
        pair, cell = np.nonzero((distances <= radius) & (distances > 1e-9 * radius))
        ranks = ranks_of(distances[pair, cell])
        if ranks.max(initial=0) >= count:  # a further shell shows that the last is complete
            pair, cell, ranks = (x[ranks < count] for x in (pair, cell, ranks))
            return *np.divmod(pair, len(places)), cells[cell] + moved[pair], ranks
        radius *= 1.3


def point_shells(sites: Sites, count: int) -> tuple[Indices, Indices, Indices]:
    """i, j and the rank from 0 of the first shells, each pair once."""
    from scipy.spatial import KDTree

    points = sites.positions().T
    tree, across = KDTree(points), float(np.linalg.norm(np.ptp(points, axis=0)))
    radius = 1.1 * tree.query(points, k=2)[0][:, 1].min() if len(points) > 1 else 1.0
    while True:
        first, second = tree.query_pairs(radius, output_type="ndarray").T
        ranks = ranks_of(np.linalg.norm(points[first] - points[second], axis=1))
        if ranks.max(initial=0) >= count or radius > across:
            return first[ranks < count], second[ranks < count], ranks[ranks < count]
        radius *= 1.3


def separations(sites: Sites, first: Indices, second: Indices, cells: np.ndarray) -> Array:
    basis = sites.basis()
    return (cells + basis[second] - basis[first]) @ sites.vectors()
