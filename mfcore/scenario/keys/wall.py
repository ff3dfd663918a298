"""The pinned first layer."""

import param

from ..parameters import Choice, Real, Reals


class WallKeys(param.Parameterized):
    pinned = Choice(
        "none",
        "Pinned wall",
        "Freezes the first layer: along x, at random angles, or at given ones.",
        ("none", "aligned", "uniform", "gaussian", "given"),
    )
    pinned_angles = Reals(
        None, "Wall angles", "Degrees, one for each site of a given wall.", (-3600, 3600)
    )
    pinned_width = Real(
        45.0, "Wall range", "Random wall angles lie within this many degrees of x.", (0, 180)
    )
    pinned_sigma = Real(
        15.0,
        "Wall σ",
        "The Gaussian's σ in degrees, before it is cut to the range.",
        (0, 1e6),
        (0, 90),
    )
