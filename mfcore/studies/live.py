"""The real spins under Monte Carlo, sweep by sweep, with their running average.

The spins outlast a change of the model, so that a knob can be turned while they move.
"""

from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..model import Model, State
from ..numerics.arrays import Array, lengths
from ..observables.order import order_parameter
from ..solvers import tempering
from ..solvers.metropolis import own_weight, sweeps

#: Independent spins have forgotten their start after this many moves.
_SETTLING = 24


class Measures(NamedTuple):
    #: Along the field, with its sign.
    magnetisation: float
    #: The size of the model's own order parameter.
    order: float


class RunningMean:
    """The mean over the later part of a series, so that its start is forgotten.

    Whenever the count doubles, all that came before the last doubling is dropped. The mean thus
    covers between a half and three quarters of the series.
    """

    def __init__(self, first: Array) -> None:
        self._older, self._newer = first, np.zeros_like(first)
        self._seen, self._in_older, self._in_newer = 0, 1, 0

    def add(self, values: Array) -> None:
        self._seen, self._in_newer = self._seen + 1, self._in_newer + 1
        self._newer += values
        if self._seen.bit_count() == 1:
            self._older, self._newer = self._newer, np.zeros_like(values)
            self._in_older, self._in_newer = self._in_newer, 0

    @property
    def count(self) -> int:
        return self._in_older + self._in_newer

    @property
    def value(self) -> Array:
        return (self._older + self._newer) / self.count


def _drawn_from(model: Model, state: State, rng: np.random.Generator) -> Array:
    """Independent spins, each with its mean-field distribution."""
    spin = model.spin
    field = spin.embed(model.gain * state.model.vectors(state.field))[:, None]
    propose = partial(spin.propose, strength=lengths(field) + spin.depth, rng=rng)
    start = spin.random(rng, (1, model.sites.count))
    chain = sweeps(start, propose, partial(own_weight, spin, field), rng)
    return next(islice(chain, _SETTLING, None))


class Simulation:
    """One copy of the real system, beside its mean-field `state`.

    The spins are those of `before`, which must have the same sites and states. Without it they are
    drawn from the mean field, whose order then lasts only if it is real. With `scrambled` they are
    random, as at an infinite temperature.
    """

    def __init__(
        self,
        model: Model,
        state: State,
        before: "Simulation | None" = None,
        scrambled: bool = False,
    ) -> None:
        if objection := tempering.objection(model):
            raise ValueError(objection)
        self.model, self.state, self.order = model, state, order_parameter(model)
        #: How many sweeps the spins have had, under any model.
        self.sweeps: int = before.sweeps if before else 0
        self._changes: int = before._changes + 1 if before else 0
        rng = np.random.default_rng([model.options.seed, 4, self._changes])
        self._replica = tempering.Ladders(model, np.array([model.beta]), 1, rng)
        if not scrambled:
            self._replica.spins = (
                before._replica.spins if before else _drawn_from(model, state, rng)
            )
        #: What mean field says of the `measures`.
        self.predicted = self._measure(model.spin.embed(state.model.vectors(state.m)))
        self._look()
        self._mean_m, self._mean_measures = (
            RunningMean(self.m),
            RunningMean(np.array(self.measures)),
        )

    def _measure(self, m: Array) -> Measures:
        along = self.model.magnetisation(self.model.spin.observe(m))
        return Measures(float(along), float(self.order(m)))

    def _look(self) -> None:
        m = self._replica.spins[:, 0] * self.model.moments
        #: The polarization of all sites now, as (components, sites), and its measures.
        self.m, self.measures = self.model.whole(self.model.spin.observe(m)), self._measure(m)

    def sweep(self) -> None:
        """One Metropolis move for every spin."""
        self._replica.move()
        self.sweeps += 1
        self._look()
        self._mean_m.add(self.m)
        self._mean_measures.add(np.array(self.measures))

    @property
    def averaged(self) -> int:
        """How many of the latest sweeps the means cover. They begin anew with each model."""
        return self._mean_m.count

    @property
    def mean_m(self) -> Array:
        return self._mean_m.value

    @property
    def mean_measures(self) -> Measures:
        return Measures(*self._mean_measures.value.tolist())
