"""The Stiefel manifold V_k(Rᵖ): k orthonormal columns, in a field proportional to the identity.

The mean is then a multiple of the identity too, so its k diagonal entries are equal.
docs/methods/spins.md shows when that is the global minimum over all mean frames.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import cosdg

from ..numerics.arrays import EPSILON, Array, dots, lengths
from ..numerics.cached import cached_property
from ..numerics.checks import refusal
from .base import Law, Spin, proposal_width
from .bessel import Hyperbolic, Tables
from .frames import Frame
from .response import Response, Scalar, Uniaxial
from .sphere import Sphere
from .trace import freedom, trace_functions

#: The greatest p of a frame with more than one column.
_MOST_DIMENSIONS = 20


def stiefel(p: int, k: int) -> Spin:
    """In three dimensions the whole diagonal is known, and in one there is nothing to turn."""
    if k > p:
        raise refusal("columns", k, f"at most dim = {p}, to be orthonormal")
    if k > 1 and p > _MOST_DIMENSIONS:
        raise refusal("dim", p, f"at most {_MOST_DIMENSIONS} for a frame of more than one column")
    if p == 3 and k > 1:
        return Frame(k, reflections=k == 3)
    return Sphere(1) if p == 1 else Stiefel(p, k)


class Trace(Law):
    """The one-component law of tr W/√k, the part of the diagonal along the identity."""

    components = 1
    rounding = 32 * EPSILON

    def __init__(self, p: int, k: int) -> None:
        self._p, self._k, self._root = p, k, k**0.5

    @cached_property
    def _radial(self) -> Tables | Hyperbolic:
        return trace_functions(self._p, self._k)

    def ratio(self, t: Array) -> Array:
        """The mean over t."""
        return self._k * self._radial.ratio(self._root * lengths(t))

    def log_partition(self, t: Array) -> Array:
        return self._radial.log_partition(self._root * lengths(t))

    def mean(self, t: Array) -> Array:
        return t * self.ratio(t)

    def susceptibility(self, t: Array) -> Response:
        return Scalar(self._k * self._radial.slope(self._root * lengths(t)))


class Stiefel(Spin):
    """A configuration holds the columns one after another. The components are the diagonal."""

    spatial = False
    turnable = arrow = False
    restriction = "multiples of the identity"
    rounding = Trace.rounding

    def __init__(self, p: int, k: int) -> None:
        self.p, self.components, self.norm_squared = p, k, float(k)
        self._trace, self._unit = Trace(p, k), np.full((k, 1), k**-0.5)

    @property
    def freedom(self) -> int:
        return freedom(self.p, self.components)

    def log_partition(self, t: Array) -> Array:
        return self._trace.log_partition(self._unit.T @ t)

    def mean(self, t: Array) -> Array:
        return self._unit * self._trace.mean(self._unit.T @ t)

    def susceptibility(self, t: Array) -> Response:
        slope = self._trace.susceptibility(self._unit.T @ t).largest
        return Uniaxial(self._unit, slope, np.zeros_like(slope))

    def conjugate(self, mean: Array) -> Array:
        return self._unit * self._trace.conjugate(self._unit.T @ mean)

    def along(self, axis: Array) -> Law | None:
        return self._trace if np.ptp(axis) == 0 else None

    def hidden_variance(self, t: Array) -> Array:
        """Turning the field turns the mean with it, and no other change is softer."""
        return self._trace.ratio(self._unit.T @ t)

    def stiffness(self, t: Array) -> Array:
        return 1 / self.hidden_variance(t)

    def direction(self, degrees: Array) -> Array:
        """The diagonal of a rotation in the plane of the first two axes."""
        out = np.ones((self.components, len(degrees)))
        out[:2] = cosdg(degrees)
        return out

    def saturated(self, direction: Array) -> Array:
        return np.where(direction.sum(axis=0) < 0, -1.0, 1.0) * np.ones_like(direction)

    def field_direction(self, degrees: float, axes: Sequence[float]) -> Array:
        return np.ones(self.components)

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        columns = rng.standard_normal((self.components, self.p, *shape))
        for k, column in enumerate(columns):
            for earlier in columns[:k]:
                column -= earlier * dots(earlier, column)
            column /= lengths(column)
        return columns.reshape(-1, *shape)

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        """Small turns in random pairs of rows. A square frame is also mirrored now and then."""
        shape, pairs = spins.shape[1:], self.p // 2
        columns = spins.reshape(self.components, self.p, *shape).copy()
        if self.p == self.components and rng.random() < 0.2:
            normal = rng.standard_normal((self.p, *shape))
            normal *= (rng.random(shape) < 0.75) / lengths(normal)
            columns -= 2 * normal * (columns * normal).sum(axis=1, keepdims=True)
        else:
            first, second = rng.permutation(self.p)[: 2 * pairs].reshape(2, pairs)
            curvature = strength * 2 * self.components**0.5 / self.p
            angles = proposal_width(curvature, pairs, rng) * rng.standard_normal((pairs, *shape))
            cosine, sine = np.cos(angles), np.sin(angles)
            a, b = columns[:, first], columns[:, second]
            columns[:, first], columns[:, second] = cosine * a - sine * b, sine * a + cosine * b
        return columns.reshape(spins.shape)

    def observe(self, spins: Array) -> Array:
        """The diagonal's mean, for each of its entries, as they all have the same distribution."""
        return np.repeat(spins[:: self.p + 1].mean(axis=0)[None], self.components, axis=0)

    def embed(self, field: Array) -> Array:
        out = np.zeros((self.p * self.components, *field.shape[1:]))
        out[:: self.p + 1] = field.mean(axis=0)
        return out
