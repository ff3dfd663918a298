"""Orthonormal frames in R³: SO(3), O(3) and the 2-frames V₂(R³), in a diagonal field."""

from collections.abc import Sequence

import numpy as np
from scipy.special import cosdg, expit

from ..numerics.arrays import Array, blockwise, lengths
from .base import Spin, proposal_width
from .finite import cumulants
from .fisher import rotation_cumulants, rotation_rule
from .response import General, Response

# Below this field the integral over v cancels, and a fixed rule of degree 7 is exact enough.
_WEAK = 0.02


class Frame(Spin):
    """The first `columns` columns of a rotation, or of any orthogonal matrix if `reflections`.

    A configuration holds the columns one after another. The components are the diagonal.
    """

    spatial = False
    turnable = arrow = False
    restriction = "diagonal mean frames"

    def __init__(self, columns: int, reflections: bool = False) -> None:
        self.components = columns
        self.norm_squared = float(columns)
        self.reflections = reflections
        self.first_order = columns == 3 and not reflections
        self.symmetric = not self.first_order
        states, weights = rotation_rule(4)
        if reflections:
            states, weights = np.hstack([states, -states]), np.tile(weights, 2) / 2
        states = states[:columns]
        self._rule = states, states[:, :, None] - states[:, None], weights

    def _strong(self, t: Array, order: int) -> Array:
        full = np.zeros((3, t.shape[1]))
        full[: self.components] = t
        proper = rotation_cumulants(full, order)
        if not self.reflections:
            return proper[order][(slice(self.components),) * order]
        # O(3) is SO(3) and its negative, mixed in proportion to their partition functions.
        improper = rotation_cumulants(-full, order)
        if order == 0:
            return np.logaddexp(proper[0], improper[0]) - np.log(2)
        share, rest = expit(proper[0] - improper[0]), expit(improper[0] - proper[0])
        if order == 1:
            return share * proper[1] - rest * improper[1]
        gap = proper[1] + improper[1]
        return share * proper[2] + rest * improper[2] + share * rest * gap[:, None] * gap

    def _cumulant(self, t: Array, order: int) -> Array:
        def block(t: Array) -> Array:
            out = np.empty((self.components,) * order + t.shape[1:])
            weak = lengths(t) < _WEAK
            if weak.any():
                out[..., weak] = cumulants(*self._rule, t[:, weak], order)
            if not weak.all():
                out[..., ~weak] = self._strong(t[:, ~weak], order)
            return out

        return blockwise(block, t, 256)

    def log_partition(self, t: Array) -> Array:
        return self._cumulant(t, 0)

    def mean(self, t: Array) -> Array:
        return self._cumulant(t, 1)

    def susceptibility(self, t: Array) -> Response:
        return General.of(self._cumulant(t, 2))

    def stiffness(self, t: Array) -> Array:
        """Where the field is as strong on every axis, the Stiefel frame's argument applies."""
        size = lengths(t)
        even = (np.ptp(np.abs(t), axis=0) <= 1e-13 * size) | (size < 1e-14)
        stiffness = super().stiffness(t)
        if self.symmetric and even.any():
            field = np.maximum(np.abs(t[:, even]), 1e-14)
            stiffness[even] = lengths(field) / lengths(self.mean(field))
        return stiffness

    def direction(self, degrees: Array) -> Array:
        """The diagonal of a rotation about z."""
        cosine = cosdg(degrees)
        return np.stack([cosine, cosine, np.ones_like(cosine)])[: self.components]

    def saturated(self, direction: Array) -> Array:
        signs = np.where(direction < 0, -1.0, 1.0)
        if self.first_order:
            # A rotation has determinant +1, so the axis with the weakest field gives way.
            improper = np.flatnonzero(signs.prod(axis=0) < 0)
            signs[np.abs(direction[:, improper]).argmin(axis=0), improper] *= -1
        return signs

    def field_direction(self, degrees: float, axes: Sequence[float]) -> Array:
        return np.array(axes[: self.components])

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        identity = np.eye(3)[: self.components].reshape(-1, *(1,) * len(shape))
        return self._turn(identity, rng.standard_normal((4, *shape)), 0.5, rng)

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        quaternion = rng.standard_normal((4, *spins.shape[1:]))
        quaternion[1:] *= proposal_width(strength, 3, rng) / 2
        quaternion[0] = 1.0
        return self._turn(spins, quaternion, 0.15, rng)

    def _turn(
        self, spins: Array, quaternion: Array, mirror: float, rng: np.random.Generator
    ) -> Array:
        """Rotate each column; in O(3), also reverse a random one with probability `mirror`."""
        w, x, y, z = quaternion / lengths(quaternion)
        a, b, c = np.moveaxis(spins.reshape(self.components, 3, *spins.shape[1:]), 1, 0)
        i, j, k = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
        turned = np.stack(
            [a + w * i + y * k - z * j, b + w * j + z * i - x * k, c + w * k + x * j - y * i], 1
        )
        if self.reflections:
            turned[rng.integers(3)] *= np.where(rng.random(w.shape) < mirror, -1.0, 1.0)
        return turned.reshape(-1, *w.shape)

    def observe(self, spins: Array) -> Array:
        return spins[::4]

    def embed(self, field: Array) -> Array:
        out = np.zeros((3 * self.components, *field.shape[1:]))
        out[::4] = field
        return out
