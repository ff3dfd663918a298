"""The transitions on a segment along one key, between two lowest states.

A continuous one is the root of the lowest mode of F's Hessian on the more symmetric branch. A
first-order one is the root of the difference in F between two branches. Each root is then
checked for a third state that is lower there, which splits the segment.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .results import Order
from .survey import SAME_STATE, Descent, Point, Sample, Search, Survey

#: The relative accuracy of a root.
_RTOL = 1e-8
#: A change of the invariants below this, with no hysteresis, is taken to be smooth. It is the
#: jump at about 1e-5 from a critical point.
_SMOOTH = 1e-2
#: A stiffness within this of zero is a free mode, and below that an instability.
_FREE = 1e-10
#: The order just past a continuous transition is read where the stiffness has fallen this far.
_PAST = 1e-3
#: Where an order first shows, the stiffness is below this.
_SOFT = 1e-5
#: Where two branches cross and are less unstable than this, over less than this share of the key,
#: the phase between them is too thin to be drawn. It counts as their line of jumps, with a note.
_SLIVER, _SLIVER_WIDTH = 5e-4, 4e-3
#: How often a segment may be split within another.
_DEPTH = 12
#: The most rounds of a search for one root.
_ROUNDS = 40


class Crossing(NamedTuple):
    """A transition, with a lowest state close to it on each side."""

    point: Point
    order: Order
    below: Sample
    above: Sample
    #: Whether it is a jump that stands for a very thin phase.
    hides: bool = False
    #: Whether the state turns far past it at so little gain that rounding will soon hide the turn.
    flat: bool = False

    @property
    def sides(self) -> tuple[Sample, Sample]:
        return self.below, self.above


class Segment:
    """The searches along one line on which only the key `axis` varies."""

    def __init__(self, survey: Survey, axis: int, through: Point) -> None:
        self.survey, self.axis, self.through = survey, axis, through

    def _x(self, sample: Sample) -> float:
        return sample.point[self.axis]

    def _at(self, x: float) -> Point:
        return (*self.through[: self.axis], x, *self.through[self.axis + 1 :])

    def _tolerance(self, x: float) -> float:
        return _RTOL * self.survey.scale(self.axis, x)

    def _crossing(self, x: float, order: Order, *sides: Sample) -> Crossing:
        below, above = sorted(sides, key=self._x)
        return Crossing(self._at(x), order, below, above)

    def _through(self, depth: int, *stops: Sample) -> Search[list[Crossing]]:
        """The transitions between each of these lowest states and the next."""
        found = []
        for a, b in pairwise(sorted(stops, key=self._x)):
            found += yield from self.crossings(a, b, depth=depth + 1)
        return found

    def crossings(
        self, a: Sample, b: Sample, followed: list[Sample] | None = None, depth: int = 0
    ) -> Search[list[Crossing]]:
        """The transitions from `a` up to `b`. `followed` is each state at the other's point."""
        survey, middle = self.survey, (self._x(a) + self._x(b)) / 2
        if not a.differs(b):
            return []
        if depth > _DEPTH or self._x(b) - self._x(a) < self._tolerance(middle):
            return (yield from self._touching(a, b))
        onward, back = followed or (yield follow(a, b))
        gaps = {}
        for one, other in ((a, back), (onward, b)):
            if self._coexist(one, other, a, b):
                gaps[self._x(one)] = one.free_energy - other.free_energy
        if len(gaps) == 2 and max(map(abs, gaps.values())) < survey.tie(a):
            return self._degenerate(a, b)
        for start, there, other in ((a, onward, b), (b, back, a)) if len(gaps) < 2 else ():
            kept = there.phase is start.phase is not other.phase
            # A texture that is unstable only to sliding along the lattice stays what it is.
            if kept and there.stiffness < -(_SLIVER if start.phase.texture else _FREE):
                return (yield from self._instability(start, there, other, depth))
        return (yield from self._jump(a, b, gaps, depth))

    def _touching(self, a: Sample, b: Sample) -> Search[list[Crossing]]:
        """What parts two different states with no room between them."""
        point = self._at((self._x(a) + self._x(b)) / 2)
        ordered = min(a.invariants[0], b.invariants[0]) > SAME_STATE
        if a.distance(b) > _SMOOTH or (ordered and a.has_other_exchange(b)):
            return [Crossing(point, "first", a, b)]
        if a.phase is b.phase:
            return []
        again = yield [Descent(end, end.point, with_stiffness=True) for end in (a, b)]
        rare, common = sorted((a.phase, b.phase), key=lambda phase: phase.count)
        stiffness = min(end.stiffness for end in again)
        if (rare.texture and stiffness > _PAST) or (not rare.count and stiffness > _SOFT):
            # Nothing is soft, so only the description has changed: another wave has become the
            # strongest, or a part of the order vanishes with a key.
            rare.join(common)
            return []
        return [Crossing(point, "continuous", a, b)]

    def _degenerate(self, a: Sample, b: Sample) -> list[Crossing]:
        """Two branches with the same F throughout have no transition between them."""
        if a.phase is b.phase or self.survey.merge(a, b):
            return []
        order: Order = "first" if a.phase.count and b.phase.count else "continuous"
        return [Crossing(self._at((self._x(a) + self._x(b)) / 2), order, a, b)]

    @staticmethod
    def _coexist(one: Sample, other: Sample, a: Sample, b: Sample) -> bool:
        """Whether `one`, followed from `a`, and `other`, from `b`, are still on those branches."""
        return one.phase is a.phase and other.phase is b.phase and one.differs(other)

    def _spinodal(self, stable: Sample, unstable: Sample) -> Search[Sample]:
        """The branch where its stiffness is zero, by Anderson and Björck's false position."""

        def value(sample: Sample) -> float:
            # The gain 1 − stiffness grows exponentially at a low temperature.
            return -math.log(max(1 - sample.stiffness, 1e-6))

        if math.isnan(stable.stiffness):
            (stable,) = yield [Descent(stable, stable.point, with_stiffness=True)]
        if abs(stable.stiffness) < _FREE:
            return (yield from self._flat_spinodal(stable, unstable))
        if stable.stiffness < 0:
            return stable
        old, new, weight = stable, unstable, value(stable)
        for _ in range(_ROUNDS):
            share = value(new) / (value(new) - weight)
            x = self._x(new) + share * (self._x(old) - self._x(new))
            (trial,) = yield [Descent(stable, self._at(x), with_stiffness=True)]
            if trial.phase is not stable.phase:  # Rounding has carried it off the saddle.
                trial.stiffness = -abs(new.stiffness) / 2
            elif abs(trial.stiffness) < _FREE:
                return trial
            if (trial.stiffness > 0) == (new.stiffness > 0):
                shrink = 1 - value(trial) / value(new)
                weight *= shrink if shrink > 0.05 else 0.5
            else:
                old, weight = new, value(new)
            new, stable = trial, trial if trial.stiffness > 0 else stable
            if abs(self._x(new) - self._x(old)) < self._tolerance(x) / 100:
                break
        return stable

    def _flat_spinodal(self, stable: Sample, unstable: Sample) -> Search[Sample]:
        """By bisection, for a branch that has a free mode wherever it is stable."""
        far = self._x(unstable)
        while abs(far - self._x(stable)) > self._tolerance(far):
            places = np.linspace(self._x(stable), far, 6)[1:-1].tolist()
            trials = yield [Descent(stable, self._at(x), with_stiffness=True) for x in places]
            for trial in trials:
                if trial.stiffness < -_FREE or trial.phase is not stable.phase:
                    far = self._x(trial)
                    break
                stable = trial
        return stable

    def _instability(
        self, start: Sample, unstable: Sample, other: Sample, depth: int
    ) -> Search[list[Crossing]]:
        """The branch of `start` turns unstable on its way to `other`, if nothing came before."""
        survey = self.survey
        edge = yield from self._spinodal(start, unstable)
        x, room = self._x(edge), _PAST / -unstable.stiffness
        rivals = [other, *survey.rivals(edge.point, (start.phase, other.phase))]
        descents = [Descent(rival, edge.point) for rival in rivals]
        if room < 0.5:
            point = self._at(x + max(room, 1e-4) * (self._x(other) - x))
            descents += [Descent(state, point, leave_saddles=True) for state in (other, edge)]
        found = yield descents
        at_edge, past = found[: len(rivals)], survey.lowest(found[len(rivals) :] or [other])
        jumped = [
            state
            for state in at_edge
            if state.distance(edge) > SAME_STATE
            and not survey.is_lower(edge, state)
            and state.phase is not edge.phase
        ]
        # Two branches may each turn unstable just where they cross, as every mixture ties there.
        far = other.distance(edge) / 2 if -unstable.stiffness > 5 * _SOFT else math.inf
        if ties := [x for x in jumped if not survey.is_lower(x, edge) and x.distance(edge) < far]:
            # Where F is very flat, a descent may stop short of the edge in no minimum at all.
            again = yield [Descent(state, state.point, with_stiffness=True) for state in ties]
            jumped = [state for state in jumped if state not in ties]
            jumped += [state for state in again if state.stiffness > 20 * _FREE]
        if not jumped:
            if past.phase is edge.phase:  # The order is too faint there to be seen.
                past = other
            rest = (
                [] if past.phase is other.phase else (yield from self._through(depth, past, other))
            )
            if abs(self._x(past) - x) < 4 * self._tolerance(x) and edge.distance(past) > SAME_STATE:
                return rest + (yield from self._touching(*sorted((edge, past), key=self._x)))
            if not past.phase.grows_from(edge.phase):  # A thin phase lies between them.
                low, high = sorted((start, past), key=self._x)
                return rest + (yield from self._jump(low, high, {}, depth))
            # A jump too small to be seen is known by the cubic term that causes it.
            order: Order = "first" if edge.skewed else "continuous"
            crossing = self._crossing(x, order, edge if edge is not past else start, past)
            flat = -unstable.stiffness < 5 * _SOFT and edge.distance(past) > 2 * _SMOOTH
            return [crossing._replace(flat=flat), *rest]
        lower = survey.lowest(jumped)
        gap = (edge.free_energy - lower.free_energy) * survey.is_lower(lower, edge)
        if self._x(start) < self._x(other):
            before = yield from self._jump(start, lower, {x: gap}, depth)
        else:
            before = yield from self._jump(lower, start, {x: -gap}, depth)
        rest = [] if lower.phase is other.phase else (yield from self._through(depth, lower, other))
        return before + rest

    def _trials(self, low: float, high: float, gaps: dict[float, float]) -> list[float]:
        """Where to look next for two branches with the same F."""
        if 1 < len(gaps) < 20 and low < (x := _secant(gaps)) < high:
            return [x]
        shares = np.arange(1, 8) / 8 if self.survey.small else np.arange(1, 4) / 4
        if len(gaps) == 1 and (low in gaps or high in gaps):
            # The hysteresis is narrow, and reaches one end.
            shares = np.array([1e-3, 0.03, 0.3, 0.65])
            shares = shares if low in gaps else 1 - shares[::-1]
        return (low + shares * (high - low)).tolist()

    def _jump(
        self, a: Sample, b: Sample, gaps: dict[float, float], depth: int
    ) -> Search[list[Crossing]]:
        """The place where the branches of `a` and `b` cross, if they are two.

        `gaps` holds the F of the first less that of the second, at places where both exist.
        """
        low, high = a, b
        for _ in range(_ROUNDS):
            ends = self._x(low), self._x(high)
            x, tolerance = sum(ends) / 2, self._tolerance(sum(ends) / 2)
            if (root := _root(gaps, *ends, tolerance)) is not None:
                x = root
                break
            if low.phase is high.phase and not gaps and low.distance(high) < _SMOOTH:
                return []
            if ends[1] - ends[0] < tolerance:
                break
            places = self._trials(*ends, gaps)
            found = yield [Descent(end, self._at(x)) for x in places for end in (low, high)]
            stops, sides = [low], [False]
            for place, one, other in zip(places, found[::2], found[1::2], strict=True):
                stops.append(one if one.free_energy <= other.free_energy else other)
                if self._coexist(one, other, low, high):
                    gaps[place] = one.free_energy - other.free_energy
                    sides.append(stops[-1] is other)
            stops.append(high)
            if any(stop.phase not in (low.phase, high.phase) for stop in stops):
                return (yield from self._through(depth, a, *stops[1:-1], b))
            changes = [p.distance(q) + (p.phase is not q.phase) for p, q in pairwise(stops)]
            if len(sides) == len(places) + 1:  # The sign of the gap is surer than a distance.
                piece = [*sides, True].index(True) - 1
            else:
                piece = int(np.argmax(changes))
            if not gaps and max(changes) < 1.3 * sum(changes) / len(changes):
                return []
            low, high = stops[piece : piece + 2]
            if not gaps and low.phase is not high.phase:
                return (yield from self._through(depth, low, high))
        return (yield from self._checked_jump(x, a, low, high, b, depth))

    def _unstable_stretch(self, crossing: Sample, stable: Sample) -> float:
        """About how far a branch is unstable, from where it crosses another back to `stable`."""
        if not crossing.stiffness < 0 < stable.stiffness:
            return 0.0
        share = crossing.stiffness / (crossing.stiffness - stable.stiffness)
        return share * abs(self._x(crossing) - self._x(stable))

    def _checked_jump(
        self, x: float, a: Sample, low: Sample, high: Sample, b: Sample, depth: int
    ) -> Search[list[Crossing]]:
        """The jump at `x` from `low` to `high`, unless another state comes between `a` and `b`."""
        survey, point = self.survey, self._at(x)
        rivals = survey.rivals(point, (low.phase, high.phase))
        places = (low, a.point), (high, b.point), (low, point), (high, point)
        descents = [Descent(*place, with_stiffness=True) for place in places]
        descents += [Descent(rival, point) for rival in rivals]
        at_a, at_b, *there = yield descents
        softest = min(there[:2], key=lambda state: state.stiffness)
        width = sum(map(self._unstable_stretch, there[:2], (at_a, at_b)))
        hides = (
            -_SLIVER < softest.stiffness < -_FREE
            and width < _SLIVER_WIDTH * survey.scale(self.axis, x)
            and not survey.has_wide_between(low.phase, high.phase)
        )
        if softest.stiffness < -_FREE and not hides:
            there += yield [Descent(softest, point, leave_saddles=True)]
        best = survey.lowest(there)
        if best.phase not in (low.phase, high.phase):
            return (yield from self._through(depth, a, best, b))
        found = [Crossing(point, "first", low, high, hides)]
        for end, returned, near in ((a, at_a, low), (b, at_b, high)):
            if end is not near and end.distance(returned) > _SMOOTH:
                found += yield from self._through(depth, end, near)
        return found


def follow(a: Sample, b: Sample) -> list[Descent]:
    """Each of two states, followed to the other's point."""
    unlike = a.phase is not b.phase
    return [Descent(a, b.point, with_stiffness=unlike), Descent(b, a.point, with_stiffness=unlike)]


def _secant(gaps: dict[float, float]) -> float:
    """The root of the line through the two smallest gaps."""
    (x, gap), (other, other_gap) = sorted(gaps.items(), key=lambda pair: abs(pair[1]))[:2]
    return x if gap == other_gap else x - gap * (other - x) / (other_gap - gap)


def _root(gaps: dict[float, float], low: float, high: float, tolerance: float) -> float | None:
    """Where the gap vanishes, if that is now known."""
    if gaps.get(low, -1) >= 0:
        return low
    if gaps.get(high, 1) <= 0:
        return high
    if len(gaps) < 2:
        return None
    x = _secant(gaps)
    inside = low - tolerance <= x <= high + tolerance
    return x if inside and any(abs(x - place) < tolerance for place in gaps) else None
