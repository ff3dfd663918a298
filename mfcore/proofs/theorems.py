"""The bounds of the paper's Theorems 2.1 and 2.3, and whether their conditions hold."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import zeta

from ..model import Model
from ..model.start import checked_start
from ..numerics.arrays import Array, peak, quotient
from ..numerics.printing import number
from ..scenario import Scenario


@dataclass(frozen=True)
class Bound:
    """A bound on G_MF's error, as a function of the step τ ≥ 1. Infinite unless it `holds`."""

    name: str
    #: "distance" is max |X(τ) − X*|, and "free_energy" is β |F(τ) − F*|.
    quantity: Literal["distance", "free_energy"]
    holds: bool
    #: The condition, and how it fares, in plain words.
    condition: str
    #: A distance bound is `scale`·`rate`^τ. A free-energy bound is `scale`/τ.
    scale: float = np.inf
    rate: float = 1.0

    def __call__(self, tau: ArrayLike) -> Array:
        steps = np.asarray(tau, dtype=float)
        if not self.holds:
            return np.full_like(steps, np.inf)
        return self.scale * (self.rate**steps if self.quantity == "distance" else 1 / steps)


def theorem_bounds(scenario: Scenario, start: Any = None) -> dict[str, Bound]:
    """The paper's bounds on the error of the "gmf" walk, and whether their conditions hold.

    Parameters
    ----------
    scenario : Scenario
        The model.
    start : optional
        Where the walk starts, as for `solve`.

    Returns
    -------
    dict of Bound
        Under the keys "2.1", "2.1-tight" and "2.3", after the paper's theorems. Call a bound with
        the step τ for its value.

    Examples
    --------
    >>> import mfcore
    >>> bound = mfcore.theory.theorem_bounds(mfcore.load("strong-field"))["2.1"]
    >>> bound.holds, bool(bound(10) < bound(1))
    (True, True)
    """
    model = Model.of(scenario)
    paper = model.projected
    x = None
    if paper is not None:
        x = paper.coordinates(
            model.saturation() if start is None else checked_start(model, start).m
        )
    if paper is None or not paper.monotone:
        unmet = "needs a concave spin, with couplings and a field that all favour one direction"
        return _named(unmet, unmet, unmet)
    if x is None or x.min() < 0:
        unmet = "needs a start along the field, with X ≥ 0"
        return _named(unmet, unmet, unmet)

    change = paper.polarize(paper.molecular_field(x)) - x
    row_sums = paper.coupling((paper.moments > 0).astype(float)[None])[0]
    rate = float((paper.susceptibility(paper.field).largest * row_sums).max())
    tight = _contraction("max β d² Q′(β d E) Σ J", rate, peak(change))
    xy = model.spin.rotates and model.spin.components == 2
    on_chain = xy and model.recipe.terms[0].name == "dipolar" and model.sites.regular
    plain = not (model.sites.endless or model.spin.anisotropic)
    if not (on_chain and plain and model.recipe.dipoles <= model.sites.spacing**3):
        unmet = "is stated for the XY dipolar chain, with strength/a³ at most 1"
        return _named(unmet, tight, unmet)

    count, moments, field = paper.free_sites, paper.moments, paper.field[0]
    unbiased = ((field == 0) & (moments > 0)).any()
    rate = np.inf if unbiased else 2 * count * float(quotient(moments, field).max())
    loose = _contraction("2n max d/E", rate, peak(change))
    # From G(X) ≤ X the walk falls. Only a positive X is sure to lie above the solution.
    if (change > 1e-14 * moments).any() or ((x[0] == 0) & (moments > 0)).any():
        return _named(loose, tight, "needs a good start, with G(X) ≤ X and X > 0")
    scale = count * model.beta * float(zeta(3)) * peak(moments) ** 2
    return _named(
        loose, tight, (f"the start has G(X) ≤ X, and n β ζ(3) max d² = {number(scale)}", scale, 1)
    )


Finding = str | tuple[str, float, float]


def _contraction(formula: str, rate: float, first_step: float) -> Finding:
    if rate == np.inf:
        return f"needs {formula} < 1, and it is infinite"
    shown = next((text for digits in (3, 6) if (text := number(rate, digits)) != "1"), None)
    if rate >= 1:
        return f"needs {formula} < 1, and it is {shown or 'not below 1'}"
    return f"{formula} = {shown or rate} < 1", first_step / (1 - rate), rate


def _named(loose: Finding, tight: Finding, energy: Finding) -> dict[str, Bound]:
    def bound(name: str, quantity: Any, finding: Finding) -> Bound:
        if isinstance(finding, str):
            return Bound(name, quantity, False, finding)
        return Bound(name, quantity, True, *finding)

    return {
        "2.1": bound("Theorem 2.1", "distance", loose),
        "2.1-tight": bound("Theorem 2.1, tightened", "distance", tight),
        "2.3": bound("Theorem 2.3", "free_energy", energy),
    }
