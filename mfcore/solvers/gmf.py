"""The paper's Algorithm 2, unaccelerated: m ← G(m) until ε(τ) < tol.

It is slow near the critical point, where ε also understates the error. Outside the paper's
theorems it may stop in a metastable state, or cycle.
"""

from collections.abc import Iterator
from math import inf

from ..model import Model, State, step_error
from ..numerics.printing import number
from .protocol import Move, Settings, Stop, starting_state

#: The steps over which a cycle must keep its size.
_LOOK = 200


class StepRule:
    """The paper's stopping rule, and a watch for cycles.

    As J is symmetric, a walk that updates all sites at once can only cycle with period 2. A domain
    wall may creep on within such a cycle, so one that keeps its size for long counts too.
    """

    def __init__(self, start: State, tol: float) -> None:
        self._older, self._old, self._error, self._tol = start, start, inf, tol
        self._count, self._at_last_look = 0, inf

    def __call__(self, state: State) -> Stop | None:
        error = step_error(state, self._old)
        if error < self._tol:
            return Stop(True, f"The last step, ε = {error:.1e}, was below tol.")
        level = self._tol > 0 or error > 1e-12 * state.model.unit**2
        closed = 1e-10 if error > 0.999999 * self._error else 0.0
        self._count += 1
        if self._count % _LOOK == 0:
            closed = 1e-3 if abs(error - self._at_last_look) < 1e-3 * error else closed
            self._at_last_look = error
        if level and closed and step_error(state, self._older) < closed * error:
            return Stop(False, f"The walk cycles between two states, with ε = {number(error, 3)}.")
        self._older, self._old, self._error = self._old, state, error
        return None


def gmf(model: Model, settings: Settings) -> Iterator[Move]:
    state = starting_state(model, settings.start)
    yield Move(state)
    rule, respond = StepRule(state, settings.step_tol), state.model.respond
    while True:
        state = respond(state.field)
        yield Move(state, rule(state))
