"""What the solvers need to know about one spin."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.special import cosdg, sindg

from ..numerics.arrays import EPSILON, Array, Indices, dots, lengths
from .energy import Anisotropy
from .response import Response


class Heat(NamedTuple):
    """How independent spins answer to ln β, in a fixed field."""

    #: The heat capacity at each site.
    capacity: Array
    #: ∂⟨s⟩/∂ ln β
    drift: Array


class Law(ABC):
    """The distribution exp(t·s)/Z of one spin s in a reduced field t = β d h.

    Every method takes t as (components, sites). Z is taken against the normalised uniform
    measure, so ln Z(0) = 0 without anisotropy. With it, the law may differ from site to site. Then
    t must hold all the sites, or whole copies of them end to end; `at` serves a subset.
    """

    components: int
    #: The relative error that the proofs allow for in `mean`.
    rounding = 8 * EPSILON

    @abstractmethod
    def log_partition(self, t: Array) -> Array:
        """ln Z at each site."""

    @abstractmethod
    def mean(self, t: Array) -> Array:
        """⟨s⟩ = ∇ ln Z: the paper's activation function."""

    @abstractmethod
    def susceptibility(self, t: Array) -> Response:
        """The covariance of s, ∇∇ ln Z."""

    def expansion(self, t: Array) -> tuple[Array, Array, Response]:
        """ln Z, the mean and the covariance, which a law may find more cheaply together."""
        return self.log_partition(t), self.mean(t), self.susceptibility(t)

    def entropy(self, t: Array) -> Array:
        """S = ln Z − t·⟨s⟩ at each site."""
        return self.log_partition(t) - dots(t, self.mean(t))

    def heat(self, t: Array) -> Heat:
        drift = self.susceptibility(t)(t)
        return Heat(dots(t, drift), drift)

    def at(self, sites: Indices) -> Self:
        """The law of these sites alone."""
        return self

    def conjugate(self, mean: Array) -> Array:
        """The reduced field that gives `mean`: damped Newton on the convex ln Z − t·mean.

        A mean on the edge of what the spin can reach gets a large, finite field.
        """
        t = np.zeros_like(mean)
        value = self.log_partition(t)
        damping = np.ones_like(value)
        for _ in range(60):
            miss = mean - self.mean(t)
            if np.abs(miss).max() < 1e-13:
                break
            step = self.susceptibility(t).mapped(lambda x: 1 / (x + 1e-24))(miss)
            step *= damping / np.maximum(1.0, lengths(step) / (self.components + lengths(t)))
            trial = self.log_partition(t + step) - dots(t + step, mean)
            better = (trial <= value + 64 * EPSILON * (1 + lengths(t))) & (lengths(t) < 1e11)
            t, value = np.where(better, t + step, t), np.where(better, trial, value)
            damping = np.where(better, np.minimum(1.0, 2 * damping), damping / 4)
        return t


class Spin(Law):
    """A spin space: its law, its symmetries, and how to sample it.

    A configuration is an array (entries, ...). It has more entries than `components` only where
    the mean field keeps part of the spin, as with the diagonal of a frame.
    """

    #: Whether the components are directions in space, as a dipolar coupling needs.
    spatial = True
    #: Whether a field or a pinned spin may be turned in the plane of the first two components.
    turnable = True
    #: Whether its mean is one arrow. If not, the components are the lengths of a frame's axes.
    arrow = True
    #: Whether the spin takes finitely many values.
    discrete = False
    #: Whether it is an operator, and so has no configurations to sample.
    quantum = False
    #: Whether s → −s leaves its law unchanged in no field.
    symmetric = True
    #: Whether every rotation of the components is a symmetry, any anisotropy aside.
    rotates = False
    #: Whether `with_anisotropy` applies.
    takes_anisotropy = False
    #: The number of its states or levels, by site or for all, if that is finite.
    state_counts: Indices | None = None
    #: Whether it has a one-site energy, whether that is the same at all sites, and max |βK|.
    anisotropic, uniform, depth = False, True, 0.0
    #: A direction that the anisotropy favours at every site, if there is one.
    easy: Array | None = None
    #: The lengths between 0 and 1 at which a cold mean can rest.
    plateaus: tuple[float, ...] = ()
    #: The factor of the coupling and the field in the Hamiltonian.
    energy_scale = 1.0
    #: Whether the activation on the axes that `along` accepts is concave, and the entropy at
    #: given length is greatest there. The paper's theorems need both.
    concave = False
    #: Whether the transition in zero field is, or may be, discontinuous.
    first_order = False
    #: What the minimum is taken over, where that is less than all product distributions.
    restriction = ""
    #: The greatest |⟨s⟩|², which no variance exceeds either.
    norm_squared = 1.0

    @property
    def freedom(self) -> int:
        """About how many angles it has, which sets the cost of sampling it."""
        return self.components - 1

    @property
    def symmetries(self) -> Array:
        """Orthogonal matrices that generate its discrete symmetries, any anisotropy aside."""
        return -np.eye(self.components)[None][: int(self.symmetric)]

    @property
    def tensors(self) -> Array | None:
        """βA of the one-site energy −s·A·s, as (components, components, sites or 1)."""
        return None

    def labels(self) -> list[Array]:
        """Rows by site, which differ where the sites' spins do."""
        return []

    @property
    def kind(self) -> Hashable:
        """Spins of one kind differ in their anisotropy at most."""
        return self

    def followed_by(self, others: Sequence[Self], counts: Sequence[int]) -> Self:
        """One spin for this one's sites and then those of others of its kind, so many of each."""
        return self

    def ion(self, site: int) -> "Spin":
        """The spin space of one site, which knows nothing of the other sites' states."""
        return self.at(np.array([site]))

    def with_anisotropy(self, energy: Anisotropy) -> "Spin":
        """The same space with that one-site energy, at β = 1."""
        raise TypeError("this spin takes no anisotropy")

    def cooled(self, factor: float | Array) -> Self:
        """The same spin at `factor` times its β. An array has one factor for each column of t."""
        return self

    def bias(self, spins: Array) -> Array:
        """β s·A·s of configurations (entries, ..., sites), which adds to their log weight."""
        return np.zeros(spins.shape[1:])

    def log_weights(self, states: Array) -> Array:
        """ln of the weight of a list of states in no field, as (states, sites or 1)."""
        return self.bias(states[..., None])

    def log_density(self, t: Array, states: Array) -> Array:
        """ln ν as (sites, states), against the normalised uniform measure."""
        return t.T @ states + self.log_weights(states).T - self.log_partition(t)[:, None]

    def direction(self, degrees: Array) -> Array:
        """Unit vectors at angles from x in the xy plane, cut to the spin's components."""
        out = np.zeros((max(self.components, 2), len(degrees)))
        out[0], out[1] = cosdg(degrees), sindg(degrees)
        return out[: self.components] + 0.0

    def saturated(self, direction: Array) -> Array:
        """The mean of a spin frozen along `direction`, (components, sites).

        Where that is zero, it is frozen along an easy axis or else along x.
        """
        if self.easy is not None:
            direction = np.where(direction.any(axis=0), direction, self.easy[:, None])
        size = lengths(direction)
        out = direction / np.where(size > 0, size, 1.0)
        out[0, size == 0] = 1.0
        return out

    def field_direction(self, degrees: float, axes: Sequence[float]) -> Array:
        """The external field of unit strength."""
        return self.direction(np.array([degrees]))[:, 0]

    def favours(self, axis: Array) -> bool:
        """Whether no direction is easier than the unit `axis`, at any site."""
        return True

    def along(self, axis: Array) -> Law | None:
        """The one-component law along a unit `axis`, if the paper's symmetry argument has one."""
        return None

    def stiffness(self, t: Array) -> Array:
        """λ such that −S lies above its tangent at ⟨s⟩(t) plus λ|Δ⟨s⟩|²/2, everywhere.

        This one holds for every spin, as no variance exceeds |s|².
        """
        return np.full(t.shape[1], 1 / self.norm_squared)

    def hidden_variance(self, t: Array) -> Array | None:
        """The greatest variance among the changes that `restriction` leaves out, if it is known."""
        return None

    def circle(self) -> tuple[Array, Array]:
        """Angles in degrees, and the states at them, over which a PMF is drawn."""
        degrees = np.linspace(-180.0, 180.0, 73)
        return degrees, self.direction(degrees)

    def angular_grid(self, points: int) -> Array | None:
        """Equally likely states for message passing, if the spin is discrete or planar."""
        return None

    def quadrature(self, order: int) -> tuple[Array, Array] | None:
        """States and weights that integrate over the spin, if it has a rule of usable size."""
        return None

    @abstractmethod
    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Uniformly distributed configurations. The last axis of `shape` is the sites."""

    @abstractmethod
    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        """A symmetric Metropolis proposal, sized for reduced fields of about `strength`."""

    def observe(self, spins: Array) -> Array:
        """The components of a configuration."""
        return spins

    def embed(self, field: Array) -> Array:
        """The field on a configuration's entries: the transpose of `observe`."""
        return field


def proposal_width(strength: Array, freedom: int, rng: np.random.Generator) -> Array:
    """The step that is near-optimal for `freedom` angles in a reduced field of `strength`.

    One call in eight draws a wider step, so that a very cold chain can still cross the sphere.
    """
    thermal = 1 / np.sqrt(0.3 + strength)
    if rng.random() < 0.125:
        thermal = thermal ** rng.random()
    return thermal * (2.4 / np.sqrt(freedom))
