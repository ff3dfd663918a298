"""ln Z, Q/t and Q′ of a spin on the unit sphere in p ≥ 2 dimensions, for any t ≥ 0.

Z = Γ(ν+1) (2/t)^ν I_ν(t) with ν = p/2 − 1, and Q = (ln Z)′. Library Bessel functions overflow or
underflow in parts of this range, and Q′ = 1 − Q² − (p−1)Q/t cancels at large t. So `reference`
uses Debye's uniform expansion, which has neither fault: directly at large t, and else at a high
order from which it recurs downwards. `Tables` interpolates it: to rounding error, and several
times faster than `i1e / i0e`.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from math import ceil, lgamma

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import i0e

from ..numerics.arrays import Array, blockwise

_DEBYE_RADIUS = 30
_DEBYE_TERMS = 16
_CELLS = 2048
_DEGREE = 4
_BLOCK = 8192


def _debye_series(order: float) -> Polynomial:
    """Σ u_k(order·w) / order^k as a polynomial in w, with Debye's polynomials u_k."""
    term = total = Polynomial([1.0])
    for _ in range(_DEBYE_TERMS):
        slope = Polynomial([0, 0, 0.5, 0, -0.5 * order**2]) * term.deriv()
        term = slope + (Polynomial([1, 0, -5 * order**2]) * term).integ() / 8
        total = total + term
    return total


def _debye(order: float, t: Array) -> Array:
    """ln Z, Q/t and Q′ at this order, where order² + t² is large."""
    series = _debye_series(order)
    radius = np.hypot(order, t)
    w, excess = 1 / radius, t * t / (order + radius)
    if order >= _DEBYE_RADIUS:
        # (series(w) − series(w₀)) / (w − w₀) as a polynomial keeps ln Z accurate at small t.
        secant = series // Polynomial([-1 / order, 1.0])
        log_z = excess - order * np.log1p(excess / (2 * order)) - np.log1p(excess / order) / 2
        log_z += np.log1p(-excess * w / order * secant(w) / series(1 / order))
    else:
        log_z = radius - order * np.log((order + radius) / 2) + lgamma(order + 1)
        log_z += np.log(series(w) * np.sqrt(w / (2 * np.pi)))
    first, second = series.deriv()(w) / series(w), series.deriv(2)(w) / series(w)
    correction = w**2 / 2 + w**3 * first
    its_slope = w + 3 * w**2 * first + w**3 * (second - first**2)
    slope = order * w / (order + radius) - correction + t * t * w**3 * its_slope
    return np.stack([log_z, 1 / (order + radius) - correction, slope])


def _recurred(order: float, t: Array) -> Array:
    """The same, down from a high order. It would lose digits at large t."""
    lifts = max(0, ceil(_DEBYE_RADIUS - order))
    log_z, ratio, slope = _debye(order + lifts, t)
    for twice in 2 * (order + lifts - np.arange(lifts)):
        gain = t * t * ratio
        log_z += np.log1p(gain / twice)
        ratio = 1 / (twice + gain)
        slope = ratio**2 * (twice - t * t * slope)
    return np.stack([log_z, ratio, slope])


def reference(p: int, t: Array) -> Array:
    """ln Z, Q/t and Q′, each to a small relative error."""
    out, large = np.empty((3, *t.shape)), t > _DEBYE_RADIUS
    out[:, large] = _debye(p / 2 - 1, t[large])
    out[:, ~large] = _recurred(p / 2 - 1, t[~large])
    return out


def _nodes(p: int) -> tuple[Array, Array]:
    """Where each cell of a table is fitted: as shares of a cell, and as t."""
    nodes = (1 - np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))) / 2
    u = (np.arange(_CELLS) + nodes[:, None]) / _CELLS
    return nodes, p * u / (1 - u)


def _fitted(nodes: Array, values: Array) -> Array:
    middle = values[_DEGREE // 2]
    coefficients = np.linalg.inv(np.vander(nodes)) @ (values - middle)
    coefficients[-1] += middle
    return np.ascontiguousarray(coefficients)


def _interpolated(table: Array, u: Array) -> Array:
    """The polynomials of a table, (powers, ..., cells), at u in [0, 1]. It overwrites u."""
    u *= _CELLS * (1 - 2**-53)
    cell = u.astype(np.intp)
    u -= cell
    # One gather is quicker for few sites. For many, its large result costs page faults.
    few = len(cell) < 2000
    rows = (
        table.take(cell, -1, mode="clip") if few else (x.take(cell, -1, mode="clip") for x in table)
    )
    powers = iter(rows)
    value = next(powers) * u
    for _ in range(1, _DEGREE):
        value += next(powers)
        value *= u
    value += next(powers)
    return value


class Tables:
    """Piecewise polynomials in u = t/(t + p), of the three functions, scaled to be smooth.

    The spin has the variance 1/p in no field, and `freedom` angles.
    """

    def __init__(self, exact: Callable[[Array], Array], p: int, freedom: int) -> None:
        self.p, self._freedom = p, freedom
        nodes, t = _nodes(p)
        log_z, ratio, slope = exact(t)
        self._ratio = _fitted(nodes, ratio * (t + p))
        self._slope = _fitted(nodes, slope * (t + p) ** 2)
        self._log_z = _fitted(nodes, (log_z + self._logarithm(t)) * (t + p) / t**2)

    def _logarithm(self, t: Array) -> Array:
        return self._freedom / 4 * np.log1p((t / self.p) ** 2)

    def _lookup(self, table: Array, t: Array, power: int) -> Array:
        """The table's value over (t + p)^power."""

        def block(t: Array) -> Array:
            scale = t + self.p
            value = _interpolated(table, t / scale)
            value /= scale if power == 1 else scale * scale
            return value

        return blockwise(block, t, _BLOCK)

    def ratio(self, t: Array) -> Array:
        """Q(t)/t."""
        return self._lookup(self._ratio, t, 1)

    def slope(self, t: Array) -> Array:
        """Q′(t)."""
        return self._lookup(self._slope, t, 2)

    def log_partition(self, t: Array) -> Array:
        """ln Z(t)."""
        return self._lookup(self._log_z, t, 1) * t * t - self._logarithm(t)


@lru_cache
def _circle_table(count: int) -> Array:
    nodes, t = _nodes(2)
    _, ratio, slope = reference(2, t)
    scaled = i0e(t) * np.sqrt(t + 2), ratio * (t + 2), slope * (t + 2) ** 2
    return np.stack([_fitted(nodes, values) for values in scaled[:count]], axis=1)


def on_circle(t: Array, count: int) -> Array:
    """The first `count` of Z exp(−t), Q/t and Q′ for p = 2, from one look into a table."""

    def block(t: Array) -> Array:
        scale = t + 2
        values = _interpolated(_circle_table(count), t / scale)
        values[0] /= np.sqrt(scale)
        values[1:] /= scale
        values[2:] /= scale
        return values

    return blockwise(block, t.ravel(), _BLOCK // 2).reshape(count, *t.shape)


class Hyperbolic:
    """The same three functions for p = 1, where Z = cosh t."""

    def ratio(self, t: Array) -> Array:
        t = np.maximum(t, 1e-100)
        return np.tanh(t) / t

    def slope(self, t: Array) -> Array:
        decay = np.exp(-2 * t)
        return 4 * decay / (1 + decay) ** 2

    def log_partition(self, t: Array) -> Array:
        low = np.minimum(t, 20.0)
        return np.log1p(2 * np.sinh(low / 2) ** 2) + (t - low)


@lru_cache(maxsize=32)
def radial_functions(p: int) -> Tables | Hyperbolic:
    """The functions of |t| for the sphere in p dimensions."""
    return Hyperbolic() if p == 1 else Tables(partial(reference, p), p, p - 1)
