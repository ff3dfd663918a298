"""Magnetisation and response functions of a mean-field state, by linear response."""

from typing import NamedTuple

import numpy as np

from ..model import Solution, State, state_of
from ..model.batch import Batch, peaks
from ..model.hessian import FREE, Hessian
from ..numerics.arrays import Array, lengths
from .zero_field import picked_by_field


class Thermodynamics(NamedTuple):
    """All are per free spin, with k = 1."""

    #: The mean of m along a positive field.
    magnetisation: float
    #: The mean of |m|, which also sees an antiferromagnet's order.
    order: float
    #: ∂magnetisation/∂field. It is infinite at a critical point or a saddle.
    susceptibility: float
    heat_capacity: float
    entropy: float
    free_energy: float


def magnetisation(state: State) -> float:
    model = state.model
    return float(model.magnetisation(model.vectors(state.m)))


def thermodynamics(solution: Solution) -> Thermodynamics:
    """The magnetisation, the responses, the entropy and F of a converged solution.

    In no field, the magnetisation and the susceptibility are the limits from a small positive
    field along the scenario's direction. A state from "relax" keeps its remanence.

    Parameters
    ----------
    solution : Solution
        A mean field.

    Returns
    -------
    Thermodynamics

    Examples
    --------
    >>> import mfcore
    >>> cold = mfcore.solve(mfcore.load("europium-oxide"))
    >>> round(mfcore.theory.thermodynamics(cold).magnetisation, 2)
    4.93
    """
    return of_state(state_of(solution), over_barriers=solution.method != "relax")


def of_state(state: State, over_barriers: bool = True) -> Thermodynamics:
    may_turn = not (state.model.applied.any() or state.model.coupling.nonnegative)
    if may_turn or state.model.coordinates(state.model.field_pattern) is None:
        # The field would pull across the model's axis, or turn an antiferromagnet away from it.
        state = state.within(state.model.unprojected) or state
    model = state.model
    batch, pattern = Batch.of([model]), model.coordinates(model.field_pattern)
    assert pattern is not None
    arrays = state.source[..., None], state.m[..., None], pattern[..., None]
    unbiased = np.array([not model.applied.any()])
    found = of_batch(batch, *arrays, np.array([model.zeeman]), unbiased, over_barriers)
    found[-1] = state.free_energy / model.free_sites
    return Thermodynamics(*found[:, 0].tolist())


def _response(hessian: Hessian, push: Array, may_diverge: bool) -> Array:
    """push·(I − D J)⁻¹ D push for each member. It is infinite about a saddle."""
    inner, rhs = hessian.batch.inner, hessian.root(push)
    y, definite = hessian.solve(rhs, 1e-6, 5000)
    found = inner(rhs, y)
    if not definite.all():
        # Rounding lets a push reach modes that cost nothing, and those are no instability.
        y, stable = hessian.solve(rhs * ~definite, 1e-6, 5000, shift=FREE)
        shifted = inner(rhs, y)
        if may_diverge:
            # A frozen magnet yields only sideways, so all of `rhs` may be rounding.
            rounding = 1e-24 * inner(push, push) / np.maximum(hessian.batch.row_sum, 1e-100)
            stable &= FREE * shifted <= 1e-3 * inner(rhs, rhs) + rounding
        found = np.where(definite, found, np.where(stable, shifted, np.inf))
    return found


def of_batch(
    batch: Batch,
    source: Array,
    m: Array,
    pattern: Array,
    zeeman: Array,
    unbiased: np.ndarray,
    over_barriers: bool = True,
) -> Array:
    """The fields of `Thermodynamics` as (fields, members).

    `pattern` is that of a positive field, in which a unit moment has the energy `zeeman`. The
    members that are `unbiased` have no applied field.
    """
    if len(tied := np.flatnonzero(unbiased & (peaks(m) > 0))):
        some = source[..., tied], m[..., tied], pattern[..., tied]
        source, m = source.copy(), m.copy()
        source[..., tied], m[..., tied] = picked_by_field(batch.take(tied), *some, over_barriers)
    states, t = batch.respond(source), batch.reduced(source)
    hessian, shape = Hessian(batch, states.susceptibility), batch.moments.shape
    push, direct = source, np.zeros(len(batch))
    if batch.spin.anisotropic:
        # The heat capacity of independent spins, and what their drift then does through J.
        capacity, drift = batch.law.heat(t)
        drift = drift.reshape(m.shape) * batch.moments
        push = batch.couple(drift)
        direct = batch.total(capacity.reshape(shape) * batch.free)
        direct += batch.beta * batch.inner(drift, push)
    totals = (
        batch.inner(pattern, m),
        batch.total(lengths(m)),
        zeeman * _response(hessian, pattern, may_diverge=True),
        direct + batch.beta * _response(hessian, push, may_diverge=False),
        batch.total(batch.law.entropy(t).reshape(shape) * batch.free),
        states.free_energy,
    )
    return np.array(totals) / batch.free_sites + 0.0
