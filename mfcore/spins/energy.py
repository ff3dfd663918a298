"""The one-site energy −K (s·n)² − s·A·s, and its principal axes."""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array, Indices

#: Principal values this close, relative to the largest, are equal.
_EQUAL = 1e-14


class Uniaxial(NamedTuple):
    """The tensor `depths`·n nᵀ + `isotropic`·I."""

    depths: Array
    axes: Array
    isotropic: Array


class Anisotropy(NamedTuple):
    """The last axis of each array is the sites, or 1 if they are all alike."""

    #: K, and n as (3, sites).
    strength: Array
    axes: Array
    #: A, as (3, 3, sites).
    tensors: Array | None = None

    def at(self, sites: Indices) -> "Anisotropy":
        def picked(values: Array) -> Array:
            values = values if values.shape[-1] == 1 else values[..., sites]
            return values[..., :1] if (values == values[..., :1]).all() else values

        tensors = None if self.tensors is None else picked(self.tensors)
        return Anisotropy(picked(self.strength), picked(self.axes), tensors)

    def total(self) -> Array:
        """K n nᵀ + A"""
        own = self.strength * self.axes[:, None] * self.axes
        return own if self.tensors is None else own + self.tensors

    def along_axes(self) -> Array:
        """The K of a spin that can only lie along n."""
        if self.tensors is None:
            return self.strength
        return self.strength + (self.axes[:, None] * self.tensors * self.axes).sum(axis=(0, 1))

    def principal(self, components: int) -> tuple[Array, Array]:
        """The principal values, the easiest first, and the axes as (component, axis, sites)."""
        values, axes = np.linalg.eigh(np.moveaxis(self.total()[:components, :components], -1, 0))
        return values.T[::-1], np.moveaxis(axes, 0, -1)[:, ::-1]

    def uniaxial(self, components: int) -> Uniaxial | None:
        """The same energy with one special axis a site, unless some site has three."""
        if self.tensors is None:
            return Uniaxial(self.strength, self.axes[:components], np.zeros(1))
        values, axes = self.principal(components)
        above, below = values[0] - values[1], values[1] - values[-1]
        if (np.minimum(above, below) > _EQUAL * np.abs(values).max(axis=0)).any():
            return None
        easy = above >= below
        special = np.where(easy, axes[:, 0], axes[:, -1])
        if (special == special[:, :1]).all():
            special = special[:, :1]
        return Uniaxial(np.where(easy, above, -below), special, values[1])
