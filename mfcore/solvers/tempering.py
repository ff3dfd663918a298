"""Replica-exchange Metropolis sampling of the real, interacting system."""

from functools import partial

import numpy as np

from ..model import Model
from ..numerics.arrays import Array, dots, lengths, peak
from .metropolis import interaction_of, own_weight, sweeps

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


class Ladders:
    """Independent ladders of replicas, each with one replica at every β of `betas`.

    `spins` is (entries, replicas, sites), and replica r sits on rung r % len(betas).
    """

    def __init__(self, model: Model, betas: Array, copies: int, rng: np.random.Generator) -> None:
        self.model, self.betas, self.copies, self._rng = model, betas, copies, rng
        self.spins = model.spin.random(rng, (copies * len(betas), model.sites.count))
        self._field, self._interaction = model.spin.embed(model.field), interaction_of(model.system)
        # The proposals' widths may not depend on the current state, or balance would be lost.
        typical = lengths(model.field) + model.coupling.row_sum * model.moments.max() / 2
        self._typical = model.moments * typical + model.spin.depth / model.beta
        self._sweeps = 0
        self.energies = np.zeros((copies, len(betas)))
        self.swaps = np.zeros(len(betas) - 1)

    def order(self, replicas: slice) -> None:
        """Put some replicas near saturation, where G_MF starts too: the best of many draws."""
        spin, spins = self.model.spin, self.spins[:, replicas]
        goal = spin.embed(self.model.saturation())[:, None]
        for _ in range(40):
            trial = spin.random(self._rng, spins.shape[1:])
            np.copyto(spins, trial, where=dots(goal, trial) > dots(goal, spins))

    def move(self) -> None:
        """One Metropolis move for every spin."""
        model, rng, betas = self.model, self._rng, np.tile(self.betas, self.copies)
        field, strength = (model.gain * self._field)[:, None], self._typical * betas[:, None]
        chain = sweeps(
            self.spins,
            lambda spins: model.spin.propose(spins, strength, rng),
            lambda spins: own_weight(model.spin, field, spins) * (betas[:, None] / model.beta),
            rng,
            partial(self._interaction.decide, self.spins, betas),
        )
        self.spins = next(chain)

    def sweep(self) -> None:
        """A move for every spin, then one round of exchanges between rungs."""
        self.move()
        model, m = self.model, np.multiply(self.spins.swapaxes(0, 1), self.model.moments, order="C")
        energies = -(m * (model.coupling(m) / 2 + self._field)).sum(axis=(1, 2))
        if model.spin.anisotropic:
            energies -= model.spin.bias(self.spins) @ (model.moments > 0) / model.beta
        self.energies = energies.reshape(self.copies, -1)
        self._exchange()

    def _exchange(self) -> None:
        self._sweeps += 1
        lower = np.arange(self._sweeps % 2, len(self.betas) - 1, 2)
        gain = np.diff(self.betas)[lower] * np.diff(self.energies)[:, lower]
        swap = gain > -self._rng.standard_exponential(gain.shape)
        self.swaps[lower] += swap.mean(axis=0)
        order = np.arange(self.energies.size).reshape(self.energies.shape)
        order[:, lower] += swap
        order[:, lower + 1] -= swap
        self.spins = self.spins.take(order.ravel(), axis=1)
        self.energies = self.energies.ravel()[order]

    def polarization(self) -> Array:
        """d·spin, as (components, sites, copies, rungs)."""
        m = (self.model.spin.observe(self.spins) * self.model.moments).swapaxes(1, 2)
        return m.reshape(*m.shape[:2], self.copies, -1)
