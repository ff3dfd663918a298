"""Metropolis's rule: the one loop, and the bonds through which real spins feel each other.

Configurations are (entries, chains, sites). Chains never feel each other.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..numerics.arrays import Array, Indices, dots
from ..numerics.pacing import checkpoint
from ..spins import Spin
from ..system import System


def sweeps(
    spins: np.ndarray,
    propose: Callable[[np.ndarray], np.ndarray],
    log_weight: Callable[[np.ndarray], Array],
    rng: np.random.Generator,
    decide: Callable[[Array, Array], Array] | None = None,
) -> Iterator[np.ndarray]:
    """The configurations after each sweep, in which every site tries one symmetric proposal.

    `log_weight` holds each site's own terms. Sites that interact also need `decide`, which takes
    the changes and the margins by which they would pass alone, and says which do.
    """
    weight = log_weight(spins)
    while True:
        checkpoint()
        trials = propose(spins)
        trial_weight = log_weight(trials)
        margins = trial_weight - weight + rng.standard_exponential(weight.shape)
        accepted = margins > 0 if decide is None else decide(trials - spins, margins)
        yield (spins := np.where(accepted, trials, spins))
        weight = np.where(accepted, trial_weight, weight)


def own_weight(spin: Spin, field: Array, spins: Array) -> Array:
    """The log weight of each spin in a reduced `field`, with its anisotropy."""
    return dots(field, spins) + spin.bias(spins) if spin.anisotropic else dots(field, spins)


def colour_sets(links: sparse.csr_array, sites: Indices) -> list[Indices]:
    """A greedy colouring, in the order of `sites`. Those of one colour share no bond."""
    ends, neighbours = links.indptr.tolist(), links.indices.tolist()
    colours = [-1] * links.shape[0]
    for done, site in enumerate(sites.tolist()):
        if done % 4096 == 0:
            checkpoint()
        taken = {colours[other] for other in neighbours[ends[site] : ends[site + 1]]}
        colours[site] = next(colour for colour in range(len(taken) + 1) if colour not in taken)
    by_site = np.array(colours)
    return [np.flatnonzero(by_site == colour) for colour in range(max(colours, default=-1) + 1)]


class Interaction:
    """The coupling of the free spins, in sets that can move at once as they share no bond."""

    def __init__(self, system: System) -> None:
        self._moments, coupling = system.free_moments, system.recipe.coupling()
        count, free, entries = system.sites.count, self._moments > 0, coupling.entries()
        if entries is None:  # with a long range, each site is a set of its own
            matrix, sets = coupling.matrix(), list(np.flatnonzero(free)[:, None])
        else:
            matrix, (i, j) = entries, entries.tocoo().coords
            links = sparse.csr_array((np.ones(len(i)), (i % count, j % count)), (count, count))
            sets = colour_sets(links, np.flatnonzero(free))
        # With the sites in this order, and each one's components together, a set is a slice.
        self._order = np.concatenate([*sets, np.flatnonzero(~free)])
        self._places, size = np.argsort(self._order), matrix.shape[0] // count
        rows = (self._order[:, None] + count * np.arange(size)).ravel()
        matrix, ends = matrix[rows][:, rows], np.cumsum([0, *map(len, sets)])
        self._sets = [(slice(a, b), matrix[size * a : size * b]) for a, b in pairwise(ends)]
        self._rows = len(rows)
        self._own = coupling.diagonal() if system.sites.endless else None

    def decide(self, spins: Array, betas: Array, changes: Array, margins: Array) -> Array:
        """Which changes pass, if each set feels the earlier ones' moves. `betas` is by chain."""
        moves = changes * self._moments
        if self._own is not None:  # a spin's periodic images move with it
            own = self._own[:, :, None]
            images = own[0] * moves if len(own) == 1 else (own * moves).sum(axis=1)
            margins = margins + betas[:, None] * dots(moves, images) / 2
        m, moves, margins = (
            np.moveaxis(values, -1, 0).take(self._order, axis=0)
            for values in (spins * self._moments, moves, margins[None])
        )
        costs, table = moves * -betas, m.reshape(self._rows, -1)
        accepted = np.zeros(margins.shape, bool)
        for sites, rows in self._sets:
            cost = costs[sites]
            cost *= (rows @ table).reshape(cost.shape)
            accepted[sites] = passed = np.add.reduce(cost, 1, keepdims=True) < margins[sites]
            np.add(moved := m[sites], moves[sites] * passed, out=moved)
        return accepted[:, 0].take(self._places, axis=0).T


#: Colouring a lattice takes as long as many sweeps, and a change of β or the field leaves it alone.
interaction_of = lru_cache(maxsize=2)(Interaction)
