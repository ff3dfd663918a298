"""Where order sets in with no field, and, if it does so by a jump, both spinodals."""

import math
from collections import deque
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..model import Model, State, state_of
from ..numerics.arrays import peak
from ..observables.critical import instability
from ..solvers import Walk
from ..solvers.descent import settle
from ..solvers.protocol import TOLERANCE
from ..system import System

_RTOL = 2e-5


class Transition(NamedTuple):
    """Three values of β, rising. They are equal where the transition is continuous."""

    #: The ordered state lasts down to this β.
    melting: float
    #: The ordered and the disordered state have the same F.
    beta: float
    #: The disordered state lasts up to this β, which may be infinite.
    freezing: float

    @property
    def first_order(self) -> bool:
        return self.melting < self.freezing


def _is_ordered(state: State) -> bool:
    return peak(state.m) > 1e-3 * peak(state.model.moments)


def _warmed(ordered: State, beta: float) -> State | None:
    """The ordered state at a smaller β, if it lasts."""
    model = Model.without_field(ordered.model.system, beta)
    moves = settle(model.respond(ordered.field), TOLERANCE * model.unit)
    (move,) = deque(islice(moves, 300), maxlen=1)
    return move.state if _is_ordered(move.state) else None


def _last(ordered: State, hot: float, stable: bool) -> State:
    """The warmest state of the ordered branch, or the warmest whose F is below disorder's."""
    while ordered.model.beta > (1 + _RTOL) * hot:
        beta = math.sqrt(ordered.model.beta * hot)
        found = _warmed(ordered, beta)
        if found is not None and (not stable or _is_below_disorder(found)):
            ordered = found
        else:
            hot = beta
    return ordered


def _is_below_disorder(state: State) -> bool:
    return state.free_energy < state.model.respond(0 * state.m).free_energy


def transition(model: Model, freezing: float | None = None) -> Transition:
    """`freezing` is `critical_beta`, if it is known. The applied field and a wall are left out."""
    freezing = instability(model) if freezing is None else freezing
    if not (model.spin.first_order or model.spin.anisotropic):
        return Transition(freezing, freezing, freezing)
    return _searched(model.system, freezing)


@lru_cache(maxsize=256)
def _searched(system: System, freezing: float) -> Transition:
    continuous, model = Transition(freezing, freezing, freezing), Model.without_field(system)
    strongest = model.coupling.row_sum * peak(model.moments) ** 2 * model.spin.norm_squared
    if not strongest:
        return continuous
    cold = Model.without_field(system, 1.05 * freezing if np.isfinite(freezing) else 50 / strongest)
    if not cold.may_jump:
        return continuous
    ordered = state_of(Walk(cold, "auto", None, None, None).finish()).within(cold)
    if ordered is None or not _is_ordered(ordered):
        return continuous
    # No variance exceeds |s|², so G is a contraction below this β.
    hot = 1 / strongest
    melting = _last(ordered, hot, stable=False).model.beta
    if melting > (1 - 10 * _RTOL) * freezing:
        return continuous
    return Transition(melting, _last(ordered, melting, stable=True).model.beta, freezing)
