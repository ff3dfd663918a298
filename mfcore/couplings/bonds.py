"""Exchange on a lattice, as a list of bonds from one cell."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..geometry.cells import nearest_images
from ..geometry.shells import crystal_shells, separations
from ..geometry.sites import Sites
from ..numerics.arrays import Array, Indices
from .base import Coupling, Sparse
from .combined import SparseBlocks

_MOST_ENTRIES = 200_000_000


def as_matrix(J: Any) -> Any:
    return J if isinstance(J, list | tuple) else ((J, 0, 0), (0, J, 0), (0, 0, J))


def bond_key(a: int, b: int, cells: Any) -> tuple[int, ...]:
    """The same for a bond and for its reverse."""
    return max((a, b, *cells), (b, a, *(-n for n in cells)))


class Bonds(NamedTuple):
    """From basis site `first` to basis site `second`, `cells` away. Both senses are listed."""

    first: Indices
    second: Indices
    cells: np.ndarray
    #: (bonds, size, size), where the size is 1 if all are isotropic.
    values: Array

    @classmethod
    def of_shells(cls, sites: Sites, shells: tuple[float, ...]) -> "Bonds":
        first, second, cells, ranks = crystal_shells(sites, len(shells))
        return cls(first, second, cells, np.array(shells)[ranks, None, None])

    @classmethod
    def of_rows(cls, sites: Sites, rows: tuple[Any, ...], components: int) -> "Bonds":
        rows = tuple({bond_key(*row[:3]): row for row in rows}.values())
        first, second = (np.array([row[k] for row in rows], np.intp) for k in (0, 1))
        cells = np.array([row[2] for row in rows], np.intp).reshape(-1, len(sites.shape))
        values = np.array([as_matrix(row[3]) for row in rows], float).reshape(-1, 3, 3)
        values = values[:, :components, :components]
        if (values == values[:, :1, :1] * np.eye(values.shape[1])).all():
            values = values[:, :1, :1]
        both = (first, second), (second, first), (cells, -cells), (values, values.swapaxes(1, 2))
        return cls(*map(np.concatenate, both))

    def separations(self, sites: Sites) -> Array:
        return separations(sites, self.first, self.second, self.cells)

    def shares(self, sites: Sites) -> Array:
        """How much of each bond counts: all, unless only the nearest image of a pair does."""
        shares, own = np.zeros(len(self.first)), self.separations(sites)
        if sites.endless or not len(own):
            return shares + 1
        for rows, images, share in nearest_images(own, sites.box()):
            shares[rows] += share * (np.abs(images - own[rows]).max(axis=1) < 1e-9 * sites.spacing)
        return shares


def bond_coupling(bonds: Bonds, sites: Sites, strength: float) -> Coupling:
    count, size = sites.count, bonds.values.shape[1]
    if np.count_nonzero(bonds.values) * (count // sites.per_cell) > _MOST_ENTRIES:
        raise ValueError(
            f"shape = {list(sites.shape)} is too large for {len(bonds.first) // 2:,} bonds a cell: "
            f"they would pass the limit of {_MOST_ENTRIES:,} entries"
        )
    # Bonds are taken in groups whose entries over all the cells fit in memory.
    places, shape = np.indices(sites.shape, np.int32).reshape(len(sites.shape), -1), sites.shape
    values = strength * bonds.shares(sites)[:, None, None] * bonds.values
    rows, columns, data = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)], [np.zeros(0)]
    starts, group = (
        sites.per_cell * np.arange(places.shape[1], dtype=np.int32),
        1 + 2**16 // places.shape[1],
    )
    for first in range(0, len(values), group):
        some = slice(first, first + group)
        ends, inside = np.zeros((1, 1), np.int32), np.ones((1, 1), bool)
        for here, step, n, wraps in zip(
            places, bonds.cells[some].T, shape, sites.periodic, strict=True
        ):
            there = here + step[:, None].astype(np.int32)
            ends, inside = ends * n + there % n, inside & (wraps | (there >= 0) & (there < n))
        ends = ends * sites.per_cell + bonds.second[some, None].astype(np.int32)
        bond, i, j = (x.astype(np.int32) for x in np.nonzero(values[some]))
        kept = inside[bond]
        rows.append(
            ((i * count + bonds.first[some][bond].astype(np.int32))[:, None] + starts)[kept]
        )
        columns.append((j[:, None] * count + ends[bond])[kept])
        data.append(values[some][bond, i, j].repeat(kept.sum(axis=1)))
    where = np.concatenate(rows), np.concatenate(columns)
    entries = sparse.csr_array((np.concatenate(data), where), shape=(size * count,) * 2)
    return Sparse(entries) if size == 1 else SparseBlocks(entries, size)
