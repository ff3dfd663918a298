"""A spin's distribution ν as a curve or as bars, and Metropolis samples of it."""

from itertools import islice

import numpy as np

from ...model import Model
from ...numerics.arrays import Array, Indices
from ...observables.marginals import circle_pmf
from ...solvers.metropolis import sweeps

_CHAIN_LENGTH = 25


class Distribution:
    """ν over a spin's states, or over the circle in which it turns within one plane.

    A spin that can leave that plane is taken as it is while it lies in it.
    """

    def __init__(self, model: Model, plane: tuple[int, int] = (0, 1)) -> None:
        self.model, spin = model, model.spin
        self.plane = plane if spin.spatial and spin.components > 2 else (0, 1)
        degrees, states = spin.circle()
        #: "levels" of one component, separate "directions", or a smooth "circle".
        self.kind = "circle"
        if spin.discrete:
            self.kind = "levels" if spin.components == 1 else "directions"
        #: The level or the angle of each point. A circle has both its ends.
        self.points: Array = states[0] if self.kind == "levels" else degrees
        self.count = len(degrees) - (self.kind == "circle")

    @classmethod
    def through(cls, model: Model, vector: Array) -> "Distribution":
        """In the plane of two axes that holds most of `vector`, and by preference in xy."""
        if len(vector) != 3 or not vector.any():
            return cls(model)
        least = np.round(np.abs(vector[::-1]) / np.abs(vector).max(), 3).argmin()
        return cls(model, ((0, 1), (0, 2), (1, 2))[least])

    def pmf(self, sources: Array, sites: Indices) -> Array:
        """(states, sites, points), from the polarizing fields (states, components, sites)."""
        flat, repeated = np.concatenate(sources, axis=1), np.tile(sites, len(sources))
        pmf = circle_pmf(self.model, flat, repeated, self.plane) if len(sites) else np.zeros(0)
        return pmf.reshape(len(sources), len(sites), len(self.points))

    def log_shares(self, pmf: Array) -> Array:
        """The logarithm of each point's probability."""
        logs = -self.model.beta * (pmf - pmf.min(axis=-1, keepdims=True))
        return logs - np.log(np.exp(logs[..., : self.count]).sum(axis=-1, keepdims=True))

    def sampled(self, log_shares: Array, samples: int) -> Array:
        """The share of Metropolis samples at each point, for each row of `log_shares`.

        The chains start in equilibrium. Their moves are in turn near ones, and to any point.
        """
        rng, count = np.random.default_rng([self.model.options.seed, 2]), self.count
        logs = log_shares[:, :count]
        shares, starts = np.exp(logs), count * np.arange(len(logs))[:, None]
        shape = len(logs), -(-samples // _CHAIN_LENGTH)
        draws, totals = rng.random(shape), shares.cumsum(axis=1)
        at = np.minimum(list(map(np.searchsorted, totals, draws)), count - 1) + starts
        near = 1 + 0.7 / (shares**2).sum(axis=1, keepdims=True)
        widths = np.where(np.arange(_CHAIN_LENGTH)[:, None, None] % 4, near, 2 * count)
        hops = iter(np.rint(widths * rng.standard_normal((_CHAIN_LENGTH, *shape))).astype(int))
        chain = sweeps(at, lambda at: (at + next(hops)) % count + starts, logs.ravel().take, rng)
        cells = np.hstack(list(islice(chain, _CHAIN_LENGTH)))[:, :samples]
        return np.bincount(cells.ravel(), minlength=logs.size).reshape(logs.shape) / samples
