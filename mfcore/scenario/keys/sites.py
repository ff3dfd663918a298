"""Where the spins are."""

import param

from .. import limits
from ..parameters import Flags, Positions, Real, Shape


class SitesKeys(param.Parameterized):
    shape = Shape(
        [100],
        "Size",
        "Sites along each of one to three axes. The first runs from boundary to boundary.",
        (1, limits.SITES),
    )
    spacing = Real(
        1.0, "Spacing a", "The distance between neighbours.", (1e-12, 1e6), (0.25, 4), log=True
    )
    periodic = Flags(
        False, "Periodic", "Whether an axis closes on itself: one flag, or one an axis."
    )
    positions = Positions(
        None, "Positions", "Your own sites, in place of the lattice: rows x, y, z.", (-1e12, 1e12)
    )
