"""The matrix Fisher distribution exp(Σ t_a W_aa) on SO(3): ln Z, mean and covariance of diag W.

With W made from a unit quaternion q, diag W is linear in the squares q_k², and the exponent is
Σ λ_k q_k². Put λ in falling order. Then v = q₂² + q₃² is uniform on [0, 1], and at given v the
angles within the pairs (q₀, q₁) and (q₂, q₃) are two independent XY spins. That leaves one integral
over v, of positive terms.
"""

import numpy as np
from scipy.special import i0e

from ..numerics.arrays import Array
from .bessel import radial_functions

#: diag W = SQUARES_TO_DIAGONAL @ q²
SQUARES_TO_DIAGONAL = np.array([[1.0, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]])

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_NODES = (_NODES + 1) / 2


def rotation_cumulants(t: Array, order: int) -> list[Array]:
    """ln Z and its derivatives up to `order`, which is at most 2."""
    levels = SQUARES_TO_DIAGONAL.T @ t
    rank = np.argsort(-levels, axis=0)
    columns = SQUARES_TO_DIAGONAL[:, rank]
    # diag W = columns[0] + Σ_{k ≥ 1} moves[k] q_k², and those three squares are the small ones.
    moves = columns[:, 1:] - columns[:, :1]
    gaps = np.maximum(-np.einsum("akn,an->kn", moves, t), 0.0)

    # The integrand dies within 50/gap₂ and bends at 1/gap₃: space the nodes geometrically.
    end = 1 / np.maximum(1.0, gaps[1] / 50)
    knee = 1 / (1 + gaps[2] / 8)
    span = np.log1p(end / knee)
    v = knee * np.expm1(span * _NODES[:, None])
    upper, lower = gaps[0] * (1 - v) / 2, np.abs(gaps[2] - gaps[1]) * v / 2
    weight = _WEIGHTS[:, None] / 2 * span * (v + knee)
    weight *= i0e(upper) * i0e(lower) * np.exp(-gaps[1] * v)
    total = weight.sum(axis=0)
    result = [levels.max(axis=0) + np.log(total)]
    if order == 0:
        return result

    weight /= total
    xy = radial_functions(2)
    q_upper, q_lower = upper * xy.ratio(upper), lower * xy.ratio(lower)
    squares = np.stack([(1 - v) * (1 - q_upper), v * (1 + q_lower), v * (1 - q_lower)]) / 2
    mean = (squares * weight).sum(axis=1)
    result.append(columns[:, 0] + np.einsum("akn,kn->an", moves, mean))
    if order == 1:
        return result

    spread = squares - mean[:, None]
    covariance = np.einsum("jvn,kvn->jkn", spread * weight, spread)
    covariance[0, 0] += (weight * (1 - v) ** 2 * xy.slope(upper)).sum(axis=0) / 4
    within = (weight * v**2 * xy.slope(lower)).sum(axis=0) / 4
    covariance[1:, 1:] += within * np.array([[1.0, -1], [-1, 1]])[:, :, None]
    result.append(np.einsum("ajn,jkn,bkn->abn", moves, covariance, moves))
    return result


def rotation_rule(points: int) -> tuple[Array, Array]:
    """Values of diag W, and weights, exact on polynomials of degree below 2·points."""
    nodes, shares = np.polynomial.legendre.leggauss(points)
    cosines = np.cos(np.pi * (np.arange(points) + 0.5) / points)
    v, a, b = (x.ravel() for x in np.meshgrid((nodes + 1) / 2, cosines, cosines, indexing="ij"))
    squares = np.stack([(1 - v) * (1 + a), (1 - v) * (1 - a), v * (1 + b), v * (1 - b)]) / 2
    return SQUARES_TO_DIAGONAL @ squares, np.repeat(shares, points**2) / (2 * points**2)
