"""The temperature at which the disordered state gives way."""

import math

import numpy as np

from ..model import Model
from ..numerics.arrays import Array
from ..numerics.linear import top_eigenpair
from ..scenario import Scenario


def leading_mode(model: Model, rtol: float = 1e-9) -> tuple[float, Array]:
    """β_c, and the pattern (components, sites) that orders first."""
    coupling, components = model.coupling, model.spin.components
    variance = model.spin.susceptibility(np.zeros((components, 1)))
    scale = float(variance.largest[0] * model.moments.max() ** 2 * coupling.row_sum)
    pattern = np.zeros((components, model.sites.count))
    if scale == 0:
        return math.inf, pattern

    # Where the coupling along x is the strongest, the other components need not be tried.
    along_x = coupling.along(np.eye(components)[0])
    if along_x is not None and (coupling.isotropic or along_x.nonnegative):
        coupling, components = along_x, 1

    def root(values: Array) -> Array:
        if components == 1:
            return values * (model.moments * np.sqrt(variance.largest / scale))
        return variance.mapped(lambda x: np.sqrt(x / scale))(values) * model.moments

    guess = np.random.default_rng(0).standard_normal((components, model.sites.count))
    preconditioner = None
    if coupling.nonnegative:
        guess = np.ones_like(guess) if coupling.modes is None else coupling.modes.fundamental
        guess = guess * (1e-3 + (model.moments / model.moments.max()) ** 8)
        if coupling.modes is not None and model.moments.max() <= 1.01 * np.median(model.moments):
            preconditioner = coupling.modes.resolvent(max(model.sites.shape) ** -2.0)
    value, mode = top_eigenpair(lambda y: root(coupling(root(y))), guess, rtol, preconditioner)
    pattern[:components] = root(mode)
    return (1 / (value * scale) if value > 1e-14 else math.inf), pattern


def critical_beta(scenario: Scenario) -> float:
    """The β beyond which m = 0 is unstable in zero field: 1/(χ₀ λ_max(d J d)).

    χ₀ is a free spin's variance, 1/p on a sphere. Pinned spins do not count. For a first-order
    spin this is the spinodal, and the transition comes earlier. Uncoupled spins give infinity.
    """
    return leading_mode(Model.of(scenario))[0]
