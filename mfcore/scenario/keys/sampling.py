"""Random numbers, and the effort of the methods that sample or search."""

import param

from .. import limits
from ..parameters import Real, Whole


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
    effort = Real(
        1.0,
        "Search effort",
        "Where no minimum can be proved, search this many times as long for a lower one.",
        (1, 10_000),
        (1, 100),
        log=True,
    )
    seed = Whole(
        0, "Seed", "The same seed gives the same random numbers.", (0, 2**63 - 1), (0, 100)
    )
