"""What theory says about a model and its solution."""

from .observables.critical import critical_beta
from .observables.curie import curie_weiss
from .observables.marginals import Marginal, entropies, marginal, molecular_field
from .observables.sublattice import sublattices
from .proofs.theorems import Bound, theorem_bounds
from .reciprocal.ordering import Ordering
from .reciprocal.rpa import rpa_temperature
from .reciprocal.scattering import correlations, structure_factor, susceptibility
from .reciprocal.spectrum import bands, zone_path
from .studies.ordering import ordering
from .studies.thermodynamics import Thermodynamics, thermodynamics

__all__ = [
    "Bound",
    "Marginal",
    "Ordering",
    "Thermodynamics",
    "bands",
    "correlations",
    "critical_beta",
    "curie_weiss",
    "entropies",
    "marginal",
    "molecular_field",
    "ordering",
    "rpa_temperature",
    "structure_factor",
    "sublattices",
    "susceptibility",
    "theorem_bounds",
    "thermodynamics",
    "zone_path",
]
