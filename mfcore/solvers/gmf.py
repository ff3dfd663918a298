"""The paper's Algorithm 2, unaccelerated: m ← G(m) until ε(τ) < tol.

It is slow near the critical point, where ε also understates the error. Outside the paper's
theorems it may stop in a metastable state, or cycle.
"""

from collections.abc import Iterator
from math import inf

from ..model import Model, State, step_error
from ..numerics.printing import number
from .protocol import Move, Settings, Stop, starting_state


class StepRule:
    """The paper's stopping rule, and a watch for cycles.

    As J is symmetric, a walk that updates all sites at once can only cycle with period 2.
    """

    def __init__(self, start: State, tol: float) -> None:
        self._older, self._old, self._error, self._tol = start, start, inf, tol

    def __call__(self, state: State) -> Stop | None:
        error = step_error(state, self._old)
        if error < self._tol:
            return Stop(True, f"The last step, ε = {error:.1e}, was below tol.")
        level = self._tol > 0 or error > 1e-12 * state.model.unit**2
        if (
            level
            and error > 0.999999 * self._error
            and step_error(state, self._older) < 1e-10 * error
        ):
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
