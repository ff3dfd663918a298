"""Belief propagation's messages, as logarithms of shape (states, 2, bonds).

Half 0 goes from each bond's first spin to its second, and half 1 comes back. Every sum has
positive terms, so the tails of a message, which frustration probes, keep their digits.
"""

import numpy as np
from scipy import sparse

from ..model import Model
from ..numerics.arrays import Array, Indices
from ..numerics.pacing import checkpoint
from .bonds import Bonds, log_mean_exp
from .grids import Grid

MOST_NUMBERS, MOST_WEIGHTS = 20_000_000, 300_000_000
_KEPT_WEIGHTS, _BLOCK = 30_000_000, 2**20
#: Beyond this K, exp(2K) leaves the range of a float.
_COLD = 300


class Propagation:
    """The update of all messages on one grid."""

    def __init__(self, model: Model, bonds: Bonds, grid: Grid) -> None:
        self.bonds, self.grid = bonds, grid
        self.own = own_terms(model, bonds.free, grid.states)
        self._senders = np.stack([bonds.first, bonds.second])
        ends = self._senders[::-1].ravel()
        self._arrivals = sparse.csr_array(
            (np.ones(len(ends)), (ends, np.arange(len(ends)))), (len(bonds.free), len(ends))
        )
        self.strongest = float(bonds.sizes.max(initial=0.0))
        self._groups = self._grouped()
        #: How many bond weights an update reads.
        self.weights = sum(len(blocks) for _, blocks in self._groups) * len(grid.weights) ** 2
        self._kept: dict[int, Array] = {}

    def _grouped(self) -> list[tuple[Indices, Array]]:
        """Sets of bonds, with one block if they share it, and else with a block each."""
        blocks, area = self.bonds.blocks, len(self.grid.weights) ** 2
        flat = blocks.reshape(-1, blocks.shape[1] ** 2)
        order = np.lexsort(flat.T)
        edges = np.r_[0, np.flatnonzero(np.diff(flat[order], axis=0).any(axis=1)) + 1, len(order)]
        counts = np.diff(edges)
        shared = (counts * area > 4000) & (self.strongest < _COLD)
        runs = zip(edges[:-1][shared], edges[1:][shared], strict=True)
        groups = [(order[start:end], blocks[order[start : start + 1]]) for start, end in runs]
        rest, size = order[~shared.repeat(counts)], max(_BLOCK // area, 1)
        parts = [rest[start : start + size] for start in range(0, len(rest), size)]
        return groups + [(part, blocks[part]) for part in parts]

    def _kernel(self, group: int) -> Array:
        """The bonds' weights: less 1 when it is hot, and their logarithms when it is very cold."""
        if (kernel := self._kept.get(group)) is None:
            kernel = self.grid.exponents(self._groups[group][1])
            if self.strongest < _COLD:
                kernel = np.expm1(kernel) if self.strongest < 1 else np.exp(kernel)
            if sum(kept.size for kept in self._kept.values()) < _KEPT_WEIGHTS:
                self._kept[group] = kernel
        return kernel

    def from_means(self, means: Array) -> Array:
        """The messages of mean field, from ⟨s⟩ of the free spins."""
        blocks, (first, second) = self.bonds.blocks, means[:, self._senders].swapaxes(0, 1)
        if blocks.shape[1] == 1:
            fields = [blocks[:, 0, 0] * first, blocks[:, 0, 0] * second]
        else:
            fields = [
                np.einsum("eab,ae->be", blocks, first),
                np.einsum("eab,be->ae", blocks, second),
            ]
        return np.stack([self.grid.states.T @ field for field in fields], axis=1)

    def beliefs(self, messages: Array) -> Array:
        """ln of each free spin's belief, up to a constant, as (states, spins)."""
        return self.own + (self._arrivals @ messages.reshape(len(messages), -1).T).T

    def _sent(self, messages: Array) -> tuple[Array, Array]:
        """The next messages, and ln of the sender's normalised cavity distribution."""
        weights = self.grid.weights
        cavities = self.beliefs(messages).take(self._senders, axis=1) - messages[:, ::-1]
        cavities -= log_mean_exp(cavities, weights)
        cold = self.strongest >= _COLD
        shares = cavities if cold else np.exp(cavities) * weights[:, None, None]
        sent = np.empty_like(messages)
        for group, (members, blocks) in enumerate(self._groups):
            checkpoint()
            kernel, part = self._kernel(group), shares.take(members, axis=2)
            for half, table in enumerate((kernel, kernel.swapaxes(0, 1))):
                if cold:
                    total = log_mean_exp(table + part[:, None, half], weights)
                elif len(blocks) == 1:
                    total = table[..., 0].T @ part[:, half]
                else:
                    total = np.einsum("ste,se->te", table, part[:, half])
                sent[:, half, members] = total
        if not cold:
            sent = np.log1p(sent) if self.strongest < 1 else np.log(sent)
        return sent, cavities

    def update(self, messages: Array) -> Array:
        sent = self._sent(messages)[0]
        sent -= sent.max(axis=0)
        return sent

    def measure(self, messages: Array) -> tuple[float, Array]:
        """Bethe's ln Z, which is stationary in the messages, and ⟨s⟩ of the free spins."""
        weights, beliefs = self.grid.weights, self.beliefs(messages)
        sites = log_mean_exp(beliefs, weights)
        beliefs -= sites
        sent, cavities = self._sent(messages)
        # A bond's term is its pair's norm over both of its spins' norms.
        pairs = log_mean_exp(sent[:, 0] + cavities[:, 1], weights)
        pairs -= log_mean_exp(cavities + messages[:, ::-1], weights).sum(axis=0)
        # Σ weights·states is 0, so expm1 spares a weak mean from cancellation.
        return float(sites.sum() + pairs.sum()), (self.grid.states * weights) @ np.expm1(beliefs)

    def cavity(self, messages: Array, bond: int, half: int, points: Array, own: Array) -> Array:
        """ln of the cavity distribution of a bond's first or second spin, at any states."""
        bonds, cavities = self.bonds, self._sent(messages)[1]
        total = own.copy()
        for way, other in np.argwhere(self._senders[::-1] == self._senders[half, bond]):
            if other != bond:
                block = bonds.blocks[[other]]
                table = self.grid.exponents(block.swapaxes(1, 2) if way else block, points)[..., 0]
                total += log_mean_exp(table + cavities[:, way, other, None], self.grid.weights)
        return total


def own_terms(model: Model, sites: Indices, states: Array) -> Array:
    """ln of the weight of states from the field and the anisotropy, as (states, sites)."""
    terms = states.T @ (model.gain[sites] * model.field[:, sites])
    return terms + model.spin.at(sites).log_weights(states)
