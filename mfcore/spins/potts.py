"""Potts's spin: q unit vectors at the corners of a simplex, so s·s′ = (qδ − 1)/(q − 1)."""

import numpy as np
from scipy.linalg import helmert

from ..numerics.arrays import Array
from ..numerics.checks import whole
from .base import Spin
from .finite import FiniteSpin
from .sphere import Sphere

#: A site's covariance has (q − 1)² entries.
_MOST_STATES = 64


def potts(states: int) -> Spin:
    """Two states are Ising's, whose minima can be proved."""
    return Sphere(1) if states == 2 else Potts(whole("states", states, 2, _MOST_STATES))


class Potts(FiniteSpin):
    """It has q − 1 components, and its first state is along x."""

    first_order, symmetric = True, False

    def __init__(self, count: int) -> None:
        corners = -helmert(count)[::-1, ::-1]
        super().__init__(corners / corners[0, 0])
        self.spatial = count == 3  # which is the clock in the plane

    @property
    def symmetries(self) -> Array:
        """A cycle of all the states, and a swap of two. Together they make every permutation."""
        cycle, swap = np.roll(np.arange(self.count), -1), [0, 2, 1, *range(3, self.count)]
        inverse = np.linalg.pinv(self.states)
        return np.array([self.states[:, order] @ inverse for order in (cycle, swap)])

    def stiffness(self, t: Array) -> Array:
        """No variance exceeds that of a spin that is shared evenly between two states."""
        return np.full(t.shape[1], 2 * (self.count - 1) / self.count)
