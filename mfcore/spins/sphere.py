"""Unit vectors in p dimensions: Ising, XY, Heisenberg and beyond, and SU(2) as the 3-sphere."""

import numpy as np
from scipy.special import roots_jacobi

from ..numerics.arrays import Array, lengths, quotient
from .base import Law, Spin, proposal_width
from .bessel import radial_functions
from .energy import Anisotropy
from .response import Response, Scalar, Uniaxial

_LARGEST_RULE = 2**21


class VonMisesFisher(Law):
    """The law on the sphere in p dimensions, of which `components` are kept."""

    def __init__(self, p: int, components: int) -> None:
        self.p = p
        self.components = components
        self._radial = radial_functions(p)

    def log_partition(self, t: Array) -> Array:
        return self._radial.log_partition(lengths(t))

    def mean(self, t: Array) -> Array:
        return t * self._radial.ratio(lengths(t))

    def susceptibility(self, t: Array) -> Response:
        size = lengths(t)
        if self.components == 1:
            return Scalar(self._radial.slope(size))
        return Uniaxial(quotient(t, size), self._radial.slope(size), self._radial.ratio(size))

    def conjugate(self, mean: Array) -> Array:
        # Q is concave, so Newton's method rises to the root from this lower bound.
        size = lengths(mean)
        goal = np.minimum(size, 1 - 1e-12)
        t = np.maximum(np.arctanh(goal), (self.p - 1) * goal / (1 - goal**2))
        for _ in range(6):
            t += (goal - t * self._radial.ratio(t)) / self._radial.slope(t)
        return mean * quotient(t, size)


class Sphere(VonMisesFisher, Spin):
    """A unit vector in p dimensions."""

    concave = rotates = True

    def __init__(self, p: int) -> None:
        super().__init__(p, p)
        self.discrete, self.takes_anisotropy = p == 1, p <= 3
        self.state_counts = np.array([2]) if self.discrete else None
        self._axial = VonMisesFisher(p, 1)

    def with_anisotropy(self, energy: Anisotropy) -> Spin:
        # Those modules sample with this one's moves, so they are imported late.
        from .biaxial_sphere import BiaxialSphere
        from .levels import Levels
        from .uniaxial import UniaxialSphere

        if self.discrete:
            return Levels(2, energy.along_axes())
        if (uniaxial := energy.uniaxial(self.p)) is None:
            return BiaxialSphere(*energy.principal(3))
        return UniaxialSphere(*uniaxial)

    def along(self, axis: Array) -> Law:
        return self._axial

    def stiffness(self, t: Array) -> Array:
        # Q/t falls, so −S is convex in |⟨s⟩|² and lies above its tangent in that variable.
        return 1 / self._radial.ratio(lengths(t))

    def circle(self) -> tuple[Array, Array]:
        if self.discrete:
            return np.array([0.0, 180.0]), np.array([[1.0, -1.0]])
        return super().circle()

    def angular_grid(self, points: int) -> Array | None:
        if self.p > 2:
            return None
        points = 2 if self.discrete else points
        return self.direction(np.arange(points) * 360.0 / points - 180.0)

    def quadrature(self, order: int) -> tuple[Array, Array] | None:
        if order * (order // 2) ** max(self.p - 2, 0) > _LARGEST_RULE:
            return None
        states = Sphere(min(self.p, 2)).angular_grid(order)
        assert states is not None
        weights = np.ones(states.shape[1])
        for p in range(3, self.p + 1):
            heights, shares = roots_jacobi(order // 2, (p - 3) / 2, (p - 3) / 2)
            rings = np.kron(np.sqrt(1 - heights**2), states)
            states = np.vstack([np.repeat(heights, len(weights)), rings])
            weights = np.kron(shares, weights)
        return states, weights / weights.sum()

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        spins = rng.standard_normal((self.p, *shape))
        return spins / lengths(spins)

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        if self.discrete:
            # Always flipping would make the chain periodic in a weak field.
            return np.where(rng.random(spins.shape) < 0.75, -spins, spins)
        moved = rng.standard_normal(spins.shape)
        moved *= proposal_width(strength, self.p - 1, rng)
        moved += spins
        moved /= lengths(moved)
        return moved


class SU2(Sphere):
    """A unit quaternion μ, with tr(U†V) = 2 μ·ν and tr U = 2 μ₀."""

    spatial = False
    energy_scale = 2.0

    def __init__(self) -> None:
        super().__init__(4)
