"""The Ising magnet as a lattice gas: a site whose spin is up holds a particle, so ρ = (1 + m)/2."""

from typing import Any

import numpy as np
from scipy.special import expit

from ...numerics.arrays import Array
from .curves import function_name
from .magnet import Magnet
from .roots import STABLE, roots


def is_lattice_gas(magnet: Magnet) -> bool:
    """Whether a site has just two states, which can stand for empty and full."""
    return magnet.spin.components == 1 and function_name(magnet) == "tanh"


def density(t: Any) -> Array:
    """(1 + tanh t)/2, without the cancellation that would empty a cold gas."""
    return expit(2 * np.asarray(t))


def pressure(magnet: Magnet, t: Any, temperature: Any) -> Array:
    """p = −T ln(1 − ρ) − 2 J₀ ρ², where the volume of a site is 1."""
    return temperature * np.logaddexp(0, 2 * t) - 2 * magnet.coupling * density(t) ** 2


def isotherm(magnet: Magnet, temperature: float, volumes: Array) -> Array:
    """The pressure at each volume per particle, v = 1/ρ."""
    return pressure(magnet, -np.log(volumes - 1) / 2, temperature)


def coexistence(magnet: Magnet, temperatures: Any) -> Array:
    """The t of the liquid that coexists with its gas, whose t is the opposite. From T_c up it is 0.

    They are the magnet's two states in no field. Their chemical potentials and pressures are equal,
    and that is Maxwell's rule of equal areas.
    """
    found = roots(magnet, temperatures, 0.0)
    liquid, stable = np.zeros(np.size(temperatures)), found.kind == STABLE
    np.maximum.at(liquid, found.condition[stable], found.t[stable])
    return liquid


def spinodal(magnet: Magnet, densities: Array) -> Array:
    """The temperature below which a uniform fluid of this density has ∂p/∂ρ < 0."""
    return 4 * magnet.coupling * densities * (1 - densities)
