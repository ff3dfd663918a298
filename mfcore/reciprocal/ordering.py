"""Where order sets in: its temperature and its wavevector."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..geometry.cells import dual, shortest_image
from ..geometry.translations import centring
from ..model import Model
from ..numerics.arrays import Array
from ..observables.critical import instability, leading_mode
from ..system import System
from .spectrum import unit_cell_of
from .unit_cell import objection
from .zone import Zone

#: The most rows of J(q) whose zone is searched, and the most for a mere note on a solution.
_MOST_ROWS, _QUICK_ROWS = 400, 48


class Ordering(NamedTuple):
    """Where the disordered state first turns unstable, in no field."""

    #: In kelvin, or 1/β in reduced units. It is 0 if that never happens.
    temperature: float
    #: Cartesian, in radians a unit length: the shortest of its equivalents.
    wavevector: Array
    notes: list[str]


@lru_cache(maxsize=8)
def zone_of(system: System) -> Zone:
    return Zone(unit_cell_of(system))


def exact_zone(system: System, most_rows: int = _MOST_ROWS) -> Zone | None:
    """The zone of a model that is a repeated unit, if it is not too large to search."""
    model = Model.without_field(system)
    sites = model.sites
    if objection(model) or not any(sites.periodic) or system.has_electrodes:
        return None
    if not sites.endless and (len(model.recipe.terms) > 1 or model.recipe.bonds() is None):
        return None
    unit_cell = unit_cell_of(system)
    return (
        zone_of(system)
        if unit_cell.exact and unit_cell.size * len(unit_cell.sites) <= most_rows
        else None
    )


def _box_note(zone: Zone) -> list[str]:
    if (shape := zone.holding_shape()) is None:
        return []
    sites = zone.unit_cell.model.sites
    q = ", ".join(f"{k:.4g}" for k in zone.waves.wavevectors[0, : sites.dimensions])
    return [
        f"This crystal orders with the wavevector ({q}), which a periodic box of shape "
        f"{list(sites.shape)} cannot hold. Set shape = {list(shape)}. That advice holds near "
        "the ordering temperature: well below it, another period may have a lower F."
    ]


@lru_cache(maxsize=32)
def _box_notes(system: System) -> list[str]:
    bonds, terms = system.recipe.bonds(), system.recipe.terms
    # A small box adds up bonds of opposite signs, so only the bonds themselves can tell.
    if bonds is not None and len(terms) == 1 and bonds.values.shape[1] == 1:
        alike = system.recipe.axes is None and (terms[0].strength * bonds.values >= 0).all()
    else:
        alike = False
    if alike or (Model.without_field(system).coupling.nonnegative and not system.sites.endless):
        return []
    zone = exact_zone(system, _QUICK_ROWS)
    return [] if zone is None else _box_note(zone)


def box_notes(system: System) -> list[str]:
    """A sentence if the periodic box cannot hold the order of its crystal."""
    return list(_box_notes(system)) if any(system.sites.periodic) else []


def _strongest_wave(model: Model, pattern: Array) -> Array:
    """The peak of a pattern's Fourier transform, on a lattice."""
    sites, vectors = model.sites, model.sites.vectors()
    padded = [
        n if wraps or n == 1 else n * (8 if sites.count < 5000 else 2)
        for n, wraps in zip(sites.shape, sites.periodic, strict=True)
    ]
    axes = range(1, 1 + len(padded))
    waves = fft.fftn(pattern.reshape(len(pattern), *sites.shape, -1), padded, axes)
    cell = np.unravel_index(np.square(np.abs(waves)).sum(axis=(0, -1)).argmax(), padded)
    # The cell may hold several primitive ones, whose zone is larger.
    shifts = centring(sites.basis() @ vectors, vectors, tolerance=1e-6)
    side = min(len(shifts.shifts), 8)
    turns = np.array(cell) / padded + np.indices([side] * len(padded)).reshape(len(padded), -1).T
    phased = waves[:, *cell] * np.exp(-2j * np.pi * turns @ sites.basis().T)[:, None]
    by_class = phased @ (shifts.classes[:, None] == np.arange(len(shifts.leaders)))
    q = 2 * np.pi * turns[np.square(np.abs(by_class)).sum(axis=(1, 2)).argmax()] @ dual(vectors)
    zone = 2 * np.pi * dual(shifts.primitive(vectors))
    q = max((shortest_image(k, zone) for k in (q, -q)), key=lambda k: tuple(k.round(7)))
    return np.where(np.abs(q) < 1e-12 * np.linalg.norm(zone), 0.0, q)


def _in_box(model: Model) -> tuple[float, Array, list[str]]:
    beta = instability(model)
    if beta == math.inf or model.coupling.nonnegative:
        return beta, np.zeros(3), []
    if not model.system.is_lattice:
        return beta, np.full(3, np.nan), ["These sites do not repeat, so there is no wavevector."]
    at_onset = Model.without_field(model.system, beta)
    return beta, _strongest_wave(model, leading_mode(at_onset, 1e-6)[1]), []


@lru_cache(maxsize=8)
def first_wave(system: System) -> Ordering:
    """The result is shared, and must not be changed."""
    model, zone = Model.without_field(system), exact_zone(system)
    notes: list[str]
    if zone is not None and model.sites.endless:
        beta, q, notes = zone.onset.beta, zone.waves.wavevectors[0], []
    else:
        beta, q, notes = _in_box(model)
        if model.sites.endless and not model.coupling.nonnegative:
            notes.append(
                "Only the waves that this box holds were searched, and not the whole zone."
            )
    if zone is not None:
        notes += _box_note(zone)
        if 0 < (rank := len(zone.unit_cell.span)) < len(zone.unit_cell.vectors):
            piece = "chain" if rank == 1 else "plane"
            notes.append(
                f"No bond joins one {piece} to the next, so this is the order of a {piece}."
            )
        if zone.waves.degenerate and beta < math.inf:
            notes.append(
                "Many waves tie, as the highest band of J(q) is flat along a line or more. Mean "
                "field cannot choose among them, and the real system may not order at all."
            )
    if beta == math.inf:
        notes.append("The disordered state is stable at every temperature.")
    return Ordering(system.units.reciprocal(beta), q[: model.sites.dimensions], notes)
