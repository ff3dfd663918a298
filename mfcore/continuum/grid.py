"""The grid of a continuum field: a box cut into cells, with one site in the middle of each."""

from typing import Any

import numpy as np

from ..numerics.arrays import Array
from ..numerics.checks import refusal, whole
from ..scenario import DEFAULTS, Scenario, limits


def require_grid(scenario: Scenario) -> None:
    for name in ("lattice", "cell", "basis", "units"):
        if getattr(scenario, name) != DEFAULTS[name]:
            allowed = "left out for a continuum field: it needs a plain grid in reduced units"
            raise refusal(name, getattr(scenario, name), allowed)
    if scenario.positions is not None:
        raise refusal(
            "positions", scenario.positions, "none for a continuum field: it needs a grid"
        )


def cell_centres(scenario: Scenario) -> list[Array]:
    """The coordinates of the grid's cells, in a box that starts at 0.

    Parameters
    ----------
    scenario : Scenario
        Its `shape` and `spacing` are the grid.

    Returns
    -------
    list of arrays
        One for each axis.

    Examples
    --------
    >>> import mfcore
    >>> (x,) = mfcore.continuum.cell_centres(mfcore.Scenario(shape=[3], spacing=0.5))
    >>> x.tolist()
    [0.25, 0.75, 1.25]
    """
    require_grid(scenario)
    return [scenario.spacing * (np.arange(cells) + 0.5) for cells in scenario.shape]


def refine(scenario: Scenario, factor: int = 2) -> Scenario:
    """The same box and the same source on a finer grid.

    Parameters
    ----------
    scenario : Scenario
        The coarse model.
    factor : int
        How many times smaller the spacing becomes.

    Returns
    -------
    Scenario

    Examples
    --------
    >>> import mfcore
    >>> fine = mfcore.continuum.refine(mfcore.Scenario(shape=[10]), factor=4)
    >>> fine.shape, fine.spacing
    ([40], 0.25)
    """
    require_grid(scenario)
    factor = whole("factor", factor, 1, limits.SITES)
    finer: dict[str, Any] = {
        "shape": [factor * n for n in scenario.shape],
        "spacing": scenario.spacing / factor,
    }
    scenario.replace(**finer, field=0.0, moments=None)  # refuses a grid past the limits
    for name in ("field", "moments"):
        if isinstance(values := getattr(scenario, name), list):
            block = np.ones((factor,) * len(scenario.shape))
            finer[name] = np.kron(np.reshape(values, scenario.shape), block).ravel()
    return scenario.replace(**finer)
