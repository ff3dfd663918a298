"""How two spins interact."""

import param

from ...couplings import COUPLINGS
from ..parameters import Choice, Edges, Real


class CouplingKeys(param.Parameterized):
    coupling = Choice("dipolar", "Coupling", "How two spins interact.", COUPLINGS)
    strength = Real(
        1.0,
        "Strength J",
        "Scales every J in H = −Σ J s·s′ − Σ d E·s, where each pair of unit spins counts once. "
        "In reduced units, J is also multiplied by the two moments d. "
        "A negative value makes an antiferromagnet.",
        (-1e30, 1e30),
        (-2, 2),
    )
    exponent = Real(
        1.0,
        "Exponent α",
        "The power law falls as 1/r^α. At 0 all pairs are alike.",
        (0, 50),
        (0, 6),
    )
    kernel_range = Real(
        1.0,
        "Kernel range",
        "The length over which a Gaussian or exponential kernel falls.",
        (1e-6, 1e6),
        (0.1, 10),
        log=True,
    )
    edges = Edges(
        None, "Edges", "Your own graph: rows i, j, J, from site 0, each pair once.", (-1e30, 1e30)
    )
