"""The Curie–Weiss law, χ = C/(T − θ), that a powder follows far above any order."""

from typing import NamedTuple

import numpy as np

from ..model import Model
from ..numerics.arrays import Array, inner
from ..numerics.values import Values
from ..scenario import Scenario, freeze, system_of


class CurieWeiss(NamedTuple):
    #: θ, in kelvin or in reduced units. It is negative where antiferromagnetic bonds prevail.
    temperature: float
    #: The root mean square moment of a spin, in the unit of the moments: g√(S(S + 1)) μB.
    effective_moment: float


def curie_weiss(scenario: Scenario | Values) -> CurieWeiss:
    """The Curie–Weiss temperature and the effective moment, as a fit of 1/χ at high T gives them.

    Both are exact, since mean field has the first two terms of the series in 1/T right. χ is the
    mean over all directions of the field.

    Parameters
    ----------
    scenario : Scenario
        The model. Its temperature and its field play no part.

    Returns
    -------
    temperature, effective_moment : float

    Examples
    --------
    >>> import mfcore
    >>> [round(x, 2) for x in mfcore.theory.curie_weiss(mfcore.load("europium-oxide"))]
    [83.85, 7.94]
    """
    model = Model.without_field(system_of(freeze(scenario)))
    if not model.moments.any():
        raise ValueError("this model has no free spin, and so no Curie–Weiss law")
    components, count = model.field.shape
    axes = model.recipe.ising_axes()
    fields = np.eye(components)[..., None].repeat(count, axis=2) if axes is None else axes[:, None]

    def answers(beta: float) -> Array:
        """χ₀/β applied to a unit field along each axis."""
        response = model.spin.cooled(beta).susceptibility(0 * model.field)
        return model.moments**2 * response(fields)

    # Anisotropy makes χ₀/β drift with β. Three small values give its limit and its slope.
    step = 1e-3 / (model.spin.depth or 1.0)
    first, second, third = (answers(k * step) for k in (1, 2, 3))
    hot = 3 * (first - second) + third
    drift = inner(fields, 5 * (second - first) - 3 * (third - second)) / (2 * step)
    constant = inner(fields, hot)
    energy = (drift + inner(hot, model.coupling(hot))) / constant
    return CurieWeiss(
        energy / model.system.units.boltzmann + 0.0, (constant / model.free_sites) ** 0.5
    )
