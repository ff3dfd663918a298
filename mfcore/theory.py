"""What theory says about a model and its solution."""

from .observables.critical import critical_beta
from .observables.marginals import Marginal, entropies, marginal, molecular_field
from .observables.sublattice import sublattices
from .observables.thermodynamics import Thermodynamics, thermodynamics
from .proofs.theorems import Bound, theorem_bounds
from .reciprocal.ordering import Ordering, ordering
from .reciprocal.scattering import correlations, structure_factor, susceptibility
from .reciprocal.spectrum import bands, zone_path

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
