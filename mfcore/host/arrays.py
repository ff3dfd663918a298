"""Array helpers, numbers in words, and the hook that paces long steps."""

from ..numerics.arrays import Array, Indices, lengths, peak, quotient
from ..numerics.cached import cached_property
from ..numerics.pacing import paced
from ..numerics.printing import number

__all__ = ["Array", "Indices", "cached_property", "lengths", "number", "paced", "peak", "quotient"]
