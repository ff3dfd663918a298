"""Long-range couplings as functions of the separation, whole or split in Ewald's way.

1/r^α is a sum of Gaussians exp(−t r²). Those with t > η² are its `near` part, which is summed
over images in space. The others are its `far` part, which is summed over wavevectors k.
A kernel has one entry, or the six of a symmetric 3×3 matrix, along its first axis.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc, gammaincc, hyp1f1

from ..numerics.arrays import Array

#: exp(−x²) is below rounding beyond this.
REACH = 6.1
_ROWS, _COLUMNS = np.array([0, 1, 2, 0, 0, 1]), np.array([0, 1, 2, 1, 2, 2])
#: A 3×3 matrix as indices into the six entries.
SQUARE = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)


class PairKernel(ABC):
    entries = 1
    #: Whether it has a far part. If not, it dies away by itself within `cutoff`.
    split = True

    def cutoff(self, eta: float) -> float:
        return REACH / eta

    def __call__(self, r: Array, eta: float = 0.0) -> Array:
        """The near part at the rows of `r`, or all of it if `eta` is 0. It is 0 at r = 0."""
        squared = np.einsum("ij,ij->i", r, r)
        same = squared == 0
        squared[same] = 1.0
        with np.errstate(over="ignore", invalid="ignore"):  # the model refuses what overflows
            values = self._near(r.T, squared, eta)
        values[:, same] = 0.0
        return values

    @abstractmethod
    def _near(self, r: Array, squared: Array, eta: float) -> Array: ...

    def far(self, k: Array, z: Array, across: Array, eta: float) -> np.ndarray:
        """The far part's transform over the periodic axes, as (entries, z, k).

        `across` projects on the other directions, in which the rows of `z` lie.
        """
        raise NotImplementedError

    def own(self, eta: float) -> Array:
        """The far part at r = 0, which a sum over wavevectors includes and J does not."""
        return np.zeros(self.entries)

    def vanishes(self, z: Array, lowest: float, rank: int) -> np.ndarray:
        """Where the sum over the images at a distance `z` from their plane is below rounding."""
        return np.zeros(len(z), bool)


def _gaussians(powers: list[float], k: Array, z: Array, eta: float) -> list[Array]:
    """∫ t^(s−1) exp(−k²/4t − t z²) dt from 0 to η², as (z, k), for each s of `powers`.

    At k = 0 it is set to 0 where it diverges.
    """
    k2, z2 = np.einsum("ij,ij->i", k, k), np.einsum("ij,ij->i", z, z)
    flat = k2 <= 1e-24 * eta**2
    span = math.log(4 * REACH**2 * eta**2 / k2[~flat].min(initial=eta**2))
    panels = math.ceil(span / 1.2)
    t = eta**2 * np.exp(-span / panels * (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel())
    weights = np.tile(_WEIGHTS, panels) * span / (2 * panels)
    waves, widths = np.exp(-np.outer(0.25 / t, k2)), np.exp(-np.outer(z2, t))
    results = [(widths * (weights * t**s)) @ waves for s in powers]
    for s, result in zip(powers, results, strict=True):
        whole = eta ** (2 * s) / s * hyp1f1(s, s + 1, -(eta**2) * z2) if s > 0 else 0 * z2
        result[:, flat] = whole[:, None]
    return results


@dataclass(frozen=True)
class Power(PairKernel):
    exponent: float

    def function(self, squared: Array) -> Array:
        return squared ** (-self.exponent / 2)

    def _near(self, r: Array, squared: Array, eta: float) -> Array:
        screen = gammaincc(self.exponent / 2, eta**2 * squared) if eta else 1.0
        return (self.function(squared) * screen)[None]

    def far(self, k: Array, z: Array, across: Array, eta: float) -> np.ndarray:
        rank = 3 - round(across.trace())
        (integral,) = _gaussians([(self.exponent - rank) / 2], k, z, eta)
        return math.pi ** (rank / 2) / math.gamma(self.exponent / 2) * integral[None]

    def own(self, eta: float) -> Array:
        return np.array([eta**self.exponent / math.gamma(self.exponent / 2 + 1)])


@dataclass(frozen=True)
class Dipole(PairKernel):
    """∇∇(1/r). With three periodic axes, leaving out k = 0 means conducting surroundings."""

    entries = 6

    def _near(self, r: Array, squared: Array, eta: float) -> Array:
        distance = np.sqrt(squared)
        plain = 1 / (squared * distance)
        along = 3 * plain
        if eta:
            x = eta * distance
            bell = 2 / math.sqrt(math.pi) * x * np.exp(-x * x) * plain
            plain = erfc(x) * plain + bell
            along = 3 * plain + 2 * x * x * bell
        values = (r * (along / squared))[_ROWS] * r[_COLUMNS]
        values[:3] -= plain
        return values

    def far(self, k: Array, z: Array, across: Array, eta: float) -> np.ndarray:
        rank, waves = 3 - round(across.trace()), k.T[:, None]
        kk = waves[_ROWS] * waves[_COLUMNS]
        if rank == 3:
            k2 = kk[:3].sum(axis=0)
            k2[k2 <= 1e-24 * eta**2] = np.inf
            return kk * (-4 * np.pi * np.exp(-k2 / (4 * eta**2)) / k2)
        s, heights = (1 - rank) / 2, z.T[..., None]
        plain, once, twice = _gaussians([s, s + 1, s + 2], k, z, eta)
        kz = waves[_ROWS] * heights[_COLUMNS] + waves[_COLUMNS] * heights[_ROWS]
        values = 4 * heights[_ROWS] * heights[_COLUMNS] * twice - kk * plain
        values = values - 2 * (1j * kz + across[_ROWS, _COLUMNS, None, None]) * once
        return math.pi ** ((rank - 1) / 2) * values

    def own(self, eta: float) -> Array:
        return -4 * eta**3 / (3 * math.sqrt(math.pi)) * (_ROWS == _COLUMNS)

    def vanishes(self, z: Array, lowest: float, rank: int) -> np.ndarray:
        # A uniform sheet of dipoles has no field, and each ripple of it fades as exp(−k z).
        return (z * lowest > REACH**2 + 8) & (rank == 2)


@dataclass(frozen=True)
class Fading(PairKernel):
    """A function of r² that is below rounding beyond `length`."""

    function: Callable[[Array], Array]
    length: float
    split = False

    def cutoff(self, eta: float) -> float:
        return self.length

    def _near(self, r: Array, squared: Array, eta: float) -> Array:
        return self.function(squared)[None]
