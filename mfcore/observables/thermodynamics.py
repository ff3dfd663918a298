"""Magnetisation and response functions of a mean-field state, by linear response."""

from typing import NamedTuple

import numpy as np

from ..model import Solution, State, state_of
from ..numerics.arrays import Array, inner, lengths
from ..numerics.linear import conjugate_gradients
from .marginals import site_entropies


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
    """The thermodynamics of a converged solution."""
    return of_state(state_of(solution))


def of_state(state: State) -> Thermodynamics:
    if state.model.coordinates(state.model.field_axis[:, None]) is None:
        # A pinned wall has set the model's axis, and the applied field would pull across it.
        state = state.within(state.model.unprojected) or state
    model, count = state.model, state.model.free_sites
    root = model.susceptibility(state.source).mapped(np.sqrt)

    def response(push: Array) -> float:
        """push·(I − D J)⁻¹ D push."""
        rhs = root(push + 0 * state.m)
        y, stable = conjugate_gradients(
            lambda y: y - root(model.coupling(root(y))), rhs, 1e-6, 5000
        )
        return inner(rhs, y) / count if stable else np.inf

    def heat_capacity() -> float:
        """That of independent spins, and what their drift then does through J."""
        if not model.spin.anisotropic:
            return model.beta * response(state.source)
        capacity, drift = model.law.heat(model.gain * state.source)
        drift = drift * model.moments
        push = model.coupling(drift)
        direct = float(capacity @ (model.moments > 0)) + model.beta * inner(drift, push)
        return direct / count + model.beta * response(push)

    axis = model.coordinates(model.field_pattern)
    assert axis is not None
    per_field = model.system.zeeman
    per_field *= float(model.direction @ model.field_axis)
    return Thermodynamics(
        magnetisation(state),
        float(lengths(state.m).sum()) / count,
        per_field * response(axis),
        heat_capacity(),
        (float(site_entropies(state).sum()) if model.spin.anisotropic else state.entropy) / count,
        state.free_energy / count,
    )
