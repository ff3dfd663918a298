"""One symmetric matrix a site: the one-spin susceptibility, in the cheapest form it has."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from typing import Self

import numpy as np

from ..numerics.arrays import Array, quotient

Spectral = Callable[[Array], Array]


@dataclass(slots=True)
class Response(ABC):
    """A positive semidefinite matrix at each site."""

    @abstractmethod
    def __call__(self, vectors: Array) -> Array:
        """Multiply `vectors`, of shape (..., components, sites), site by site."""

    @abstractmethod
    def mapped(self, function: Spectral) -> "Response":
        """The same eigenvectors, with `function` applied to the eigenvalues."""

    @property
    @abstractmethod
    def largest(self) -> Array:
        """The largest eigenvalue at each site."""

    def at(self, sites: slice) -> Self:
        """Each subclass is made of arrays whose last axis is the sites, or 1 if they are alike."""
        arrays = (getattr(self, part.name) for part in fields(self))
        return type(self)(*(x if x.shape[-1] == 1 else x[..., sites].copy() for x in arrays))

    def tabulated(self, components: int) -> Callable[[Array], Array]:
        """The same product with (components, sites), in the form that is quickest to repeat."""
        if components > 3 or isinstance(self, Scalar):
            return self
        return partial(np.einsum, "cdn,dn->cn", self(np.eye(components)[..., None]))


@dataclass(slots=True)
class Scalar(Response):
    """A multiple of the identity."""

    value: Array

    def __call__(self, vectors: Array) -> Array:
        return self.value * vectors

    def mapped(self, function: Spectral) -> "Scalar":
        return Scalar(function(self.value))

    @property
    def largest(self) -> Array:
        return self.value


@dataclass(slots=True)
class Uniaxial(Response):
    """One eigenvalue along a unit `axis`, and another across it."""

    axis: Array
    along: Array
    across: Array

    def __call__(self, vectors: Array) -> Array:
        parallel = self.axis * (self.axis * vectors).sum(axis=-2, keepdims=True)
        return self.along * parallel + self.across * (vectors - parallel)

    def mapped(self, function: Spectral) -> "Uniaxial":
        return Uniaxial(self.axis, function(self.along), function(self.across))

    @property
    def largest(self) -> Array:
        return np.maximum(self.along, self.across)


@dataclass(slots=True)
class Planar(Response):
    """Two eigenvalues along the orthonormal `modes`, and a third across both.

    `values` is (3, site) and `modes` is (2, component, site). The second mode may be zero.
    """

    values: Array
    modes: Array

    @classmethod
    def of(cls, n: Array, e: Array, nn: Array, ne: Array, ee: Array, others: Array) -> "Planar":
        """From the entries of the matrix in the plane of the unit vectors n and e."""
        half, middle = (nn - ee) / 2, (nn + ee) / 2
        gap = np.copysign(np.hypot(half, ne), half)
        tangent = quotient(ne, half + gap)
        larger = middle + np.abs(gap)
        # As a quotient, a tiny eigenvalue keeps its digits.
        smaller = np.maximum(quotient(nn * ee - ne * ne, larger), 0.0)
        pair = np.where(gap >= 0, (larger, smaller), (smaller, larger))
        modes = np.array([n + tangent * e, e - tangent * n]) / np.hypot(1.0, tangent)
        return cls(np.vstack([pair, others]), modes)

    def __call__(self, vectors: Array) -> Array:
        first, second = (u * (u * vectors).sum(axis=-2, keepdims=True) for u in self.modes)
        a, b, c = self.values
        return a * first + b * second + c * (vectors - first - second)

    def mapped(self, function: Spectral) -> "Planar":
        return Planar(function(self.values), self.modes)

    @property
    def largest(self) -> Array:
        return self.values.max(axis=0)


@dataclass(slots=True)
class General(Response):
    """Any matrix: `values` is (mode, site) and `modes` is (component, mode, site)."""

    values: Array
    modes: Array

    @classmethod
    def of(cls, matrices: Array) -> "General":
        """From matrices of shape (components, components, sites)."""
        values, modes = np.linalg.eigh(np.moveaxis(matrices, -1, 0))
        return cls(np.maximum(values.T, 0.0), np.ascontiguousarray(np.moveaxis(modes, 0, -1)))

    def __call__(self, vectors: Array) -> Array:
        weights = self.values * np.einsum("ckn,...cn->...kn", self.modes, vectors)
        return np.einsum("ckn,...kn->...cn", self.modes, weights)

    def mapped(self, function: Spectral) -> "General":
        return General(function(self.values), self.modes)

    @property
    def largest(self) -> Array:
        return self.values.max(axis=0)
