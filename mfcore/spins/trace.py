"""ln Z, Q/t and Q′ of s = (W₁₁ + … + W_kk)/k, for W uniform on the k-frames in Rᵖ.

Let u_j be the mean of e^(ts) times the sum of W's principal minors of order j, so that Z = u₀.
Integration by parts on the frames closes them into one system:

    k u_j′ = (j + 1) u_{j+1} + (k − j + 1) u_{j−1} − j (p − j) k u_j / t

Its power series has positive terms, and serves until its asymptotic series takes over.
"""

from fractions import Fraction
from functools import lru_cache
from math import comb

import numpy as np
from numpy.polynomial import Polynomial

from ..numerics.arrays import Array, blockwise
from .bessel import Hyperbolic, Tables, radial_functions

_ASYMPTOTIC_TERMS = 30


def freedom(p: int, k: int) -> int:
    """The dimension of the space of frames."""
    return p * k - k * (k + 1) // 2


def _term_ratios(p: int, k: int, count: int) -> Array:
    """The coefficient of t^(2n + 2) in Z over that of t^(2n)."""
    j = np.arange(k + 1)
    mixing = (np.diag(j[1:], 1) + np.diag(j[:0:-1], -1)) / k
    terms, ratios = np.eye(k + 1)[0], np.empty(count)
    for n in range(count):
        for power in (2 * n + 1, 2 * n + 2):
            terms = mixing @ terms / (power + j * (p - j))
        ratios[n] = terms[0]
        terms = terms / terms[0]
    return ratios


def _summed(ratios: Array, t: Array) -> Array:
    """The terms of Z are weights on the powers of t, whose mean and variance give Q and Q′."""
    steps = np.log(ratios[:, None] * (t * t))
    # Logarithms measured from the largest term keep their digits.
    rises, falls = np.maximum(steps, 0.0), np.minimum(steps, 0.0)
    logs = np.zeros((len(ratios) + 1, len(t)))
    logs[1:] += falls.cumsum(axis=0)
    logs[:-1] -= rises[::-1].cumsum(axis=0)[::-1]
    weights = np.exp(logs)
    rest = weights[1:].sum(axis=0)
    log_z = np.where(logs[0] == 0, np.log1p(rest), np.log(weights[0] + rest) - logs[0])
    weights /= weights[0] + rest
    powers = 2.0 * np.arange(len(weights))
    mean = powers @ weights
    variance = ((powers[:, None] - mean) ** 2 * weights).sum(axis=0)
    return np.stack([log_z, mean / t**2, (variance - mean) / t**2])


def _asymptotic_series(p: int, k: int) -> Polynomial:
    """ln Z − t + (freedom/2) ln t, up to a constant, in powers of k/t."""
    drag = [j * (p - j) - Fraction(freedom(p, k), 2) for j in range(k + 1)]
    terms, series = [Fraction(comb(k, j)) for j in range(k + 1)], [Fraction(1)]
    for n in range(1, _ASYMPTOTIC_TERMS + 1):
        new = [Fraction(0), Fraction(0)]
        for j in range(k):
            known = (drag[j] - n + 1) * terms[j] + k * new[-1] - (k - j + 1) * new[-2]
            new.append(known / (j + 1))
        # The free multiple of the binomials is the one that lets the next order be solved.
        free = sum((c - n) * b for c, b in zip(drag, new[1:], strict=True)) / Fraction(n * 2**k)
        terms = [b + free * comb(k, j) for j, b in enumerate(new[1:])]
        series.append(terms[0])
    logarithm = [Fraction(0)]
    for n in range(1, len(series)):
        lower = sum(m * logarithm[m] * series[n - m] for m in range(n))
        logarithm.append(series[n] - lower / Fraction(n))
    return Polynomial([float(term) for term in logarithm])


def reference(p: int, k: int, t: Array) -> Array:
    """ln Z, Q/t and Q′ at t > 0, each to a small relative error."""
    switch, half = k * (2.0 * p + 22), freedom(p, k) / 2
    ratios = _term_ratios(p, k, int(switch / 2 + 5 * switch**0.5))
    out, large = np.empty((3, *t.shape)), t > switch
    out[:, ~large] = blockwise(lambda t: _summed(ratios, t), t[~large], 128)
    series, t = _asymptotic_series(p, k), t[large]
    w = k / t
    first, second = w * series.deriv()(w), w * w * series.deriv(2)(w)
    log_z = t - switch - half * np.log(t / switch) + series(w) - series(k / switch)
    log_z += _summed(ratios, np.array([switch]))[0]
    out[:, large] = log_z, (1 - (half + first) / t) / t, (half + 2 * first + second) / t**2
    return out


@lru_cache(maxsize=32)
def trace_functions(p: int, k: int) -> Tables | Hyperbolic:
    """The three functions, interpolated."""
    if k == 1:
        return radial_functions(p)
    return Tables(lambda t: reference(p, k, t), p * k, freedom(p, k))
