"""The pair potential of two dipoles on the x axis, and the moves of Lemma 1.1 and Corollary 1.2."""

import numpy as np
from scipy.special import cosdg, sindg

from ...numerics.arrays import Array


def pair_potential(first: Array, second: Array) -> Array:
    """V₁₂ of two unit dipoles a unit apart, at angles in degrees."""
    return sindg(first) * sindg(second) - 2 * cosdg(first) * cosdg(second)


def reflected(degrees: Array) -> Array:
    """θ⁺: a dipole that points against x is mirrored in the y axis."""
    return np.where(cosdg(degrees) < 0, np.copysign(180.0, degrees) - degrees, degrees)


def reflection_change(first: Array, second: Array) -> Array:
    """The change of V₁₂ under Lemma 1.1's reflection. It is never positive."""
    return pair_potential(reflected(first), reflected(second)) - pair_potential(first, second)


def rotation_change(first: Array, second: Array) -> Array:
    """The change of V₁₂ when Corollary 1.2 then turns both onto x. It is never positive."""
    aligned = pair_potential(np.zeros(1), np.zeros(1))
    return aligned - pair_potential(reflected(first), reflected(second))
