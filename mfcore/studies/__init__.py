"""Experiments made of many solutions, and the true equilibrium to hold them against."""

from .disorder import Draw, disorder_ensemble, response_by_depth
from .films import Dielectric, dielectric
from .phases.diagram import phase_diagram, transitions
from .phases.exponents import exponents
from .phases.results import PhaseDiagram
from .scaling import Timing, step_times
from .sweeps import sweep
from .truth.equilibrium import Equilibrium
from .truth.exact import exact_equilibrium
from .truth.sampled import sampled_equilibrium

__all__ = [
    "Dielectric",
    "Draw",
    "Equilibrium",
    "PhaseDiagram",
    "Timing",
    "dielectric",
    "disorder_ensemble",
    "exact_equilibrium",
    "exponents",
    "phase_diagram",
    "response_by_depth",
    "sampled_equilibrium",
    "step_times",
    "sweep",
    "transitions",
]
