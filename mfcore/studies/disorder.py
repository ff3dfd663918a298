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
    """How free the spins of each layer are to turn: the mean of their circular variance, 1 − |m|/d.

    Parameters
    ----------
    solution : Solution
        The state. Its layers lie along the first axis.

    Returns
    -------
    array of shape (layers,)
        NaN for a layer with no free spin.

    Examples
    --------
    >>> import mfcore
    >>> chain = mfcore.solve(mfcore.Scenario(shape=[4], pinned="aligned"))
    >>> mfcore.studies.response_by_depth(chain).round(2).tolist()
    [nan, 0.08, 0.09, 0.11]
    """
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
    """Solve a scenario behind many random walls.

    Parameters
    ----------
    scenario : Scenario
        A model whose `pinned` is "uniform" or "gaussian".
    draws : int
        The number of walls. Their seeds count upwards from the scenario's.
    executor : concurrent.futures.Executor, optional
        Shares out the work. It changes neither the numbers nor their order.

    Yields
    ------
    Draw

    Examples
    --------
    >>> import mfcore
    >>> wall = mfcore.load("wall").replace(shape=[6, 4], seed=5)
    >>> [(draw.seed, draw.converged) for draw in mfcore.studies.disorder_ensemble(wall, 2)]
    [(5, True), (6, True)]
    """
    if scenario.pinned not in ("uniform", "gaussian"):
        raise refusal("pinned", scenario.pinned, "uniform or gaussian for an ensemble")
    draws = whole("draws", draws, 1, limits.DRAWS)
    KEYS["seed"].clean(scenario.seed + draws - 1)
    seeds = range(scenario.seed, scenario.seed + draws)
    return ordered_map(partial(draw, freeze(scenario)), seeds, executor)
