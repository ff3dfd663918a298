"""The paper's disordered interface: how far a quenched wall is felt."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model import Solution, state_of
from ..numerics.arrays import Array, lengths, quotient
from ..numerics.checks import refusal, whole
from ..numerics.values import Values
from ..scenario import KEYS, Scenario, freeze, limits
from ..solvers import solved
from .parallel import ordered_map


class Draw(NamedTuple):
    """One random wall."""

    #: The scenario with this seed is this draw.
    seed: int
    #: By layer; NaN for the wall itself.
    response: Array
    #: The last layer's response over the second's.
    ratio: float
    converged: bool


def response_by_depth(solution: Solution) -> Array:
    """The circular variance 1 − r/d, averaged over the free spins of each layer."""
    state = state_of(solution)
    model = state.model
    order = quotient(lengths(state.m), model.moments * model.spin.norm_squared**0.5)
    return model.sites.by_layer(1 - order, model.moments > 0)


def draw(values: Values, seed: int) -> Draw:
    solution = solved(values.changed(seed=seed))
    response = response_by_depth(solution)
    if len(response) < 2:
        raise ValueError("an interface needs at least two layers along the first axis")
    ratio = response[-1] / response[1] if response[1] > 0 else np.nan
    return Draw(seed, response, float(ratio), solution.converged)


def disorder_ensemble(
    scenario: Scenario, draws: int = 500, *, executor: Executor | None = None
) -> Iterator[Draw]:
    """Solve the scenario for `draws` random walls, with seeds from its own upwards."""
    if scenario.pinned not in ("uniform", "gaussian"):
        raise refusal("pinned", scenario.pinned, "uniform or gaussian for an ensemble")
    draws = whole("draws", draws, 1, limits.DRAWS)
    KEYS["seed"].clean(scenario.seed + draws - 1)
    seeds = range(scenario.seed, scenario.seed + draws)
    return ordered_map(partial(draw, freeze(scenario)), seeds, executor)
