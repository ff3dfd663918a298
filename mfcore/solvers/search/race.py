"""Starts descend side by side, and those that cannot catch up with the lowest are dropped."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model import State
from ...numerics.arrays import Indices, dots
from ...numerics.pacing import checkpoint
from .flock import Flock, Stack, Stepper

#: A difference of F, in the batch's unit, that only rounding makes.
_GRAIN = 1e-13
#: The steps between two looks at F, and the most such laps.
_LAP, _LAPS = 15, 30
#: A descent is taken to have at most this many times its latest fall still ahead.
_HOPE = 6
#: Up to this many numbers a state, a step costs little more than calling numpy.
SMALL = 600
#: The entries whose states are kept.
_KEPT, _NONE = 64, np.empty(0, np.float32)


class Entry(NamedTuple):
    """Where one descent stopped."""

    value: float
    #: How much lower it might have got.
    slack: float
    field: Stack
    #: False if it was made from the results of other descents.
    independent: bool
    #: The state that Newton's method has since reached from it.
    polished: State | None = None


class Race:
    """Its generators yield each state that is lower than all before it."""

    def __init__(self, batch: Stepper) -> None:
        self.batch = batch
        #: Lowest first, and among equals the earliest.
        self.entries: list[Entry] = []
        self._record = np.inf
        self.small = batch.model.field.size <= SMALL
        #: The relative fall in a lap that ends a descent.
        self._at_rest = 1e-9 if self.small else 1e-6

    @property
    def lowest(self) -> float:
        return self.entries[0].value if self.entries else np.inf

    @property
    def leader(self) -> State:
        return self.state(self.entries[0])

    def state(self, entry: Entry) -> State:
        return entry.polished or self.batch.state(entry.field)

    def value(self, state: State) -> float:
        return state.free_energy / self.batch.energy_unit

    def glance(self, fields: Stack) -> Iterator[State]:
        """Look at states that are still on their way."""
        flock = Flock.at_rest(fields)
        yield from self._lead(flock, self.batch.advance(flock, 0))

    def _lead(self, flock: Flock, values: np.ndarray) -> Iterator[State]:
        first = int(np.rint(values / _GRAIN).argmin())
        if values[first] < self._record - _GRAIN:
            self._record = values[first]
            yield self.batch.state(flock.fields[:, first])

    def run(self, fields: Stack, independent: bool = True, laps: int = _LAPS) -> Iterator[State]:
        flock, last, earlier = Flock.at_rest(fields), np.inf, np.full(fields.shape[1], np.inf)
        for lap in range(laps):
            values = np.rint(self.batch.advance(flock, _LAP) / _GRAIN) * _GRAIN
            yield from self._lead(flock, values)
            fall = np.abs(last - values)
            # One that gathers speed is leaving a saddle.
            hope = _HOPE * np.where(fall > 0.8 * earlier, 4, 1)
            if not (independent or self.small) and lap > 4:
                hope *= 0
            done = values - hope * fall > min(self.lowest, values.min())
            done |= (fall <= self._at_rest * np.abs(values) + _GRAIN) | (lap == laps - 1)
            self.entries += [
                Entry(values[k], _HOPE * fall[k], flock.fields[:, k].copy(), independent)
                for k in np.flatnonzero(done)
            ]
            self.entries.sort(key=lambda entry: entry.value)
            self.entries[_KEPT:] = [
                Entry(*e[:2], _NONE, e.independent) for e in self.entries[_KEPT:]
            ]
            if done.all():
                return
            flock, last, earlier = flock.only(np.flatnonzero(~done)), values[~done], fall[~done]

    def rivals(self, count: int) -> list[Entry]:
        """The lowest entries that differ in F."""
        kept = self.entries[:1]
        for entry in self.entries[:_KEPT]:
            if len(kept) < count and not self.reached(entry, kept[-1].value):
                kept.append(entry)
        return kept

    def best_by_part(self, parts: Indices) -> Stack:
        """For each of the parts that no bond joins, its lowest state in any entry."""
        model, best = self.batch.model, self.entries[0].field
        lowest = np.full(parts.max() + 1, np.inf)
        for entry in self.entries[:_KEPT]:
            checkpoint()
            state = self.batch.state(entry.field)
            terms = dots(state.m, state.source - (state.field + model.field) / 2)
            terms -= model.spin.log_partition(model.gain * state.source) / model.beta
            values = np.bincount(parts, terms) / self.batch.energy_unit
            lower = values < lowest - _GRAIN
            best, lowest = (
                np.where(lower[parts], entry.field, best),
                np.where(lower, values, lowest),
            )
        return best[:, None]

    def tally(self, value: float) -> tuple[int, int]:
        """How many independent starts reached this F, and how many there were."""
        tried = [entry for entry in self.entries if entry.independent]
        return max(1, sum(self.reached(entry, value) for entry in tried)), len(tried)

    @staticmethod
    def reached(entry: Entry, value: float) -> bool:
        """Whether the descent ended at this F, as nearly as it can tell."""
        return entry.value - value <= min(4 * entry.slack, 3e-5 * abs(value)) + 100 * _GRAIN
