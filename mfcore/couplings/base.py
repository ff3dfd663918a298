"""The interface of a coupling: a symmetric linear operator J. J_ii is from periodic images."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from ..numerics.arrays import EPSILON, Array
from ..numerics.cached import cached_property

if TYPE_CHECKING:
    from .modes import Modes

#: Up to this many sites, a dense product is the fastest.
DENSE_SITES = 400


class Coupling(ABC):
    """J, as a function from polarizations to fields."""

    #: Whether J acts on every component alike.
    isotropic = True
    #: Whether J is isotropic and no entry is negative.
    nonnegative = False
    #: An upper bound on Σ_j |J_ij|, over all rows, and so on every eigenvalue.
    row_sum: float
    #: The worst error of the running sums in J m, relative to `row_sum`·max|m|. Where the terms are
    #: alike their errors do not cancel, so each addition counts. A transform forms no such sums.
    drift = 0.0
    #: The standing waves that nearly diagonalise J, on a regular lattice.
    modes: Modes | None = None

    @abstractmethod
    def __call__(self, m: Array) -> Array:
        """J m as a new array, for m of shape (..., components, sites)."""

    @abstractmethod
    def matrix(self) -> Array:
        """J as a dense matrix: over sites if isotropic, else over (component, site). Read-only."""

    @cached_property
    def ceiling(self) -> float:
        """An upper bound on the largest eigenvalue."""
        return self.row_sum

    def along(self, axis: Array) -> Coupling | None:
        """The coupling of the components along `axis`, if it keeps them on that axis and no other
        component couples more strongly."""
        return self if self.isotropic else None

    def below(self, softness: Array) -> bool | None:
        """Whether J < 1/softness, by site, if J has a structure that decides it quickly."""
        return None

    def links(self) -> sparse.csr_array | None:
        """J as a sparse matrix, if it is isotropic and has short range."""
        return None

    def entries(self) -> sparse.csr_array | None:
        """`matrix` as a sparse one, if J has short range."""
        return self.links()

    def diagonal(self) -> Array | None:
        """J_ii as (size, size, sites), where the size is 1 if isotropic. None stands for zero."""
        return None


class Dense(Coupling):
    """A stored matrix over (component, site), or over sites alone if `components` is 1."""

    def __init__(self, matrix: Array, components: int = 1) -> None:
        self._matrix, self.drift = matrix, len(matrix) * EPSILON / 2
        self.isotropic, self._components = components == 1, components
        positive = bool(matrix.min() >= 0)
        self.nonnegative = self.isotropic and positive
        self.row_sum = float((matrix if positive else np.abs(matrix)).sum(axis=1).max())

    def __call__(self, m: Array) -> Array:
        if m.ndim == 2 and self.isotropic:
            return m.dot(self._matrix)
        return (m.reshape(-1, len(self._matrix)) @ self._matrix).reshape(m.shape)

    def matrix(self) -> Array:
        return self._matrix

    def diagonal(self) -> Array:
        size = self._components
        return np.einsum(
            "aibi->abi", self._matrix.reshape(size, -1, size, len(self._matrix) // size)
        )


class Sparse(Coupling):
    """A graph."""

    def __init__(self, links: sparse.csr_array) -> None:
        self._links, self.drift = links, float(np.diff(links.indptr).max()) * EPSILON / 2
        self._dense = links.toarray() if links.shape[0] <= DENSE_SITES // 2 else None
        self.nonnegative = bool(links.data.min(initial=0.0) >= 0)
        self.row_sum = float(abs(links).sum(axis=1).max())

    def __call__(self, m: Array) -> Array:
        rows = m.reshape(-1, m.shape[-1])
        if self._dense is not None:
            return (rows @ self._dense).reshape(m.shape)
        # SciPy's product with a few vectors at once is slower than with each in turn.
        if 1 < len(rows) < 5 and self._links.nnz > 5000:
            return np.array([self._links @ row for row in rows]).reshape(m.shape)
        return np.ascontiguousarray((self._links @ rows.T).T).reshape(m.shape)

    def matrix(self) -> Array:
        return self._links.toarray()

    def links(self) -> sparse.csr_array:
        return self._links

    def diagonal(self) -> Array:
        return self._links.diagonal()[None, None]
