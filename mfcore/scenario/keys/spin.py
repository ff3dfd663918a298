"""What one spin can do."""

from typing import Any

import numpy as np
import param

from ...numerics.checks import refusal
from ...spins import SPINS
from ..parameters import Choice, Real, Reals, Whole


class HalfInteger(Real):
    """A multiple of ½."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        number = super().clean(value)
        if 2 * number % 1:
            raise refusal(str(self.name), value, "a multiple of 0.5")
        return number


class Axes(Reals):
    """A vector, rows of vectors, "local" or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if value is None or (isinstance(value, str) and value.lower() == "none"):
            return None
        if isinstance(value, str) and value.lower() == "local":
            return "local"
        form = "a vector of up to three numbers, a list of such vectors, or 'local'"
        array = self._array(value, (1, 2), form)
        if not (array.size and array.shape[-1] <= 3):
            raise refusal(str(self.name), value, form)
        if not np.all(array.any(axis=-1)):
            raise refusal(str(self.name), value, "a direction, which a zero vector is not")
        return array.tolist()


class SpinKeys(param.Parameterized):
    spin = Choice("xy", "Spin", "What one spin can do.", SPINS)
    dim = Whole(
        3, "Dimension p", "The components of a sphere spin or a frame's column.", (1, 1000), (1, 12)
    )
    columns = Whole(2, "Columns k", "The orthonormal columns of a Stiefel frame.", (1, 20), (1, 12))
    states = Whole(6, "States N", "The number of directions of a clock spin.", (2, 360), (2, 16))
    spin_s = HalfInteger(
        0.5, "Spin S", "An Ising or quantum spin has 2S + 1 levels.", (0.5, 10), (0.5, 5)
    )
    anisotropy = Real(
        0.0,
        "Anisotropy K",
        "Each spin has the energy −K (s·n)². A negative K makes an easy plane.",
        (-1e15, 1e15),
        (-5, 5),
    )
    easy_axis = Axes(
        None,
        "Easy axis n",
        "One vector, one a basis site, one a site, or local on pyrochlore. By default it is x.",
        (-1e12, 1e12),
    )
