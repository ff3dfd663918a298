"""Many states of one model, moved downhill together.

A state is the field u that polarizes each spin, and F falls along h − u. The steps are Nesterov's,
and each state has its own step length and momentum.

Fields are in units of the strongest that a spin can feel, and every result is rounded to single
precision. So a model in other units takes the very same steps.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Model, State
from ...numerics.arrays import Array, Indices, peak
from ...numerics.pacing import checkpoint

#: Fields of several states, as (components, states, sites).
Stack = NDArray[np.float32]

#: States move in groups of up to this many numbers, which stay in the cache.
_GROUP = 16_000
_FIRST_STEP, _SHORTEST_STEP = 0.3, 0.02


def _products(a: Stack, b: Stack) -> Stack:
    return np.einsum("crn,crn->r", a, b)


class Flock(NamedTuple):
    """States on their way down."""

    fields: Stack
    #: Where the last step led before momentum was added.
    anchors: Stack
    #: Each state's step length, and its steps since it last went uphill.
    lengths: Stack
    runs: Stack

    @classmethod
    def at_rest(cls, fields: Stack) -> "Flock":
        fields = np.array(fields, np.float32, order="C")
        runs = np.zeros(fields.shape[1], np.float32)
        return cls(fields, fields.copy(), runs + _FIRST_STEP, runs)

    def only(self, kept: Indices | slice) -> "Flock":
        return Flock(self.fields[:, kept], self.anchors[:, kept], *(x[kept] for x in self[2:]))


class Stepper:
    """A model in the search's units."""

    def __init__(self, model: Model) -> None:
        self.model = model
        moment = peak(model.moments) or 1.0
        self.field_unit = max(model.coupling.row_sum * moment, peak(model.field)) or 1.0
        self.energy_unit = self.field_unit * moment * model.free_sites
        self.applied = self.scaled(model.field[None])
        self._shares = model.moments / moment
        self._pull = (model.moments > 0) * (moment / self.field_unit)

    def scaled(self, fields: Array) -> Stack:
        """The stack of fields that are given as (states, components, sites)."""
        return (fields / self.field_unit).astype(np.float32).swapaxes(0, 1)

    def state(self, field: Stack) -> State:
        return self.model.respond(field.astype(float) * self.field_unit)

    def advance(self, flock: Flock, steps: int, cooling: float = 1.0) -> Array:
        """Move the flock in place, at `cooling` times the model's β. Returns each state's F."""
        size = max(1, _GROUP // self.model.field.size)
        groups = [flock.only(slice(k, k + size)) for k in range(0, len(flock.runs), size)]
        return np.concatenate([self._advance(group, steps, cooling) for group in groups])

    def _advance(self, flock: Flock, steps: int, cooling: float) -> Array:
        model = self.model
        law = model.spin if cooling == 1 else model.spin.cooled(cooling)
        gain = model.gain * (cooling * self.field_unit)

        def evaluate(u: Stack) -> tuple[Array, Array, Array]:
            checkpoint()
            t = (u * gain).reshape(len(u), -1)
            m = law.mean(t).reshape(u.shape)
            m *= self._shares
            return t, m, model.coupling(m.swapaxes(0, 1)).swapaxes(0, 1)

        def rounded(u: Stack, m: Array, pull: Array) -> tuple[Stack, Stack]:
            force = np.multiply(pull, self._pull, out=np.empty_like(u), casting="same_kind")
            force += self.applied
            force -= u
            return m.astype(np.float32), force

        u, anchor, length, run = (np.ascontiguousarray(x) for x in flock)
        t, exact, pull = evaluate(u)
        m, force = rounded(u, exact, pull)
        for _ in range(steps):
            ahead = length[:, None] * force
            ahead += u
            moved = ahead - anchor
            moved *= (run / (run + 3))[:, None]
            moved += ahead
            t, exact, pull = evaluate(moved)
            new_m, new_force = rounded(moved, exact, pull)
            change = new_m - m
            before, after = _products(force, change), _products(new_force, change)
            # The secant gives the curvature along the step, and the trapezoid rule the fall of F.
            stiff = length * (before - after) > 1.2 * _products(moved - u, change)
            length = np.where(
                stiff, np.maximum(0.7 * length, _SHORTEST_STEP), np.minimum(1.04 * length, 1)
            )
            run = (run + 1) * (before + after >= 0)
            u, anchor, m, force = moved, ahead, new_m, new_force
        for kept, value in zip(flock, (u, anchor, length, run), strict=True):
            kept[...] = value
        balance = u - pull * (self._pull / 2) - model.field[:, None] / self.field_unit
        log_z = law.log_partition(t).reshape(u.shape[1:]).sum(axis=1)
        inner = np.einsum("crn,crn->r", exact, balance) / model.free_sites
        return inner - log_z / (cooling * model.beta * self.energy_unit)
