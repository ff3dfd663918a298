"""Descent on F for any model: truncated Newton with a line search, which also leaves saddles.

The variable is the field that polarizes the spins (`State.source`). It has no bounds, so no step
can leave the set of possible means, and F needs no inverse of the activation.
"""

from collections.abc import Iterator

import numpy as np

from ..model import Model, State
from ..numerics.arrays import Array, inner, lengths, peak
from ..numerics.linear import conjugate_gradients
from ..proofs.enclosure import resolution
from ..proofs.optimality import proved_global, unstable_mode, unstable_outside
from ..spins.response import Response
from .protocol import TOLERANCE, Move, Stop

PROOF = "It is the global minimum, as Λ − J is positive semidefinite there."
UNPROVED = (
    "It is a local minimum. The Λ − J test does not prove it global, so a lower one may exist."
)
SADDLE = "It is a saddle of F, not a minimum."

#: F stays level while the field on a frozen spin shrinks by halves, so this must outlast that.
_IDLE_STEPS = 60


def noise(state: State) -> float:
    """The rounding error of F."""
    terms = np.abs(state.source) + np.abs(state.field)
    return 2e-15 * (inner(terms, np.abs(state.m)) + abs(state.entropy) / state.model.beta)


def slack(state: State) -> float:
    """The rise of F that a step may bring by rounding alone.

    Where spins are hot, ln Z is the logarithm of a number near 1, whose error is not relative.
    """
    return noise(state) + 2e-15 * state.model.free_sites / state.model.beta


def _line_search(state: State, change: Array) -> State | None:
    model, allowance = state.model, slack(state)
    for _ in range(60):
        trial = model.respond(state.source + change)
        # Asking for some gain when the spins move rules out a cycle between equal states.
        wanted = 1e-10 * inner(change, trial.m - state.m)
        if trial.free_energy <= state.free_energy - wanted + allowance:
            return trial
        change = change / 2
    return None


def _change_of_source(susceptibility: Response, y: Array, pull: Array, model: Model) -> Array:
    """The change of field that moves the spins by D^½ y.

    For an exact Newton step, D^−½ y equals `pull`. For a rough one, the first is right where a spin
    is soft, and the second is safe where it is saturated and D vanishes.
    """
    if not model.coupling.row_sum:
        return pull
    knee = 1 / model.coupling.row_sum
    soft = susceptibility.mapped(lambda d: np.sqrt(d) / (d + knee))
    return soft(y) + susceptibility.mapped(lambda d: knee / (d + knee))(pull)


def settle(state: State, tol: float) -> Iterator[Move]:
    """Down to a stationary point. The last move's stop says whether one was reached."""
    model = state.model
    free = model.moments > 0
    # The proof needs a stationary point, so a looser `tol` does not stop the descent earlier.
    tol = min(tol, TOLERANCE * model.unit)
    lowest, idle = np.inf, 0
    while True:
        force = (state.field - state.source) * free
        susceptibility = model.susceptibility(state.source)
        root = susceptibility.mapped(np.sqrt)
        image = model.polarize(state.field)
        residual = lengths(image - state.m)
        floor = resolution(model, peak(state.m), lengths(image), susceptibility.largest)
        settled = bool((residual <= 4 * floor).all())
        rtol = min(0.2, max((peak(residual) / (peak(state.m) or 1.0)) ** 0.5, 1e-4))
        y, definite = conjugate_gradients(
            lambda y, root=root: y - root(model.coupling(root(y))),  # type: ignore[misc]
            root(force),
            0.2 if settled else rtol,
            3 if settled else 500,
        )
        step = root(y)
        change = _change_of_source(susceptibility, y, force + model.coupling(step) * free, model)
        if settled or (definite and max(peak(step), peak(residual)) <= tol):
            # Along a symmetry F is flat, and rounding alone can make this last step a long one.
            last = model.respond(state.source + change)
            left = peak(lengths(model.polarize(last.field) - last.m))
            sound = left <= max(peak(residual), 4 * peak(floor))
            yield Move(last if sound else state, Stop(True, "F is stationary."))
            return
        reach = 2 * (peak(state.field) + peak(state.source)) + 1 / peak(model.gain)
        lower = _line_search(state, change * min(1.0, reach / (peak(change) or reach)))
        idle = 0 if state.free_energy < lowest else idle + 1
        lowest = min(lowest, state.free_energy - 100 * noise(state))
        if lower is None or idle > _IDLE_STEPS:
            yield Move(
                state, Stop(False, "Rounding stopped the descent short of a minimum.", "none")
            )
            return
        state = lower
        yield Move(state)


def _leave(saddle: State, mode: Array) -> State | None:
    """A lower state along an unstable mode, in either sense."""
    model = saddle.model
    change = mode * (peak(saddle.source) + 1 / peak(model.gain)) / peak(mode * (model.moments > 0))
    for _ in range(60):
        trials = [model.respond(saddle.source + sign * change) for sign in (1, -1)]
        lower = min(trials, key=lambda trial: trial.free_energy)
        if lower.free_energy < saddle.free_energy - noise(saddle):
            return lower
        change = change / 2
    return None


def judge(state: State) -> tuple[Stop, Array | None]:
    """What kind of stationary point this is, and the way down if it is a saddle."""
    if proved_global(state):
        return Stop(True, PROOF, "global"), None
    mode = unstable_mode(state)
    if mode is not None:
        return Stop(True, SADDLE, "none"), mode
    spin = state.model.spin
    if unstable_outside(state):
        reason = f"It is a minimum over {spin.restriction} only: turning the frames lowers F."
        return Stop(True, reason, "none"), None
    scope = f" The search is over {spin.restriction}." if spin.restriction else ""
    return Stop(True, UNPROVED + scope, "local"), None


def descend(state: State, tol: float) -> Iterator[Move]:
    """Down to a minimum, past any saddle. `state` is in the whole model's coordinates."""
    while True:
        for move in settle(state, tol):
            if move.stop is None:
                yield move
        assert move.stop is not None
        stop, mode = judge(move.state) if move.stop.converged else (move.stop, None)
        lower = None if mode is None else _leave(move.state, mode)
        if lower is None:
            yield Move(move.state, stop)
            return
        state = lower
        yield Move(state)
