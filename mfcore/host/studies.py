"""Studies beyond the public `mfcore.studies`."""

from ..studies.exact import is_tiny
from ..studies.sampled import Sampling
from ..studies.scaling import SIDES, fitted_slope, grown_times
from ..studies.sweeps import SWEEPABLE, dissected_sweep
from ..studies.transition import Transition, transition

__all__ = [
    "SIDES",
    "SWEEPABLE",
    "Sampling",
    "Transition",
    "dissected_sweep",
    "fitted_slope",
    "grown_times",
    "is_tiny",
    "transition",
]
