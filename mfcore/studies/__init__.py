"""Experiments made of many solutions, and the true equilibrium to hold them against."""

from .disorder import Draw, disorder_ensemble, response_by_depth
from .equilibrium import Equilibrium
from .exact import exact_equilibrium
from .films import Dielectric, dielectric
from .sampled import sampled_equilibrium
from .scaling import Timing, step_times
from .sweeps import sweep

__all__ = [
    "Dielectric",
    "Draw",
    "Equilibrium",
    "Timing",
    "dielectric",
    "disorder_ensemble",
    "exact_equilibrium",
    "response_by_depth",
    "sampled_equilibrium",
    "step_times",
    "sweep",
]
