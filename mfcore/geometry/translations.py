"""The translations that map a crystal onto itself, though they are shorter than its cell."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array, Indices
from .cells import dual, reduced, steps, wrapped


class Centring(NamedTuple):
    #: As rows. The first is zero.
    shifts: Array
    #: For each shift, the point that each point is moved onto.
    moves: Indices

    @property
    def leaders(self) -> Indices:
        """One point of each class that the shifts move among themselves."""
        return np.unique(self.moves.min(axis=0))

    @property
    def classes(self) -> Indices:
        """For each point, the place of its class among the `leaders`."""
        return np.unique(self.moves.min(axis=0), return_inverse=True)[1]

    def primitive(self, vectors: Array) -> Array:
        """The vectors of the lattice that the shifts and `vectors` make together."""
        if len(self.shifts) == 1:
            return vectors
        short = reduced(vectors)
        points = (wrapped(self.shifts, short)[:, None] + steps(len(short)) @ short).reshape(-1, 3)
        # Up to three dimensions, the shortest independent vectors span the whole lattice.
        chosen: list[Array] = []
        for point in sorted(points, key=np.linalg.norm)[1:]:
            if np.linalg.matrix_rank([*chosen, point], 1e-6 * np.linalg.norm(point)) > len(chosen):
                chosen.append(point)
                if len(chosen) == len(vectors):
                    break
        return np.array(chosen)


def centring(
    points: Array,
    vectors: Array,
    keeps: Callable[[Indices], bool] = lambda move: True,
    tolerance: float = 1e-13,
) -> Centring:
    """The shifts of `points`, which repeat by `vectors`, whose moves `keeps` accepts."""
    from scipy.spatial import KDTree

    fractions = points @ dual(vectors).T
    size = float(np.linalg.norm(vectors, axis=1).max())
    across = (points - fractions @ vectors) / size

    def place(moved: Array) -> Array:  # on a torus, so that whole turns are no distance
        return np.hstack([np.cos(2 * np.pi * moved), np.sin(2 * np.pi * moved), across])

    tree = KDTree(place(fractions))
    shifts, moves = [np.zeros(3)], [np.arange(len(points))]
    for other in range(1, len(points)):
        if np.abs(across[other] - across[0]).max() <= tolerance:
            misses, move = tree.query(place(fractions + fractions[other] - fractions[0]))
            if misses.max() <= 10 * tolerance and keeps(move):
                shifts.append(points[other] - points[0])
                moves.append(move)
    return Centring(np.array(shifts), np.array(moves))
