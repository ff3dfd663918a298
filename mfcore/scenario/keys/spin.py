"""What one spin can do."""

from typing import Any

import numpy as np
import param

from ...numerics.checks import refusal
from ...spins import SPINS
from ..by_site import RealByIon
from ..parameters import Choice, Reals, Whole, is_list, is_none


class HalfInteger(RealByIon):
    """A multiple of ½."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        number = super().clean(value)
        if np.any(2 * np.array(number) % 1):
            raise refusal(
                str(self.name), value, "a multiple of 0.5" + ", at every site" * is_list(value)
            )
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


class Tensors(Reals):
    """A symmetric 3×3 matrix, a list of them, or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if is_none(value):
            return None
        form = "a symmetric 3×3 matrix, or a list of them"
        array = self._array(value, (2, 3), form)
        if array.shape[-2:] != (3, 3) or not array.size:
            raise refusal(str(self.name), value, form)
        if np.abs(array - array.swapaxes(-1, -2)).max() > 1e-9 * np.abs(array).max():
            allowed = "symmetric, as only (A + Aᵀ)/2 has an energy: give that"
            raise refusal(str(self.name), value, allowed)
        return array.tolist()


class SpinKeys(param.Parameterized):
    spin = Choice("xy", "Spin", "What one spin can do.", SPINS)
    dim = Whole(
        3, "Dimension p", "The components of a sphere spin or a frame's column.", (1, 1000), (1, 12)
    )
    columns = Whole(2, "Columns k", "The orthonormal columns of a Stiefel frame.", (1, 20), (1, 12))
    states = Whole(
        6, "States N", "The number of states of a clock or Potts spin.", (2, 360), (2, 16)
    )
    spin_s = HalfInteger(
        0.5,
        "Spin S",
        "An Ising or quantum spin has 2S + 1 levels. Give one S for all sites, one a basis site, "
        "or one a site.",
        (0.5, 10),
        (0.5, 5),
    )
    anisotropy = RealByIon(
        0.0,
        "Anisotropy K",
        "Each spin has the energy −K (s·n)². A negative K makes an easy plane. Give one K for all "
        "sites, one a basis site, or one a site.",
        (-1e15, 1e15),
        (-5, 5),
    )
    easy_axis = Axes(
        None,
        "Easy axis n",
        "One vector, one a basis site, one a site, or local on pyrochlore. By default it is x.",
        (-1e12, 1e12),
    )
    anisotropy_tensor = Tensors(
        None,
        "Anisotropy tensor A",
        "Each spin has the energy −s·A·s, beside that of K. A is a symmetric 3×3 matrix: one for "
        "all sites, one a basis site, or one a site. Its largest principal value is the easy axis.",
        (-1e15, 1e15),
    )
