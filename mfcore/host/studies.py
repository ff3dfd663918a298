"""Studies beyond the public `mfcore.studies`."""

from ..studies.exact import is_tiny
from ..studies.sampled import sampling
from ..studies.scaling import SIDES, fitted_slope
from ..studies.sweeps import SWEEPABLE

__all__ = ["SIDES", "SWEEPABLE", "fitted_slope", "is_tiny", "sampling"]
