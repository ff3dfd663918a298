"""ln Z, Q/t and Q′ of a spin on the unit sphere in p ≥ 2 dimensions, for any t ≥ 0.

Z = Γ(ν+1) (2/t)^ν I_ν(t) with ν = p/2 − 1, and Q = (ln Z)′. Library Bessel functions overflow or
underflow in parts of this range, and Q′ = 1 − Q² − (p−1)Q/t cancels at large t. So `reference`
uses Debye's uniform expansion at high order and recurs downwards, which has neither fault, and
`Tables` interpolates it: to rounding error, and several times faster than `i1e / i0e`.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import Polynomial

from ..numerics.arrays import Array, blockwise

_DEBYE_ORDER = 40
_DEBYE_TERMS = 12
_CELLS = 2048
_DEGREE = 4
_BLOCK = 8192


def _debye_series(order: float) -> Polynomial:
    """Σ u_k(y) / order^k, with Debye's polynomials u_k."""
    term = total = Polynomial([1.0])
    for _ in range(_DEBYE_TERMS):
        slope = Polynomial([0, 0, 0.5, 0, -0.5]) * term.deriv()
        term = (slope + (Polynomial([1, 0, -5]) * term).integ() / 8) / order
        total = total + term
    return total


def reference(p: int, t: Array) -> tuple[Array, Array, Array]:
    """ln Z, Q/t and Q′, each to a small relative error."""
    lifts = max(0, _DEBYE_ORDER - (p // 2 - 1))
    order = p / 2 - 1 + lifts
    series = _debye_series(order)
    z2 = (t / order) ** 2
    s = np.sqrt(1 + z2)
    y, excess = 1 / s, z2 / (1 + s)
    # (series(y) − series(1)) / (y − 1) as a polynomial keeps ln Z accurate at small t.
    secant = series // Polynomial([-1.0, 1.0])
    log_z = order * (excess - np.log1p(excess / 2)) - np.log1p(z2) / 4
    log_z += np.log1p(-excess * y * secant(y) / series(1.0))
    first, second = series.deriv()(y) / series(y), series.deriv(2)(y) / series(y)
    correction = y**2 / 2 + y**3 * first
    its_slope = y + 3 * y**2 * first + y**3 * (second - first**2)
    ratio = (1 / (1 + s) - correction / order) / order
    slope = (y / (1 + s) - (correction - z2 * y**3 * its_slope) / order) / order
    for twice in 2 * (order - np.arange(lifts)):
        gain = t * t * ratio
        log_z += np.log1p(gain / twice)
        ratio = 1 / (twice + gain)
        slope = ratio**2 * (twice - t * t * slope)
    return log_z, ratio, slope


class Tables:
    """Piecewise polynomials in u = t/(t + p), of the three functions, scaled to be smooth."""

    def __init__(self, p: int) -> None:
        self.p = p
        nodes = (1 - np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))) / 2
        u = (np.arange(_CELLS) + nodes[:, None]) / _CELLS
        t = p * u / (1 - u)
        # The reference's recurrence loses two digits; extended precision wins them back.
        log_z, ratio, slope = reference(p, t.astype(np.longdouble))
        inverse = np.linalg.inv(np.vander(nodes))

        def fit(values: Array) -> Array:
            middle = values[_DEGREE // 2]
            coefficients = inverse @ (values - middle)
            coefficients[-1] += middle
            return np.ascontiguousarray(coefficients, dtype=float)

        self._ratio = fit(ratio * (t + p))
        self._slope = fit(slope * (t + p) ** 2)
        self._log_z = fit((log_z + self._logarithm(t)) * (t + p) / t**2)

    def _logarithm(self, t: Array) -> Array:
        return (self.p - 1) / 4 * np.log1p((t / self.p) ** 2)

    def _lookup(self, table: Array, t: Array, power: int) -> Array:
        """The table's value over (t + p)^power."""

        def block(t: Array) -> Array:
            scale = t + self.p
            x = t / scale
            x *= _CELLS * (1 - 2**-53)
            cell = x.astype(np.intp)
            x -= cell
            # One gather is quicker for few sites. For many, its large result costs page faults.
            few = len(cell) < 2000
            rows = (
                table.take(cell, 1, mode="clip")
                if few
                else [row.take(cell, mode="clip") for row in table]
            )
            value = rows[0] * x
            for k in range(1, _DEGREE):
                value += rows[k]
                value *= x
            value += rows[_DEGREE]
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
    return Hyperbolic() if p == 1 else Tables(p)
