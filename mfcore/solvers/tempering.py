"""Replica-exchange Metropolis sampling of the real, interacting system."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from ..model import Model
from ..numerics.arrays import Array, Indices, dots, lengths, peak
from ..numerics.pacing import checkpoint

#: A long-range coupling is sampled one site at a time, from its dense matrix.
LONG_RANGE_ROWS = 2048
SHORT_RANGE_VALUES = 40_000
QUANTUM = (
    "Metropolis sampling needs states with positive weights, and a quantum spin has none, as its "
    "components do not commute. The spin heisenberg is its classical limit"
)


#: The share of a site's coupling that may be with its own periodic images.
_OWN_SHARE = 0.05


def too_small(model: Model) -> str | None:
    """Why this box cannot stand for the real endless crystal, or None."""
    own = model.coupling.diagonal() if model.sites.endless else None
    if own is None or (share := peak(own) / (model.coupling.row_sum or 1.0)) <= _OWN_SHARE:
        return None
    return (
        f"in this box, {share:.0%} of a spin's coupling is with its own periodic images, which "
        "cannot fluctuate apart from it. For the real system, use a larger shape"
    )


def box_warning(model: Model) -> str:
    if not model.sites.endless:
        return ""
    return "This is the periodic box, whose images move with it, and not the endless crystal."


def objection(model: Model) -> str | None:
    """Why the real system cannot be sampled, or None."""
    if model.spin.quantum:
        return QUANTUM
    count, components = model.sites.count, model.spin.components
    most = SHORT_RANGE_VALUES // max(components, model.spin.freedom // 2)
    if model.coupling.entries() is None:
        most = min(most, LONG_RANGE_ROWS // (1 if model.coupling.isotropic else components))
    if count > most:
        return (
            f"sampling the real system is limited to {most:,} sites for this model, not {count:,}"
        )
    return too_small(model)


def _independent_sets(entries: sparse.csr_array, count: int, free: Indices) -> list[Indices]:
    """A greedy colouring: sites of one colour do not interact, so they can move at once."""
    pairs = entries.tocoo()
    links = sparse.csr_array(
        (np.ones(pairs.nnz), (pairs.row % count, pairs.col % count)), (count,) * 2
    )
    colour = [-1] * count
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
        free, entries = np.flatnonzero(model.moments), coupling.entries()
        self._own = coupling.diagonal() if model.sites.endless else None
        self._sets = None
        if entries is not None:
            starts = np.arange(0, entries.shape[0], count)[:, None]
            sets = _independent_sets(entries, count, free)
            self._sets = [(sites, entries[(starts + sites).ravel()]) for sites in sets]
        else:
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
        if self._own is not None:  # a spin's periodic images move with it
            own = self._own[..., None]
            thresholds -= (
                dots(pushes, own[0] * moves if len(own) == 1 else (own * moves).sum(1)) / 2
            )
        m = np.ascontiguousarray(spins * self._moments)
        accepted = np.zeros(thresholds.shape, bool)
        isotropic = self.model.coupling.isotropic
        table = m if isotropic else m.reshape(-1, m.shape[-1])
        if self._sets is None:
            for i in self._free:
                field = (self._rows[i, 0] if isotropic else self._rows[i]) @ table
                accepted[i] = (pushes[:, i] * field).sum(axis=0) > thresholds[i]
                m[:, i] += moves[:, i] * accepted[i]
        else:
            for sites, rows in self._sets:
                field = np.stack([rows @ entry for entry in m]) if isotropic else rows @ table
                field = field.reshape(len(m), len(sites), -1)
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
