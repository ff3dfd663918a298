"""Theory beyond the public `mfcore.theory`."""

from ..theory import symmetry
from ..theory.critical import instability, leading_mode
from ..theory.landscape import Plane, Ray, Surface
from ..theory.marginals import activation, circle_pmf, reduced_fields
from ..theory.thermodynamics import magnetisation

__all__ = [
    "Plane",
    "Ray",
    "Surface",
    "activation",
    "circle_pmf",
    "instability",
    "leading_mode",
    "magnetisation",
    "reduced_fields",
    "symmetry",
]
