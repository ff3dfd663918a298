"""Sums of a kernel over a lattice with one, two or three periodic axes, by Ewald's method."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft, sparse

from ..geometry.cells import dual, reduced, volume, within, wrapped
from ..numerics.arrays import Array
from ..numerics.pacing import checkpoint
from .kernels import REACH, PairKernel

#: The terms that are held at once, and the most that one sum in space may have.
_HELD, _MOST_TERMS = 60_000, 20_000_000


def _chunks(rows: np.ndarray, width: int) -> Iterator[np.ndarray]:
    size = max(1, _HELD // max(width, 1))
    for start in range(0, len(rows), size):
        checkpoint()
        yield rows[start : start + size]


def _folding(numbers: np.ndarray, shape: tuple[int, ...]) -> sparse.csr_array:
    """The matrix that adds up the terms whose whole numbers are equal modulo `shape`."""
    cells, count = np.ravel_multi_index(tuple(numbers.T), shape, mode="wrap"), len(numbers)
    return sparse.csr_array(
        (np.ones(count), cells, np.arange(count + 1)), (count, math.prod(shape))
    )


class LatticeSum:
    """A kernel at each of `offsets` plus every vector of the lattice `vectors`.

    `eta` splits it between space and wavevectors. The result does not depend on it.
    """

    def __init__(self, kernel: PairKernel, vectors: Array, offsets: Array, eta: float) -> None:
        self.kernel, self.vectors, self.eta = kernel, vectors, eta
        self.offsets = wrapped(offsets, vectors)
        #: The lattice vectors that were taken off the offsets, in whole numbers.
        self.turns = np.rint((offsets - self.offsets) @ dual(vectors).T).astype(np.intp)
        self.across = np.eye(3) - dual(vectors).T @ vectors
        self.z = self.offsets @ self.across * (len(vectors) < 3)
        self.heights = np.linalg.norm(self.z, axis=1)
        size = volume(vectors) ** (1 / len(vectors))
        self.origin = np.linalg.norm(self.offsets, axis=1) < 1e-11 * size
        self.offsets[self.origin] = 0.0
        radius = kernel.cutoff(eta) + float(np.linalg.norm(self.offsets - self.z, axis=1).max())
        if (2 * radius / size) ** len(vectors) > _MOST_TERMS:
            raise ValueError(
                "kernel_range is too long for a sum over all images: use a shorter one, a larger "
                'spacing, or images = "nearest"'
            )
        self.cells = within(vectors, radius)

    def _near(self, rows: np.ndarray) -> Iterator[tuple[np.ndarray, Array]]:
        """Rows of the offsets, and the near part there as (entries, rows, cells)."""
        points = self.cells @ self.vectors
        close = rows[self.heights[rows] < self.kernel.cutoff(self.eta)]
        for part in _chunks(close, len(points)):
            values = self.kernel((self.offsets[part, None] + points).reshape(-1, 3), self.eta)
            yield part, values.reshape(-1, len(part), len(points))

    def _far(self, rows: np.ndarray, k: Array) -> np.ndarray:
        """The far part, as (entries, rows or 1, k)."""
        z = self.z[rows] if self.heights[rows].any() else np.zeros((1, 3))
        return self.kernel.far(k, z, self.across, self.eta)

    def by_cell(self, shape: tuple[int, ...]) -> Array:
        """The sums over the images of a box of `shape` cells: (entries, offsets, *shape)."""
        box, entries = np.array(shape)[:, None] * self.vectors, self.kernel.entries
        waves, axes = 2 * np.pi * dual(box), tuple(range(2, 2 + len(shape)))
        lowest = float(np.linalg.norm(reduced(waves)[0]))
        rows = np.flatnonzero(~self.kernel.vanishes(self.heights, lowest, len(shape)))
        table = np.zeros((entries, len(self.offsets), *shape))

        def folded(values: np.ndarray, folding: sparse.csr_array) -> np.ndarray:
            return (values.reshape(-1, values.shape[-1]) @ folding).reshape(entries, -1, *shape)

        folding = _folding(self.cells, shape)
        for part, values in self._near(rows):
            table[:, part] = folded(values, folding)
        if self.kernel.split:
            numbers = within(waves, 2 * REACH * self.eta)
            # The sum is real, so half of the wavevectors do.
            numbers = numbers[numbers[:, -1] >= 0]
            k, folding = numbers @ waves, _folding(numbers, shape)
            weights = np.where(numbers[:, -1] > 0, 2.0, 1.0) / volume(box)
            for part in _chunks(rows, len(k)):
                terms = self._far(part, k) * (weights * np.exp(1j * (self.offsets[part] @ k.T)))
                table[:, part] += fft.ifftn(folded(terms, folding), axes=axes, norm="forward").real
            table.reshape(entries, len(self.offsets), -1)[:, self.origin, 0] -= self.kernel.own(
                self.eta
            )[:, None]
        for row in rows[(self.turns[rows] % shape).any(axis=1)]:
            table[:, row] = np.roll(table[:, row], -self.turns[row], [a - 1 for a in axes])
        return table

    def at(self, q: Array) -> np.ndarray:
        """Σ kernel(r) exp(i q·r) for each row of `q`, as (entries, offsets, q)."""
        rows, reciprocal = np.arange(len(self.offsets)), 2 * np.pi * dual(self.vectors)
        # A reciprocal vector changes only the phase, so the sums are taken in the first cell.
        inside = wrapped(q - q @ self.across, reciprocal)
        sums = np.zeros((self.kernel.entries, len(rows), len(q)), complex)
        points = self.cells @ self.vectors
        for part, values in self._near(rows):
            for some in _chunks(np.arange(len(q)), len(points) // 8):
                angles = points @ inside[some].T
                sums[:, part[:, None], some] = values @ np.cos(angles) + 1j * (
                    values @ np.sin(angles)
                )
        if self.kernel.split:
            radius = 2 * REACH * self.eta + float(np.linalg.norm(inside, axis=1).max())
            g = within(reciprocal, radius) @ reciprocal
            for part in _chunks(rows, len(g) * 8):
                phases = np.exp(1j * self.offsets[part] @ g.T) / volume(self.vectors)
                for some in _chunks(np.arange(len(q)), len(g) * (len(part) if self.z.any() else 1)):
                    terms = self._far(part, (g - inside[some, None]).reshape(-1, 3))
                    terms = terms.reshape(*terms.shape[:2], len(some), len(g))
                    total = (terms @ phases[..., None])[..., 0]
                    total *= np.exp(-1j * self.offsets[part] @ inside[some].T)
                    sums[:, part[:, None], some] += total
            sums[:, self.origin] -= self.kernel.own(self.eta)[:, None, None]
        return sums * np.exp(1j * self.offsets @ q.T)


def splitting(vectors: Array, cells: float = 1) -> float:
    """The η that gives space and wavevectors equally many terms, for a box of so many cells."""
    return math.sqrt(math.pi) / (volume(vectors) * math.sqrt(cells)) ** (1 / len(vectors))
