"""Theory beyond the public `mfcore.theory`."""

from ..theory import symmetry
from ..theory.cobweb import Cobweb, cobweb
from ..theory.critical import instability, leading_mode
from ..theory.landscape import Plane, Ray, Surface
from ..theory.marginals import activation, circle_pmf, reduced_fields
from ..theory.neighbours import Neighbours, neighbours, pair_energy
from ..theory.order import OrderParameter, order_parameter
from ..theory.thermodynamics import magnetisation

__all__ = [
    "Cobweb",
    "Neighbours",
    "OrderParameter",
    "Plane",
    "Ray",
    "Surface",
    "activation",
    "circle_pmf",
    "cobweb",
    "instability",
    "leading_mode",
    "magnetisation",
    "neighbours",
    "order_parameter",
    "pair_energy",
    "reduced_fields",
    "symmetry",
]
