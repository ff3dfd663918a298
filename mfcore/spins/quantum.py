"""A quantum spin s = S⃗/S, with Z = tr exp(t·s + a (s·n)²)/(2S + 1).

Without anisotropy the mean is Brillouin's function. With it, the exponent is a real tridiagonal
matrix in the levels along n. The susceptibility is Kubo and Mori's: the derivative of the mean.
"""

import numpy as np
from scipy.special import comb, exprel

from ..numerics.arrays import EPSILON, Array, blockwise, lengths, quotient
from .anisotropic import COVARIANCE, EXPANSION, LOG_Z, MEAN, Anisotropic
from .base import Law, Spin
from .energy import Anisotropy
from .finite import beyond_linear
from .levels import Levels, level_moments, levels_of
from .response import Response, Uniaxial
from .sphere import Sphere

#: Below this z, the two signs of s∥ cancel too closely, and its mean comes from its slope.
_WEAK = 1e-3


def spin_matrices(count: int) -> Array:
    """s_z, s_x and s_y/i, which are real, between `count` levels from the highest down."""
    steps = np.arange(1, count)
    lowering = np.diag(np.sqrt(steps * (count - steps)) / (count - 1), -1)
    return np.stack([np.diag(levels_of(count)), lowering + lowering.T, lowering - lowering.T])


def kubo_kernel(values: Array, shares: Array) -> Array:
    """(p_j − p_k)/(ln p_j − ln p_k) of levels whose exponents are `values`, as (sites, j, k)."""
    larger = np.maximum(shares[:, :, None], shares[:, None])
    return larger * exprel(-np.abs(values[:, :, None] - values[:, None]))


def husimi(values: Array, vectors: np.ndarray, heights: Array, azimuths: Array) -> Array:
    """The weight of coherent states, as (states, sites), from each site's levels and vectors."""
    twice, downs = values.shape[1] - 1, np.arange(values.shape[1])
    up, down = (1 + heights[..., None]) / 2, (1 - heights[..., None]) / 2
    bras = np.sqrt(comb(twice, downs) * up ** (twice - downs) * down**downs)
    bras = bras * np.exp(-1j * downs * azimuths[..., None])
    shares = np.exp(values) / np.exp(values).mean(axis=1, keepdims=True)
    return np.einsum("nak,nk->an", np.abs(bras @ vectors) ** 2, shares)


class Quantum(Spin):
    """What all quantum spins share. They have no states to sample."""

    components = 3
    quantum = rotates = takes_anisotropy = True

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """The means of coherent states."""
        return Sphere(3).random(rng, shape)

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        raise TypeError("a quantum spin has no Metropolis moves")


class Brillouin(Quantum):
    """An isotropic spin with `count` = 2S + 1 levels."""

    concave = True
    rounding = Levels.rounding

    def __init__(self, spin_s: float) -> None:
        self.count = round(2 * spin_s) + 1
        self.state_counts = np.array([self.count])
        self._axial = Levels(self.count, np.zeros(1))

    def with_anisotropy(self, energy: Anisotropy) -> Spin:
        from .biaxial_quantum import BiaxialQuantum  # which is built on this module

        if self.count == 2 and energy.tensors is not None:  # s·A·s is the constant tr A
            energy = Anisotropy(np.trace(energy.total()), np.eye(3, 1))
        if (uniaxial := energy.uniaxial(3)) is None:
            return BiaxialQuantum(self.count, *energy.principal(3))
        return UniaxialQuantum(self.count, *uniaxial)

    def _ratio(self, t: Array) -> Array:
        size = np.maximum(lengths(t), 1e-100)
        return self._axial.mean(size[None])[0] / size

    def log_partition(self, t: Array) -> Array:
        return self._axial.log_partition(lengths(t)[None])

    def mean(self, t: Array) -> Array:
        return t * self._ratio(t)

    def susceptibility(self, t: Array) -> Response:
        size = lengths(t)
        slope = self._axial.susceptibility(size[None]).largest
        return Uniaxial(quotient(t, size), slope, self._ratio(t))

    def expansion(self, t: Array) -> tuple[Array, Array, Response]:
        size = np.maximum(lengths(t), 1e-100)
        log_z, (length,), slope = self._axial.expansion(size[None])
        return log_z, t * (length / size), Uniaxial(t / size, slope.largest, length / size)

    def along(self, axis: Array) -> Law:
        return self._axial

    def stiffness(self, t: Array) -> Array:
        return 1 / self._ratio(t)

    def log_density(self, t: Array, states: Array) -> Array:
        """Husimi's: the weight of the coherent state that points each way."""
        size, twice = lengths(t), self.count - 1
        up = np.clip((1 + quotient(t, size).T @ states) / 2, 1e-300, 1.0)
        each = np.log(up + (1 - up) * np.exp(-2 * size / twice)[:, None])
        return twice * each + (size - self.log_partition(t))[:, None]


class UniaxialQuantum(Anisotropic, Quantum):
    """A spin of `count` = 2S + 1 ≥ 2 levels, with anisotropy."""

    def __init__(self, count: int, depths: Array, axes: Array, isotropic: Array) -> None:
        self._length_squared = (count + 1) / (count - 1)
        super().__init__(depths, axes, isotropic * self._length_squared)
        self.count, self._levels = count, levels_of(count)
        self._block, self.state_counts = 32768 // count**2, np.array([count])
        self._operators = spin_matrices(count)

    @property
    def rounding(self) -> float:  # type: ignore[override]
        """Eigenvectors err in proportion to the norm of their matrix."""
        return Anisotropic.rounding + 8 * EPSILON * self.depth

    def _soft(self, t: Array) -> np.ndarray:
        return super()._soft(t) | (self.count == 2)  # where (s·n)² is a constant

    def _spectrum(self, z: Array, x: Array, a: Array) -> tuple[Array, Array, Array]:
        """The exponent's eigenvalues less a base, as (sites, levels); its vectors; and the base."""
        u, z, a = self._levels, z[:, None], a[:, None]
        likeliest = u[(u * (a * u + z)).argmax(axis=1)][:, None]
        matrices = x[:, None, None] * self._operators[1]
        diagonal = np.arange(self.count)
        matrices[:, diagonal, diagonal] = (u - likeliest) * (a * (u + likeliest) + z)
        vectors = np.linalg.eigh(matrices)[1]
        # As Rayleigh quotients, the top eigenvalues are spared the rounding of the far ones.
        values = (vectors * (matrices @ vectors)).sum(axis=1)
        top = values.max(axis=1, keepdims=True)
        return values - top, vectors, (likeliest * (a * likeliest + z) + top)[:, 0]

    def moments(self, z: Array, x: Array, a: Array, order: int) -> Array:
        if order == EXPANSION:
            return np.vstack([self.moments(z, x, a, one) for one in (LOG_Z, MEAN, COVARIANCE)])
        if order != COVARIANCE and not x.any():
            return level_moments(self.count, z, a, order)
        values, vectors, base = self._spectrum(z, x, a)
        shares = np.exp(values)
        total = shares.sum(axis=1)
        if order == LOG_Z:
            log_z, weak = base + np.log(total / self.count), np.abs(a) + z + x < 1
            curved = beyond_linear(values[weak] + base[weak, None]).mean(axis=1)
            log_z[weak] = np.log1p(a[weak] * (self._levels**2).mean() + curved)
            return log_z[None]

        shares /= total[:, None]
        operators = vectors.swapaxes(1, 2) @ (self._operators[:, None] @ vectors)
        means = np.einsum("onkk,nk->on", operators[:2], shares)
        operators[:2] -= means[..., None, None] * np.eye(self.count)
        if order > COVARIANCE:
            average = (shares * values).sum(axis=1)
            excess = values - average[:, None]
            drifts = np.einsum("onkk,nk->on", operators[:2], shares * excess)
            entropy = np.log(total / self.count) - average
            return np.stack([entropy, (shares * excess**2).sum(axis=1), *drifts])

        kernel = kubo_kernel(values, shares)
        pairs = ((2, 2),) if order == MEAN else ((0, 0), (0, 1), (1, 1), (2, 2))
        rows = [np.einsum("njk,njk->n", kernel * operators[i], operators[j]) for i, j in pairs]
        if order == COVARIANCE:
            return np.stack(rows)
        # Turning t about n turns the mean with it, so ⟨s⊥⟩/x is the susceptibility across both.
        along = means[0] * (z > 0)
        if (weak := (z > 0) & (z < _WEAK)).any():  # Gauss's two-point rule from −z to z
            along[weak] = z[weak] * self.moments(z[weak] / 3**0.5, x[weak], a[weak], COVARIANCE)[0]
        return np.stack([along, rows[0]])

    def log_density(self, t: Array, states: Array) -> Array:
        """Husimi's: the weight of the coherent state that points each way."""
        z, x, axes, rest = self._split(t)

        def block(stacked: Array) -> Array:
            values, vectors, _ = self._spectrum(*stacked[:3])
            heights = np.clip(stacked[3:6].T @ states, -1, 1)
            cosines = quotient(stacked[6:].T @ states, np.sqrt(1 - heights**2))
            return husimi(values, vectors, heights, np.arccos(np.clip(cosines, -1, 1)))

        stacked = np.vstack([z, x, np.resize(self.depths, len(z)), axes, quotient(rest, x)])
        return np.log(np.maximum(blockwise(block, stacked, self._block), 1e-300)).T
