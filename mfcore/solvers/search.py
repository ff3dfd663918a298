"""The lowest minimum that descents from several starts find, for models outside the theorems."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from ..model import Model, State
from ..numerics.arrays import peak
from ..theory.critical import leading_mode
from .descent import descend, noise
from .protocol import Move, Settings, Stop

_STEPS_A_START = 1500


def _random_starts(model: Model) -> int:
    """Small models can afford more. Where all couplings agree, the fixed starts find the phases."""
    if model.coupling.nonnegative and model.field.min() >= 0:
        return 2
    return int(np.clip(2400 / model.sites.count**0.5 / 8, 2, 40))


def _starts(model: Model, given: State | None, best: Callable[[], State]) -> Iterator[State]:
    """Saturation, disorder, the leading mode, then random states and kicks to the best so far."""
    spin, moments = model.spin, model.moments

    def after(m: np.ndarray) -> State:
        return model.respond(model.molecular_field(m))

    yield after(model.saturation())
    yield model.respond(model.field)
    mode = leading_mode(model, rtol=1e-3)[1]
    if mode.any():
        yield after(mode * (peak(moments) / peak(mode)))
        yield after(mode * (-peak(moments) / peak(mode)))
    for sign in (1.0, -1.0):
        yield after(sign * moments * spin.saturated(model.preferred_axis[:, None]))

    rng = np.random.default_rng(model.scenario.seed)
    strength = 0.5 * peak(moments) * model.coupling.row_sum
    for attempt in range(_random_starts(model)):
        scatter = strength * spin.observe(spin.random(rng, moments.shape))
        scatter *= rng.uniform(0.2, 1.0, moments.shape)
        if attempt % 2:
            kicked = rng.random(moments.shape) < rng.uniform(0.1, 0.5)
            scatter = np.where(kicked, scatter, best().source)
        yield model.respond(scatter)
    # Last, so that it changes nothing unless it leads to a lower minimum.
    if given is not None:
        yield model.respond(given.source)


def search(model: Model, settings: Settings) -> Iterator[Move]:
    best = Move(State(model, model.saturation()))
    yield best
    budget, tried = settings.max_steps - 1, 0
    found: Move | None = None

    def lowest_so_far() -> State:
        return (found or best).state

    for start in _starts(model, settings.start, lowest_so_far):
        for move in islice(descend(start, settings.tol), _STEPS_A_START):
            if move.stop is not None and move.stop.optimality == "global":
                yield move
                return
            if budget == 0:
                reason = f"max_steps = {settings.max_steps} ended the search after {tried} starts."
                yield Move((found or move).state, Stop(False, reason, "none"))
                return
            budget -= 1
            yield Move(move.state)
        tried += 1
        if found is None or _improves(move, found):
            found = move
    assert found is not None
    if found.stop is None:
        yield Move(found.state, Stop(False, f"None of {tried} descents came to rest.", "none"))
    else:
        reason = f"The lowest point reached from {tried} starts. {found.stop.reason}"
        yield Move(found.state, found.stop._replace(reason=reason))


def _improves(move: Move, best: Move) -> bool:
    """A minimum beats an unfinished descent. Between equals, the earlier stays."""
    ranks = [m.stop is not None and m.stop.optimality == "local" for m in (move, best)]
    if ranks[0] != ranks[1]:
        return ranks[0]
    return move.state.free_energy < best.state.free_energy - 100 * noise(best.state)
