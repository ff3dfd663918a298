"""The critical exponents of real magnets with short-range forces, to set beside mean field's."""

import numpy as np

from .magnet import Magnet

#: Components of the order → the class's name, and (ν, η) by dimension. Those in two dimensions are
#: exact, and those in three come from Monte Carlo and the conformal bootstrap. In two dimensions,
#: spins that turn freely have no long-range order.
_CLASSES: dict[int, tuple[str, dict[int, tuple[float, float]]]] = {
    1: ("Ising", {2: (1.0, 0.25), 3: (0.62997, 0.03630)}),
    2: ("XY", {3: (0.6717, 0.0381)}),
    3: ("Heisenberg", {3: (0.7116, 0.0378)}),
}


def _soft_components(magnet: Magnet, critical: float) -> int:
    """How many directions of order set in together at T_c."""
    size = magnet.spin.components
    spin = magnet.spin.cooled(magnet.reference / critical)
    variance = spin.susceptibility(np.zeros((size, 1)))(np.eye(size)[:, :, None])[..., 0]
    gains = np.linalg.eigvals(np.dot(variance, magnet.exchange)).real
    return int((gains > (1 - 1e-9) * gains.max()).sum())


def known_exponents(magnet: Magnet, critical: float) -> tuple[str, dict[int, dict[str, float]]]:
    """The name of the magnet's universality class, and its α, β, γ and δ by dimension.

    Both are empty if it is none of the three classes here.
    """
    if magnet.spin.components > 3 or not magnet.spin.arrow:
        return "", {}
    count = _soft_components(magnet, critical)
    if count > 1 and magnet.spin.discrete:
        return "", {}
    name, known = _CLASSES[count]
    return name, {
        d: {
            "alpha": 2 - d * nu,
            "beta": nu * (d - 2 + eta) / 2,
            "gamma": nu * (2 - eta),
            "delta": (d + 2 - eta) / (d - 2 + eta),
        }
        for d, (nu, eta) in known.items()
    }
