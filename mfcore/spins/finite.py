"""Spins with finitely many states whose mean is zero, and their cumulants."""

from functools import partial

import numpy as np

from ..numerics.arrays import EPSILON, Array, blockwise, lengths
from .base import Law, Spin
from .response import General, Response, Scalar


def cumulants(states: Array, offsets: Array, weights: Array, t: Array, order: int) -> Array:
    """ln Z (order 0), the mean (1) or the covariance (2), free of cancellation at any field.

    `offsets[:, j, k]` is state j less state k.
    """
    exponent = states.T @ t
    if order == 2:
        # Measured from the likeliest state, an exponentially small variance keeps its digits.
        offset = offsets[:, :, exponent.argmax(axis=0)]
        share = weights[:, None] * np.exp(np.minimum(np.einsum("ckn,cn->kn", offset, t), 0.0))
        share /= share.sum(axis=0)
        offset -= np.einsum("ckn,kn->cn", offset, share)[:, None]
        return np.einsum("akn,bkn->abn", offset * share, offset)
    top = exponent.max(axis=0)
    weak = top < 0.5
    share = weights[:, None] * np.exp(exponent - top)
    total = share.sum(axis=0)
    if order == 0:
        log_z = top + np.log(total)
        log_z[weak] = np.log1p(weights @ beyond_linear(exponent[:, weak]))
        return log_z
    mean = states @ share / total
    gain = weights[:, None] * np.expm1(exponent[:, weak])
    mean[:, weak] = states @ gain / (1 + gain.sum(axis=0))
    return mean


def beyond_linear(x: Array) -> Array:
    """eˣ − 1 − x."""
    series = x * x / 2 * (1 + x / 3 * (1 + x / 4 * (1 + x / 5 * (1 + x / 6 * (1 + x / 7)))))
    return np.where(np.abs(x) < 0.02, series, np.expm1(x) - x)


class EquallyLikely(Law):
    """The law over a list of states, (components, states), with their pairwise offsets."""

    rounding = 32 * EPSILON

    def __init__(self, states: Array, offsets: Array) -> None:
        self.states, self.offsets = states, offsets
        self.components, self.count = states.shape

    def _cumulant(self, t: Array, order: int) -> Array:
        weights = np.full(self.count, 1 / self.count)
        one_block = partial(cumulants, self.states, self.offsets, weights, order=order)
        return blockwise(one_block, t, 65536 // self.count)

    def log_partition(self, t: Array) -> Array:
        return self._cumulant(t, 0)

    def mean(self, t: Array) -> Array:
        return self._cumulant(t, 1)

    def susceptibility(self, t: Array) -> Response:
        covariance = self._cumulant(t, 2)
        return Scalar(covariance[0, 0]) if self.components == 1 else General.of(covariance)


class ListedStates(Spin):
    """What a spin can do by going through its `count` `states`, which are columns."""

    states: Array
    count: int

    def angular_grid(self, points: int) -> Array:
        return self.states

    def quadrature(self, order: int) -> tuple[Array, Array]:
        return self.states, np.full(self.count, 1 / self.count)

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return self.states[:, rng.integers(self.count, size=shape)]

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        return self.random(rng, spins.shape[1:])


class FiniteSpin(EquallyLikely, ListedStates):
    """Unit vectors that are all alike under the spin's symmetries. The first is along x."""

    discrete = True

    def __init__(self, states: Array, offsets: Array | None = None) -> None:
        offsets = states[:, :, None] - states[:, None] if offsets is None else offsets
        super().__init__(states, offsets)
        self.state_counts = np.array([self.count])
        self._axial = EquallyLikely(states[:1], offsets[:1])

    def _on_a_state(self, vectors: Array) -> np.ndarray:
        nearest = self.states[:, (self.states.T @ vectors).argmax(axis=0)]
        return lengths(vectors - nearest * lengths(vectors)) <= 6e-13 * lengths(vectors)

    def along(self, axis: Array) -> Law | None:
        return self._axial if self._on_a_state(axis[:, None])[0] else None

    def circle(self) -> tuple[Array, Array]:
        """The states are drawn at even angles, with the first at 0."""
        turns = np.arange(self.count)
        degrees = np.where(2 * turns > self.count, turns - self.count, turns) * 360 / self.count
        return np.sort(degrees), self.states[:, np.argsort(degrees)]
