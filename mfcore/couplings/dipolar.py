"""J_ij = strength · (3 r̂r̂ᵀ − I)/r³, with lattice axis k as spin component k."""

import numpy as np
from scipy.linalg import block_diag

from ..geometry.sites import Sites
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from .base import Coupling
from .lattice import Kernel, pair_coupling


def _entry(a: int, b: int, strength: float) -> Kernel:
    def function(r: list[Array], squared: Array) -> Array:
        return strength * (3 * r[a] * r[b] / squared - (a == b)) / (squared * np.sqrt(squared))

    return Kernel(function, () if a == b else (a, b))


class Dipolar(Coupling):
    """The components within the span of the sites mix. Each other one couples by −strength/r³."""

    isotropic = False

    def __init__(self, sites: Sites, components: int, strength: float) -> None:
        self._sites, self._components, self._strength = sites, components, strength
        extents = (
            [n - 1 for n in sites.shape]
            if sites.regular
            else np.ptp(sites.positions(), axis=1).tolist()
        )
        self._span = max((axis for axis, extent in enumerate(extents) if extent), default=0) + 1
        self._mixed = min(self._span, components)
        pairs = [(a, b) for a in range(self._mixed) for b in range(a, self._mixed)]
        self.within = pair_coupling({pair: _entry(*pair, strength) for pair in pairs}, sites)
        self.row_sum = self.within.row_sum
        if self._span > 1 and components > self._mixed:
            self.row_sum = max(self.row_sum, self._across.row_sum)

    @cached_property
    def _across(self) -> Coupling:
        kernel = Kernel(lambda r, squared: -self._strength / (squared * np.sqrt(squared)))
        return pair_coupling({(0, 0): kernel}, self._sites)

    def __call__(self, m: Array) -> Array:
        field = self.within(m[..., : self._mixed, :])
        if self._mixed == self._components:
            return field
        return np.concatenate([field, self._across(m[..., self._mixed :, :])], axis=-2)

    def matrix(self) -> Array:
        rest = range(self._mixed, self._components)
        return block_diag(self.within.matrix(), *(self._across.matrix() for _ in rest))

    @cached_property
    def ceiling(self) -> float:
        if self._mixed == self._components:
            return self.within.ceiling
        return max(self.within.ceiling, self._across.ceiling)

    def along(self, axis: Array) -> Coupling | None:
        # On a chain along x, the transverse blocks are −½ of this one.
        return self.within if self._span == 1 and abs(axis[0]) == 1 else None


def dipolar(sites: Sites, components: int, strength: float) -> Coupling:
    """The dipolar coupling of spins with this many components."""
    coupling = Dipolar(sites, components, strength)
    return coupling.within if components == 1 else coupling
