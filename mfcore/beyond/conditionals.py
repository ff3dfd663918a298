"""One spin of a flow: the map from uniform noise to the law exp(t·s)/Z, and that law's density.

Fields and spins are (components, samples).
"""

import numpy as np
from scipy.special import erf, erfinv, i0e, roots_legendre

from ..numerics.arrays import Array, lengths, quotient

_NODES, _WEIGHTS = roots_legendre(16)


def pick(exponents: Array, noise: Array) -> np.ndarray:
    """The state at which the distribution function of exp(exponents) passes `noise`."""
    totals = np.exp(exponents - exponents.max(axis=0)).cumsum(axis=0)
    return (totals[:-1] <= noise * totals[-1]).sum(axis=0)


def _share_within(kappa: Array, angle: Array) -> tuple[Array, Array]:
    """The probability that a von Mises angle is within ±`angle`, and its derivative."""
    norm = np.pi * i0e(kappa)
    halves = np.sin(np.multiply.outer((_NODES + 1) / 4, angle))
    share = np.tensordot(_WEIGHTS, np.exp(-2 * kappa * halves**2), 1) * angle / (2 * norm)
    return share, np.exp(-2 * kappa * np.sin(angle / 2) ** 2) / norm


def _gaussian_angle(kappa: Array, share: Array) -> Array:
    """The same angle, if sin(θ/2) were a truncated Gaussian."""
    root = np.sqrt(2 * kappa)
    return 2 * np.arcsin(np.minimum(erfinv(share * erf(root)) / root, 1.0))


def von_mises_angle(kappa: Array, share: Array) -> Array:
    """The angle within which a von Mises law holds `share`: its inverse distribution function.

    That function is concave, and Halley's method rises to the root from a lower bound.
    """
    kappa = np.maximum(kappa, 1e-20)
    angle = np.maximum(2 * np.sin(_gaussian_angle(kappa, share) / 2), share * np.pi * i0e(kappa))
    active = np.arange(len(angle))
    for _ in range(30):
        k, a = kappa[active], angle[active]
        held, density = _share_within(k, a)
        miss = share[active] - held
        step = miss / density
        step /= np.maximum(1 - step * k * np.sin(a) / 2, 0.5)
        angle[active] = np.minimum(a + step, np.pi)
        active = active[(np.abs(step) * np.sqrt(1 + k) > 1e-3) & (np.abs(miss) > 1e-11)]
        if not len(active):
            break
    return angle


def transport(t: Array, noise: Array) -> Array:
    """The bijection from the unit interval or square onto the circle or the sphere whose Jacobian
    is 1/density, for the density exp(t·s)/Z."""
    kappa = lengths(t)
    axis = quotient(t, kappa)
    axis[0, kappa == 0] = 1.0
    if len(t) == 2:
        signed = 2 * noise[0] - 1
        angle = np.copysign(von_mises_angle(kappa, np.abs(signed)), signed)
        return np.cos(angle) * axis + np.sin(angle) * np.stack([-axis[1], axis[0]])
    kappa = np.maximum(kappa, 1e-20)
    drop = -np.log1p(noise[0] * np.expm1(-2 * kappa)) / kappa
    radius, turn = np.sqrt(np.maximum(drop * (2 - drop), 0.0)), 2 * np.pi * noise[1]
    # A reflection takes the nearer pole of x to the axis.
    sign = np.where(axis[0] < 0, -1.0, 1.0)
    local = np.stack([-sign * (1 - drop), radius * np.cos(turn), radius * np.sin(turn)])
    axis[0] += sign
    return local - axis * ((axis * local).sum(axis=0) / np.abs(axis[0]))
