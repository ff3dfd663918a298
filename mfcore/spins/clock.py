"""The N-state clock: a planar spin that points at one of N equally spaced angles."""

import numpy as np
from scipy.special import cosdg, sindg

from ..numerics.arrays import Array, lengths, quotient
from .base import proposal_width
from .finite import FiniteSpin


class Clock(FiniteSpin):
    """N unit vectors in the plane, the first along x."""

    def __init__(self, count: int) -> None:
        self.components = 2
        turns = np.arange(count)
        turns[2 * turns > count] -= count
        degrees = turns * 360.0 / count
        # As a product of sines, the offset of two close states has no cancellation.
        middle = np.add.outer(degrees, degrees) / 2
        chord = 2 * sindg(np.subtract.outer(turns, turns) * 180.0 / count)
        offsets = chord * np.stack([-sindg(middle), cosdg(middle)])
        super().__init__(self.direction(degrees), offsets)
        # Three states give Q″(0) = 1/4. The tests check concavity for every other count.
        self.first_order = count == 3
        self.symmetric = count % 2 == 0
        self.concave = not self.first_order

    @property
    def symmetries(self) -> Array:
        """A turn to the next state, and the mirror in x."""
        c, s = self.states[:, 1]
        return np.array([[[c, -s], [s, c]], [[1.0, 0.0], [0.0, -1.0]]])

    def stiffness(self, t: Array) -> Array:
        # At a given length the entropy is greatest along a state, so there the sphere's
        # argument applies to the activation along that state.
        if self.first_order:
            return super().stiffness(t)
        size = np.maximum(lengths(t), 1e-100)
        radial = quotient(size, self._axial.mean(size[None])[0])
        return np.where(self._on_a_state(t) | (size < 1e-14), radial, 1.0)

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        per_radian = self.count / (2 * np.pi)
        turns = np.arctan2(spins[1], spins[0]) * per_radian
        width = np.maximum(proposal_width(strength, 1, rng) * per_radian, 1.2)
        turns += width * rng.standard_normal(turns.shape)
        return self.states[:, np.rint(turns).astype(np.intp) % self.count]
