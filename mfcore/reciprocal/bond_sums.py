"""Σ J exp(i q·r) over the bonds of a primitive cell, and the directions in which they lead."""

import math

import numpy as np
from scipy import sparse

from ..geometry.cells import dual
from ..numerics.arrays import Array, Indices
from ..numerics.cached import cached_property

#: More bonds than this are summed axis by axis, if their table has at most this many entries, and
#: there are so many terms in all that sorting the wavevectors pays.
_FEW_BONDS, _LARGEST_TABLE, _FEW_TERMS = 30, 4_000_000, 20_000


class BondSum:
    """Bonds from `first` to `second` of the `points`, with their separations and their values."""

    def __init__(
        self, first: Indices, second: Indices, apart: Array, values: Array, points: Array
    ) -> None:
        self.first, self.second, self.apart, self.points = first, second, apart, points
        self._size, count = values.shape[1], len(points)
        bond, a, b = np.nonzero(values)
        rows = self._size * count
        places = (a * count + first[bond]) * rows + b * count + second[bond]
        self._entries = sparse.csr_array(
            (values[bond, a, b], (places, bond)), (rows**2, len(first))
        )
        self._acting = np.unique(bond)
        self._table: tuple[Array, list[Array], np.ndarray] | None = None

    def tabulate(self, vectors: Array) -> None:
        """Sort the bonds by the cell that they end in, which makes thousands of them cheap."""
        if len(self.first) <= _FEW_BONDS:
            return
        whole = self.apart - self.points[self.second] + self.points[self.first]
        cells = np.rint(whole @ dual(vectors).T)
        steps, places = zip(*(np.unique(n, return_inverse=True) for n in cells.T), strict=True)
        shape = [len(n) for n in steps]
        if math.prod(shape) * self._entries.shape[0] <= _LARGEST_TABLE:
            where = np.arange(len(cells)), np.ravel_multi_index(places, shape)
            by_cell = sparse.csr_array((np.ones(len(cells)), where), (len(cells), math.prod(shape)))
            table = (self._entries @ by_cell).T.toarray().reshape(shape[0], -1)
            self._table = vectors, list(steps), table.astype(complex)

    def _by_axes(self, q: Array) -> np.ndarray:
        """Points of a grid share their first fractions, and so most of the work."""
        assert self._table is not None
        vectors, steps, table = self._table
        total, parent, fractions = table[None], np.zeros(len(q), np.intp), vectors @ q.T
        for x, n in zip(fractions, steps, strict=True):
            _, some, place = np.unique(x.round(13), return_index=True, return_inverse=True)
            _, kept, child = np.unique(
                parent * len(some) + place, return_index=True, return_inverse=True
            )
            if (
                len(kept) * total[0].size > _LARGEST_TABLE * (len(n) if len(total) == 1 else 1)
                and len(q) > 1
            ):
                return np.concatenate([self._by_axes(half) for half in np.array_split(q, 2)])
            waves, total = np.exp(1j * np.outer(x[some], n)), total.reshape(len(total), len(n), -1)
            if len(total) * len(some) <= 2 * len(kept):  # most pairings occur, as on a grid
                total = (waves @ total)[parent[kept], place[kept]]
            else:
                total = waves[place[kept], None] @ total[parent[kept]]
            parent = child
        phases = np.tile(np.exp(1j * q @ self.points.T), self._size)
        return total[parent].reshape(*phases.shape, -1) * phases.conj()[..., None] * phases[:, None]

    def at(self, q: Array) -> np.ndarray:
        """As (q, size, site, size, site)."""
        shape = len(q), *(self._size, len(self.points)) * 2
        if self._table is not None and len(q) * len(self.first) > _FEW_TERMS:
            return self._by_axes(q).reshape(shape)
        parts = np.array_split(q, min(len(q), 1 + len(q) * len(self.first) // 200_000))
        sums = [(self._entries @ np.exp(1j * self.apart @ part.T)).T for part in parts]
        return np.concatenate(sums).reshape(shape)

    @cached_property
    def span(self) -> Array:
        """Orthonormal rows for the directions in which one can walk on along the bonds for ever."""
        bonds = self._acting
        if not len(bonds):
            return np.zeros((0, 3))
        apart, sites = self.apart[bonds], np.eye(len(self.points))
        steps = sites[self.second[bonds]] - sites[self.first[bonds]]
        # What no choice of places for the sites explains is the net travel of closed walks.
        places = np.linalg.pinv(steps.T @ steps, 1e-10, hermitian=True) @ (steps.T @ apart)
        _, sizes, axes = np.linalg.svd(apart - steps @ places, full_matrices=False)
        return axes[sizes > 1e-6 * np.linalg.norm(apart)]
