"""What theory says about a model and its solution."""

from .critical import critical_beta
from .marginals import Marginal, entropies, marginal, molecular_field
from .onset import Ordering, ordering
from .scattering import correlations, structure_factor, susceptibility
from .spectrum import bands, zone_path
from .sublattice import sublattices
from .theorems import Bound, theorem_bounds
from .thermodynamics import Thermodynamics, thermodynamics

__all__ = [
    "Bound",
    "Marginal",
    "Ordering",
    "Thermodynamics",
    "bands",
    "correlations",
    "critical_beta",
    "entropies",
    "marginal",
    "molecular_field",
    "ordering",
    "structure_factor",
    "sublattices",
    "susceptibility",
    "theorem_bounds",
    "thermodynamics",
    "zone_path",
]
