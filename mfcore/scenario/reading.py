"""The one place where keys become typed values. What receives those never sees a key."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import cosdg, sindg

from ..couplings import COUPLINGS, Parameters, Recipe, forget_couplings
from ..couplings.base import DENSE_SITES
from ..couplings.electrodes import Plates
from ..geometry import profiles
from ..geometry.cells import LATTICES, Cell
from ..geometry.sites import Sites
from ..numerics.arrays import Array, peak
from ..numerics.values import Values
from ..system import UNITS, Conditions, SolverOptions, System
from .ions import easy_axes, ions_of, space_of
from .shell_classes import as_bonds, by_class

_FIELD_KEYS = "field", "field_angle", "field_direction", "field_axes"
_SOURCE_KEYS = "source", "source_position", "source_width"
#: A system depends on all keys but these. A random wall also depends on the seed.
NOT_OF_THE_SYSTEM = frozenset(
    ["beta", "temperature", "labels", *_FIELD_KEYS, *_SOURCE_KEYS, *SolverOptions._fields]
)


def cell_of(s: Any) -> Cell | None:
    """The cell of a Scenario or of its frozen values; None for the plain cubic lattice."""
    if s.cell is None and s.basis is None:
        return LATTICES[s.lattice]
    vectors = np.eye(len(s.shape)) if s.cell is None else s.cell
    return Cell.of(vectors, np.zeros((1, len(vectors))) if s.basis is None else s.basis)


def site_count(s: Any) -> int:
    """The number of sites of a Scenario, or of its frozen values."""
    if s.positions is not None:
        return len(s.positions)
    cell = cell_of(s)
    return math.prod(s.shape) * (len(cell.basis) if cell else 1)


def sites_of(s: Values) -> Sites:
    if s.positions is not None:
        points = np.array(s.positions, dtype=float)
        return Sites((len(points),), (False,), points=points.tobytes())
    flags = s.periodic if isinstance(s.periodic, tuple) else (s.periodic,) * len(s.shape)
    endless = s.images == "all" and any(flags)
    return Sites(s.shape, flags, s.spacing, None, cell_of(s), endless)


def has_ends(s: Values, sites: Sites) -> bool:
    """Whether `d_boundary` applies."""
    crystal = s.lattice != "cubic" or s.cell is not None
    return not (crystal or (sites.endless and sites.periodic[0]))


def _moments(s: Values, sites: Sites) -> Array:
    if s.moments is not None:
        return np.tile(s.moments, sites.count // len(s.moments))
    if not has_ends(s, sites):
        return np.full(sites.count, s.d_bulk)
    return profiles.heavy_ends(sites, s.d_bulk, s.d_boundary, s.d_decay)


def _recipe(s: Values, sites: Sites, moments: Array) -> Recipe:
    spin = space_of(s)
    coupling = s.coupling
    own = {name: getattr(s, name) for name in COUPLINGS[coupling].keys if name != "spacing"}
    if by_class(s):
        coupling, own = "bonds", {"bonds": as_bonds(s, sites)}
    return Recipe.of(
        coupling,
        Parameters(**own, electrodes=s.electrodes, electrode_gap=s.electrode_gap),
        sites,
        spin,
        strength=s.strength,
        dipoles=s.dipolar,
        dipolar_unit=UNITS[s.units].dipolar,
        moments=None if s.units == "reduced" else moments,
        axes=easy_axes(s, sites.count) if spin.components == 1 and spin.spatial else None,
    )


def _wall_angles(s: Values, count: int) -> Array:
    if s.pinned in ("given", "aligned"):
        return np.array(s.pinned_angles) if s.pinned == "given" else np.zeros(count)
    sigma = s.pinned_sigma if s.pinned == "gaussian" else None
    return profiles.random_angles(count, s.pinned_width, sigma, s.seed)


def _system(s: Values) -> System:
    sites = sites_of(s)
    moments = _moments(s, sites)
    recipe, images = _recipe(s, sites, moments), None
    if s.electrodes:  # a dipole has the energy −½ μ·J_own·μ with its own mirror images
        own = Plates.of(sites, s.electrode_gap).own_images(sites)
        images = np.eye(3)[..., None] * (recipe.dipoles * moments**2 / 2 * own)
    spin = ions_of(s, sites.count, images)
    if s.pinned == "none":
        return System(sites, spin, moments, recipe, UNITS[s.units])
    wall, pinned = sites.layers() == 0, np.zeros((spin.components, sites.count))
    pinned[:, wall] = moments[wall] * spin.saturated(spin.direction(_wall_angles(s, wall.sum())))
    return System(sites, spin, moments, recipe, UNITS[s.units], pinned, wall)


_small, _large = lru_cache(maxsize=128)(_system), lru_cache(maxsize=3)(_system)


def system_of(s: Values) -> System:
    """The last few are kept, so a new temperature or field builds nothing."""
    random_wall = s.pinned in ("uniform", "gaussian")
    own = s.without(NOT_OF_THE_SYSTEM - {"seed"} if random_wall else NOT_OF_THE_SYSTEM)
    return (_small if site_count(s) <= DENSE_SITES else _large)(own)


def forget_systems() -> None:
    """Drop the kept systems and couplings, so that a benchmark pays for the set-up."""
    _small.cache_clear()
    _large.cache_clear()
    forget_couplings()


def applied_field(s: Values, sites: Sites) -> Array:
    """The signed strength of the external field at each site, with the source's bump."""
    strength = np.full(sites.count, s.field)
    if s.source:
        strength += s.source * profiles.bump(sites, s.source_position, s.source_width)
    return strength


def conditions_of(s: Values, system: System) -> Conditions:
    spin, axes, applied = system.spin, system.recipe.ising_axes(), applied_field(s, system.sites)
    if s.field_direction is not None:
        unit = np.zeros(max(3, spin.components))
        unit[: len(s.field_direction)] = s.field_direction
        unit /= peak(unit)
        unit /= np.sqrt(unit @ unit)
    elif axes is not None:
        unit = np.array([cosdg(s.field_angle), sindg(s.field_angle), 0.0])
    else:
        return Conditions(s.beta, applied, spin.field_direction(s.field_angle, s.field_axes))
    if axes is None:
        return Conditions(s.beta, applied, unit[: spin.components] + 0.0)
    tilt = unit @ axes
    return Conditions(s.beta, applied, np.ones(1), np.where(np.abs(tilt) < 1e-15, 0.0, tilt))


def options_of(s: Values) -> SolverOptions:
    return SolverOptions(s.seed, s.samples, s.grid_points, s.effort)
