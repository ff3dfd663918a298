"""What one spin can do."""

import param

from ...spins import SPINS
from ..parameters import Choice, Whole


class SpinKeys(param.Parameterized):
    spin = Choice("xy", "Spin", "What one spin can do.", SPINS)
    dim = Whole(3, "Dimension p", "The number of components of a sphere spin.", (1, 1000), (1, 12))
    states = Whole(6, "States N", "The number of directions of a clock spin.", (2, 360), (2, 16))
