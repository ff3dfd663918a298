"""What a solver is: a generator of moves, the first of which is its start."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..model import Model, Optimality, State

#: The default tolerance, in units of `Model.unit`.
TOLERANCE = 1e-10


class Settings(NamedTuple):
    #: On m.
    tol: float
    max_steps: int
    #: In the whole model's coordinates.
    start: State | None = None
    #: On the paper's ε, which goes as the square of the moments.
    step_tol: float = 0.0


class Stop(NamedTuple):
    """Why a solver stopped. One that has judged its own answer sets `optimality`."""

    converged: bool
    reason: str
    optimality: Optimality | None = None
    error_bound: float | None = None
    #: What a search adds where it has no proof. See `Solution`.
    starts: int | None = None
    starts_at_minimum: int | None = None
    lower_bound: float | None = None


class Move(NamedTuple):
    state: State
    #: Set on the last move.
    stop: Stop | None = None


class Method(NamedTuple):
    run: Callable[[Model, Settings], Iterator[Move]]
    default_steps: int
    #: Why the method cannot take a model, or None if it can.
    objection: Callable[[Model], str | None] = lambda model: None


def starting_state(model: Model, start: State | None) -> State:
    """`start`, or else saturation; in the projected coordinate X if it fits there."""
    if start is None:
        start = State(model, model.saturation())
    projected = model.projected
    return (projected and start.within(projected)) or start
