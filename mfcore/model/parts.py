"""The parts of a model that depend on units, axes and electrodes. No solver learns of those."""

import numpy as np
from scipy.special import cosdg, sindg

from ..couplings import Recipe
from ..couplings.electrodes import Plates
from ..geometry.sites import Sites
from ..numerics.arrays import Array, peak
from ..numerics.values import Values
from ..scenario import UNITS
from ..spins import Spin, easy_axes, space_of, spin_of


def recipe_of(s: Values, sites: Sites, moments: Array) -> Recipe:
    spin = space_of(s)
    axes = easy_axes(s, sites.count) if spin.components == 1 and spin.spatial else None
    physical = None if s.units == "reduced" else moments
    return Recipe.of(s, sites, spin, UNITS[s.units].dipolar, physical, axes)


def spin_with_images(s: Values, sites: Sites, moments: Array, recipe: Recipe) -> Spin:
    """The spin, with the one-body energy −½ μ·J_own·μ of its own mirror images."""
    if not s.electrodes:
        return spin_of(s, sites.count, s.beta)
    own = Plates.of(sites, s.electrode_gap).own_images(sites)[:2]
    return spin_of(s, sites.count, s.beta, recipe.dipoles * moments**2 / 2 * own)


def applied_direction(s: Values, spin: Spin, recipe: Recipe) -> tuple[Array, Array | None]:
    """A unit field in the spin's components, and its cosine with each Ising axis."""
    axes = recipe.ising_axes()
    if s.field_direction is None:
        if axes is None:
            return spin.field_direction(s.field_angle, s.field_axes), None
        unit = np.array([cosdg(s.field_angle), sindg(s.field_angle), 0.0])
    else:
        unit = np.zeros(max(3, spin.components))
        unit[: len(s.field_direction)] = s.field_direction
        unit /= peak(unit)
        unit /= np.sqrt(unit @ unit)
    if axes is None:
        return unit[: spin.components] + 0.0, None
    tilt = unit @ axes
    return np.ones(1), np.where(np.abs(tilt) < 1e-15, 0.0, tilt)
