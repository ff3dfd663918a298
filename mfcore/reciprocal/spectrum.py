"""J(q): the energy of each wave of spins, at any wavevectors or along a path through the zone."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..geometry.zones import corners
from ..model import Model
from ..numerics.arrays import Array
from ..numerics.checks import refusal, whole
from ..scenario import Scenario, freeze, system_of
from ..system import System
from .unit_cell import UnitCell, objection


class Path(NamedTuple):
    #: Cartesian, as (points, axes).
    wavevectors: Array
    #: The length of the path up to each point.
    distances: Array
    #: The distance and the name of each corner.
    corners: list[tuple[float, str]]


@lru_cache(maxsize=8)
def unit_cell_of(system: System) -> UnitCell:
    model = Model.without_field(system)
    if reason := objection(model):
        raise ValueError(f"this model has no J(q): {reason}")
    return UnitCell.of(model)


def wavevectors(q: Any, axes: int) -> tuple[Array, tuple[int, ...]]:
    """`q` as rows, and the shape that it had without its last axis."""
    allowed = f"Cartesian wavevectors, with {axes} finite number{'s' * (axes > 1)} in the last axis"
    try:
        array = np.asarray(q, dtype=float)
    except (TypeError, ValueError):
        raise refusal("q", q, allowed) from None
    if axes == 1 and array.shape[-1:] != (1,) and array.ndim < 2:
        array = array[..., None]
    if not array.size or array.shape[-1:] not in ((axes,), (3,)) or not np.isfinite(array).all():
        raise refusal("q", q, allowed)
    return array.reshape(-1, array.shape[-1]), array.shape[:-1]


def bands(scenario: Scenario, q: Any) -> Array:
    """The eigenvalues of d J(q) d, the coupling's Fourier transform weighted by the moments.

    They are energies, and the wave with the highest one orders first. A coupling that treats all
    components alike has one band for each site of the primitive cell.

    Parameters
    ----------
    scenario : Scenario
        A model on a lattice. An open box gives the bands of its endless lattice.
    q : array of shape (..., axes)
        Cartesian wavevectors, in radians per unit length.

    Returns
    -------
    array of shape (..., bands)
        The highest band comes first.

    Examples
    --------
    >>> import mfcore
    >>> square = mfcore.load("textbook")
    >>> mfcore.theory.bands(square, [[0, 0], [3.14159, 3.14159]]).round(6).tolist()
    [[4.0], [-4.0]]
    """
    unit_cell = unit_cell_of(system_of(freeze(scenario)))
    rows, shape = wavevectors(q, unit_cell.model.sites.dimensions)
    values = np.concatenate(
        [np.linalg.eigvalsh(unit_cell.at(part)) for part in unit_cell.parts(rows)]
    )
    return values[:, ::-1].reshape(*shape, -1)


def path_through(stops: list[tuple[str, Array]], points: int, axes: int) -> Path:
    places = np.array([place for _, place in stops])
    marks = np.cumsum([0, *np.linalg.norm(np.diff(places, axis=0), axis=1)])
    counts = np.maximum(1, np.rint(np.diff(marks) / marks[-1] * (points - 1))).astype(int)
    legs = [np.linspace(a, b, n + 1)[1:] for a, b, n in zip(marks, marks[1:], counts, strict=False)]
    distances = np.concatenate([[0.0], *legs])
    q = np.stack([np.interp(distances, marks, column) for column in places.T[:axes]], axis=1)
    return Path(q, distances, [(float(m), name) for m, (name, _) in zip(marks, stops, strict=True)])


def zone_path(scenario: Scenario, points: int = 200) -> Path:
    """Wavevectors along the usual path between the corners of the Brillouin zone.

    Parameters
    ----------
    scenario : Scenario
        A model on a lattice.
    points : int
        About how many wavevectors to return.

    Returns
    -------
    wavevectors : array of shape (points, axes)
        Cartesian, as `bands` and `susceptibility` take them.
    distances : array
        The length of the path up to each point.
    corners : list of (float, str)
        The distance and the name of each corner.

    Examples
    --------
    >>> import mfcore
    >>> path = mfcore.theory.zone_path(mfcore.load("triangular-120"))
    >>> [name for distance, name in path.corners]
    ['Γ', 'K', 'M', 'Γ']
    """
    unit_cell = unit_cell_of(system_of(freeze(scenario)))
    sites = unit_cell.model.sites
    stops = corners(sites, unit_cell.vectors)
    return path_through(stops, whole("points", points, 2, 1_000_000), sites.dimensions)
