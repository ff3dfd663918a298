"""Tyablikov's ordering temperature, from the spin waves. See docs/methods/materials.md."""

import math
from functools import lru_cache, reduce

import numpy as np

from ..model import Model
from ..numerics.arrays import Array
from ..numerics.peaks import highest
from ..numerics.values import Values
from ..scenario import Scenario, freeze, system_of
from ..system import System
from .ordering import exact_zone
from .zone import Zone

#: The grid is doubled until the result changes by less than this, or it has this many entries.
_RTOL, _MOST_ENTRIES = 3e-4, 30_000_000


def objection(system: System) -> str | None:
    """Why the estimate does not apply, if it does not."""
    model, sites, spin = Model.without_field(system), system.sites, system.spin
    if not (spin.rotates and spin.components == 3):
        return "it is for Heisenberg and quantum spins, which turn freely in space"
    if spin.anisotropic or not model.coupling.isotropic:
        return "it is for isotropic exchange, with no anisotropy, DMI or dipoles"
    bonds = system.recipe.bonds() if system.is_lattice else None
    whole = sites.endless or (bonds is not None and (bonds.shares(sites) > 1 - 1e-9).all())
    if not (any(sites.periodic) and whole and system.is_lattice) or system.pinned is not None:
        return 'it is for an endless crystal, with periodic = true and images = "all"'
    term, rank = system.recipe.terms[0], sum(sites.periodic)
    if term.name == "power" and rank < 3 and term.parameters.exponent < 2 * rank:
        return "its integral converges too slowly for a power law of so long a range"
    if exact_zone(system) is None:
        return "the crystal's repeating unit is too large"
    return None


def _nodes(poles: Array, density: int, level: int) -> tuple[Array, Array]:
    """Points in [0, 1) and their weights. They crowd cubically at each pole (Sidi's map)."""
    starts = np.unique(poles.round(7) % 1)
    places, weights = [], []
    for start, width in zip(starts, np.diff(starts, append=starts[0] + 1), strict=True):
        count = 2 * level * math.ceil(density * max(width, 0.6) / 2 - 1e-5)
        u = (np.arange(count) + 0.5) / count
        places.append(start + width * (u - np.sin(2 * np.pi * u) / (2 * np.pi)))
        weights.append(width * (1 - np.cos(2 * np.pi * u)) / count)
    return np.concatenate(places) % 1, np.concatenate(weights)


def _grid(zone: Zone, poles: Array, level: int) -> tuple[Array, Array]:
    """Half of a grid over the zone, as the other half is its mirror image."""
    densities = np.clip(2 * zone.unit_cell.reach, 12, 24)
    places, weights = zip(*map(_nodes, poles.T, densities, [level] * 3), strict=True)
    half = places[0] < 0.5
    x = np.stack(np.meshgrid(places[0][half], *places[1:], indexing="ij"), -1).reshape(-1, 3)
    weight = reduce(np.multiply.outer, (2 * weights[0][half], *weights[1:]))
    return x @ zone.unit_cell.reciprocal, weight.ravel()


def _inverse_diagonal(matrices: np.ndarray) -> Array:
    """For Hermitian matrices. LAPACK is slow at many tiny ones, which have a closed form."""
    diagonal = matrices.diagonal(0, 1, 2).real
    if diagonal.shape[1] == 1:
        return 1 / diagonal
    if diagonal.shape[1] == 2:
        return 1 / (diagonal - np.abs(matrices[:, 0, 1:]) ** 2 / diagonal[:, ::-1])
    return np.linalg.inv(matrices).diagonal(0, 1, 2).real


def _fluctuations(zone: Zone, scales: Array, top: float, poles: Array, level: int) -> Array:
    """The zone's mean of 1/(top − w J(q) w) at each site, for the scales w."""
    (q, weights), total, done = _grid(zone, poles, level), np.zeros(len(scales)), 0
    for part in zone.unit_cell.parts(q):
        gaps = top * (1 + 1e-14) * np.eye(len(scales))
        gaps = gaps - np.outer(scales, scales) * zone.unit_cell.at(part)
        total += weights[done : done + len(part)] @ np.abs(_inverse_diagonal(gaps))
        done += len(part)
    return total


def _refined(zone: Zone, scales: Array, top: float, poles: Array) -> Array:
    """The error falls as the cube of the number of points, which Richardson's rule removes."""
    level, entries = 2, len(_grid(zone, poles, 2)[1]) * max(len(scales) ** 2, 16)
    coarse, fine = (_fluctuations(zone, scales, top, poles, k) for k in (1, 2))
    while np.abs(fine / coarse - 1).max() > _RTOL and (entries := 8 * entries) < _MOST_ENTRIES:
        level *= 2
        coarse, fine = fine, _fluctuations(zone, scales, top, poles, level)
    return fine + np.maximum(fine - coarse, -fine) / 7


def _top(zone: Zone, scales: Array) -> tuple[float, Array]:
    """The highest eigenvalue of w J(q) w, and the places in the zone where it lies."""
    unit_cell = zone.unit_cell

    def height(x: Array) -> Array:
        parts = (
            scales[:, None] * scales * unit_cell.at(q)
            for q in unit_cell.parts(x @ unit_cell.reciprocal)
        )
        return np.concatenate([np.linalg.eigvalsh(part)[:, -1] for part in parts])

    top, places = highest(height, zone.counts)
    return top, np.vstack([places, -places])


def _balanced(zone: Zone, variances: Array) -> float:
    """k_B T for ions of several kinds, each of which must keep its own length."""
    live = zone.unit_cell.moments > 0
    scales = np.sqrt(variances)
    for _ in range(40):
        top, poles = _top(zone, scales)
        if len(np.unique(poles.round(7) % 1, axis=0)) > 24:
            return 0.0
        # The temperature at which each site's spin waves use up its variance.
        own = (variances / (scales**2 * _fluctuations(zone, scales, top, poles, 1)))[live]
        if np.ptp(own) < 2e-3 * own.mean():
            break
        scales[live] *= np.sqrt(own / own.max())
    own = variances / (scales**2 * _refined(zone, scales, top, poles))
    return float(1 / np.mean(1 / own[live]))


@lru_cache(maxsize=8)
def _temperature(system: System) -> float:
    zone = exact_zone(system)
    assert zone is not None
    unit_cell, (beta, q) = zone.unit_cell, zone.onset
    if beta == math.inf or len(unit_cell.span) < 3 or zone.onset.degenerate:
        return 0.0
    live = unit_cell.moments > 0
    variances = zone.spin.susceptibility(np.zeros((3, len(live)))).largest
    if max(np.ptp(x[live]) / x.max() for x in (variances, unit_cell.moments)) > 1e-9:
        return _balanced(zone, variances) / system.units.boltzmann
    poles = q @ unit_cell.vectors.T / (2 * np.pi)
    divisor = _refined(zone, np.sqrt(variances), 1 / beta, poles)[live].mean() / beta
    return system.units.reciprocal(beta * float(divisor))


def rpa_temperature(scenario: Scenario | Values) -> float:
    """The ordering temperature in the random-phase approximation, or Tyablikov's.

    Mean field ignores spin waves, and so its T_c is typically 60% too high for a real magnet. This
    estimate counts them, and is typically 10% too low. It is for Heisenberg or quantum spins with
    isotropic exchange on an endless crystal, and refuses other models.

    Parameters
    ----------
    scenario : Scenario
        The model. Its temperature, its field and the size of its box play no part.

    Returns
    -------
    float
        In kelvin, or 1/β in reduced units. It is 0 for chains and planes, and where a whole line
        of waves ties, since spin waves then destroy the order at any temperature.

    Examples
    --------
    >>> import mfcore
    >>> round(mfcore.theory.rpa_temperature(mfcore.load("europium-oxide")), 1)
    64.3
    """
    system = system_of(freeze(scenario))
    if reason := objection(system):
        raise ValueError(f"the RPA does not apply to this model: {reason}")
    return _temperature(system)
