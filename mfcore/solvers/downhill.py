"""`relax`: to the nearest minimum downhill of the start, and never over a barrier.

It follows the flow ds/dt = h − s of the field s that polarizes each spin, along which F falls.
Short explicit steps take it through avalanches. Where the flow is slow, implicit steps
(1/τ + I − J D) δ = h − s lengthen into Newton's, but only while their linear model holds.
"""

from collections.abc import Iterator

import numpy as np

from ..model import Model, State
from ..numerics.arrays import Array, lengths, peak, quotient
from ..numerics.linear import conjugate_gradients
from .descent import judge, noise, settle, slack
from .protocol import Move, Settings, Stop
from .verdict import assess

#: The length in time of an explicit step.
_SHORT = 0.25
#: The most that an implicit step moves a spin, over its moment.
_REACH = 0.1


def _force(state: State) -> Array:
    return (state.field - state.source) * (state.model.moments > 0)


def _distance(first: State, second: State) -> float:
    return peak(quotient(lengths(first.m - second.m), first.model.moments))


def _thawed(start: State) -> State:
    """A first small step towards G(m). A saturated start would else be held by an endless field."""
    model, share = start.model, 0.05
    pull = model.polarize(start.field) - start.m
    while True:
        state = model.respond(State(model, start.m + share * pull).source)
        if share < 1e-6 or state.free_energy <= start.free_energy + noise(state):
            return state
        share /= 4


def _explicit(state: State) -> State:
    change, allowance = _SHORT * _force(state), slack(state)
    for _ in range(60):
        trial = state.model.respond(state.source + change)
        if trial.free_energy <= state.free_energy + allowance:
            return trial
        change /= 2
    return state


def _implicit(state: State, time: float) -> State | None:
    """The state `time` later, or None if one step cannot be trusted to reach it."""
    model, shift = state.model, 1 + 1 / time
    root = model.susceptibility(state.source).mapped(np.sqrt)

    def solve(force: Array) -> Array | None:
        y, definite = conjugate_gradients(
            lambda y: shift * y - root(model.coupling(root(y))), root(force), 1e-4, 500
        )
        pull = force + model.coupling(root(y)) * (model.moments > 0)
        return pull / shift if definite else None

    if (change := solve(_force(state))) is None:
        return None
    trial = model.respond(state.source + change)
    if _distance(trial, state) > _REACH:
        return None
    if (correction := solve(_force(trial) - change / time)) is None:
        return None
    better = model.respond(trial.source + correction)
    accurate = _distance(better, trial) <= 0.3 * _distance(trial, state) + 1e-12
    return better if accurate and better.free_energy <= state.free_energy + slack(state) else None


def _flow(state: State) -> Iterator[State]:
    """Until Newton's method is safe from there."""
    time = 1.0
    while True:
        later = _implicit(state, time) if time >= 1 else None
        if later is None:
            later, time = _explicit(state), time / 4 if time >= 1 else 1.5 * time
        else:
            time *= 3
        moved, state = _distance(later, state), later
        yield state
        residual = peak(state.model.polarize(state.field) - state.m)
        if residual <= 1e-14 * peak(state.model.moments) or (time > 1e6 and moved < 1e-6):
            return


def _nudged(saddle: State, mode: Array) -> State | None:
    """The nearest state along an unstable mode whose F is plainly lower."""
    model = saddle.model
    mode = mode * (model.moments > 0)
    change = mode * (peak(saddle.source) + 1 / peak(model.gain)) / peak(mode)
    for size in np.geomspace(1e-4, 0.3, 8):
        trials = [model.respond(saddle.source + sign * size * change) for sign in (1, -1)]
        lower = min(trials, key=lambda trial: trial.free_energy)
        if lower.free_energy < saddle.free_energy - 10 * noise(saddle):
            return lower
    return None


def relax(model: Model, settings: Settings) -> Iterator[Move]:
    start = settings.start or State(model, model.saturation())
    yield Move(start)
    state: State | None = _thawed(start)
    while state is not None:
        for reached in _flow(state):
            yield Move(reached)
        for move in settle(reached, settings.tol):
            yield Move(move.state)
        assert move.stop is not None
        stop, mode = judge(move.state) if move.stop.converged else (move.stop, None)
        state = None if mode is None else _nudged(move.state, mode)
    if stop.optimality in ("global", "local"):
        lead = "It is the nearest minimum downhill of the start."
        known = assess(model, move.state, Stop(True, lead), settings.tol)
        stop = (
            known if known.optimality == "global" else stop._replace(reason=f"{lead} {stop.reason}")
        )
    yield Move(move.state, stop)
