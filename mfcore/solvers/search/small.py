"""The search of a small cell: a few dozen starts for each member, all descended in one batch."""

from typing import NamedTuple

import numpy as np

from ...model.batch import Batch
from ...numerics.arrays import Array, Indices, lengths, quotient
from ..descent_batch import Ends
from ..minima import Kind, minimise

#: A state of up to this many numbers is small.
SMALL_CELL = 24
#: A landscape is simple if the starts find at most this many minima, and this share the lowest.
_FEW_MINIMA, _EASY_SHARE = 3, 0.15
_MOST_STEPS = 300


class Found(NamedTuple):
    """The members' own axis is last, and that of their starts comes before it."""

    ends: Ends
    kinds: Indices

    @property
    def levels(self) -> Array:
        """F, but infinite where the descent did not end at a minimum."""
        return np.where(self.kinds < Kind.SADDLE, self.ends.free_energy, np.inf)

    @property
    def margin(self) -> Array:
        """The least difference of F that tells two of a member's minima apart."""
        return 1e3 * self.ends.noise.max(axis=0)

    @property
    def hits(self) -> Indices:
        """How many starts reached the lowest minimum."""
        return (self.levels <= self.levels.min(axis=0) + self.margin).sum(axis=0)

    @property
    def simple(self) -> np.ndarray:
        """Whether further starts are unlikely to find anything lower."""
        levels = np.sort(self.levels, axis=0)
        minima = 1 + ((levels[1:] > levels[:-1] + self.margin) & (levels[1:] < np.inf)).sum(axis=0)
        easy = (self.hits >= _EASY_SHARE * len(levels)) & (levels[0] < np.inf)
        return (self.kinds == Kind.GLOBAL).any(axis=0) | (easy & (minima <= _FEW_MINIMA))


def leading_patterns(batch: Batch, count: int) -> list[Array]:
    """The eigenvectors of J with the greatest eigenvalues, as directions of each member's spins."""
    components, sites, _ = batch.field.shape
    rows = batch.couplings.rows
    scale = np.tile(np.sqrt(batch.folding.weights), rows // sites)
    matrices = batch.couplings.matrices.transpose(2, 0, 1) * (scale[:, None] / scale)
    vectors = np.linalg.eigh(matrices)[1][batch.coupling_of, :, : -count - 1 : -1].T
    patterns = vectors.reshape(len(vectors), -1, sites, len(batch))
    if rows == components * sites:
        return list(patterns)
    axes = np.eye(components)[:3, :, None, None]
    return [axis * patterns[0] for axis in axes] + [axes[0] * other for other in patterns[1:]]


def starts(batch: Batch, seed: int) -> Array:
    """Fields, as (components, sites, starts, members). The random ones are the same for all."""
    components, sites, _ = batch.field.shape
    along = batch.saturated(batch.field)
    sizes = 1.0, 0.0, -1.0, *batch.spin.plateaus[:4]
    uniform = [batch.molecular_field(size * along) for size in sizes]
    ordered = [batch.saturated(pattern) for pattern in leading_patterns(batch, 3)]
    fields = [batch.molecular_field(sign * m) for m in ordered for sign in (1, -1)] + uniform[:2]

    rng, count = np.random.default_rng([seed, 4]), min(4 + 2 * batch.size, 32)
    random = rng.standard_normal((components, sites, len(fields) + count, 1))
    strength = batch.row_sum * batch.largest_moment
    # A symmetric start keeps its symmetry exactly, but may stop at a saddle.
    shaken = np.stack(fields, axis=2) + 0.05 * strength * random[:, :, : len(fields)]
    directions = quotient(random, lengths(random))[:, :, len(fields) :]
    scattered = directions * rng.uniform(0.1, 1, (sites, count, 1)) * strength
    scattered += rng.uniform(0, 1, (count, 1)) * batch.field[:, :, None]
    return np.concatenate([np.stack(uniform, axis=2), shaken, scattered], axis=2)


def descend_all(batch: Batch, fields: Array) -> Found:
    """From `fields`, which are (components, sites, starts, members)."""
    count = fields.shape[2]
    copies = batch.take(np.tile(np.arange(len(batch)), count))
    ends, kinds = minimise(copies, fields.reshape(copies.field.shape), False, _MOST_STEPS)
    # A saddle is worth leaving only if it is lower than each of its member's minima.
    lowest = np.where(kinds < Kind.SADDLE, ends.free_energy, np.inf).reshape(count, -1).min(axis=0)
    promising = (kinds == Kind.SADDLE) & (ends.free_energy < np.tile(lowest, count) + ends.noise)
    if len(saddles := np.flatnonzero(promising)):
        below, kinds[saddles] = minimise(copies.take(saddles), ends.source[..., saddles])
        ends.put(saddles, below)
    by_start = (values.reshape(*values.shape[:-1], count, -1) for values in ends)
    return Found(Ends(*by_start), kinds.reshape(count, -1))


def search_small(batch: Batch, seed: int) -> Found:
    return descend_all(batch, starts(batch, seed))
