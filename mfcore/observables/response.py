"""Linear response about a solution: χ = (D⁻¹ − J)⁻¹, where D is that of independent spins."""

from itertools import combinations

import numpy as np

from ..model import State
from ..numerics.arrays import Array, inner, peak
from ..numerics.cached import cached_property
from ..numerics.linear import conjugate_gradients

#: A mode whose stiffness is within this of 0 costs nothing.
FREE = 1e-7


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
        source, turns = self.state.source, []
        for a, b in combinations(range(len(source) if self.ordered else 0), 2):
            turn = np.zeros_like(source)
            turn[a], turn[b] = -source[b], source[a]
            if turn.any():
                turns.append(self.root(turn).ravel())
        if not turns:
            return np.zeros((0, source.size))
        _, sizes, rows = np.linalg.svd(np.array(turns), full_matrices=False)
        rows = rows[sizes > 1e-6 * sizes[0]]
        images = self.stiffness(rows.reshape(-1, *source.shape)).reshape(rows.shape)
        mixes, costs, _ = np.linalg.svd(images, full_matrices=False)
        return mixes.T[costs < 10 * FREE] @ rows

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
