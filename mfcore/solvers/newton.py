"""`newton`: Newton's method from one start. `auto`: the fastest way to the best answer."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..model import Model, State
from .descent import descend, noise
from .ferromagnet import Ferromagnet, ferromagnet_in
from .protocol import TOLERANCE, Move, Settings, Stop
from .search import search


def newton(model: Model, settings: Settings) -> Iterator[Move]:
    if (exact := ferromagnet_in(model)) and exact.whole:
        yield from exact.moves(settings.start, settings.tol, accelerate=False)
        return
    start = settings.start or State(model, model.saturation())
    yield Move(start)
    yield from descend(model.respond(start.field), settings.tol)


def auto(model: Model, settings: Settings) -> Iterator[Move]:
    exact = ferromagnet_in(model)
    if exact is None:
        return search(model, settings)
    if exact.whole:
        return exact.moves(settings.start, settings.tol, accelerate=True)
    return _in_parts(model, exact, settings)


def lowest_found(model: Model) -> tuple[State, Stop]:
    """Where `auto` ends with its defaults."""
    (last,) = deque(auto(model, Settings(TOLERANCE * model.unit, 100_000)), maxlen=1)
    assert last.stop is not None
    return last.state, last.stop


def _in_parts(model: Model, exact: Ferromagnet, settings: Settings) -> Iterator[Move]:
    """The ferromagnetic parts are solved once, and only the others are searched."""
    known, verdict = exact.solved(settings.tol)
    assert verdict is not None
    settled = exact.paper.moments > 0
    m, source = known.model.vectors(known.m), known.model.vectors(known.source)
    rest = model.only(~settled)
    start = settings.start and State(rest, settings.start.m * ~settled)
    for state, stop in search(rest, settings._replace(start=start)):
        others = state.model.vectors(state.source)
        whole = State(model, m + state.model.vectors(state.m), np.where(settled, source, others))
        if stop and stop.converged and not verdict.converged:
            stop = stop._replace(converged=False, reason=verdict.reason, optimality="none")
        if stop and stop.lower_bound is not None:
            stop = stop._replace(lower_bound=stop.lower_bound + known.free_energy - noise(known))
        yield Move(whole, stop)
