"""What theory says about a model and its solution."""

from .critical import critical_beta
from .marginals import Marginal, entropies, marginal, molecular_field
from .theorems import Bound, theorem_bounds
from .thermodynamics import Thermodynamics, thermodynamics

__all__ = [
    "Bound",
    "Marginal",
    "Thermodynamics",
    "critical_beta",
    "entropies",
    "marginal",
    "molecular_field",
    "theorem_bounds",
    "thermodynamics",
]
