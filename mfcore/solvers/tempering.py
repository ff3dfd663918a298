"""Replica-exchange Metropolis sampling of the real, interacting system."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from ..model import Model
from ..numerics.arrays import Array, Indices, dots, lengths
from ..numerics.pacing import checkpoint

#: A long-range coupling is sampled one site at a time, from its dense matrix.
LONG_RANGE_ROWS = 2048
SHORT_RANGE_VALUES = 40_000
QUANTUM = (
    "Metropolis sampling needs states with positive weights, and a quantum spin has none, as its "
    "components do not commute. The spin heisenberg is its classical limit"
)


def objection(model: Model) -> str | None:
    """Why the real system cannot be sampled, or None."""
    if model.spin.quantum:
        return QUANTUM
    count, components = model.sites.count, model.spin.components
    most = SHORT_RANGE_VALUES // max(components, model.spin.freedom // 2)
    if model.coupling.links() is None:
        most = min(most, LONG_RANGE_ROWS // (1 if model.coupling.isotropic else components))
    if count > most:
        return (
            f"sampling the real system is limited to {most:,} sites for this model, not {count:,}"
        )
    return None


def _independent_sets(links: sparse.csr_array, free: Indices) -> list[Indices]:
    """A greedy colouring: sites of one colour do not interact, so they can move at once."""
    colour = [-1] * links.shape[0]
    bounds = list(pairwise(links.indptr.tolist()))
    for site in free.tolist():
        taken = {colour[j] for j in links.indices[slice(*bounds[site])].tolist()}
        colour[site] = next(c for c in range(len(taken) + 1) if c not in taken)
    return [np.flatnonzero(np.equal(colour, c)) for c in range(max(colour) + 1)]


class Ladders:
    """Independent ladders of replicas, each with one replica at every β of `betas`.

    `spins` is (entries, sites, replicas), and replica r sits on rung r % len(betas).
    """

    def __init__(self, model: Model, betas: Array, copies: int, rng: np.random.Generator) -> None:
        self.model, self.betas, self.copies, self._rng = model, betas, copies, rng
        count, coupling = model.sites.count, model.coupling
        self.spins = model.spin.random(rng, (count, copies * len(betas)))
        self._field = model.spin.embed(model.field)[..., None]
        self._moments = model.moments[:, None]
        free, links = np.flatnonzero(model.moments), coupling.links()
        self._sets = (
            None if links is None else [(s, links[s]) for s in _independent_sets(links, free)]
        )
        if links is None:
            self._free = free.tolist()
            matrix = coupling.matrix()
            blocks = len(matrix) // count
            self._rows = np.ascontiguousarray(matrix.reshape(blocks, count, -1).swapaxes(0, 1))
        # The proposals' widths may not depend on the current state, or balance would be lost.
        typical = lengths(model.field) + coupling.row_sum * model.moments.max() / 2
        self._typical = (model.moments * typical + model.spin.depth / model.beta)[:, None]
        self._sweeps = 0
        self.energies = np.zeros((copies, len(betas)))
        self.swaps = np.zeros(len(betas) - 1)

    def order(self, replicas: slice) -> None:
        """Put some replicas near saturation, where G_MF starts too: the best of many draws."""
        spin, spins = self.model.spin, self.spins[..., replicas]
        goal = spin.embed(self.model.saturation())[..., None]
        for _ in range(40):
            trial = spin.random(self._rng, spins.shape[1:])
            np.copyto(spins, trial, where=dots(goal, trial) > dots(goal, spins))

    def sweep(self) -> None:
        """One Metropolis move for every spin, then one round of exchanges between rungs."""
        checkpoint()
        rng, spins, spin = self._rng, self.spins, self.model.spin
        betas = np.tile(self.betas, self.copies)
        trials = spin.propose(spins, self._typical * betas, rng)
        moves = (trials - spins) * self._moments
        # A move is accepted if β·Δm·h exceeds the log of a uniform number.
        thresholds = -rng.standard_exponential(spins.shape[1:]) - betas * dots(moves, self._field)
        if spin.anisotropic:
            thresholds += betas * (self._own_energies(trials) - self._own_energies(spins))
        pushes = moves * betas
        m = spins * self._moments
        accepted = np.zeros(thresholds.shape, bool)
        if self._sets is None:
            isotropic = self.model.coupling.isotropic
            table = m if isotropic else m.reshape(-1, m.shape[-1])
            for i in self._free:
                field = (self._rows[i, 0] if isotropic else self._rows[i]) @ table
                accepted[i] = (pushes[:, i] * field).sum(axis=0) > thresholds[i]
                m[:, i] += moves[:, i] * accepted[i]
        else:
            for sites, rows in self._sets:
                field = np.stack([rows @ entry for entry in m])
                accepted[sites] = dots(pushes[:, sites], field) > thresholds[sites]
                m[:, sites] += moves[:, sites] * accepted[sites]
        spins += moves * accepted / np.where(self._moments > 0, self._moments, 1.0)
        by_replica = np.ascontiguousarray(np.moveaxis(m, -1, 0))
        fields = self.model.coupling(by_replica) / 2 + self._field[..., 0]
        self.energies = -(by_replica * fields).sum(axis=(1, 2)).reshape(self.copies, -1)
        if spin.anisotropic:
            self.energies += self._own_energies(spins).sum(axis=0).reshape(self.copies, -1)
        self._exchange()

    def _own_energies(self, spins: Array) -> Array:
        """−K (s·n)² of the free spins, as (sites, replicas)."""
        return self.model.spin.bias(spins.swapaxes(1, 2)).T * (self._moments > 0) / -self.model.beta

    def _exchange(self) -> None:
        self._sweeps += 1
        lower = np.arange(self._sweeps % 2, len(self.betas) - 1, 2)
        gain = np.diff(self.betas)[lower] * np.diff(self.energies)[:, lower]
        swap = gain > -self._rng.standard_exponential(gain.shape)
        self.swaps[lower] += swap.mean(axis=0)
        order = np.arange(self.energies.size).reshape(self.energies.shape)
        order[:, lower] += swap
        order[:, lower + 1] -= swap
        self.spins = np.ascontiguousarray(self.spins[..., order.ravel()])
        self.energies = self.energies.ravel()[order]

    def polarization(self) -> Array:
        """d·spin, as (components, sites, copies, rungs)."""
        m = self.model.spin.observe(self.spins) * self._moments
        return m.reshape(*m.shape[:2], self.copies, -1)
