"""Random numbers, and the effort of the methods that sample."""

import param

from .. import limits
from ..parameters import Whole


class SamplingKeys(param.Parameterized):
    samples = Whole(
        1000,
        "MCMC samples",
        "Metropolis samples a site in each sweep. The noise falls as 1/√samples.",
        (1, limits.SAMPLES),
        (10, 100_000),
        log=True,
    )
    grid_points = Whole(
        100,
        "Angular grid",
        "The fewest angles that message passing uses. It takes more for a sharp distribution.",
        (4, 4096),
        (4, 400),
    )
    seed = Whole(
        0, "Seed", "The same seed gives the same random numbers.", (0, 2**63 - 1), (0, 100)
    )
