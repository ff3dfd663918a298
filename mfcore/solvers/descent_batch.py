"""The descent on F: truncated Newton steps with backtracking, for a whole batch at once.

The variable is the field that polarizes the spins (`source`). It has no bounds, so no step can
leave the set of possible means, and F needs no inverse of the activation. Each step evaluates the
spins once. A member whose F rose tries a shorter step, while the others go on.
"""

from typing import NamedTuple

import numpy as np

from ..model import Model, State
from ..model.batch import Batch, States, peaks, times
from ..model.hessian import Hessian
from ..numerics.arrays import EPSILON, Array
from ..numerics.pacing import checkpoint
from .protocol import TOLERANCE

#: F stays level while the field on a frozen spin shrinks by halves, so this must outlast that.
_IDLE_STEPS = 120
#: The most that one step is meant to move a spin, over the largest moment.
_RADIUS = 1.0
#: A state of more numbers than this may be a texture, and a step of one has this many amendments.
_SMALL, _GRACE = 24, 3
#: A small state that takes more steps than this is treated likewise.
_USUAL_STEPS = 15


class Ends(NamedTuple):
    """Where each member's descent stopped."""

    source: Array
    m: Array
    free_energy: Array
    #: The rounding error of F.
    noise: Array
    #: Whether F is stationary there.
    converged: np.ndarray

    def take(self, members: np.ndarray) -> "Ends":
        return Ends(*(values[..., members] for values in self))

    def put(self, members: np.ndarray, others: "Ends") -> None:
        for values, new in zip(self, others, strict=True):
            values[..., members] = new

    def state(self, member: int, model: Model) -> State:
        """One of them, as a state of its own model."""
        m, source = (np.ascontiguousarray(x[..., member]) for x in (self.m, self.source))
        return State(model, m, source)


class _Newton(NamedTuple):
    change: Array
    #: How far it moves the spins, to first order.
    distance: Array
    #: The force is down to rounding.
    at_rest: np.ndarray
    #: The step is so short that it is the last.
    final: np.ndarray
    #: The force over the field.
    miss: Array


def _newton(states: States, wanted: np.ndarray, tol: Array, astray: np.ndarray) -> _Newton:
    """The step for the members that are `wanted`. Those `astray` mend only their stiff modes."""
    batch, force = states.batch, states.field - states.source
    size, strongest = peaks(force), peaks(states.field)
    scale = strongest + batch.row_sum * peaks(states.m)
    floor = (batch.law.rounding + 8 * EPSILON) * scale
    at_rest = size <= floor
    miss = size / np.maximum(scale, size + 1e-300)
    # No more accuracy than the nonlinearity allows, or than rounding leaves.
    rtol = np.maximum(miss if batch.size <= _SMALL else np.sqrt(miss), 1e-6)
    rtol = np.minimum(np.maximum(rtol, 0.2 * floor / (size + 1e-300)), 0.2)
    rtol = np.where(astray, 0.1, rtol)
    hessian = Hessian(batch, states.susceptibility)
    y, definite = hessian.solve(hessian.root(force * (wanted & ~at_rest)), rtol, 500)
    step = hessian.root(y)
    # For an exact step, D^−½ y equals `pull`. For a rough one, the first is right where a spin is
    # soft, and the second is safe where it is saturated and D vanishes.
    pull = force + batch.couple(step) * batch.free
    strength = batch.row_sum if len(batch) == 1 else np.tile(batch.row_sum, len(batch.moments))
    soft = states.susceptibility.mapped(lambda d: np.sqrt(d) * strength / (d * strength + 1))
    stiff = states.susceptibility.mapped(lambda d: 1 / (d * strength + 1))
    change, distance = times(soft, y) + times(stiff, pull), peaks(step)
    linear = size * batch.beta * batch.largest_moment < 0.1
    short = distance * np.maximum(1e3 * rtol, 1.0) <= tol
    return _Newton(
        change, distance, at_rest, definite & linear & short, size / (strongest + 1e-300)
    )


def _either(moved: np.ndarray, new: Ends, old: Ends) -> Ends:
    chosen = Ends(*(np.where(moved, one, other) for one, other in zip(new, old, strict=True)))
    return chosen._replace(converged=new.converged)


class Descent:
    """Call `step` until `running` is empty. `ends` holds the lowest state of each member so far."""

    def __init__(self, batch: Batch, source: Array, tol: float = np.inf) -> None:
        count = len(batch)
        #: The members that are still on their way.
        self.running = np.arange(count)
        self._batch, self._trial = batch, source * batch.free
        # The proof needs a stationary point, so a looser `tol` does not stop the descent earlier.
        self._tol = np.minimum(tol, TOLERANCE * batch.largest_moment / 4)
        #: Where they are.
        self.latest = Ends(
            self._trial, 0 * source, np.full(count, np.inf), np.zeros(count), np.zeros(count, bool)
        )
        self._ends = Ends(*(values.copy() for values in self.latest))
        self._radius, self._distance = np.full(count, _RADIUS), np.zeros(count)
        self._lowest, self._idle = np.full(count, np.inf), np.zeros(count)
        self._final, self._flat = np.zeros((2, count), bool)
        self._grace = np.zeros(count, int)
        self._steps = 0
        #: What the last step evaluated.
        self.states: States

    @property
    def ends(self) -> Ends:
        self._ends.put(self.running, self.latest)
        return self._ends

    def step(self) -> np.ndarray:
        """One evaluation of all running members. Returns which of them moved."""
        checkpoint()
        batch, base = self._batch, self.latest
        states = batch.respond(self._trial)
        noise, taken = states.noise(), self._trial - base.source
        # Asking for some gain when the spins move rules out a cycle between equal states.
        gain = 1e-10 * batch.inner(taken, states.m - base.m)
        moved = states.free_energy <= base.free_energy - gain + noise
        if self._final.all():
            reached = Ends(states.source, states.m, states.free_energy, noise, self._final)
            self.latest = reached if moved.all() else _either(moved, reached, base)
            self.stop(self._final)
            return moved
        self.states = states
        # A texture slides along a valley that is all but flat, and curved. A long step leaves its
        # floor, and is given a few short ones to come back before it is judged.
        astray = ~moved & ~self._final & (self._grace > 0)
        newton = _newton(states, (moved | astray) & ~self._final, self._tol, astray)
        converged = self._final | (moved & newton.at_rest)
        reached = Ends(states.source, states.m, states.free_energy, noise, converged)

        shrunk = np.where(astray, self._radius, self._distance / 2)
        self._radius = np.where(moved, np.minimum(2 * self._radius, _RADIUS), shrunk)
        distance = newton.distance / batch.largest_moment
        reach = 2 * (peaks(states.field) + peaks(states.source))
        reach += 1 / (batch.beta * batch.largest_moment)
        share = reach / np.maximum(peaks(newton.change), reach)
        share = np.minimum(share, (self._radius + 1e-3) / np.maximum(distance, self._radius + 1e-3))
        change = share * newton.change
        self._distance = np.where(moved, share * distance, self._distance / np.where(astray, 1, 3))
        self._steps += 1
        if batch.size > _SMALL or self._steps > _USUAL_STEPS:
            flat = newton.miss < 1e-2 * distance
            self._flat = np.where(moved, flat | self._flat & (self._grace < _GRACE), self._flat)
            self._grace = np.where(astray, self._grace - 1, _GRACE * self._flat)
        if not moved.all():
            reached = _either(moved, reached, base)
            change = np.where(moved, change, np.where(astray, taken + change, taken / 3))
        self.latest, self._trial = reached, reached.source + change
        self._final = moved & newton.final

        self._idle = (self._idle + 1) * (reached.free_energy >= self._lowest)
        self._lowest = np.minimum(self._lowest, reached.free_energy - 100 * reached.noise)
        self.stop(converged | (self._idle > _IDLE_STEPS))
        return moved

    def stop(self, done: np.ndarray) -> None:
        """End the descents that are marked, among the running ones."""
        if not done.any():
            return
        self._ends.put(self.running[done], self.latest.take(done))
        kept = np.flatnonzero(~done)
        self.running, self.latest = self.running[kept], self.latest.take(kept)
        if len(kept):
            self._batch, self._trial = self._batch.take(kept), self._trial.take(kept, axis=-1)
            for name in (
                "_tol",
                "_radius",
                "_distance",
                "_lowest",
                "_idle",
                "_final",
                "_flat",
                "_grace",
            ):
                setattr(self, name, getattr(self, name)[kept])


def stationary(batch: Batch, source: Array, most_steps: int = 1500) -> Ends:
    """Down to a stationary point, which a symmetric start may leave at a saddle."""
    descent = Descent(batch, source)
    for _ in range(most_steps):
        if not len(descent.running):
            break
        descent.step()
    return descent.ends
