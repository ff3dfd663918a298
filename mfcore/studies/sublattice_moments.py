"""A sweep's magnetisation by sublattice, and the compensation points of a ferrimagnet."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..model import Model
from ..numerics.arrays import Array, Indices, lengths, peak
from ..numerics.values import Values
from ..observables.sublattice import sublattices_of
from ..scenario.swept import at_point, key_of
from ..solvers import solved
from .sweeps import sweep_with_states

#: A state whose moments are below this share of their full size has no direction to speak of.
_DISORDERED = 1e-5


class Parts(NamedTuple):
    """Moments along the field. With no field, they are along the first ion or the longest mean."""

    #: The mean m of each sublattice of the magnetic unit cell.
    sublattices: list[float]
    #: The mean m of each kind of ion, if there are several and each kind is one sublattice.
    ions: list[float]
    #: The mean m of all spins, if there are `ions`.
    total: float = 0.0


def _kinds(model: Model) -> Indices | None:
    """The kind of ion at each site, if the sites of a cell differ and all cells are alike."""
    sites, labels = model.sites, np.vstack([model.moments, *model.spin.labels()])
    cells = labels.reshape(len(labels), -1, sites.per_cell)
    if not model.moments.all() or np.ptp(cells, axis=1).any():
        return None
    ions = [tuple(ion) for ion in cells[:, 0].T]
    kinds = list(dict.fromkeys(ions))
    return np.tile([kinds.index(ion) for ion in ions], cells.shape[1]) if len(kinds) > 1 else None


def _along(model: Model, m: Array, leader: Array) -> Array:
    """Each site's moment along the field or, with none, along `leader`."""
    if model.applied.any():
        return (m * model.field_pattern.T).sum(axis=1)
    return m @ leader / (np.linalg.norm(leader) or 1.0)


def parts_of(model: Model, m: Array) -> Parts:
    """`m` is (sites, components)."""
    if not model.system.is_lattice:
        return Parts([], [])
    _, index, means = sublattices_of(model, m)
    signed = _along(model, means[index], means[lengths(means.T).argmax()])
    sublattices = signed[np.unique(index, return_index=True)[1]].tolist()
    if (kinds := _kinds(model)) is None:
        return Parts(sublattices, [])
    counts = np.bincount(kinds)
    means = np.transpose([np.bincount(kinds, component) / counts for component in m.T])
    ordered = peak(m) > _DISORDERED * model.unit
    if ordered and np.square(means[kinds]).sum() < 0.9 * np.square(m).sum():
        return Parts(sublattices, [])  # ions of one kind oppose each other
    signed = _along(model, m, means[0])
    return Parts(sublattices, (np.bincount(kinds, signed) / counts).tolist(), float(signed.mean()))


def sweep_by_parts(
    values: Values, axis: str, places: list[Any]
) -> Iterator[tuple[list[dict[str, Any]], Parts]]:
    """For each place, the rows of `sweep` and the parts of its lowest state."""
    for place, (rows, m) in zip(places, sweep_with_states(values, axis, places), strict=True):
        yield rows, parts_of(Model.of(at_point(values, {axis: place})), m)


def compensation_points(values: Values, axis: str, places: list[Any]) -> list[float]:
    """Where the total moment passes through zero in no field, though the ions stay ordered.

    One such point is found between any two neighbours of `places` whose totals differ in sign.
    """
    if key_of(axis) == "field" or _kinds(Model.of(values)) is None:
        return []
    values = at_point(values, {"field": 0.0})

    def share(parts: Parts) -> float:
        """The total over the largest ion's moment, which does not fade towards T_c."""
        largest = peak(np.array([0.0, *parts.ions]))
        return parts.total / largest if largest > _DISORDERED * Model.of(values).unit else np.nan

    def share_at(place: float) -> float:
        here = at_point(values, {axis: place})
        return float(np.nan_to_num(share(parts_of(Model.of(here), solved(here).polarization))))

    shares = [share(parts) for _, parts in sweep_by_parts(values, axis, places)]
    signs = [
        (place, share > 0) for place, share in zip(places, shares, strict=True) if abs(share) > 1e-9
    ]
    roots = [
        brentq(share_at, low, high, xtol=1e-9 * (high - low))
        for (low, before), (high, after) in pairwise(signs)
        if before != after
    ]
    # A sign may also change by a jump, or across a range with no order.
    gap = 1e-5 * (places[-1] - places[0])
    return [root for root in roots if 0 < abs(share_at(max(root - gap, places[0]))) < 1e-2]
