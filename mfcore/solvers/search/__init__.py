"""The lowest minimum that many starts find, for models outside the theorems."""

from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np

from ...model import Model, State
from ...model.batch import Batch
from ...proofs.lower_bound import lower_bound, may_be_proved
from ...proofs.optimality import FACTORISED_ROWS, proved_global
from ...proofs.smallest_cell import smallest_cell
from ..descent import PROOF, descend, judge, noise, settle, stop_at
from ..protocol import Move, Settings, Stop
from .flock import Stepper
from .race import Race
from .rounds import Rounds
from .small import SMALL_CELL, search_small

_TRIAL_STEPS, _POLISH_STEPS = 40, 1500
#: The largest matrix that the lower bound factorises, at the default effort.
_BOUND_ROWS = 1200
#: A smaller cell is not sought for more sites than this, as its proof lists every bond.
_MOST_FOLDED = 64


def search(model: Model, settings: Settings) -> Iterator[Move]:
    """After the start, each move is the best state so far."""
    yield Move(State(model, model.saturation()))
    best: State | None = None
    for move in _moves(model, settings):
        if move.stop is not None:
            yield move
            return
        if best is None or move.state.free_energy < best.free_energy - noise(best):
            best = move.state
            yield move


def _moves(model: Model, settings: Settings) -> Iterator[Move]:
    """The first move with a stop is the answer."""
    state = model.respond(model.molecular_field(model.saturation()))
    yield Move(state)
    # Above the transition, one descent from disorder ends in the proved minimum. A ferromagnet in a
    # field gets there from saturation too.
    plain = model.coupling.nonnegative and model.spin.concave and model.field.any()
    if not plain and may_be_proved(hot := model.respond(model.field)):
        yield from _trial(hot, settings)
    if settings.start is None and model.options.effort <= 1:
        yield from _in_small_cell(model, settings)
    race = Race(Stepper(model))
    # Many models are proved after one descent, from saturation.
    if race.small or model.coupling.nonnegative:
        state = yield from _trial(state, settings)
        yield from map(Move, race.run(race.batch.scaled(state.source[None])))
    else:
        yield from map(Move, race.run(race.batch.scaled(state.source[None]), laps=3))
        if race.entries[0].slack < 1e-4 * abs(race.lowest) and may_be_proved(race.leader):
            yield from _trial(race.leader, settings)

    rounds = Rounds(race)
    yield from map(Move, rounds.opening())
    if may_be_proved(race.leader):
        polished = yield from _trial(race.leader, settings)
        race.entries[0] = race.entries[0]._replace(polished=polished)
    yield from map(Move, rounds.rest(model.options.effort))
    # Last, so that it changes nothing unless it leads to a lower minimum.
    if settings.start is not None:
        yield from map(Move, race.run(race.batch.scaled(settings.start.source[None])))
    found = yield from _polish(race, settings)
    yield _reported(found, *race.tally(race.value(found.state)))


def _in_small_cell(model: Model, settings: Settings) -> Iterator[Move]:
    """All starts at once, which ends the search if they find a simple landscape."""
    if model.sites.count > _MOST_FOLDED:
        return
    folding = smallest_cell([model])
    if len(folding.weights) * model.spin.components > SMALL_CELL:
        return
    found = search_small(Batch.of([model], folding), model.options.seed)
    if not found.simple[0]:
        return
    best = np.where(
        found.levels <= found.levels.min() + found.margin / 100, found.kinds, 99
    ).argmin()
    source, m = (folding.unfold(values[..., best, 0]) for values in found.ends[:2])
    move = Move(State(model, m, source), stop_at(found.kinds[best, 0], model))
    if folding.merges:
        move = Move(move.state, judge(move.state)[0])
        if move.stop and move.stop.optimality == "none":
            *_, move = descend(move.state, settings.tol)
    if move.stop is not None and move.stop.optimality == "global":
        yield move
    elif _at_minimum(move):
        yield _reported(move, int(found.hits[0]), len(found.kinds))


def _trial(state: State, settings: Settings) -> Generator[Move, None, State]:
    """Newton's steps, which end the search if they reach a proved minimum."""
    for move in islice(settle(state, settings.tol), _TRIAL_STEPS):
        proved = move.stop is not None and move.stop.converged and proved_global(move.state)
        yield Move(move.state, Stop(True, PROOF, "global") if proved else None)
    return move.state


def _polish(race: Race, settings: Settings) -> Generator[Move, None, Move]:
    """Newton's method, in double precision, from each entry that may end lowest."""
    found: Move | None = None
    for entry in race.rivals(4):
        if found is not None and _at_minimum(found):
            hopeless = entry.value - entry.slack > race.value(found.state)
            if hopeless or not race.small:
                continue
        for move in islice(descend(race.state(entry), settings.tol), _POLISH_STEPS):
            yield move if move.stop and move.stop.optimality == "global" else Move(move.state)
        if found is None or _improves(move, found):
            found = move
    assert found is not None
    return found


def _at_minimum(move: Move) -> bool:
    return move.stop is not None and move.stop.optimality == "local"


def _improves(move: Move, best: Move) -> bool:
    """A minimum beats an unfinished descent. Between equals, the earlier stays."""
    if _at_minimum(move) != _at_minimum(best):
        return _at_minimum(move)
    return move.state.free_energy < best.state.free_energy - 100 * noise(best.state)


def _reported(found: Move, hits: int, tried: int) -> Move:
    state, stop = found
    rows = min(_BOUND_ROWS * state.model.options.effort**0.5, FACTORISED_ROWS)
    stop = stop or Stop(False, "The last descent did not come to rest.", "none")
    reason = f"The lowest point from {tried} starts, reached by {hits} of them. {stop.reason}"
    bound = lower_bound(state, int(rows))
    return Move(
        state, stop._replace(reason=reason, starts=tried, starts_at_minimum=hits, lower_bound=bound)
    )
