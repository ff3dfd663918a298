"""From mean field towards the truth: TAP, Bethe's approximation and normalising flows."""

from .estimate import Estimate
from .methods import bethe, flow, tap, walk

__all__ = ["Estimate", "bethe", "flow", "tap", "walk"]
