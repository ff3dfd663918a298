"""The states on which a message lives: a discrete spin's own, or the nodes of a quadrature."""

from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.special import roots_jacobi

from ..model import Model
from ..numerics.arrays import Array, lengths, peak
from ..spins import Spin
from ..spins.bessel import radial_functions
from .bonds import Bonds

MOST_STATES = 4096


class Grid(NamedTuple):
    """With an `axis`, a state is the ring of directions at one height along it."""

    #: (components, states)
    states: Array
    weights: Array
    axis: Array | None = None

    def exponents(self, blocks: Array, points: Array | None = None) -> Array:
        """ln of the weight of each bond, as (its first spin's state, its second's, bond).

        `points` are other states for the second spin.
        """
        points = self.states if points is None else points
        if blocks.shape[1] > 1:
            return np.einsum("as,eab,bt->ste", self.states, blocks, points, optimize=True)
        strength = blocks[:, 0, 0]
        along = (self.states.T @ points)[..., None] * strength
        if self.axis is None:
            return along
        radii = [np.sqrt(np.maximum(1 - (self.axis @ s) ** 2, 0)) for s in (self.states, points)]
        across = np.outer(*radii)[..., None] * np.abs(strength)
        rings = radial_functions(len(self.axis) - 1).log_partition(across.ravel())
        return along + rings.reshape(along.shape)


def fits_a_grid(spin: Spin) -> bool:
    """Whether it has finitely many states, or is a classical arrow in a plane or in space."""
    return spin.discrete or (spin.spatial and spin.components <= 3 and not spin.quantum)


def _common_axis(model: Model, m: Array) -> Array | None:
    """The line that holds every field and mean, if turning about it changes nothing."""
    if model.spin.anisotropic or not model.coupling.isotropic:
        return None
    field = model.field / (peak(model.field) or 1.0)
    means = m / np.where(model.moments > 0, model.moments, 1.0)
    leader = field if field.any() else means
    axis = model.spin.saturated(leader[:, [lengths(leader).argmax()]] / (peak(leader) or 1.0))[:, 0]
    across = np.eye(len(axis)) - np.outer(axis, axis)
    return axis if peak(across @ field) < 1e-13 and peak(across @ means) < 1e-6 else None


def grid_of(model: Model, bonds: Bonds, m: Array) -> Grid | None:
    """A grid that integrates the sharpest belief to about 1e-12, or None if it is too large."""
    spin, axis = model.spin, None
    order = 0
    if not spin.discrete:
        # The harmonics of exp(t cos θ) fall as exp(−l²/2t).
        fields = lengths(model.gain * model.field)[bonds.free] + bonds.by_site(bonds.sizes)
        order = 2 * ceil((50 * (fields.max(initial=0.0) + 3 * spin.depth)) ** 0.5 / 2 + 3)
        axis = _common_axis(model, m)
        count = order // 2 if axis is not None else order * (order // 2) ** (spin.components - 2)
        if count > MOST_STATES:
            return None
    if axis is None:
        rule = spin.quadrature(order)
        return None if rule is None else Grid(*rule)
    heights, weights = roots_jacobi(order // 2, *[(spin.components - 3) / 2] * 2)
    return Grid(np.outer(axis, heights), weights / weights.sum(), axis)
