"""The moment of each site."""

import param

from ..by_site import BySite
from ..parameters import Real


class MomentsKeys(param.Parameterized):
    d_bulk = Real(1.0, "Bulk moment", "The dipole moment far from the ends.", (0, 1e9), (0, 3))
    d_boundary = Real(
        2.0, "End moment", "The dipole moment of the two end layers.", (0, 1e9), (0, 3)
    )
    d_decay = Real(
        0.0,
        "Moment decay",
        "The number of layers over which the end moment fades into the bulk's.",
        (0, 1e9),
        (0, 20),
    )
    moments = BySite(
        None,
        "Moments",
        "One moment a basis site or one a site, in place of the profile. 0 is a vacancy.",
        (0, 1e9),
    )
