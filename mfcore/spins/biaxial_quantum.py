"""A quantum spin with three different axes, from the levels of its exponent.

The levels are counted along the easiest axis. Eigenvectors are too rough for an error bound, so
there is no one-component law, and only the Λ − J test proves a minimum.
"""

import numpy as np

from ..numerics.arrays import EPSILON, Array, blockwise, lengths
from .biaxial import COVARIANCE, HEAT, LOG_Z, MEAN, Biaxial
from .by_site import spread
from .finite import beyond_linear
from .quantum import Quantum, husimi, kubo_kernel, spin_matrices

#: Below this field the mean's terms cancel too closely, and it comes from its slope.
_WEAK = 1e-3


class BiaxialQuantum(Biaxial, Quantum):
    """A spin of `count` = 2S + 1 ≥ 3 levels."""

    def __init__(self, count: int, values: Array, axes: Array) -> None:
        self._length_squared = (count + 1) / (count - 1)
        super().__init__(values, axes)
        self._block, self.state_counts = 16384 // count**2, np.array([count])
        self._operators = spin_matrices(count) * np.array([1, 1, 1j])[:, None, None]

    @property
    def rounding(self) -> float:  # type: ignore[override]
        """Eigenvectors err in proportion to the norm of their matrix."""
        return EPSILON * (1024 + 8 * self.depth)

    def _spectrum(self, t: Array, a: Array) -> tuple[Array, np.ndarray]:
        terms = np.concatenate([self._operators, self._operators @ self._operators])
        return np.linalg.eigh(np.tensordot(np.vstack([t, a]).T, terms, 1))

    def moments(self, t: Array, a: Array, order: int) -> Array:
        exponents, vectors = self._spectrum(t, a)
        values = exponents - exponents[:, -1:]
        log_mean = np.log(np.exp(values).mean(axis=1))
        if order == LOG_Z:
            log_z, weak = exponents[:, -1] + log_mean, lengths(t) + lengths(a) < 0.5
            linear = a[:, weak].mean(axis=0) * self._length_squared
            log_z[weak] = np.log1p(linear + beyond_linear(exponents[weak]).mean(axis=1))
            return log_z[None]
        shares = np.exp(values - log_mean[:, None]) / values.shape[1]
        operators = vectors.conj().swapaxes(1, 2) @ (self._operators[:, None] @ vectors)
        by_level = np.einsum("onkk->onk", operators).real
        means = (by_level * shares).sum(axis=2)
        if order == MEAN:
            if (weak := lengths(t) < _WEAK).any():  # Gauss's two-point rule from −t to t
                slopes = self.moments(t[:, weak] / 3**0.5, a[:, weak], COVARIANCE).reshape(3, 3, -1)
                means[:, weak] = (slopes * t[:, weak]).sum(axis=1)
            return means
        if order == HEAT:
            average = (shares * values).sum(axis=1)
            excess = values - average[:, None]
            drifts = (by_level * shares * excess).sum(axis=2)
            return np.vstack([log_mean - average, (shares * excess**2).sum(axis=1), drifts])
        operators -= means[..., None, None] * np.eye(values.shape[1])
        weighted = kubo_kernel(values, shares) * operators.conj()
        return np.einsum("anjk,bnjk->abn", weighted, operators).real.reshape(9, -1)

    def log_density(self, t: Array, states: Array) -> Array:
        """Husimi's: the weight of the coherent state that points each way."""

        def block(stacked: Array) -> Array:
            exponents, vectors = self._spectrum(stacked[:3], stacked[3:6])
            z, x, y = np.einsum("ckn,cs->kns", stacked[6:].reshape(3, 3, -1), states)
            return husimi(exponents - exponents[:, -1:], vectors, z.clip(-1, 1), np.arctan2(y, x))

        by_site = [spread(v, t.shape[1]) for v in (self.depths, self.axes.reshape(9, -1))]
        stacked = np.vstack([self._inward(t), *by_site])
        return np.log(np.maximum(blockwise(block, stacked, self._block), 1e-300)).T
