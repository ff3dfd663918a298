"""Where the spins are: a cubic grid, a crystal of cells with a basis, or the user's own points."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Array, Indices
from .cells import Cell, in_space


@dataclass(frozen=True)
class Sites:
    """Hashable, so that couplings can be kept by it. Own points count as one open axis."""

    #: In cells.
    shape: tuple[int, ...]
    periodic: tuple[bool, ...]
    spacing: float = 1.0
    points: bytes | None = None
    cell: Cell | None = None
    #: Whether there are periodic images, and all of them count.
    endless: bool = False

    @property
    def per_cell(self) -> int:
        return len(self.cell.basis) if self.cell else 1

    @property
    def count(self) -> int:
        return math.prod(self.shape) * self.per_cell

    @property
    def regular(self) -> bool:
        """Whether the sites are a plain cubic grid of `shape`."""
        return self.points is None and self.cell is None

    @property
    def dimensions(self) -> int:
        return len(self.shape) if self.points is None else len(self.points) // (8 * self.count)

    def vectors(self) -> Array:
        """The cell's vectors, as rows of three coordinates."""
        rows = np.array(self.cell.vectors) if self.cell else np.eye(len(self.shape))
        return self.spacing * in_space(rows)

    def basis(self) -> Array:
        """The fractional positions in a cell, as rows."""
        return np.array(self.cell.basis) if self.cell else np.zeros((1, len(self.shape)))

    def box(self) -> Array:
        """The vectors by which the box repeats, one for each periodic axis."""
        return (np.array(self.shape)[:, None] * self.vectors())[list(self.periodic)]

    def positions(self) -> Array:
        """(dimensions, sites), in C order over the cells and then the basis."""
        if self.points is not None:
            return np.frombuffer(self.points).reshape(self.count, -1).T
        cells = np.indices(self.shape, dtype=float).reshape(len(self.shape), -1)
        if self.cell is None:
            return self.spacing * cells
        fractions = (cells[..., None] + self.basis().T[:, None]).reshape(len(cells), -1)
        return self.vectors()[:, : len(cells)].T @ fractions

    def layers(self) -> Indices:
        """Each site's layer along the first axis. Own points with the same x share a layer."""
        if self.points is not None:
            return np.unique(self.positions()[0], return_inverse=True)[1]
        if self.cell is None:
            return np.arange(self.shape[0]).repeat(self.count // self.shape[0])
        heights = np.add.outer(np.arange(self.shape[0]), self.basis()[:, 0]).round(6)
        layers = np.unique(heights, return_inverse=True)[1].reshape(len(heights), 1, -1)
        return layers.repeat(math.prod(self.shape[1:]), axis=1).ravel()

    def by_layer(self, values: Array, present: np.ndarray) -> Array:
        """The mean of `values` over the `present` sites of each layer; NaN where there are none."""
        layers = self.layers()
        count = np.bincount(layers, present)
        total = np.bincount(layers, np.where(present, values, 0.0))
        return np.where(count > 0, total / np.maximum(count, 1), np.nan)
