"""The lowest states at the nodes of a grid, and the transitions on the edges between them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Array
from ...numerics.pacing import checkpoint
from ..family import Minima
from .roots import Crossing, Segment, follow
from .survey import Descent, Point, Sample, Survey

#: A change of the invariants along an edge that is too small to be searched for a jump.
_SLIGHT = 1e-3
#: The states of a grid are kept up to this many numbers. Others are solved again if needed.
_MOST_KEPT = 20_000_000
_FORGOTTEN = np.zeros(0)


class Edge(NamedTuple):
    start: Point
    end: Point
    axis: int


class Mesh:
    """A grid over one or two keys, to which nodes can be added.

    A boundary may lie exactly on a line of the grid, as at zero field, where the states on its
    two sides tie. So each state is solved a little to one side of its node.
    """

    def __init__(self, survey: Survey, lines: Sequence[Array]) -> None:
        self.survey = survey
        self.lines: list[list[float]] = [values.tolist() for values in lines]
        self.nodes: dict[Point, Sample] = {}
        #: The transitions on each edge that was searched.
        self.crossings: dict[Edge, list[Crossing]] = {}
        #: How many nodes were solved by the full search, and how many of them fell short.
        self.searched = self.unproved = self.unconverged = 0
        self._kept = 0
        self._settled: set[Point] = set()
        self._steps = [
            {1: dict(pairwise(line)), -1: dict(pairwise(line[::-1]))} for line in self.lines
        ]
        self._links: dict[tuple[Point, int, int], Point] = {}

    def shifted(self, node: Point) -> Point:
        """Where the state of a node is solved."""
        point: list[float] = []
        for x, low, high in zip(
            node, self.survey.low.tolist(), self.survey.high.tolist(), strict=True
        ):
            step = 1e-7 * (high - low) if x == 0 else (1e-9 if point else 7e-10) * abs(x)
            point.append(x - step if x >= high else x + step)
        return tuple(point)

    def add(self, minima: Minima) -> None:
        """Take in lowest states at nodes. Each phase keeps its most ordered one, for its name."""
        checkpoint()
        nodes = list(map(tuple, minima.points.tolist()))
        shown = ((minima.points >= self.survey.low) & (minima.points <= self.survey.high)).all(
            axis=1
        )
        self.searched += int(np.count_nonzero(shown))
        self.unproved += int(np.count_nonzero(shown & ~minima.proved))
        self.unconverged += int(np.count_nonzero(shown & ~minima.converged))
        self._kept += minima.source.size
        for node, m, sample in zip(
            nodes, minima.m, self.survey.samples(minima, nodes), strict=True
        ):
            phase, general = sample.found_as, 0 not in node
            phase.count += general
            order = sample.invariants[0] * (1 if general else 1e-3)
            if order > phase.order:
                phase.example, phase.order = m, order
            if self._kept > _MOST_KEPT:
                sample.source = _FORGOTTEN
            self.nodes[node] = sample

    def solve_the_rest(self) -> None:
        """Search for the lowest state at each node of the grid that has none yet."""
        missing = [node for node in product(*self.lines) if node not in self.nodes]
        for block in self._blocks(missing):
            self.add(self.survey.family.lowest(np.array(block)))

    def _blocks(self, nodes: list[Point]) -> Iterator[list[Point]]:
        size = max(1, 1_000_000 // self.survey.symmetry.model.field.size)
        return (nodes[first : first + size] for first in range(0, len(nodes), size))

    def neighbour(self, node: Point, axis: int, sense: int) -> Point | None:
        """The next node along an axis, in the `sense` 1 or −1."""
        if (node, axis, sense) in self._links:
            return self._links[node, axis, sense]
        on_grid = all(
            x in steps[1] or x in steps[-1] for x, steps in zip(node, self._steps, strict=True)
        )
        if not on_grid or node[axis] not in self._steps[axis][sense]:
            return None
        return (*node[:axis], self._steps[axis][sense][node[axis]], *node[axis + 1 :])

    def edges_between(self, start: Point, end: Point, axis: int) -> list[Edge]:
        edges = []
        while start != end and (after := self.neighbour(start, axis, 1)) is not None:
            edges.append(Edge(start, after, axis))
            start = after
        return edges

    def link(self, nodes: Sequence[Point], axis: int, old: Iterable[Edge] = ()) -> list[Edge]:
        """Join nodes along a line by new edges, in place of the `old` ones."""
        old = list(old)
        stops = sorted({*nodes, *(edge.end for edge in old)})
        edges = [Edge(start, end, axis) for start, end in pairwise(stops)]
        for edge in set(old) - set(edges):
            self.crossings.pop(edge, None)
        for start, end, _ in edges:
            self._links[start, axis, 1], self._links[end, axis, -1] = end, start
        return edges

    def put(self, node: Point, sample: Sample) -> None:
        """A state that was solved at `shifted(node)`."""
        self.nodes[node] = sample
        self._settled.add(node)

    def _edges_at(self, node: Point) -> Iterator[Edge]:
        for axis, sense in product(range(len(node)), (1, -1)):
            if (other := self.neighbour(node, axis, sense)) is not None:
                yield Edge(min(node, other), max(node, other), axis)

    def changes(self, edge: Edge) -> bool:
        a, b = self.nodes[edge.start], self.nodes[edge.end]
        return a.phase is not b.phase or a.distance(b) > _SLIGHT

    def suspects(self) -> list[Edge]:
        """The edges where the phase changes, or the state changes faster than beside them."""
        shape = tuple(map(len, self.lines))
        samples = [self.nodes[node] for node in product(*self.lines)]
        phases = np.array([id(sample.phase) for sample in samples]).reshape(shape)
        invariants = np.array([sample.invariants for sample in samples]).reshape(*shape, -1)
        edges = []
        for axis, line in enumerate(self.lines):
            unlike = np.diff(np.moveaxis(phases, axis, -1)) != 0
            changes = np.abs(np.diff(np.moveaxis(invariants, axis, -1))).max(axis=-2)
            rates = np.where(unlike, 0.0, changes / np.diff(line))
            beside = np.pad(rates, [(0, 0)] * (rates.ndim - 1) + [(1, 1)], mode="reflect")
            steep = rates > 0.56 * (beside[..., :-2] + beside[..., 2:])
            for *across, k in np.argwhere(unlike | steep & (changes > _SLIGHT)).tolist():
                others = [self.lines[1 - axis][place] for place in across]
                start, end = ((*others[:axis], x, *others[axis:]) for x in line[k : k + 2])
                edges.append(Edge(start, end, axis))
        return edges

    def _recall(self, nodes: Iterable[Point]) -> None:
        forgotten = [node for node in nodes if self.nodes[node].source is _FORGOTTEN]
        for block in self._blocks(forgotten):
            minima = self.survey.family.lowest(np.array(block))
            self.nodes.update(zip(block, self.survey.samples(minima, block), strict=True))

    def _is_better(self, node: Point, candidate: Sample) -> bool:
        survey, held = self.survey, self.nodes[node]
        if not candidate.differs(held) or survey.is_lower(held, candidate):
            return False
        if survey.is_lower(candidate, held):
            return True
        if 0 in node:
            # With a key at zero the model may have more symmetry, and states that tie by it.
            # The one that carries on beside the line stands for them all.
            return candidate.phase.count > 0 and not held.phase.count
        if candidate.phase is not held.phase:
            survey.merge(candidate, held)
        return False

    def _follow(self, edges: list[Edge]) -> dict[Edge, list[Sample]]:
        """The state at each end of each edge, followed to the other end."""
        ends = dict.fromkeys(node for edge in edges for node in edge[:2])
        fresh = [node for node in ends if node not in self._settled]
        self._recall(fresh)
        for node in fresh:
            self.nodes[node].point = self.shifted(node)
        descents = [Descent(self.nodes[node], self.nodes[node].point) for node in fresh]
        for start, end, _ in edges:
            descents += follow(self.nodes[start], self.nodes[end])
        found = iter(self.survey.descend(descents))
        for node in fresh:
            self.put(node, next(found))
        return {edge: [next(found), next(found)] for edge in edges}

    def search(self, edges: Iterable[Edge]) -> None:
        """Find the transitions on these edges, after each end has tried its neighbour's state."""
        followed: dict[Edge, list[Sample]] = {}
        waiting = [edge for edge in edges if edge not in self.crossings]
        while waiting:
            latest, improved = self._follow(waiting), {}
            followed |= latest
            for (start, end, _), (onward, back) in latest.items():
                for node, candidate in ((end, onward), (start, back)):
                    if self._is_better(node, candidate):
                        self.nodes[node] = improved[node] = candidate
            stale = dict.fromkeys(edge for node in improved for edge in self._edges_at(node))
            for edge in stale:
                followed.pop(edge, None)
                self.crossings.pop(edge, None)
            waiting = [edge for edge in stale if self.changes(edge)]
        ends = dict.fromkeys(node for edge in followed for node in edge[:2])
        self.survey.remember(self.nodes[node] for node in ends)
        searches = []
        for (start, end, axis), both in followed.items():
            a, b = self.nodes[start], self.nodes[end]
            searches.append(Segment(self.survey, axis, a.point).crossings(a, b, both))
        for edge, found in zip(followed, self.survey.run(searches), strict=True):
            for crossing in found:
                self.survey.absorb(crossing.below.phase, crossing.above.phase)
            self.crossings[edge] = sorted(
                (self._onto(edge, crossing) for crossing in found), key=lambda each: each.point
            )

    def search_grid(self) -> None:
        """Search the suspects, and then again the jumps that hide the tip of a wide phase."""
        survey = self.survey
        self.search(self.suspects())
        survey.wide = {sample.phase for sample in self.nodes.values()}
        survey.wide |= {side.phase for _, found in self.transitions() for side in found.sides}
        tips = dict.fromkeys(
            edge
            for edge, found in self.transitions()
            if found.hides and survey.has_wide_between(found.below.phase, found.above.phase)
        )
        for edge in tips:
            del self.crossings[edge]
        self.search(tips)

    @property
    def slivers(self) -> list[Point]:
        """The points of a first-order line that hides a very thin phase."""
        return [found.point for _, found in self.transitions() if found.hides]

    def _onto(self, edge: Edge, crossing: Crossing) -> Crossing:
        """The crossing on the edge itself, and exactly at zero if it is within rounding of that."""
        x = crossing.point[edge.axis]
        if abs(x) < 2e-7 * self.survey.scale(edge.axis, x) * 8:
            x = 0.0
        return crossing._replace(point=(*edge.start[: edge.axis], x, *edge.start[edge.axis + 1 :]))

    def transitions(self) -> Iterator[tuple[Edge, Crossing]]:
        """Every crossing, but for those between phases that have since turned out to be one."""
        for edge, found in self.crossings.items():
            for crossing in found:
                below, above = crossing.below.phase, crossing.above.phase
                if below is not above or (crossing.order == "first" and not below.degenerate):
                    yield edge, crossing
