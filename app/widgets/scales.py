"""How a slider's position stands for a value."""

import math
from typing import Any, NamedTuple

from mfcore.scenario.parameters import Whole

#: The decades that each half of a signed slider spans.
_SIGNED_DECADES = 4


def _round_step(span: float) -> float:
    return 10.0 ** math.floor(math.log10(span / 200))


class Linear(NamedTuple):
    start: float
    end: float
    step: float

    def value(self, position: float) -> float:
        return float(f"{round(position, 12):.6g}") + 0.0

    def position(self, value: float) -> float:
        return value


class Logarithmic(NamedTuple):
    """`start` and `end` are exponents of ten."""

    start: float
    end: float
    step: float
    #: Whether the left end stands for 0.
    from_zero: bool

    def value(self, position: float) -> float:
        return 0 if self.from_zero and position <= self.start else float(f"{10**position:.3g}")

    def position(self, value: float) -> float:
        return math.log10(max(value, 1e-300))


class Signed(NamedTuple):
    """Logarithmic both ways from a notch in the middle, which stands for 0."""

    largest: float
    start: float = -_SIGNED_DECADES
    end: float = _SIGNED_DECADES
    step: float = 0.01

    def value(self, position: float) -> float:
        size = self.largest * 10 ** (abs(position) - self.end)
        return 0 if abs(position) < 0.25 else math.copysign(float(f"{size:.3g}"), position)

    def position(self, value: float) -> float:
        decades = math.log10(max(abs(value), 1e-300) / self.largest) + self.end
        return math.copysign(max(decades, 0), value)


Scale = Linear | Logarithmic | Signed


def scale_of(key: Any) -> Scale:
    """The scale that a key declares."""
    if key.log:
        start, end = map(math.log10, key.softbounds)
        return Logarithmic(start, end, _round_step(end - start), key.bounds[0] <= 0)
    start, end = key.softbounds
    return Linear(start, end, 1 if isinstance(key, Whole) else _round_step(end - start))
