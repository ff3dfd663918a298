"""The moments of a spin that is spread over pairs of rings, at the heights ±c along its axis.

Arrays are (rings, sites). A ring has the radius s. Within a pair, the height's sign is an Ising
spin in the field z·c, and the place on the ring is a spin of p − 1 components in the field x·s.
"""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array
from .anisotropic import EXPANSION, HEAT, LOG_Z, MEAN
from .bessel import on_circle, radial_functions


class Rings(NamedTuple):
    heights: Array
    radii: Array
    #: Their shares of the uniform measure.
    weights: Array
    #: a c² + z c + x s is `base` + `rise`, which keeps the digits that tell cold rings apart.
    base: Array
    rise: Array


def _around(p: int, t: Array, count: int) -> Array | list[Array]:
    """The first `count` of Z exp(−t), Q/t and Q′, for the place on a ring."""
    if p == 3:
        return on_circle(t, count)
    if p == 1:
        return [np.zeros_like(t)] * count
    two_points = radial_functions(1)
    derivatives = two_points.ratio, two_points.slope
    return [(1 + np.exp(-2 * t)) / 2, *(function(t) for function in derivatives[: count - 1])]


def ring_moments(p: int, rings: Rings, z: Array, x: Array, a: Array, order: int) -> Array:
    """`Anisotropic.moments` for p = 1, 2 or 3 components."""
    c, s, weights, base, rise = rings
    ising, ring = radial_functions(1), radial_functions(max(p - 1, 1))
    up, out = z * c, x * s
    decay = np.exp(-2 * up)
    share = weights / 2 * np.exp(rise) * (1 + decay)
    around = _around(p, out, 1 if order == LOG_Z else 2 if order == MEAN else 3)
    if p > 1:
        share *= around[0]
    total = share.sum(axis=0)
    rows = []
    if order in (LOG_Z, EXPANSION):
        rows.append(log_z := base + np.log(total))
        if (weak := np.abs(a) + z + x < 1).any():
            exponent = (a * c * c)[:, weak] + ising.log_partition(up[:, weak])
            exponent += ring.log_partition(out[:, weak].ravel()).reshape(exponent.shape)
            kept = np.broadcast_to(weights, up.shape)[:, weak]
            log_z[weak] = np.log1p((kept * np.expm1(exponent)).sum(axis=0))
        if order == LOG_Z:
            return log_z[None]

    def average(values: Array) -> Array:
        return np.einsum("kn,kn->n", share, values) / total

    lean = np.tanh(up)
    ratio = around[1]
    dz, dx = c * lean, s * s * ratio
    along, across = average(dz), average(dx)
    if order == MEAN:
        return np.array([along, across])
    # A covariance is the mean of those within the rings, plus that of the rings' means.
    within_z = c * c * (4 * decay / (1 + decay) ** 2)
    within_x = s * s * around[2]
    dz, dx = dz - along, x * (dx - across)
    if order != HEAT:
        rows += [along, across] if rows else []
        rows += map(average, (dz * dz + within_z, dz * dx, dx * dx + within_x))
        return np.array([*rows, across])
    exponent = rise - up * (1 - lean) - out * (1 - out * ratio)
    de = exponent - average(exponent)
    return np.stack(
        [
            np.log(total) - average(exponent),
            average(de * de + z * z * within_z + x * x * within_x),
            average(de * dz + z * within_z),
            average(de * dx + x * within_x),
        ]
    )
