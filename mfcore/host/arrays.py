"""Array helpers, and the hook that paces long steps."""

from ..numerics.arrays import Array, Indices, lengths, peak, quotient
from ..numerics.pacing import paced

__all__ = ["Array", "Indices", "lengths", "paced", "peak", "quotient"]
