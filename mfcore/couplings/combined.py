"""Couplings made of others: sums, and ones that see each site through a vector or a weight."""

from functools import reduce

import numpy as np
from scipy import sparse

from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from .base import DENSE_SITES, Coupling, Dense, Sparse


class SparseBlocks(Coupling):
    """Short-range bonds that mix the components, as a matrix over (component, site)."""

    isotropic = False

    def __init__(self, entries: sparse.csr_array, components: int) -> None:
        self._flat, self._components = Sparse(entries), components
        self.row_sum, self.drift = self._flat.row_sum, self._flat.drift

    def __call__(self, m: Array) -> Array:
        return self._flat(m.reshape(*m.shape[:-2], -1)).reshape(m.shape)

    def matrix(self) -> Array:
        return self._flat.matrix()

    def entries(self) -> sparse.csr_array:
        return self._flat.links()

    def diagonal(self) -> Array:
        size, entries = self._components, self.entries()
        sites = np.arange(entries.shape[0]).reshape(size, -1)
        return np.array([[entries[rows, columns] for columns in sites] for rows in sites])


class Sum(Coupling):
    """Terms that are isotropic, or act on `components` components."""

    def __init__(self, terms: list[Coupling], components: int) -> None:
        self.terms = terms
        self.isotropic = all(term.isotropic for term in terms)
        self._size = 1 if self.isotropic else components
        self.nonnegative = all(term.nonnegative for term in terms)
        self.row_sum = sum(term.row_sum for term in terms)
        self.drift = max(term.drift for term in terms)

    def __call__(self, m: Array) -> Array:
        field = self.terms[0](m)
        for term in self.terms[1:]:
            field += term(m)
        return field

    def _identity(self, term: Coupling) -> Array:
        return np.eye(self._size if term.isotropic else 1)

    def matrix(self) -> Array:
        blocks: list[np.ndarray] = [np.kron(self._identity(t), t.matrix()) for t in self.terms]
        return reduce(np.add, blocks)

    def diagonal(self) -> Array | None:
        parts = [(t, own) for t in self.terms if (own := t.diagonal()) is not None]
        spread = [self._identity(t)[..., None] * own for t, own in parts]
        return reduce(np.add, spread) if spread else None

    @cached_property
    def ceiling(self) -> float:
        return sum(term.ceiling for term in self.terms)

    def along(self, axis: Array) -> Coupling | None:
        if self.isotropic:
            return self
        # With signs that differ, the axial parts could cancel where the transverse ones add.
        parts = [part for t in self.terms if (part := t.along(axis)) and part.nonnegative]
        return Sum(parts, 1) if len(parts) == len(self.terms) else None


class Weighted(Coupling):
    """w_i J_ij w_j, for weights that are not negative."""

    def __init__(self, plain: Coupling, weights: Array) -> None:
        self.plain, self.weights, self._most = plain, weights, float(weights.max()) ** 2
        self.isotropic, self.nonnegative, self.drift = (
            plain.isotropic,
            plain.nonnegative,
            plain.drift,
        )
        self.row_sum = plain.row_sum * self._most

    def __call__(self, m: Array) -> Array:
        return self.weights * self.plain(self.weights * m)

    def matrix(self) -> Array:
        matrix = self.plain.matrix()
        weights = np.tile(self.weights, len(matrix) // len(self.weights))
        return weights[:, None] * matrix * weights

    def entries(self) -> sparse.csr_array | None:
        if (entries := self.plain.entries()) is None:
            return None
        scale = sparse.diags_array(np.tile(self.weights, entries.shape[0] // len(self.weights)))
        return sparse.csr_array(scale @ entries @ scale)

    def diagonal(self) -> Array | None:
        return None if (own := self.plain.diagonal()) is None else own * self.weights**2

    @cached_property
    def ceiling(self) -> float:
        return max(self.plain.ceiling, 0.0) * self._most

    def along(self, axis: Array) -> Coupling | None:
        return self if self.isotropic else None


class OnAxes(Coupling):
    """n_i·J_ij·n_j: the coupling of Ising spins that point along the unit `axes`, (3, sites)."""

    def __init__(self, plain: Coupling, axes: Array) -> None:
        self.plain, self.axes = plain, axes
        self.row_sum = plain.row_sum * (1 if plain.isotropic else 3**0.5)

    def __call__(self, m: Array) -> Array:
        vectors = m.reshape(-1, 1, m.shape[-1]) * self.axes
        return np.einsum("kcn,cn->kn", self.plain(vectors), self.axes).reshape(m.shape)

    def matrix(self) -> Array:
        matrix, axes = self.plain.matrix(), self.axes
        if self.plain.isotropic:
            return matrix * (axes.T @ axes)
        return np.einsum("ai,aibj,bj->ij", axes, matrix.reshape(2 * axes.shape), axes)

    def entries(self) -> sparse.csr_array | None:
        if (entries := self.plain.entries()) is None:
            return None
        lift = sparse.vstack([sparse.diags_array(row) for row in self.axes])
        whole = sparse.block_diag([entries] * 3) if self.plain.isotropic else entries
        projected = sparse.csr_array(lift.T @ whole @ lift)
        projected.data[np.abs(projected.data) < 1e-15 * self.row_sum] = 0.0  # axes at right angles
        return projected

    def diagonal(self) -> Array | None:
        own = self.plain.diagonal()
        if own is None or self.plain.isotropic:
            return own
        return np.einsum("an,abn,bn->n", self.axes, own, self.axes)[None, None]

    @cached_property
    def ceiling(self) -> float:
        return self.plain.ceiling


def stored(coupling: Coupling, count: int) -> Coupling:
    """The same coupling as one matrix, where that is quicker: sparse, or else small."""
    if (entries := coupling.entries()) is not None:
        size = entries.shape[0] // count
        return Sparse(entries) if size == 1 else SparseBlocks(entries, size)
    if count > DENSE_SITES // (1 if coupling.isotropic else 2):
        return coupling
    matrix = coupling.matrix()
    return Dense((matrix + matrix.T) / 2, len(matrix) // count)
