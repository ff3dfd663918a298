"""The paper's third experiment: the time of one step against the size of the Heisenberg slab."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..couplings.base import Coupling, Dense
from ..couplings.lattice import Convolution, Kernel
from ..model import Model, State
from ..numerics.checks import whole
from ..numerics.pacing import paced
from ..scenario import Scenario
from ..solvers import METHODS
from ..solvers.gmf import gmf
from ..solvers.mcmc import mcmc
from ..solvers.protocol import Move, Settings

SIDES = (4, 5, 6, 8, 10, 12, 15, 20, 26, 32)
_DENSE_SITES, _MCMC_SITES = 3400, 4100
_SLOW = 0.5
_COULOMB = {(0, 0): Kernel(lambda r, squared: squared**-0.5)}


class Timing(NamedTuple):
    #: "mcmc", "dense" or "fft"
    method: str
    sites: int
    #: The shortest of several steps, by the clock.
    seconds: float


def _seconds(moves: Iterator[Move]) -> float:
    next(moves)
    next(moves)
    times: list[float] = []
    while len(times) < 2 or (sum(times) < 0.05 and len(times) < 30):
        with paced(None):  # a pause would count as time
            begin = perf_counter()
            next(moves)
            times.append(perf_counter() - begin)
    return min(times)


def _timings(model: Model, fast: Coupling, slow: set[str]) -> Iterator[Timing]:
    """`slow` holds the methods that are left out."""
    count, settings = model.sites.count, Settings(0.0, 100)
    components = 1 if fast.isotropic else model.spin.components
    yield Timing("fft", count, _seconds(gmf(replace(model, coupling=fast), settings)))
    if count * components <= _DENSE_SITES and "dense" not in slow:
        dense = replace(model, coupling=Dense(fast.matrix(), components))
        yield Timing("dense", count, _seconds(gmf(dense, settings)))
        del dense
    if count <= _MCMC_SITES and "mcmc" not in slow:
        started = settings._replace(start=State(model, model.saturation()))
        yield Timing("mcmc", count, _seconds(mcmc(model, started)))


def step_times(sides: Iterable[int] = SIDES, samples: int = 1000) -> Iterator[Timing]:
    """Time one step of MCMC, and of the walk with a dense matrix and with the FFT.

    The models are Heisenberg cubes with a 1/r coupling and the paper's parameters. The dense
    matrix and MCMC drop out at a few thousand sites.

    Parameters
    ----------
    sides : iterable of int
        The number of sites along the edge of each cube.
    samples : int
        The Metropolis samples for each site in a step of MCMC.

    Yields
    ------
    Timing

    Examples
    --------
    >>> import mfcore
    >>> sorted((one.method, one.sites) for one in mfcore.studies.step_times([4], samples=10))
    [('dense', 64), ('fft', 64), ('mcmc', 64)]
    """
    for side in [whole("sides", side, 2, 100) for side in sides]:
        slab = Scenario(spin="heisenberg", coupling="power", shape=[side] * 3, samples=samples)
        model = Model.of(slab)
        yield from _timings(model, Convolution(_COULOMB, model.sites), set())


def grown_times(scenario: Scenario) -> Iterator[Timing]:
    """The same for any lattice, at about the cubes' numbers of sites.

    "fft" is the product that the solver would use. A method drops out once a step is slow.
    """
    axes, basis = len(scenario.shape), scenario.sites / math.prod(scenario.shape)
    slow = {"mcmc"} if METHODS["mcmc"].objection(Model.of(scenario)) else set()
    for side in sorted({max(round((side**3 / basis) ** (1 / axes)), 2) for side in SIDES}):
        model = Model.of(scenario.replace(shape=[side] * axes))
        for timing in _timings(model, model.coupling, slow):
            slow |= {timing.method} if timing.seconds > _SLOW else set()
            yield timing
        if "fft" in slow:
            return


def fitted_slope(timings: list[Timing]) -> float | None:
    """The exponent of time against size over the four largest, where fixed costs matter least."""
    if len(timings) < 3:
        return None
    sites, seconds = np.log(sorted((t.sites, t.seconds) for t in timings)[-4:]).T
    return float(np.polyfit(sites, seconds, 1)[0])
