"""One spin of a flow: the map from uniform noise to the law exp(t·s)/Z, and that law's density.

Fields and spins are (components, samples).
"""

import numpy as np
from scipy.special import erf, erfinv, i0e, roots_legendre

from ..numerics.arrays import Array, lengths, quotient

#: Half of a Gauss rule, for an even integrand.
_NODES, _WEIGHTS = (values[14:] for values in roots_legendre(28))


def pick(exponents: Array, noise: Array) -> np.ndarray:
    """The state at which the distribution function of exp(exponents) passes `noise`."""
    totals = np.exp(exponents - exponents.max(axis=0)).cumsum(axis=0)
    return (totals[:-1] <= noise * totals[-1]).sum(axis=0)


def _share_within(kappa: Array, u: Array) -> Array:
    """π e^−κ I₀(κ) times the probability that tan(|θ|/4) < u. That variable needs no sines."""
    squares = np.multiply.outer(_NODES**2, u * u)
    slopes = 1 / (1 + squares)
    squares *= slopes
    squares *= slopes
    squares *= -8 * kappa
    slopes *= np.exp(squares, out=squares)
    return 4 * u * (_WEIGHTS @ slopes)


def von_mises_angle(kappa: Array, share: Array) -> Array:
    """The angle within which a von Mises law holds `share`: its inverse distribution function.

    That function is concave in u = tan(θ/4), and Halley's method rises to the root from a lower
    bound, which takes sin(θ/2) for a truncated Gaussian.
    """
    # The rule is good to 4e-8, so it cannot place an angle further out in the tail than this.
    kappa, share = np.maximum(kappa, 1e-20), np.minimum(share, 1 - 1e-7)
    goal, root = share * np.pi * i0e(kappa), np.sqrt(2 * kappa)
    half_sine = np.minimum(erfinv(share * erf(root)) / root, 1.0)
    u = np.tan(np.maximum(half_sine / 2, goal / 4))
    active = np.arange(len(u))
    for _ in range(30):
        k, x = kappa[active], u[active]
        miss, slope = goal[active] - _share_within(k, x), 1 / (1 + x * x)
        step = miss / (4 * slope * np.exp(-8 * k * (x * slope) ** 2))
        step /= np.maximum(1 - step * x * slope * (1 + 8 * k * (1 - x * x) * slope**2), 0.5)
        u[active] = np.minimum(x + step, 1.0)
        moving = np.abs(step) * np.sqrt(1 + k) > 3e-4
        active = active[moving & (np.abs(miss) > 1e-11 * goal[active])]
        if not len(active):
            break
    return 4 * np.arctan(u)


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
