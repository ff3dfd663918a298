"""The unit of speed for sweeps: what a physicist would write in numpy for one model.

A classical antiferromagnet on two sublattices, with z neighbours, |J| = 1 and the anisotropy K.
"""

import numpy as np
from scipy.special import i0e, i1e

COS, WEIGHT = np.polynomial.legendre.leggauss(40)
SIN = np.sqrt(1 - COS**2)


def uniaxial(t, k):
    """ln Z, mean and covariance of a unit spin in the field (t_x, t_z), weighted by exp(k s_z²)."""
    across = t[..., :1] * SIN
    exponent = t[..., 1:] * COS + k[..., None] * COS**2 + abs(across)
    top = exponent.max(-1, keepdims=True)
    w = WEIGHT * np.exp(exponent - top)
    even, odd = w * i0e(across), w * i1e(across)
    z = even.sum(-1)
    mx, mz = odd @ SIN / z, even @ COS / z
    xx = (even - np.divide(odd, across, out=even / 2, where=across != 0)) @ SIN**2 / z - mx * mx
    xz, zz = odd @ (SIN * COS) / z - mx * mz, even @ COS**2 / z - mz * mz
    return (
        np.log(z / 2) + top[..., 0],
        np.stack([mx, mz], -1),
        np.stack([xx, xz, xz, zz], -1).reshape(*z.shape, 2, 2),
    )


def flop_branches(T, h, K, z):
    """F a site and m, from a Néel start and a flopped one. Field and easy axis are along z."""
    T, h = (np.tile(np.ravel(x), 2) for x in np.broadcast_arrays(T, h))
    m = np.repeat([[[0, 1], [0, -1]], [[0.8, 0.4], [-0.8, 0.4]]], len(T) // 2, 0).astype(float)

    def respond(at):
        t = (h[at, None, None] * [0, 1] - z * m[at, ::-1]) / T[at, None, None]
        return t, *uniaxial(t, K / T[at, None] * np.ones(2))

    at = np.arange(len(T))
    for step in range(60):
        _, _, mean, spread = respond(at)
        move = mean - m[at]
        slope = np.tile(np.eye(4), (len(at), 1, 1))
        slope[:, :2, 2:], slope[:, 2:, :2] = (z * spread / T[at, None, None, None]).transpose(
            1, 0, 2, 3
        )
        newton = np.linalg.solve(slope + 1e-12 * np.eye(4), move.reshape(-1, 4, 1)).reshape(
            -1, 2, 2
        )
        m[at] += (
            move / 2
            if step < 8
            else newton / np.maximum(1, 5 * abs(newton).max((1, 2), keepdims=True))
        )
        at = at[abs(move).max((1, 2)) > 1e-10]
        if not len(at):
            break
    t, log_z, m, _ = respond(slice(None))
    energy = z / 2 * (m[:, 0] * m[:, 1]).sum(-1) - h * m[..., 1].mean(1)
    return (energy - T * (log_z - (t * m).sum(-1)).mean(1)).reshape(2, -1), m.reshape(2, -1, 2, 2)


def flop_map(T, h, K, z):
    return flop_branches(T[:, None], h, K, z)[0].min(0).reshape(len(T), len(h))
