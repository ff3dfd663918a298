"""The critical exponents, as slopes of solutions that close in on the ordering temperature."""

import math

import numpy as np

from ...model import Model
from ...model.batch import Batch, peaks
from ...numerics.arrays import Array
from ...numerics.values import Values
from ...observables.critical import instability, leading_mode
from ...reciprocal.ordering import box_notes
from ...scenario import Scenario, freeze, system_of
from ...solvers.descent_batch import Ends, stationary
from ...solvers.minima import minimise
from ..family import Family
from ..thermodynamics import of_batch
from ..transition import transition
from .results import Exponents, PowerLaw
from .small_box import small_box

#: |T − T_c|/T_c, and the field in units of T_c, three to a decade.
_DISTANCES, _FIELDS = np.geomspace(1e-6, 10**-0.5, 18), np.geomspace(1e-10, 0.1, 28)


def _law(distance: Array, value: Array) -> PowerLaw:
    """The slope is that of the nearest decade."""
    slope = np.polyfit(np.log(distance[:4]), np.log(value[:4]), 1)[0]
    return PowerLaw(distance, value, float(slope))


def _copies(one: Batch, beta: Array, field: Array | float = 0.0) -> Batch:
    many = one.take(np.zeros(len(beta), np.intp))
    return many.under(beta, many.field + field)


def exponents(scenario: Scenario | Values) -> Exponents:
    """The critical exponents at the ordering temperature, measured from solutions.

    The order is the pattern that sets in at T_c, and the field is the one that couples to it, so
    an antiferromagnet's is staggered.

    Parameters
    ----------
    scenario : Scenario
        The model. Its temperature, its field and its pinned spins play no part.

    Returns
    -------
    Exponents
        `alpha`, `beta`, `gamma` and `delta`, with the curves that they are the slopes of.

    Raises
    ------
    ValueError
        If the model never orders, or orders by a jump.

    Examples
    --------
    >>> import mfcore
    >>> mfcore.studies.exponents(mfcore.load("textbook"))
    Exponents(alpha=0, beta=0.5, gamma=1, delta=3, temperature=4)
    """
    values = freeze(scenario)
    whole = system_of(values)
    system = system_of(small_box(Family(values.changed(field=0.0), ["beta"]), [[1.0]])[0])
    critical = instability(Model.without_field(system), 1e-13)
    found = transition(Model.without_field(system), critical)
    if found.first_order:
        raise ValueError(
            f"this model orders by a jump, at the temperature "
            f"{system.units.reciprocal(found.beta):.5g}, so it has no critical exponents"
        )
    if critical == math.inf:
        raise ValueError("this model never orders, so it has no critical exponents")
    model = Model.without_field(system, critical)
    one, mode = Batch.of([model]), leading_mode(model)[1][..., None]

    cold = _copies(one, critical / (1 - _DISTANCES))
    # Close to T_c, where the pattern that orders first is surely the lowest.
    near = cold.take(np.array([6]))
    seed = minimise(near, near.molecular_field(0.1 * near.largest_moment * mode / peaks(mode)))[0]
    below = minimise(cold, seed.source * np.sqrt(_DISTANCES / _DISTANCES[6]).clip(1))[0]
    pattern = below.m[..., :1] / np.sqrt(one.inner(*[below.m[..., :1]] * 2) / one.free_sites)

    def order(ends: Ends) -> Array:
        return np.abs(one.inner(pattern, ends.m)) / one.free_sites

    def responses(batch: Batch, source: Array, m: Array) -> Array:
        count = len(batch)
        biased = np.zeros(count, bool)
        return of_batch(batch, source, m, pattern.repeat(count, -1), np.ones(count), biased)

    hot = _copies(one, critical / (1 + _DISTANCES))
    fields = _FIELDS / (critical * one.largest_moment)
    pushed = _copies(one, np.full(len(fields), critical), fields * pattern)
    start = pushed.molecular_field(pattern * one.largest_moment * _FIELDS**0.2)
    curves = {
        "alpha": _law(_DISTANCES, responses(cold, below.source, below.m)[3]),
        "beta": _law(_DISTANCES, order(below)),
        "gamma": _law(_DISTANCES, responses(hot, 0 * hot.field, 0 * hot.field)[2]),
        "delta": _law(fields / model.zeeman, order(stationary(pushed, start))),
    }
    notes = box_notes(whole)
    if Model.of(values).field.any():
        notes.append("The exponents are those in no field, so the scenario's own was left out.")
    alpha, beta, gamma, inverse = (law.slope for law in curves.values())
    temperature = system.units.reciprocal(critical)
    return Exponents(-alpha, beta, -gamma, 1 / inverse, temperature, curves, notes)
