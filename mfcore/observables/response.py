"""Linear response about a solution: χ = (D⁻¹ − J)⁻¹, where D is that of independent spins."""

import numpy as np

from ..model import State
from ..model.batch import Batch
from ..model.hessian import FREE, Hessian
from ..numerics.arrays import Array, inner, peak
from ..numerics.cached import cached_property
from ..numerics.linear import conjugate_gradients
from .rotations import free_rotations


class Linear:
    """It acts on whole vectors, with fields in units of energy a moment."""

    def __init__(self, state: State) -> None:
        if state.model.axis is not None:
            state = state.within(state.model.unprojected) or state
        self.state, self.model = state, state.model
        self.root = self.model.susceptibility(state.source).mapped(np.sqrt)
        self.ordered = peak(state.m) > 1e-6 * self.model.unit

    def stiffness(self, y: Array) -> Array:
        """I − D^½ J D^½"""
        return y - self.root(self.model.coupling(self.root(y)))

    @cached_property
    def roots(self) -> Array:
        """D^½ as (components, components, sites)."""
        components, count = self.state.m.shape
        return self.root(np.eye(components)[..., None].repeat(count, axis=2))

    @cached_property
    def free_turns(self) -> Array:
        """Orthonormal rows: the rotations of all spins together that cost nothing."""
        batch, source = Batch.of([self.model]), self.state.source[..., None]
        hessian = Hessian(batch, batch.susceptibility(source))
        modes = free_rotations(hessian, source, self.state.m[..., None]).modes
        modes = modes.reshape(len(modes), source.size)
        return modes[modes.any(axis=1)]

    def __call__(self, push: Array) -> Array:
        """δm for the field `push`, without the free turns. It is NaN about an unstable state."""
        turns = self.free_turns

        def across(y: Array) -> Array:
            return y - ((turns @ y.ravel()) @ turns).reshape(y.shape)

        rhs = across(self.root(push))
        y, stable = conjugate_gradients(lambda y: across(self.stiffness(y)), rhs, 1e-12, 20_000)
        miss = across(self.stiffness(y)) - rhs
        return (
            self.root(y) if stable and inner(miss, miss) <= 1e-14 * inner(rhs, rhs) else y * np.nan
        )

    def compliances(self, stiffnesses: Array) -> Array:
        """1/stiffness for rows of eigenvalues: 0 for a free turn, NaN for an unstable row."""
        free = (np.abs(stiffnesses) < FREE) & self.ordered
        inverse = np.where(free, 0.0, 1 / np.maximum(stiffnesses, 1e-300))
        return np.where(stiffnesses.min(axis=-1, keepdims=True) < -FREE, np.nan, inverse)
