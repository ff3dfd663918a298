"""A classical Heisenberg spin with three different axes: Fisher and Bingham's law on the sphere.

The constraint |s| = 1 is a contour integral over z, at which the components are independent
Gaussians, with the means t_k/2(z − a_k) and the variances 1/2(z − a_k):

    Z = Γ(3/2)/2πi ∫ exp(ψ) Π (z − a_k)^−½ dz,    ψ = z + Σ t_k²/4(z − a_k)

From the saddle point right of all a_k, the integrand falls along every ray between 90° and 135°,
whatever t and a are. So one trapezoid rule, on a hyperbola between those, serves for all of them.
"""

import math

import numpy as np

from ..numerics.arrays import EPSILON, Array, lengths
from .base import Law
from .biaxial import COVARIANCE, LOG_Z, MEAN, AlongEasiest, Biaxial
from .finite import beyond_linear
from .sphere import Sphere

_SPHERE = Sphere(3)
_STEP, _SLANT = 0.065, np.pi / 8
_U = _STEP * (np.arange(90)[:, None] + 0.5)
#: The upper half of the hyperbola, from the saddle and in units of its width, and its slope.
_CONTOUR = np.sin(_SLANT) * (1 - np.cosh(_U)) + 1j * np.cos(_SLANT) * np.sinh(_U)
_SLOPE = -np.sin(_SLANT) * np.sinh(_U) + 1j * np.cos(_SLANT) * np.cosh(_U)


def _saddle(t: Array, gaps: Array) -> Array:
    """z − a_k where the Gaussians have ⟨|s|²⟩ = 1. Newton's method rises to it from below."""
    least = np.maximum((np.abs(t) / 2 - gaps).max(axis=0), 0.5)
    for _ in range(200):
        distances = least + gaps
        squares, variances = (t / (2 * distances)) ** 2, 0.5 / distances
        norm = (squares + variances).sum(axis=0)
        if (norm <= 1 + 4 * EPSILON).all():
            break
        slope = ((2 * squares + variances) / distances).sum(axis=0)
        least = least + 2 * norm * np.maximum(np.sqrt(norm) - 1, 0.0) / slope
    return distances


def _weak_log_z(t: Array, a: Array) -> Array:
    """ln Z with its relative accuracy, which F = −ln Z/β needs when the spin is hot."""
    rule = _SPHERE.quadrature(28)
    assert rule is not None
    states, weights = rule
    return np.log1p(a.mean(axis=0) + weights @ beyond_linear(states.T @ t + states.T**2 @ a))


class BiaxialSphere(Biaxial):
    rounding = 128 * EPSILON

    def moments(self, t: Array, a: Array, order: int) -> Array:
        distances = _saddle(t, a[0] - a)
        centres, variances = t / (2 * distances), 0.5 / distances
        width = ((2 * centres**2 + variances) / distances).sum(axis=0) ** -0.5
        # Arrays are (axes, nodes, sites). Along the contour the means shrink by `losses`.
        shift = width * _CONTOUR
        ratios = 1 / (1 + shift / distances[:, None])
        losses = ratios * shift / distances[:, None]
        rise = shift * (variances[:, None] + centres[:, None] ** 2 * losses).sum(axis=0)
        weights = np.exp(rise) * np.sqrt(ratios).prod(axis=0) * _SLOPE
        total = weights.imag.sum(axis=0)

        def average(values: np.ndarray) -> Array:
            """The lower half of the contour holds the complex conjugates."""
            return (weights * values).imag.sum(axis=-2) / total

        if order == MEAN:
            return centres * average(ratios)
        log_area = np.log(total * width * _STEP * math.gamma(1.5) / np.pi)
        log_area -= np.log(distances).sum(axis=0) / 2
        if order == LOG_Z:
            log_z = a[0] + distances[0] + (t * centres).sum(axis=0) / 2 + log_area
            if (weak := lengths(t) + lengths(a) < 0.5).any():
                log_z[weak] = _weak_log_z(t[:, weak], a[:, weak])
            return log_z[None]
        scatter = centres[:, None] * (average(losses)[:, None] - losses)
        if order == COVARIANCE:
            within = np.eye(3)[..., None] * variances * average(ratios)
            return (average(scatter[:, None] * scatter) + within).reshape(9, -1)
        # Scaling t and a by λ scales ψ by λ, and Z by λ^−½ besides.
        excess = rise - average(rise)
        entropy, capacity = log_area - average(rise) + 0.5, average(excess**2) + 0.5
        return np.vstack([entropy, capacity, average(excess * scatter)])

    @property
    def concave(self) -> bool:  # type: ignore[override]
        return self.easy is not None

    def along(self, axis: Array) -> Law | None:
        return AlongEasiest(self, axis) if self.favours(axis) else None

    def quadrature(self, order: int) -> tuple[Array, Array] | None:
        return _SPHERE.quadrature(order)

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return _SPHERE.random(rng, shape)

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        """Now and then a jump to the other well, which small steps would never reach."""
        if rng.random() > 0.15:
            return _SPHERE.propose(spins, strength, rng)
        return np.where(rng.random(spins.shape[1:]) < 0.75, -spins, spins)
