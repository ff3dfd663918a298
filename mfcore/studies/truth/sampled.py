"""Monte Carlo of the real system: independent ladders of replicas, from β = 0 up.

The errors come from the scatter between ladders, which share nothing, so they allow for any
autocorrelation. Half the ladders start ordered and half disordered, so that a run too short to
forget its start shows as a large error. F is the sum of bridge estimates between rungs.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...model import Model
from ...numerics.arrays import Array
from ...numerics.checks import whole
from ...numerics.values import Values
from ...observables.order import order_parameter, uniform_order
from ...scenario import Scenario, limits
from ...solvers import tempering
from .equilibrium import Equilibrium

_LADDERS, _MOST_RUNGS = 12, 40


def _rungs(model: Model, rng: np.random.Generator) -> Array:
    """β from 0, spaced so that neighbours' energies overlap: evenly while hot, then by ratio."""
    probe = tempering.Ladders(model, np.zeros(1), 64, rng)
    probe.sweep()
    spread = float(probe.energies.std()) or 1 / model.beta
    capacity = np.sqrt(model.free_sites * max(model.spin.freedom, 1.5) / 2)
    span = np.arcsinh(model.beta * spread / capacity)
    count = int(np.clip(np.ceil(span * capacity * 1.2), 8, _MOST_RUNGS))
    return model.beta * (np.sinh(np.linspace(0, span, count + 1)) / np.sinh(span))


def _filled(wanted: Array, rungs: Array) -> Array:
    """`wanted`, and more wherever it is sparser than `rungs`."""
    ranks = np.arange(len(rungs))
    between = [
        np.linspace(low, high, int(np.ceil(high - low)) + 1)[1:-1]
        for low, high in pairwise(np.interp(wanted, rungs, ranks))
    ]
    return np.union1d(wanted, np.interp(np.concatenate(between), ranks, rungs))


def _standard_error(values: Array, axis: int) -> Array:
    return values.std(axis=axis, ddof=1) / np.sqrt(values.shape[axis])


def _estimates(
    ladders: tempering.Ladders, m: Array, sizes: Array, bridges: Array, swaps: float
) -> list[Equilibrium]:
    model = ladders.model

    def log_z(kept: Array) -> Array:
        up, down = np.logaddexp.reduce(kept, axis=1)
        return np.cumsum(up - down)

    jackknife = np.array([log_z(np.delete(bridges, k, axis=1)) for k in range(_LADDERS)])
    f_error = _standard_error(jackknife, 0) * (_LADDERS - 1)
    along = model.magnetisation(m)
    warning = "Some neighbouring rungs hardly exchange, so F may be biased." if swaps < 0.02 else ""
    warning = f"{warning} {tempering.box_warning(model)}".strip()
    return [
        Equilibrium(
            float(beta),
            -float(total / beta),
            float(f_error[rung - 1] / beta),
            float(along[:, rung].mean()),
            float(_standard_error(along[:, rung], 0)),
            model.whole(m[..., rung].mean(axis=-1)).T,
            _standard_error(m[..., rung], -1).T,
            "monte-carlo",
            warning,
            *(
                float(value)
                for size in sizes[..., rung]
                for value in (size.mean(), _standard_error(size, 0))
            ),
        )
        for rung, (beta, total) in enumerate(zip(ladders.betas[1:], log_z(bridges), strict=True), 1)
    ]


class Sampling:
    """One run, up to the scenario's β. `including` lists smaller ones that must be rungs."""

    def __init__(
        self, scenario: Scenario | Values, sweeps: int, including: Sequence[float] = ()
    ) -> None:
        self.sweeps = whole("sweeps", sweeps, 10, limits.STEPS)
        model = Model.of(scenario)
        if objection := tempering.objection(model):
            raise ValueError(objection)
        rng = np.random.default_rng([scenario.seed, 3])
        #: The rungs, from β = 0.
        self.betas = _rungs(model, rng)
        if len(including):
            self.betas = _filled(np.unique([0.0, *including, model.beta]), self.betas)
        self._ladders = tempering.Ladders(model, self.betas, _LADDERS, rng)
        self._ladders.order(slice(_LADDERS // 2 * len(self.betas)))
        #: The sweeps since the burn-in ended.
        self.kept = -(self.sweeps // 4)

    def spins(self) -> Array:
        """The present configurations at the scenario's β, as (entries, sites, ladders)."""
        return self._ladders.spins[:, len(self.betas) - 1 :: len(self.betas)].swapaxes(1, 2)

    def __iter__(self) -> Iterator[list[Equilibrium] | None]:
        """One item a sweep: now and then the estimates at every rung so far, else None."""
        ladders, model, half_steps = self._ladders, self._ladders.model, np.diff(self.betas) / 2
        measures = uniform_order(model), order_parameter(model)
        total = np.zeros_like(ladders.polarization())
        sizes = np.zeros((len(measures), _LADDERS, len(self.betas)))
        bridges = np.full((2, _LADDERS, len(half_steps)), -np.inf)
        for done in range(1, self.sweeps + 1):
            ladders.sweep()
            self.kept = kept = self.kept + 1
            if kept > 0:
                total += ladders.polarization()
                m = (ladders.spins * model.moments).swapaxes(1, 2)
                sizes += np.reshape([measure(m) for measure in measures], sizes.shape)
                energies = ladders.energies
                terms = np.stack([-half_steps * energies[:, :-1], half_steps * energies[:, 1:]])
                bridges = np.logaddexp(bridges, terms)
            due = done == self.sweeps or (kept > 0 and kept % max(self.sweeps // 20, 1) == 0)
            swaps = 2 * ladders.swaps.min() / done
            yield _estimates(ladders, total / kept, sizes / kept, bridges, swaps) if due else None


def sampled_equilibrium(scenario: Scenario, sweeps: int = 2000) -> Equilibrium:
    """The true F and polarization by replica exchange.

    Parameters
    ----------
    scenario : Scenario
        The model, with its temperature and its field.
    sweeps : int
        The length of the run. Its first quarter is dropped.

    Examples
    --------
    >>> import mfcore
    >>> pair = mfcore.Scenario(spin="ising", shape=[2], coupling="nearest", d_boundary=1, field=0)
    >>> round(mfcore.studies.sampled_equilibrium(pair, 400).free_energy, 1)
    -0.4
    """
    (last,) = deque(Sampling(scenario, sweeps), maxlen=1)
    assert last is not None
    return last[-1]
