"""The temperature at which the disordered state gives way."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..model import Model
from ..numerics.arrays import Array
from ..numerics.linear import top_eigenpair
from ..scenario import Scenario
from ..spins.sphere import Sphere


def leading_mode(model: Model, rtol: float = 1e-9) -> tuple[float, Array]:
    """1/λ_max(χ₀ d J d), with χ₀ at the model's β, and the pattern that orders first."""
    coupling, components = model.coupling, model.spin.components
    zero = np.zeros((components, 1 if model.spin.uniform else model.sites.count))
    variance = model.spin.susceptibility(zero)
    scale = float(variance.largest.max() * model.moments.max() ** 2 * coupling.row_sum)
    pattern = np.zeros((components, model.sites.count))
    if scale == 0:
        return math.inf, pattern

    # Where the coupling along x is the strongest, the other components need not be tried.
    x = np.eye(components)[0]
    along_x = None if model.spin.anisotropic and not model.spin.along(x) else coupling.along(x)
    if along_x is not None and (coupling.isotropic or along_x.nonnegative):
        coupling, components = along_x, 1

    def root(values: Array) -> Array:
        if components == 1:
            return values * (model.moments * np.sqrt(variance.largest / scale))
        return variance.mapped(lambda x: np.sqrt(x / scale))(values) * model.moments

    guess = np.random.default_rng(0).standard_normal((components, model.sites.count))
    preconditioner = None
    if coupling.nonnegative and components == 1:
        guess = np.ones_like(guess) if coupling.modes is None else coupling.modes.fundamental
        guess = guess * (1e-3 + (model.moments / model.moments.max()) ** 8)
        if coupling.modes is not None and model.moments.max() <= 1.01 * np.median(model.moments):
            preconditioner = coupling.modes.resolvent(max(model.sites.shape) ** -2.0)
    value, mode = top_eigenpair(lambda y: root(coupling(root(y))), guess, rtol, preconditioner)
    pattern[:components] = root(mode)
    return (1 / (value * scale) if value > 1e-14 else math.inf), pattern


def first_instability(growth: Callable[[float], float], lowest: float) -> float:
    """The least β ≥ `lowest` at which `growth` reaches 1, or infinity.

    With anisotropy it may rise and fall again, so each hump that the scan meets is climbed.
    """
    from scipy.optimize import brentq, minimize_scalar

    betas = lowest * np.cumprod([0.99] + [1.4] * 16 + [4.0] * 14)
    seen: list[float] = []
    for k, beta in enumerate(betas):
        seen.append(growth(beta))
        below, above = betas[max(k - 1, 0)], beta
        if k > 1 and max(seen[-3], seen[-1], 0.5) < seen[-2] * (1 - 1e-6):
            below = betas[k - 2]
            hump = minimize_scalar(lambda u: -growth(u * lowest), bounds=betas[[k - 2, k]] / lowest)
            above, reached = hump.x * lowest, -hump.fun >= 1
        else:
            reached = seen[-1] >= 1
        if reached:
            return float(brentq(lambda b: growth(b) - 1, below, above, xtol=1e-12 * lowest))
    return math.inf


def instability(model: Model, rtol: float = 1e-9) -> float:
    """β_c of a model."""
    spin = model.spin
    if not spin.anisotropic:
        return leading_mode(model, rtol)[0]
    # No variance exceeds 1, so order cannot come sooner than it does to spins that have it.
    free = replace(model, spin=Sphere(spin.components))
    lowest = leading_mode(free, rtol)[0] / spin.components
    if lowest == math.inf:
        return lowest

    def growth(beta: float) -> float:
        cooled = spin.cooled(beta / model.beta)
        if spin.uniform and (model.coupling.isotropic or spin.components == 1):
            variance = cooled.susceptibility(np.zeros((spin.components, 1))).largest
            return beta / lowest * float(variance[0])
        return beta / leading_mode(replace(model, spin=cooled), rtol)[0]

    return first_instability(growth, lowest)


def critical_beta(scenario: Scenario) -> float:
    """The β beyond which the disordered state, m = 0, is unstable in zero field.

    It is 1/(χ₀ λ_max(d J d)), where χ₀ is the variance of a free spin. With anisotropy χ₀ depends
    on β, and this is the least β that solves the equation. If the transition is first order, this
    is the spinodal, and order comes at a higher temperature.

    Parameters
    ----------
    scenario : Scenario
        The model. Its temperature, its field and its pinned spins play no part.

    Returns
    -------
    float
        β_c, or infinity if disorder is always stable. `ordering` gives a temperature instead.

    Examples
    --------
    >>> import mfcore
    >>> round(mfcore.theory.critical_beta(mfcore.load("chain-paper")), 5)
    0.39086
    """
    return instability(Model.of(scenario))
