"""Minima at any points of a sweep, each sorted into its phase.

A search for a root is written as a generator, which yields the descents that it needs and is sent
their results. `Survey.run` advances any number of searches together, with one batch a round.
"""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, permutations
from typing import NamedTuple, TypeVar

import numpy as np

from ...numerics.arrays import Array, peak
from ...numerics.pacing import checkpoint
from ...numerics.values import Values
from ..family import Family, Minima
from .symmetry import Broken, Symmetry
from .textures import Texture, periods, texture

Point = tuple[float, ...]

#: Spins that differ by less than this, in units of the moment, are the same. At a transition F is
#: so flat that a solution is known only to the second figure.
_EXACT, _FLAT = 1e-6, 1e-2
_RUNGS = 4
#: A state of a longer period than this, in cells, is classed by its `Texture`.
_SHORT_PERIOD = 4
#: States whose invariants differ by less than this are the same state.
SAME_STATE = 1e-4
#: A batch holds at most this many numbers.
_BATCH = 2_000_000


@dataclass(eq=False)
class Phase:
    """A class of states, with the most strongly ordered of those that were lowest somewhere."""

    broken: Broken
    texture: Texture | None
    example: Array
    #: The mean square of the example's order, or −1 until a lowest state has been seen.
    order: float = -1.0
    #: At how many points of the grid it is lowest, leaving out those where a key is zero.
    count: int = 0
    #: Whether states of other symmetries tie with it.
    degenerate: bool = False
    #: The phase that this one turned out to be a part of.
    within: Phase | None = None

    @property
    def whole(self) -> Phase:
        return self if self.within is None else self.within.whole

    def grows_from(self, other: Phase) -> bool:
        """Whether it can set in continuously, which only ever breaks more symmetries."""
        unsure = self.texture or other.texture or self.degenerate or other.degenerate
        return bool(unsure) or self.broken.includes(other.broken)

    def join(self, other: Phase) -> None:
        if self.whole is not other.whole:
            self.whole.within = other.whole


@dataclass(eq=False, slots=True)
class Sample:
    """A stationary state at one point."""

    point: Point
    source: Array
    free_energy: float
    invariants: Array
    found_as: Phase
    #: The lowest mode of F's Hessian, or NaN if nobody asked for it.
    stiffness: float = np.nan
    #: Whether that mode is soft and F has a cubic term along it.
    skewed: bool = False

    @property
    def phase(self) -> Phase:
        return self.found_as.whole

    def distance(self, other: Sample) -> float:
        return float(np.abs(self.invariants - other.invariants).max())

    def has_other_exchange(self, other: Sample) -> bool:
        """Whether m·J·m differs, with the J of a general point. Then so do the slopes of F."""
        order = max(self.invariants[0], other.invariants[0])
        return bool(np.abs(self.invariants - other.invariants)[1:3].max() > 1e-2 * order)

    def differs(self, other: Sample) -> bool:
        return self.phase is not other.phase or self.distance(other) > SAME_STATE


class Descent(NamedTuple):
    """A request to follow the state `start` to `point`."""

    start: Sample
    point: Point
    #: If not, a symmetric state stays so, even where it is unstable.
    leave_saddles: bool = False
    with_stiffness: bool = False


Result = TypeVar("Result")
Search = Generator[list[Descent], list[Sample], Result]


def has_long_period(symmetry: Symmetry, m: Array) -> bool:
    sites = symmetry.model.sites
    own, given = periods(symmetry.sublattices(m)[0], sites), periods(symmetry.copies, sites)
    return bool((np.divide(own, given) > _SHORT_PERIOD).any())


class Survey:
    """A scenario with one or two keys free, each between the ends of its range."""

    def __init__(self, values: Values, ranges: dict[str, tuple[float, float]]) -> None:
        self.values, self.keys = values, tuple(ranges)
        self.family = Family(values, self.keys)
        self.low, self.high = np.array(list(ranges.values())).T
        general = np.array([[0.3819, 0.7071], [0.8660, 0.2718]])[:, : len(ranges)]
        models = [self.family.model(self.low + x * (self.high - self.low)) for x in general]
        self.symmetry = Symmetry(models)
        #: Whether a descent costs so little that the number of rounds matters more than theirs.
        self.small = models[0].field.size <= 16
        #: How many descents have been made.
        self.descents = 0
        self._energy = min(x.coupling.row_sum * peak(x.moments) ** 2 for x in models)
        self._phases: dict[Hashable, Phase] = {}
        self._long: dict[tuple[float, ...], bool] = {}
        self.paramagnet = self._phase(self.symmetry.unbroken, 0 * models[0].field)
        #: The phases that the grid itself has met. They are followed however thin they get.
        self.wide: set[Phase] = set()
        #: Lowest states beside the boundaries, by phase, from which rivals are started.
        self._landmarks: dict[Phase, tuple[list[Sample], Array]] = {}

    def scale(self, axis: int, value: float) -> float:
        """What an error in a key is relative to: its value, unless that may be zero."""
        low, high = self.low[axis], self.high[axis]
        return max(abs(value), float(high - low) / 8 if low <= 0 <= high else 0.0)

    def tie(self, sample: Sample) -> float:
        """The difference in F that rounding could make."""
        return 2e-13 * (self._energy + abs(sample.free_energy))

    def is_lower(self, sample: Sample, other: Sample) -> bool:
        return sample.free_energy < other.free_energy - self.tie(other)

    def lowest(self, samples: Iterable[Sample]) -> Sample:
        """The first of those that tie for the lowest F."""
        best, *others = samples
        for sample in others:
            best = sample if self.is_lower(sample, best) else best
        return best

    def merge(self, one: Sample, other: Sample) -> bool:
        """Make one phase of two whose states tie, unless faint order could explain the tie."""
        rare, common = sorted((one.phase, other.phase), key=lambda phase: phase.count)
        expected = common.degenerate and rare is not self.paramagnet.whole
        if min(one.invariants[0], other.invariants[0]) < 1e-2 and not expected:
            return False
        if rare.count and one.has_other_exchange(other):  # They tie only on a line of jumps.
            return False
        rare.join(common)
        common.degenerate = True
        return True

    def absorb(self, *neighbours: Phase) -> None:
        """A degenerate phase takes in a neighbour that no point of the grid has, as its fringe."""
        for one, other in permutations(neighbours):
            if one.degenerate and not other.count and other is not self.paramagnet.whole:
                other.join(one)

    def has_wide_between(self, one: Phase, other: Phase) -> bool:
        """Whether a wide phase has the symmetry that it takes to lie between these two."""
        others = {phase.whole for phase in self.wide} - {one, other}
        return any(phase.grows_from(one) and phase.grows_from(other) for phase in others)

    def _is_long(self, broken: Broken, m: Array) -> bool:
        if broken.equal not in self._long:
            self._long[broken.equal] = has_long_period(self.symmetry, m)
        return self._long[broken.equal]

    def _phase(self, broken: Broken, m: Array) -> Phase:
        key: Hashable = broken
        found = None
        if self._is_long(broken, m):
            found = texture(m, self.symmetry.order(m[None])[0], self.symmetry.model.sites)
            rank = min(sum(broken.ranks), 2)
            turns_evenly = rank == 2 and broken.alike == self.symmetry.unbroken.alike
            key = (found.wavenumber, turns_evenly, rank) if found.single else found.skyrmions
        if key not in self._phases:
            self._phases[key] = Phase(broken, found, m.copy())
        return self._phases[key]

    def _broken_faintly(self, minima: Minima) -> list[Broken]:
        """For states in which a part of the order is so small that it may be an error."""
        symmetry, m = self.symmetry, minima.m
        error = np.clip(1e-9 / (np.abs(minima.stiffness) + 1e-30), _EXACT, _FLAT)
        size = np.sqrt(np.square(symmetry.order(m)).sum(axis=1).mean(axis=1))
        # A part of about the tolerance shows only some of what it breaks, so the tolerance is
        # raised until a further rise changes nothing.
        ladder = np.outer(np.clip(size / 100, _EXACT, error), 3.0 ** np.arange(_RUNGS))
        seen = iter(symmetry.broken(m.repeat(_RUNGS, axis=0), np.minimum(ladder, _FLAT).ravel()))
        found = []
        for ordered in size > error:
            rungs = list(islice(seen, _RUNGS))
            steady = next((a for a, b in pairwise(rungs) if a == b), rungs[-1])
            found.append(steady if ordered else symmetry.unbroken)
        return found

    def _classify(self, minima: Minima) -> list[Phase]:
        symmetry, m = self.symmetry, minima.m
        broken = symmetry.broken(m, np.full(len(m), _EXACT))
        ordered = np.flatnonzero([each != symmetry.unbroken for each in broken])
        if len(ordered):
            rough = symmetry.broken(m[ordered], np.full(len(ordered), _FLAT))
            faint = ordered[[each != broken[k] for k, each in zip(ordered, rough, strict=True)]]
            if len(faint):
                for k, each in zip(faint, self._broken_faintly(minima.only(faint)), strict=True):
                    broken[k] = each
        # Only a long period needs more than what it breaks.
        return [self._phases.get(each) or self._phase(each, m[k]) for k, each in enumerate(broken)]

    def samples(self, minima: Minima, points: Sequence[Point]) -> list[Sample]:
        phases, invariants = self._classify(minima), self.symmetry.invariants(minima.m)
        # What rounding left of an order would grow once the symmetric branch turns unstable.
        source = minima.source.copy()
        if len(plain := np.flatnonzero([phase is self.paramagnet for phase in phases])):
            source[plain] -= self.symmetry.moment * self.symmetry.order(source[plain])
        return list(map(Sample, points, source, minima.free_energy.tolist(), invariants, phases))

    def _descend(self, descents: list[Descent], leave_saddles: bool) -> list[Sample]:
        checkpoint()
        points = [descent.point for descent in descents]
        starts = np.array([descent.start.source for descent in descents])
        minima = self.family.minimise(np.array(points), starts, leave_saddles=leave_saddles)
        samples = self.samples(minima, points)
        asked = np.flatnonzero([descent.with_stiffness for descent in descents])
        if len(asked):
            some = minima.only(asked)
            for k, stiffness, skewed in zip(asked, some.stiffness, some.skewed, strict=True):
                samples[k].stiffness, samples[k].skewed = float(stiffness), bool(skewed)
        return samples

    def descend(self, descents: Sequence[Descent]) -> list[Sample]:
        self.descents += len(descents)
        results: dict[int, Sample] = {}
        size = max(1, _BATCH // self.symmetry.model.field.size)
        for leave in (False, True):
            chosen = [k for k, descent in enumerate(descents) if descent.leave_saddles == leave]
            for first in range(0, len(chosen), size):
                batch = chosen[first : first + size]
                found = self._descend([descents[k] for k in batch], leave)
                results.update(zip(batch, found, strict=True))
        return [results[k] for k in range(len(descents))]

    def run(self, searches: Sequence[Search[Result]]) -> list[Result]:
        """The result of each search."""
        results: dict[int, Result] = {}
        answers: dict[int, list[Sample] | None] = dict.fromkeys(range(len(searches)))
        while answers:
            asked = {}
            for k, answer in answers.items():
                try:
                    asked[k] = next(searches[k]) if answer is None else searches[k].send(answer)
                except StopIteration as end:
                    results[k] = end.value
            found = iter(self.descend([descent for some in asked.values() for descent in some]))
            answers = {k: [next(found) for _ in some] for k, some in asked.items()}
        return [results[k] for k in range(len(searches))]

    def remember(self, samples: Iterable[Sample]) -> None:
        """Keep these lowest states as rivals for the roots near them."""
        by_phase = {phase: list(kept) for phase, (kept, _) in self._landmarks.items()}
        for sample in samples:
            by_phase.setdefault(sample.phase, []).append(sample)
        self._landmarks = {
            phase: (kept, np.array([sample.point for sample in kept]))
            for phase, kept in by_phase.items()
        }

    def rivals(self, point: Point, besides: Iterable[Phase], most: int = 3) -> list[Sample]:
        """The nearest lowest state of each of the nearest other phases."""
        nearest, known = [], set(besides)
        for phase, (kept, points) in self._landmarks.items():
            if phase.whole not in known:
                distances = np.square((points - point) / (self.high - self.low)).sum(axis=1)
                nearest.append((distances.min(), kept[distances.argmin()]))
        return [sample for _, sample in sorted(nearest, key=lambda pair: pair[0])[:most]]
