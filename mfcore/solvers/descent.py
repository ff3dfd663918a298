"""One state's way down to a minimum, step by step: the batched descent with one member."""

from collections.abc import Iterator

import numpy as np

from ..model import Model, State
from ..model.batch import Batch
from ..numerics.arrays import Array, inner
from ..proofs.optimality import softest_modes
from .descent_batch import Descent
from .minima import Kind, below_saddles, classify
from .protocol import Move, Stop

PROOF = "It is the global minimum, as Λ − J is positive semidefinite there."
UNPROVED = (
    "It is a local minimum. The Λ − J test does not prove it global, so a lower one may exist."
)
SADDLE = "It is a saddle of F, not a minimum."


def noise(state: State) -> float:
    """The rounding error of F."""
    terms = np.abs(state.source) + np.abs(state.field)
    return 2e-15 * (inner(terms, np.abs(state.m)) + abs(state.entropy) / state.model.beta)


def slack(state: State) -> float:
    """The rise of F that a step may bring by rounding alone.

    Where spins are hot, ln Z is the logarithm of a number near 1, whose error is not relative.
    """
    return noise(state) + 2e-15 * state.model.free_sites / state.model.beta


def settle(state: State, tol: float) -> Iterator[Move]:
    """Down to a stationary point. The last move's stop says whether one was reached."""
    model = state.model
    descent = Descent(Batch.of([model]), state.source[..., None], tol)
    descent.step()
    while len(descent.running):
        if descent.step()[0] and len(descent.running):
            yield Move(descent.states.state(0, model))
    ends = descent.ends
    short = Stop(False, "Rounding stopped the descent short of a minimum.", "none")
    yield Move(ends.state(0, model), Stop(True, "F is stationary.") if ends.converged[0] else short)


def stop_at(kind: int, model: Model) -> Stop:
    """What to say of a stationary point of this `Kind`."""
    restriction = model.spin.restriction
    if kind == Kind.GLOBAL:
        return Stop(True, PROOF, "global")
    if kind == Kind.SADDLE:
        return Stop(True, SADDLE, "none")
    if kind == Kind.RESTRICTED:
        reason = f"It is a minimum over {restriction} only: turning the frames lowers F."
        return Stop(True, reason, "none")
    scope = f" The search is over {restriction}." if restriction else ""
    return Stop(True, UNPROVED + scope, "local")


def judge(state: State) -> tuple[Stop, Array | None]:
    """What kind of stationary point this is, and the way down if it is a saddle."""
    batch, source = Batch.of([state.model]), state.source[..., None]
    (kind,) = classify(batch, source, state.m[..., None])
    mode = softest_modes(batch, source)[..., 0] if kind == Kind.SADDLE else None
    return stop_at(kind, state.model), mode


def _leave(saddle: State, mode: Array) -> State | None:
    """A lower state along an unstable mode, in either sense."""
    model, level = saddle.model, np.array([saddle.free_energy - noise(saddle)])
    source, left = below_saddles(
        Batch.of([model]), saddle.source[..., None], mode[..., None], level
    )
    return model.respond(source[..., 0]) if left[0] else None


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
