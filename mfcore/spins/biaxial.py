"""What spins with an easy, a middle and a hard axis share: the law exp(t·s + Σ a_k s_k²).

A subclass works in the principal axes, the easiest first. docs/methods/spins.md says why a field
along the easiest axis meets the conditions of the proofs.
"""

from abc import abstractmethod

import numpy as np

from ..numerics.arrays import Array, Indices, blockwise, dots, lengths
from ..numerics.cached import cached_property
from .base import Heat, Law
from .by_site import WithAnisotropy, spread
from .response import General, Response, Scalar

#: The orders of `Biaxial.moments`, and their rows.
LOG_Z = 0  # ln Z
MEAN = 1  # the three of ⟨s⟩
COVARIANCE = 2  # the nine of the matrix
HEAT = 3  # the entropy, the exponent's variance, and its three covariances with s

_ALIGNED = 1e-13


class Biaxial(WithAnisotropy):
    """`depths` is a_k less the middle one, as (3, sites), and `axes` is (component, k, sites)."""

    #: The sites evaluated at once.
    _block = 256
    #: s·s
    _length_squared = 1.0

    def __init__(self, values: Array, axes: Array) -> None:
        super().__init__(values - values[1], axes, values[1] * self._length_squared)

    @abstractmethod
    def moments(self, t: Array, a: Array, order: int) -> Array:
        """The rows of that order, for t and a in the principal axes."""

    def _inward(self, vectors: Array) -> Array:
        return np.einsum("ckn,cn->kn", spread(self.axes, vectors.shape[1]), vectors)

    def _outward(self, vectors: Array) -> Array:
        return np.einsum("ckn,kn->cn", spread(self.axes, vectors.shape[1]), vectors)

    def _rows(self, t: Array, order: int) -> Array:
        stacked = np.vstack([self._inward(t), spread(self.depths, t.shape[1])])
        return blockwise(lambda v: self.moments(v[:3], v[3:], order), stacked, self._block)

    def log_partition(self, t: Array) -> Array:
        return self._rows(t, LOG_Z)[0] + spread(self.offsets, t.shape[1])

    def mean(self, t: Array) -> Array:
        return self._outward(self._rows(t, MEAN))

    def susceptibility(self, t: Array) -> Response:
        principal = General.of(self._rows(t, COVARIANCE).reshape(3, 3, -1))
        modes = np.einsum("ckn,kmn->cmn", spread(self.axes, t.shape[1]), principal.modes)
        return General(principal.values, modes)

    def entropy(self, t: Array) -> Array:
        return self._rows(t, HEAT)[0]

    def heat(self, t: Array) -> Heat:
        rows = self._rows(t, HEAT)
        return Heat(rows[1], self._outward(rows[2:]))

    @property
    def tensors(self) -> Array:
        values = self.depths + self.offsets / self._length_squared
        return (self.axes[:, None] * values * self.axes).sum(axis=2)

    def bias(self, spins: Array) -> Array:
        tensors = self.tensors
        return sum(tensors[a, b] * spins[a] * spins[b] for a, b in np.ndindex(3, 3))  # type: ignore[return-value]

    def _soft(self, t: Array) -> np.ndarray:
        """Where t has no part along an axis that is harder than the easiest."""
        a = spread(self.depths, t.shape[1])
        harder = a[0] - a > 1e-14 * (a[0] - a[2])
        return lengths(self._inward(t) * harder) <= _ALIGNED * lengths(t)

    def favours(self, axis: Array) -> bool:
        count = max(self.depths.shape[-1], self.axes.shape[-1])
        return bool(self._soft(spread(axis[:, None], count)).all())

    @cached_property
    def easy(self) -> Array | None:  # type: ignore[override]
        axis = self.axes[:, 0, min(int(self.depths[0].argmax()), self.axes.shape[-1] - 1)]
        axis = axis * np.sign(axis[np.abs(axis).argmax()]) + 0.0
        return axis if self.favours(axis) else None

    def stiffness(self, t: Array) -> Array:
        # With no field any direction will do, so take the easiest.
        t = np.where(lengths(t) < 1e-14, 1e-14 * spread(self.axes[:, 0], t.shape[1]), t)
        return np.where(self._soft(t), lengths(t) / np.maximum(lengths(self.mean(t)), 1e-300), 1.0)


class AlongEasiest(Law):
    """The one-component law along the easiest axis, which the mean does not leave."""

    components = 1

    def __init__(self, spin: Biaxial, axis: Array) -> None:
        self._spin, self._axis, self.rounding = spin, axis, spin.rounding

    def at(self, sites: Indices) -> "AlongEasiest":
        return AlongEasiest(self._spin.at(sites), self._axis)

    def _whole(self, t: Array) -> Array:
        return self._axis[:, None] * t

    def log_partition(self, t: Array) -> Array:
        return self._spin.log_partition(self._whole(t))

    def mean(self, t: Array) -> Array:
        return (self._axis @ self._spin.mean(self._whole(t)))[None]

    def susceptibility(self, t: Array) -> Response:
        unit = self._whole(np.ones_like(t))
        return Scalar(dots(unit, self._spin.susceptibility(self._whole(t))(unit)))

    def entropy(self, t: Array) -> Array:
        return self._spin.entropy(self._whole(t))

    def heat(self, t: Array) -> Heat:
        capacity, drift = self._spin.heat(self._whole(t))
        return Heat(capacity, (self._axis @ drift)[None])
