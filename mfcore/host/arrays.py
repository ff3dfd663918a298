"""Array helpers, numbers in words, and the hook that paces long steps."""

from ..numerics.arrays import Array, Indices, lengths, peak, quotient
from ..numerics.pacing import paced
from ..numerics.printing import number

__all__ = ["Array", "Indices", "lengths", "number", "paced", "peak", "quotient"]
