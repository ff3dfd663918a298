"""The N-state clock: a planar spin that points at one of N equally spaced angles."""

from functools import partial

import numpy as np
from scipy.special import cosdg, sindg

from ..numerics.arrays import EPSILON, Array, blockwise, lengths, quotient
from .base import Law, Spin, proposal_width
from .finite import cumulants
from .response import General, Response, Scalar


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


class Clock(EquallyLikely, Spin):
    """N unit vectors in the plane, the first along x."""

    discrete = True

    def __init__(self, count: int) -> None:
        self.components = 2
        turns = np.arange(count)
        turns[2 * turns > count] -= count
        self._degrees = turns * 360.0 / count
        # As a product of sines, the offset of two close states has no cancellation.
        middle = np.add.outer(self._degrees, self._degrees) / 2
        chord = 2 * sindg(np.subtract.outer(turns, turns) * 180.0 / count)
        offsets = chord * np.stack([-sindg(middle), cosdg(middle)])
        super().__init__(self.direction(self._degrees), offsets)
        # Three states give Q″(0) = 1/4. The tests check concavity for every other count.
        self.first_order = count == 3
        self.symmetric, self.state_counts = count % 2 == 0, np.array([count])
        self.concave = not self.first_order
        self._axial = EquallyLikely(self.states[:1], offsets[:1])

    @property
    def symmetries(self) -> Array:
        """A turn to the next state, and the mirror in x."""
        c, s = self.states[:, 1]
        return np.array([[[c, -s], [s, c]], [[1.0, 0.0], [0.0, -1.0]]])

    def _on_a_state(self, vectors: Array) -> np.ndarray:
        turns = np.arctan2(vectors[1], vectors[0]) * self.count / (2 * np.pi)
        return np.abs(turns - np.round(turns)) < 1e-13 * self.count

    def along(self, axis: Array) -> Law | None:
        return self._axial if self._on_a_state(axis) else None

    def stiffness(self, t: Array) -> Array:
        # At a given length the entropy is greatest along a state, so there the sphere's
        # argument applies to the activation along that state.
        if self.first_order:
            return super().stiffness(t)
        size = np.maximum(lengths(t), 1e-100)
        radial = quotient(size, self._axial.mean(size[None])[0])
        return np.where(self._on_a_state(t) | (size < 1e-14), radial, 1.0)

    def circle(self) -> tuple[Array, Array]:
        order = np.argsort(self._degrees)
        return self._degrees[order], self.states[:, order]

    def angular_grid(self, points: int) -> Array:
        return self.states

    def quadrature(self, order: int) -> tuple[Array, Array]:
        return self.states, np.full(self.count, 1 / self.count)

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return self.states[:, rng.integers(self.count, size=shape)]

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        per_radian = self.count / (2 * np.pi)
        turns = np.arctan2(spins[1], spins[0]) * per_radian
        width = np.maximum(proposal_width(strength, 1, rng) * per_radian, 1.2)
        turns += width * rng.standard_normal(turns.shape)
        return self.states[:, np.rint(turns).astype(np.intp) % self.count]
