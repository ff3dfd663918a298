"""Standing waves of a lattice: sines along open axes, plane waves along periodic ones.

They nearly diagonalise a ferromagnetic J, so they precondition the long waves that make a model
slow near its critical point.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np
from scipy import fft

from ..geometry.sites import Sites
from ..numerics.arrays import Array
from ..numerics.cached import cached_property


class Modes:
    """The modes of the kernel whose values at the offsets 0, 1, … of each axis are `octant`."""

    def __init__(self, octant: Array, sites: Sites) -> None:
        self._octant, self._sites = octant, sites
        axes = range(-len(sites.shape), 0)
        self._cyclic = [a for a in axes if sites.periodic[a] and sites.shape[a] > 1]
        self._open = [a for a in axes if not sites.periodic[a] and sites.shape[a] > 1]

    @cached_property
    def values(self) -> Array:
        """J's symbol at each mode's wave vector."""
        shape = self._sites.shape
        values = self._octant
        for axis in self._open + self._cyclic:
            n, period = shape[axis], shape[axis] * (1 + (axis in self._open))
            widths = [(0, 0)] * values.ndim
            widths[axis] = (0, period // 2 + 1 - values.shape[axis])
            offsets = np.minimum(np.arange(period), period - np.arange(period))
            values = fft.fft(np.pad(values, widths).take(offsets, axis), axis=axis).real
            values = values.take(np.arange(n) + (axis in self._open), axis)
        return values

    @cached_property
    def top(self) -> float:
        return float(self.values.max())

    @cached_property
    def crowded(self) -> bool:
        """Whether other modes come close to the leading one, so that a preconditioner pays."""
        return int((self.values > 0.8 * self.top).sum()) > 3

    @cached_property
    def fundamental(self) -> Array:
        """The longest wave, which is positive, as (1, sites)."""
        axes = zip(self._sites.shape, self._sites.periodic, strict=True)
        waves = [
            np.ones(n) if wraps else np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
            for n, wraps in axes
        ]
        return reduce(np.multiply.outer, waves).reshape(1, -1)

    def resolvent(self, gap: float) -> Callable[[Array], Array]:
        """Nearly (I − ρJ)⁻¹, for the ρ that leaves `gap` as the lowest eigenvalue of I − ρJ."""
        factor = 1 / (1 - (1 - gap) / self.top * self.values)
        shape = self._sites.shape

        def apply(values: Array) -> Array:
            grid = values.reshape(*values.shape[:-1], *shape)
            for axis in self._open:
                grid = fft.dst(grid, axis=axis)
            if self._cyclic:
                grid = fft.ifftn(fft.fftn(grid, axes=self._cyclic) * factor, axes=self._cyclic).real
            else:
                grid = grid * factor
            for axis in self._open:
                grid = fft.idst(grid, axis=axis, overwrite_x=True)
            return grid.reshape(values.shape)

        return apply
