"""A model on fewer numbers: one site for each class of sites that are alike."""

from dataclasses import dataclass

import numpy as np

from ..couplings import Coupling
from ..numerics.arrays import Array, Indices
from ..numerics.cached import cached_property


@dataclass(frozen=True, eq=False)
class Folding:
    """States that are the same on all sites of a class and, with an `axis`, lie along it.

    Each site of a class must feel the same total coupling from any other class. Then G maps such
    states to such states.
    """

    #: The class of each site, counted from 0.
    classes: Indices
    axis: Array | None = None

    @classmethod
    def none(cls, sites: int, axis: Array | None = None) -> "Folding":
        return cls(np.arange(sites), axis)

    @cached_property
    def weights(self) -> Array:
        """The number of sites in each class."""
        return np.bincount(self.classes).astype(float)

    @cached_property
    def merges(self) -> bool:
        return len(self.weights) < len(self.classes)

    @cached_property
    def leaders(self) -> Indices:
        """The first site of each class."""
        return np.unique(self.classes, return_index=True)[1]

    def fold(self, vectors: Array) -> Array:
        """Whole vectors, (components, sites, ...), on the leaders and along the axis."""
        kept = vectors[:, self.leaders] if self.merges else vectors
        return kept if self.axis is None else np.tensordot(self.axis, kept, 1)[None]

    def unfold(self, values: Array) -> Array:
        """The inverse of `fold`."""
        if self.axis is not None:
            values = np.multiply.outer(self.axis, values[0])
        return values[:, self.classes] if self.merges else values

    def coupling(self, whole: Coupling, components: int) -> Coupling:
        """J between the classes. `whole` must already be projected on any axis."""
        if not self.merges:
            return whole
        size, count = 1 if whole.isotropic else components, len(self.weights)
        probes = np.eye(size * count).reshape(-1, size, count)[..., self.classes]
        fields = whole(probes)[..., self.leaders].reshape(size * count, -1)
        return Folded(fields.T, whole)


class Folded(Coupling):
    """The field on a class's leader from whole classes. It is symmetric only with the weights."""

    def __init__(self, matrix: Array, whole: Coupling) -> None:
        self._matrix, self.isotropic = np.ascontiguousarray(matrix), whole.isotropic
        self.nonnegative = self.isotropic and bool(matrix.min() >= 0)
        self.row_sum = whole.row_sum

    def __call__(self, m: Array) -> Array:
        return (m.reshape(-1, len(self._matrix)) @ self._matrix.T).reshape(m.shape)

    def matrix(self) -> Array:
        return self._matrix
