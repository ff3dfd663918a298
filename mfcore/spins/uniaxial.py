"""A classical XY or Heisenberg spin with an easy axis or an easy plane.

One integral is left, over the angle θ from the axis, between 0 and π/2. The logarithm of its
integrand is concave in cos²θ, so it has one peak. A warm spin takes a fixed Gauss rule. For a cold
one, bisection finds the peak and where the integrand has died, and the rule goes between.
"""

from functools import lru_cache

import numpy as np
from scipy.special import i0e, roots_legendre

from ..numerics.arrays import Array, dots
from .anisotropic import Anisotropic
from .bessel import radial_functions
from .rings import Rings, ring_moments
from .sphere import Sphere

#: The greatest |a| + z + x of each fixed rule, and its points.
_WARM = ((3.0, 18), (24.0, 32))
_LIMITS = np.array([limit for limit, _ in _WARM])
_COLD_POINTS = 56
#: The fall of the integrand's logarithm beyond which nothing counts.
_DEAD = 42.0


@lru_cache
def _gauss(points: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1], as columns."""
    nodes, weights = roots_legendre(points)
    return (nodes[:, None] + 1) / 2, weights[:, None] / 2


@lru_cache
def _fixed_rule(p: int, points: int) -> tuple[Array, Array, Array]:
    nodes, weights = _gauss(points)
    c, s = np.cos(nodes * np.pi / 2), np.sin(nodes * np.pi / 2)
    weights = weights * s ** (p - 2)
    return c, s, weights / weights.sum()


def _warm_rings(p: int, points: int, z: Array, x: Array, a: Array) -> Rings:
    c, s, weights = _fixed_rule(p, points)
    return Rings(c, s, weights, np.zeros(1), c * (a * c + z) + x * s)


def _peak(p: int, z: Array, x: Array, a: Array, sharpest: float) -> tuple[Array, Array]:
    """cos θ and sin θ at the peak, to a fraction of its width, by bisection in ln tan θ."""
    ising, ring = radial_functions(1), radial_functions(p - 1)
    log_tangent, step = np.zeros_like(z), np.log(sharpest) + 4
    while True:
        tangent = np.exp(log_tangent)
        c = 1 / np.hypot(1.0, tangent)
        s = tangent * c
        if step * sharpest < 0.2:
            return c, s
        step /= 2
        inward = 2 * a + z * z * ising.ratio(z * c) - x * x * ring.ratio(x * s) - (p - 2) / s**2
        log_tangent -= np.copysign(step, inward)


@lru_cache(maxsize=4)
def _cold_rings(p: int, fields: bytes) -> Rings:
    """Cached, as a solver asks for ln Z, the mean and the covariance of one field in turn."""
    z, x, a = np.frombuffer(fields).reshape(3, -1)
    sharpness = np.sqrt(np.abs(a) + z + x)
    # Past this the peak is narrower than an angle's last digit.
    sharpness = np.minimum(sharpness, 1e15)
    c0, s0 = _peak(p, z, x, a, float(sharpness.max()))

    def turned(angle: Array) -> tuple[Array, Array, Array]:
        sine, versine = np.sin(angle), 2 * np.sin(angle / 2) ** 2
        dc, ds = -c0 * versine - s0 * sine, c0 * sine - s0 * versine
        rise = dc * (a * (2 * c0 + dc) + z) + x * ds
        return np.maximum(c0 + dc, 0.0), np.maximum(s0 + ds, 0.0), rise

    # The factors that `rise` leaves out fall by a few units at most, but for this one.
    lost = 0.0 if p == 2 else np.log(i0e(x * s0) * s0)
    sides = np.array([[-1.0], [1.0]])
    far = np.stack([np.arctan2(s0, c0), np.arctan2(c0, s0)])
    near = np.minimum(far, 1 / sharpness)
    for _ in range(8):
        middle = np.sqrt(near * far)
        _, s, rise = turned(sides * middle)
        if p == 3:
            rise += np.log(i0e(x * s) * s + 1e-300) - lost
        near, far = np.where(rise < -_DEAD, (near, middle), (middle, far))
    nodes, weights = _gauss(_COLD_POINTS)
    span = far.sum(axis=0)
    c, s, rise = turned(span * nodes - far[0])
    top = rise.max(axis=0)
    weights = weights * span * (s if p == 3 else 2 / np.pi)
    return Rings(c, s, weights, c0 * (a * c0 + z) + x * s0 + top, rise - top)


class UniaxialSphere(Anisotropic):
    """A unit vector of two or three components."""

    _block = 512

    def __init__(self, depths: Array, axes: Array, offsets: Array) -> None:
        super().__init__(depths, axes, offsets)
        self._sphere = Sphere(self.components)

    def moments(self, z: Array, x: Array, a: Array, order: int) -> Array:
        p, sharpness = self.components, np.abs(a) + z + x

        def by_rule(tier: int, z: Array, x: Array, a: Array) -> Array:
            if tier < len(_WARM):
                rings = _warm_rings(p, _WARM[tier][1], z, x, a)
            else:
                rings = _cold_rings(p, np.stack([z, x, a]).tobytes())
            return ring_moments(p, rings, z, x, a, order)

        tiers = _LIMITS.searchsorted(sharpness)
        highest = int(tiers.max(initial=0))
        # For few sites, a second call costs more than the finer rule.
        if (len(z) < 100 and highest < len(_WARM)) or tiers.min() == highest:
            return by_rule(highest, z, x, a)
        out = np.empty(((1, 2, 4, 4, 7)[order], len(z)))
        for tier in range(highest + 1):
            if (chosen := tiers == tier).any():
                out[:, chosen] = by_rule(tier, z[chosen], x[chosen], a[chosen])
        return out

    def angular_grid(self, points: int) -> Array | None:
        return self._sphere.angular_grid(points)

    def quadrature(self, order: int) -> tuple[Array, Array] | None:
        return self._sphere.quadrature(order)

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return self._sphere.random(rng, shape)

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        """Now and then a jump to the other well, which small steps would never reach."""
        if rng.random() > 0.15:
            return self._sphere.propose(spins, strength, rng)
        axis = self.axes.reshape(self.components, *(1,) * (spins.ndim - 2), -1)
        mirrored = spins - 2 * axis * dots(axis, spins) if self.axes.shape[1] == 1 else -spins
        return np.where(rng.random(spins.shape[1:]) < 0.75, mirrored, spins)
