"""The paper's third experiment: the time of one step against the size of the Heisenberg slab."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..couplings.base import Dense
from ..couplings.lattice import Convolution, Kernel
from ..model import Model, State
from ..numerics.checks import whole
from ..numerics.pacing import paced
from ..scenario import Scenario
from ..solvers.gmf import gmf
from ..solvers.mcmc import mcmc
from ..solvers.protocol import Move, Settings

SIDES = (4, 5, 6, 8, 10, 12, 15, 20, 26, 32)
_DENSE_SITES, _MCMC_SITES = 3400, 4100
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


def step_times(sides: Iterable[int] = SIDES, samples: int = 1000) -> Iterator[Timing]:
    """Time MCMC, dense G_MF and FFT G_MF on cubes with 1/r coupling and the paper's parameters.

    The dense matrix and MCMC drop out at a few thousand sites.
    """
    for side in [whole("sides", side, 2, 100) for side in sides]:
        slab = Scenario(spin="heisenberg", coupling="power", shape=[side] * 3, samples=samples)
        model = Model.of(slab)
        count, settings = model.sites.count, Settings(0.0, 100)
        fft = Convolution(_COULOMB, model.sites)
        yield Timing("fft", count, _seconds(gmf(replace(model, coupling=fft), settings)))
        if count <= _DENSE_SITES:
            dense = replace(model, coupling=Dense(fft.matrix()))
            yield Timing("dense", count, _seconds(gmf(dense, settings)))
            del dense
        if count <= _MCMC_SITES:
            started = settings._replace(start=State(model, model.saturation()))
            yield Timing("mcmc", count, _seconds(mcmc(model, started)))


def fitted_slope(timings: list[Timing]) -> float | None:
    """The exponent of time against size over the four largest, where fixed costs matter least."""
    if len(timings) < 3:
        return None
    sites, seconds = np.log(sorted((t.sites, t.seconds) for t in timings)[-4:]).T
    return float(np.polyfit(sites, seconds, 1)[0])
