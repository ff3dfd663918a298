"""The spin-S Ising spin: 2S + 1 even levels from −1 to 1. With anisotropy it is Blume–Capel's."""

import numpy as np

from ..numerics.arrays import Array
from .anisotropic import Anisotropic
from .base import Spin
from .energy import Anisotropy
from .finite import ListedStates
from .rings import Rings, ring_moments
from .sphere import Sphere

#: The βK below which three levels have a first-order transition.
_TRICRITICAL = -np.log(4)


def levels_of(count: int) -> Array:
    """m/S, from 1 down to −1."""
    return np.arange(count - 1, -count, -2) / (count - 1)


def level_moments(count: int, z: Array, a: Array, order: int) -> Array:
    """`Anisotropic.moments` of `count` levels."""
    heights = levels_of(count)[: (count + 1) // 2, None]
    likeliest = heights[(heights * (a * heights + z)).argmax(axis=0), 0]
    rise = np.minimum((heights - likeliest) * (a * (heights + likeliest) + z), 0.0)
    weights = np.where(heights > 0, 2, 1) / count
    rings = Rings(heights, 0 * heights, weights, likeliest * (a * likeliest + z), rise)
    return ring_moments(1, rings, z, 0 * z, a, order)


def ising(spin_s: float) -> Spin:
    return Sphere(1) if spin_s == 0.5 else Levels(round(2 * spin_s) + 1, np.zeros(1))


class Levels(Anisotropic, ListedStates):
    """One component, which takes `count` values."""

    discrete = True

    def __init__(self, count: int, depths: Array) -> None:
        super().__init__(depths, np.ones((1, 1)))
        self.count, self.states = count, levels_of(count)[None]
        self._block, self.state_counts = 32768 // count, np.array([count])
        #: The least βK for which the activation is known to be concave.
        self._least = {2: -np.inf, 3: _TRICRITICAL}.get(count, 0.0)

    def with_anisotropy(self, energy: Anisotropy) -> Spin:
        return Levels(self.count, energy.along_axes())

    @property
    def first_order(self) -> bool:  # type: ignore[override]
        return not self.concave

    def moments(self, z: Array, x: Array, a: Array, order: int) -> Array:
        return level_moments(self.count, z, a, order)

    def _soft(self, t: Array) -> np.ndarray:
        return np.resize(self.depths >= self._least, t.shape[1])

    def stiffness(self, t: Array) -> Array:
        stiffness = super().stiffness(t)
        if self.count != 3 or self.concave:
            return stiffness
        # ln Z is convex and then concave in t², so a tangent that clears t = 0 clears it all.
        # Failing that, the variance has a known greatest value.
        mean = self.mean(t)[0]
        gain = self.log_partition(t) - self.log_partition(0 * t)
        clear = (np.abs(t[0]) > 1e-3) & (gain > (0.5 + 1e-9) * t[0] * mean + 1e-14)
        depths = np.resize(np.minimum(self.depths, _TRICRITICAL), len(mean))
        sharper = np.divide(t[0], mean, out=4 - 16 * np.exp(2 * depths), where=clear)
        return np.where(self._soft(t), stiffness, sharper)

    def circle(self) -> tuple[Array, Array]:
        """A level is drawn at the angle whose cosine it is."""
        return np.degrees(np.arccos(self.states[0])), self.states
