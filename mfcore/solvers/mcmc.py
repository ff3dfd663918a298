"""The paper's Algorithm 1: self-consistent Markov chain Monte Carlo.

Replica exchange on the real system gives the first means. Each sweep then replaces every site's
mean by a Metropolis average in the frozen mean field of the others. The activation function is
never used, and the noise of the averages, which falls as 1/√samples, never dies down.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ..model import Model, State
from ..numerics.arrays import Array, lengths
from . import tempering
from .metropolis import own_weight, sweeps
from .protocol import Move, Settings

_RUNGS, _START_SWEEPS = 8, 60
_BURN_IN, _CHAIN_LENGTH = 4, 25
#: Walkers × sites × entries held at once. Past it, the chains grow longer instead.
_HELD = 60_000


def objection(model: Model) -> str | None:
    return tempering.QUANTUM if model.spin.quantum else None


def _replica_start(model: Model, rng: np.random.Generator) -> Array:
    """The mean of the coldest replicas. The hottest is above any critical temperature."""
    pull = model.moments.max() ** 2 * model.coupling.row_sum * model.spin.norm_squared
    pull += model.spin.depth / model.beta
    hottest = min(model.beta / 2, 1 / pull) if pull else model.beta / 2
    # A small system turns as a whole, so its mean needs several ladders. They cost it little.
    copies = int(np.clip(600 // model.field.size, 1, 32))
    ladders = tempering.Ladders(model, np.geomspace(hottest, model.beta, _RUNGS), copies, rng)
    ladders.order(slice(None))  # from disorder, the cold replicas would freeze in domains
    total = np.zeros_like(model.field)
    for sweep in range(_START_SWEEPS):
        ladders.sweep()
        if sweep >= _START_SWEEPS - 15:
            total += ladders.polarization()[..., -1].mean(axis=-1) / 15
    return total


def mcmc(model: Model, settings: Settings) -> Iterator[Move]:
    spin, samples = model.spin, model.options.samples
    # The wall's angles use the bare seed, and must not be tied to these numbers.
    rng = np.random.default_rng([model.options.seed, 1])
    if settings.start is not None:
        state = settings.start
    elif tempering.objection(model) is None:
        state = State(model, _replica_start(model, rng))
    else:
        state = State(model, model.saturation())
    yield Move(state)

    # Several walkers a site turn a long loop into a short one over larger arrays. They carry
    # over from sweep to sweep, so a short burn-in is enough to follow the moving field.
    walkers = max(1, min(-(-samples // _CHAIN_LENGTH), _HELD // model.field.size))
    spins = spin.random(rng, (walkers, model.sites.count))
    burn_in = 10 * _BURN_IN
    while True:
        field = spin.embed(model.gain * state.field)[:, None]
        propose = partial(spin.propose, strength=lengths(field) + spin.depth, rng=rng)
        chain = sweeps(spins, propose, partial(own_weight, spin, field), rng)
        total, kept = np.zeros_like(spins), islice(chain, burn_in, None)
        for wanted in range(samples, 0, -walkers):
            spins = next(kept)
            total[:, :wanted] += spins[:, :wanted]
        state = State(model, model.moments * spin.observe(total.sum(axis=1)) / samples)
        burn_in = _BURN_IN
        yield Move(state)
