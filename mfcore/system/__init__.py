"""A scenario as typed values: the system itself, its conditions, and the solvers' options."""

from .system import Conditions, SolverOptions, System
from .units import UNITS, Units

__all__ = ["UNITS", "Conditions", "SolverOptions", "System", "Units"]
