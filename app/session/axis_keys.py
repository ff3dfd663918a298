"""The kinds of page key that choose the axes of a sweep or of a phase diagram."""

from typing import Any

from mfcore.numerics.checks import choice, refusal
from mfcore.scenario.parameters import Key, Reals
from mfcore.scenario.swept import SWEEPABLE, is_sweepable


class SweptKey(Key):
    """A key that takes one number, or an entry of a list, such as shells[1]."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if isinstance(value, str) and len(value) <= 40 and is_sweepable(value):
            return value
        return choice(str(self.name), value, SWEEPABLE)


class Zoom(Reals):
    """The left, right, bottom and top of a plot, or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        ends = super().clean(value)
        if ends is not None and not (len(ends) == 4 and ends[0] < ends[1] and ends[2] < ends[3]):
            raise refusal(str(self.name), value, "[left, right, bottom, top], each pair rising")
        return ends
