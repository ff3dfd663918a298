"""What all spins with the one-site energy −K (s·n)² share.

The law is exp(t·s + a (s·n)²) with a = βK. It depends on t through z = |t·n| and x, the length of
the rest, so a subclass supplies one function of (z, x, a). docs/methods/spins.md has proofs.
"""

from abc import abstractmethod

import numpy as np

from ..numerics.arrays import EPSILON, Array, Indices, blockwise, dots, lengths, quotient
from ..numerics.cached import cached_property
from .base import Heat, Law
from .by_site import WithAnisotropy, spread
from .response import Planar, Response, Scalar

#: The orders of `Anisotropic.moments`, and their rows. ⊥ is along the rest of t, and y across both.
LOG_Z = 0  # ln Z
MEAN = 1  # ⟨s∥⟩, ⟨s⊥⟩/x
COVARIANCE = 2  # ∥∥, ∥⊥, ⊥⊥, yy
HEAT = 3  # the entropy, the exponent's variance, and its covariances with s∥ and s⊥
EXPANSION = 4  # the rows of the first three

_ALIGNED = 1e-13


class Anisotropic(WithAnisotropy):
    """`depths` is βK, and `axes` is n as (components, sites). Either may be one for all sites."""

    rounding = 64 * EPSILON
    #: The sites evaluated at once.
    _block = 1024
    #: s·s
    _length_squared = 1.0

    @abstractmethod
    def moments(self, z: Array, x: Array, a: Array, order: int) -> Array:
        """The rows of that order, at z ≥ 0 and x ≥ 0."""

    @property
    def tensors(self) -> Array:
        tensors = self.depths * self.axes[:, None] * self.axes
        return tensors + np.eye(self.components)[..., None] * self.offsets / self._length_squared

    def evaluate(self, z: Array, x: Array, order: int) -> Array:
        stacked = np.stack([z, x, spread(self.depths, len(z))])
        rows = blockwise(lambda v: self.moments(v[0], v[1], v[2], order), stacked, self._block)
        if order in (LOG_Z, EXPANSION) and self.offsets.any():
            rows[0] += spread(self.offsets, len(z))
        return rows

    def _split(self, t: Array) -> tuple[Array, Array, Array, Array]:
        """z and x, with n turned to t's side, and the rest of t."""
        axes = spread(self.axes, t.shape[1])
        along = dots(axes, t)
        rest = t - axes * along
        rest -= axes * dots(axes, rest)  # what rounding left along n
        return np.abs(along), lengths(rest), np.where(along < 0, -axes, axes), rest

    def log_partition(self, t: Array) -> Array:
        return self.evaluate(*self._split(t)[:2], LOG_Z)[0]

    def mean(self, t: Array) -> Array:
        z, x, axes, rest = self._split(t)
        along, ratio = self.evaluate(z, x, MEAN)
        return along * axes + ratio * rest

    def _covariance(self, rows: Array, x: Array, axes: Array, rest: Array) -> Response:
        if self.components == 1:
            return Scalar(rows[0])
        return Planar.of(axes, quotient(rest, x), *rows)

    def susceptibility(self, t: Array) -> Response:
        z, x, axes, rest = self._split(t)
        return self._covariance(self.evaluate(z, x, COVARIANCE), x, axes, rest)

    def expansion(self, t: Array) -> tuple[Array, Array, Response]:
        z, x, axes, rest = self._split(t)
        rows = self.evaluate(z, x, EXPANSION)
        return rows[0], rows[1] * axes + rows[2] * rest, self._covariance(rows[3:], x, axes, rest)

    def entropy(self, t: Array) -> Array:
        return self.evaluate(*self._split(t)[:2], HEAT)[0]

    def heat(self, t: Array) -> Heat:
        z, x, axes, rest = self._split(t)
        _, capacity, along, across = self.evaluate(z, x, HEAT)
        return Heat(capacity, along * axes + across * quotient(rest, x))

    def bias(self, spins: Array) -> Array:
        along = sum(n * s for n, s in zip(self.axes, spins, strict=True))
        return self.depths * along**2 + self.offsets

    def _soft(self, t: Array) -> np.ndarray:
        """Where t is along an easy axis, or in an easy plane. There Q(t)/t falls, and no other
        direction has a greater Z at that length."""
        z, x, *_ = self._split(t)
        a = spread(self.depths, len(z))
        return (a == 0) | (np.where(a > 0, x, z) <= _ALIGNED * (x + z))

    def favours(self, axis: Array) -> bool:
        count = max(len(self.depths), self.axes.shape[1])
        return bool(self._soft(spread(axis[:, None], count)).all())

    @cached_property
    def easy(self) -> Array | None:  # type: ignore[override]
        site = int(self.depths.argmax() if self.depths.max() > 0 else self.depths.argmin())
        n, units = self.axes[:, min(site, self.axes.shape[1] - 1)], np.eye(self.components)
        for axis in (units[0], n, *(units - np.outer(n, n))):
            if (size := np.sqrt(axis @ axis)) > 0.1 and self.favours(axis / size):
                return axis / size + 0.0
        return None

    @property
    def concave(self) -> bool:  # type: ignore[override]
        return self.easy is not None

    def along(self, axis: Array) -> Law | None:
        return Section(self, axis) if self.favours(axis) else None

    def stiffness(self, t: Array) -> Array:
        size = lengths(t)
        # With no field any direction will do, so take a soft one.
        zero = size < 1e-14
        z, x, *_ = self._split(t)
        easy_axis = (spread(self.depths, len(z)) >= 0) | (self.components == 1)
        z, x = np.where(zero, 1e-14 * easy_axis, z), np.where(zero, 1e-14 * ~easy_axis, x)
        along, ratio = self.evaluate(z, x, MEAN)
        radial = quotient(np.hypot(z, x), np.hypot(along, ratio * x))
        return np.where(self._soft(t * ~zero), radial, 1.0)


class Section(Law):
    """The one-component law along a direction that is parallel or normal to n at each site."""

    components = 1

    def __init__(self, spin: Anisotropic, axis: Array) -> None:
        self._spin, self._axis = spin, axis
        self._parallel = np.abs(axis @ spin.axes) > 0.5
        self.rounding = Anisotropic.rounding
        if not self._parallel.all():  # by symmetry, a further error enters only as its square
            self.rounding += (spin.rounding - self.rounding) ** 2

    def at(self, sites: Indices) -> "Section":
        return Section(self._spin.at(sites), self._axis)

    def _rows(self, t: Array, order: int) -> tuple[np.ndarray, Array]:
        parallel, size = spread(self._parallel, t.shape[1]), np.abs(t[0])
        return parallel, self._spin.evaluate(size * parallel, size * ~parallel, order)

    def log_partition(self, t: Array) -> Array:
        return self._rows(t, LOG_Z)[1][0]

    def mean(self, t: Array) -> Array:
        parallel, (along, ratio) = self._rows(t, MEAN)
        return np.where(parallel, np.sign(t) * along, t * ratio)

    def susceptibility(self, t: Array) -> Response:
        parallel, rows = self._rows(t, COVARIANCE)
        return Scalar(np.where(parallel, rows[0], rows[2]))

    def expansion(self, t: Array) -> tuple[Array, Array, Response]:
        parallel, (log_z, along, ratio, zz, _, xx, _) = self._rows(t, EXPANSION)
        mean = np.where(parallel, np.sign(t) * along, t * ratio)
        return log_z, mean, Scalar(np.where(parallel, zz, xx))

    def entropy(self, t: Array) -> Array:
        return self._rows(t, HEAT)[1][0]

    def heat(self, t: Array) -> Heat:
        parallel, (_, capacity, along, across) = self._rows(t, HEAT)
        return Heat(capacity, np.sign(t) * np.where(parallel, along, across))
