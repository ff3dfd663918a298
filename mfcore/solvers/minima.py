"""From a batch of starts to minima of F: descend, judge, leave the saddles, and descend again."""

from enum import IntEnum

import numpy as np

from ..model import Optimality
from ..model.batch import Batch, peaks
from ..numerics.arrays import Array, Indices
from ..proofs.optimality import is_stable, proved, softest_modes, unstable_outside
from .descent_batch import Ends, stationary

#: The most saddles that one descent passes.
_SADDLES = 30


class Kind(IntEnum):
    """Where a descent ended, best first."""

    GLOBAL = 0
    LOCAL = 1
    #: A minimum only over the states that the spin's `restriction` allows.
    RESTRICTED = 2
    SADDLE = 3
    UNFINISHED = 4


#: By `Kind`.
OPTIMALITY: tuple[Optimality, ...] = ("global", "local", "none", "none", "none")


def classify(batch: Batch, source: Array, m: Array) -> Indices:
    """The `Kind` of each member's stationary point."""
    kinds = np.where(proved(batch, source, m), Kind.GLOBAL, Kind.LOCAL)
    if len(rest := np.flatnonzero(kinds)):
        batch, source = batch.take(rest), source[..., rest]
        kinds[rest[unstable_outside(batch, source)]] = Kind.RESTRICTED
        kinds[rest[~is_stable(batch, source)]] = Kind.SADDLE
    return kinds


def below_saddles(
    batch: Batch, source: Array, modes: Array, levels: Array
) -> tuple[Array, np.ndarray]:
    """Fields along each mode, in either sense, at which F is below `levels`; and where it is."""
    source, found = source.copy(), np.zeros(len(batch), bool)
    size = peaks(source) + 1 / (batch.beta * batch.largest_moment)
    change = modes * (size / np.maximum(peaks(modes), 1e-300))
    for _ in range(30):
        if not len(rest := np.flatnonzero(~found)):
            break
        trials = [source[..., rest] + sign * change[..., rest] for sign in (1, -1)]
        both = batch.take(np.tile(rest, 2)).respond(np.concatenate(trials, axis=-1))
        forward, backward = both.free_energy.reshape(2, -1)
        found[rest] = lower = np.minimum(forward, backward) < levels[rest]
        # Where a symmetry makes both senses alike, rounding must not choose between them.
        reverse = backward < forward - both.noise()[: len(rest)]
        source[..., rest[lower]] = np.where(reverse, trials[1], trials[0])[..., lower]
        change /= 3
    return source, found


def minimise(
    batch: Batch, source: Array, leave_saddles: bool = True, most_steps: int = 1500
) -> tuple[Ends, Indices]:
    """The minimum below each start, and its `Kind`."""
    ends, members = stationary(batch, source, most_steps), np.arange(len(batch))
    kinds = np.full(len(batch), Kind.UNFINISHED)
    for _ in range(_SADDLES):
        if not len(members := members[ends.converged[members]]):
            break
        kinds[members] = classify(batch.take(members), *ends.take(members)[:2])
        members = members[kinds[members] == Kind.SADDLE]
        if not (leave_saddles and len(members)):
            break
        saddles, at = batch.take(members), ends.take(members)
        modes = softest_modes(saddles, at.source)
        lower, left = below_saddles(saddles, at.source, modes, at.free_energy - at.noise)
        if not len(members := members[left]):
            break
        ends.put(members, stationary(batch.take(members), lower[..., left], most_steps))
        kinds[members] = Kind.UNFINISHED
    return ends, kinds
