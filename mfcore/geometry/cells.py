"""Unit cells: the named lattices, and the arithmetic of lattice vectors, which are rows."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..numerics.arrays import Array

Rows = tuple[tuple[float, ...], ...]


class Cell(NamedTuple):
    #: In units of `spacing`.
    vectors: Rows
    #: Fractional positions.
    basis: Rows

    @classmethod
    def of(cls, vectors: Any, basis: Any) -> "Cell":
        return cls(_rows(vectors), _rows(basis))


def _rows(array: Any) -> Rows:
    return tuple(map(tuple, np.asarray(array, dtype=float).tolist()))


_PLANE = np.array([[1, 0], [0.5, 3**0.5 / 2]])
_FCC = np.array([[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]])


def _on_fcc(side: float, offsets: Any) -> Cell:
    return Cell.of(side * np.eye(3), (_FCC[:, None] + offsets).reshape(-1, 3))


#: Nearest neighbours are a unit apart. The cubic lattice takes its axes from the shape.
LATTICES: dict[str, Cell | None] = {
    "cubic": None,
    "triangular": Cell.of(_PLANE, [[0, 0]]),
    "honeycomb": Cell.of(3**0.5 * _PLANE, [[0, 0], [1 / 3, 1 / 3]]),
    "kagome": Cell.of(2 * _PLANE, [[0, 0], [0.5, 0], [0, 0.5]]),
    "bcc": Cell.of(2 / 3**0.5 * np.eye(3), [[0, 0, 0], [0.5, 0.5, 0.5]]),
    "fcc": _on_fcc(2**0.5, np.zeros((1, 3))),
    "diamond": _on_fcc(4 / 3**0.5, np.array([[0.0] * 3, [0.25] * 3])),
    "pyrochlore": _on_fcc(8**0.5, _FCC / 2),
}


def in_space(vectors: Array) -> Array:
    """Rows of up to three coordinates as rows of three."""
    return np.pad(vectors, [(0, 0)] * (vectors.ndim - 1) + [(0, 3 - vectors.shape[-1])])


def dual(vectors: Array) -> Array:
    """The rows in the same span with dual·vectorsᵀ = I. The reciprocal lattice is 2π times it."""
    return np.asarray(np.linalg.solve(vectors @ vectors.T, vectors), float)


def volume(vectors: Array) -> float:
    """The length, area or volume that the rows span."""
    return float(np.sqrt(abs(np.linalg.det(vectors @ vectors.T))))


def steps(rank: int) -> Array:
    """Every row of −1, 0 and 1, the shortest first."""
    return np.array(sorted(product((0, 1, -1), repeat=rank), key=np.count_nonzero), dtype=float)


def reduced(vectors: Array) -> Array:
    """The shortest vectors that span the same lattice (Minkowski's reduction)."""
    rows = sorted(vectors, key=np.linalg.norm)
    if len(rows) < 2:
        return np.array(rows).reshape(vectors.shape)
    while True:
        others = reduced(np.array(rows[:-1]))
        trials = rows[-1] - (np.rint(dual(others) @ rows[-1]) + steps(len(others))) @ others
        best = trials[np.linalg.norm(trials, axis=1).argmin()]
        if np.linalg.norm(best) >= np.linalg.norm(others[-1]) * (1 - 1e-12):
            return np.vstack([others, best])
        rows = sorted([*others, best], key=np.linalg.norm)


def within(vectors: Array, radius: float) -> np.ndarray:
    """The whole numbers n, as rows, with |n·vectors| ≤ `radius`."""
    short = reduced(vectors)
    most = np.floor(radius * np.linalg.norm(dual(short), axis=1) + 1e-9).astype(int)
    box = (np.indices(2 * most + 1).reshape(len(most), -1) - most[:, None]).T.astype(float)
    points = box @ short
    near = box[np.einsum("ij,ij->i", points, points) <= radius**2]
    return np.rint(near @ (short @ dual(vectors).T)).astype(np.intp)


def wrapped(points: Array, vectors: Array) -> Array:
    """The points, moved by lattice vectors into the reduced cell around the origin."""
    short = reduced(vectors)
    return points - np.rint(points @ dual(short).T) @ short


def nearest_images(points: Array, vectors: Array) -> list[tuple[np.ndarray, Array, Array]]:
    """The images of each point that are nearest to the origin, with equal shares where they tie.

    Each item holds indices into `points`, an image of each, and its share.
    """
    if not len(vectors):
        return [(np.arange(len(points)), points, np.ones(len(points)))]
    shifts, points = steps(len(vectors)) @ reduced(vectors), wrapped(points, vectors)
    own = np.einsum("ij,ij->i", points, points)
    excess = 2 * shifts @ points.T + np.einsum("ij,ij->i", shifts, shifts)[:, None]
    tied = excess <= excess.min(axis=0) + 1e-9 * own
    shares = 1 / tied.sum(axis=0)
    found = zip(map(np.flatnonzero, tied), shifts, strict=True)
    return [(rows, points[rows] + shift, shares[rows]) for rows, shift in found if len(rows)]


def shortest_image(point: Array, vectors: Array) -> Array:
    """One of the nearest images: among equals, the one that lies most along x, then y."""
    images = [image[0] for _, image, _ in nearest_images(point[None], vectors)]
    return max(images, key=lambda image: np.round(image, 7).tolist()) + 0.0
