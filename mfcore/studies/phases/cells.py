"""The cells of a diagram's grid, which are divided wherever lines end or meet in them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Hashable
from itertools import product
from typing import NamedTuple

import numpy as np

from .mesh import Edge, Mesh
from .results import Detail
from .roots import Crossing
from .survey import Descent, Sample

#: A cell is not divided below this size, relative to the values of the keys.
RESOLUTION = 1.5e-4
#: Dividing cells may take as many descents as finding the lines did, or as many as hold `_NUMBERS`.
#: One cell takes about `_A_CELL`, for a small model and for a large one.
_NUMBERS, _A_CELL = 600_000, {True: 700, False: 150}


class Cell(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float


class Port(NamedTuple):
    """Where a line enters a cell."""

    edge: Edge
    #: Which of the transitions on the edge it is.
    place: float
    #: Whether the cell lies at larger values than the edge does.
    beyond: bool


class Cells:
    """The cells through which lines pass, with the course of the lines in each."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh, self.survey = mesh, mesh.survey
        self._divisions: dict[Cell, list[list[float]]] = {}
        self.crossing: dict[Port, Crossing] = {}
        #: The port by which a line leaves the cell that it entered by another.
        self.exit: dict[Port, Port] = {}
        #: The cells in which the lines cannot be paired off, with their ports.
        self.junctions: dict[Cell, list[Port]] = {}
        #: Those of them that were left larger than the resolution, to save time.
        self.coarse: list[Cell] = []

    def _cell_beside(self, edge: Edge, beyond: bool) -> Cell | None:
        middle = [(a + b) / 2 for a, b in zip(edge.start, edge.end, strict=True)]
        bisect = bisect_right if beyond else bisect_left
        lines: list[list[float]] | None = self.mesh.lines
        while lines is not None:
            (xs, ys), (i, j) = lines, map(bisect, lines, middle)
            if not (0 < i < len(xs) and 0 < j < len(ys)):
                return None
            cell = Cell(xs[i - 1], xs[i], ys[j - 1], ys[j])
            lines = self._divisions.get(cell)
        return cell

    def kind(self, port: Port) -> Hashable:
        crossing = self.crossing[port]
        return crossing.order, frozenset((crossing.below.phase, crossing.above.phase))

    def _pairs(self, ports: list[Port]) -> tuple[float, list[tuple[Port, Port]]]:
        """The shortest lines that join like ports without crossing, and their length.

        A line that turns back counts as long, as a thin phase is likelier to pass through.
        """
        best: tuple[float, list[tuple[Port, Port]]] = (math.inf if ports else 0.0, [])
        for k in range(1, len(ports), 2):
            if self.kind(ports[0]) == self.kind(ports[k]):
                (inner, within), (outer, without) = map(self._pairs, (ports[1:k], ports[k + 1 :]))
                apart = np.subtract(self.crossing[ports[0]].point, self.crossing[ports[k]].point)
                length = inner + outer + math.hypot(*apart / (self.survey.high - self.survey.low))
                length += 2 * (_anticlockwise(ports[0])[0] == _anticlockwise(ports[k])[0])
                if length < best[0]:
                    best = length, [(ports[0], ports[k]), *within, *without]
        return best

    def connect(self) -> None:
        self.crossing, self.exit, self.junctions = {}, {}, {}
        entries: dict[Cell, list[Port]] = {}
        for edge, crossing in self.mesh.transitions():
            for beyond in (False, True):
                port = Port(edge, crossing.point[edge.axis], beyond)
                self.crossing[port] = crossing
                if (cell := self._cell_beside(edge, beyond)) is not None:
                    entries.setdefault(cell, []).append(port)
        for cell, ports in entries.items():
            ports.sort(key=_anticlockwise)
            length, pairs = self._pairs(ports) if len(ports) <= 16 else (math.inf, [])
            if length == math.inf:
                self.junctions[cell] = ports
            for one, other in pairs:
                self.exit[one], self.exit[other] = other, one

    def _sides(self, cell: Cell) -> list[Edge]:
        left, right, bottom, top = cell
        between = self.mesh.edges_between
        return [
            *(edge for y in (bottom, top) for edge in between((left, y), (right, y), 0)),
            *(edge for x in (left, right) for edge in between((x, bottom), (x, top), 1)),
        ]

    def _halvings(self, cell: Cell) -> list[int]:
        """How often to halve the cell along each axis, in its next division."""
        most, counts = 3 if self.survey.small else 1, []
        for axis, (low, high) in enumerate((cell[:2], cell[2:])):
            smallest = RESOLUTION * self.survey.scale(axis, (low + high) / 2)
            needed = max(math.ceil(math.log2((high - low) / smallest)), 0)
            counts.append(needed if needed <= most + self.survey.small else most)
        return counts

    def is_resolved(self, cell: Cell) -> bool:
        return not any(self._halvings(cell))

    def _starts(self, cell: Cell) -> list[Sample]:
        """The states around a cell, leaving out those that are much like another."""
        around = [self.mesh.nodes[corner] for corner in product(cell[:2], cell[2:])]
        around += [side for port in self.junctions[cell] for side in self.crossing[port].sides]
        starts: list[Sample] = []
        for sample in around:
            kin = [other for other in around if other.phase is sample.phase]
            spread = max(map(sample.distance, kin))
            if all(x.phase is not sample.phase or x.distance(sample) > spread / 2 for x in starts):
                starts.append(sample)
        return starts

    def _divide(self, cells: list[Cell]) -> None:
        mesh, edges = self.mesh, list[Edge]()
        starts: dict[tuple[float, ...], list[Sample]] = {}
        for cell in cells:
            around = self._starts(cell)
            xs, ys = map(_halved, (cell[:2], cell[2:]), self._halvings(cell))
            self._divisions[cell] = [xs, ys]
            for node in product(xs, ys):
                if node not in mesh.nodes:
                    starts.setdefault(node, []).extend(around)
            rows = [([(x, y) for x in xs], 0, y in cell[2:]) for y in ys]
            rows += [([(x, y) for y in ys], 1, x in cell[:2]) for x in xs]
            for nodes, axis, is_side in rows:
                old = mesh.edges_between(nodes[0], nodes[-1], axis) if is_side else []
                edges = [edge for edge in edges if edge not in old] if old else edges
                edges += mesh.link(nodes, axis, old)
        descents = [Descent(x, mesh.shifted(node)) for node, some in starts.items() for x in some]
        found = iter(self.survey.descend(descents))
        for place, some in starts.items():
            mesh.put(place, self.survey.lowest([next(found) for _ in some]))
        mesh.search([edge for edge in edges if mesh.changes(edge)])

    def refine(self, divide: bool = True) -> None:
        """Follow each line to its ends, and divide the cells there until they are small."""
        mesh, low, high = self.mesh, self.survey.low, self.survey.high
        small, spent = self.survey.small, self.survey.descents
        budget = spent + divide * max(
            spent, _NUMBERS // max(self.survey.symmetry.model.field.size, 8)
        )
        while True:
            self.connect()
            shown = [
                cell
                for cell in self.junctions
                if (cell[1::2] >= low).all() and (cell[::2] <= high).all()
            ]
            sides = dict.fromkeys(edge for cell in shown for edge in self._sides(cell))
            if missed := [x for x in sides if x not in mesh.crossings and mesh.changes(x)]:
                mesh.search(missed)
                continue
            self.coarse = [cell for cell in shown if not self.is_resolved(cell)]
            hopeful = [cell for cell in self.coarse if not self._is_flat(cell)]
            if not 0 < len(hopeful) * _A_CELL[small] <= budget - self.survey.descents:
                return
            self._divide(hopeful)

    def _is_flat(self, cell: Cell) -> bool:
        return any(self.crossing[port].flat for port in self.junctions[cell])

    def notes(self) -> list[str]:
        if not self.coarse:
            return []
        sizes = np.diff(self.coarse)[:, ::2].max(axis=0)
        within = " and ".join(
            f"{x:.1g} in {k}" for x, k in zip(sizes, self.survey.keys, strict=True)
        )
        said = f"Some points where lines meet are located only to {within}. Zoom in for more."
        return [Detail(said)]


def _anticlockwise(port: Port) -> tuple[int, float]:
    """The side of the cell, from the bottom one, and the place along it."""
    side = {(0, True): 0, (1, False): 1, (0, False): 2, (1, True): 3}[port.edge.axis, port.beyond]
    return side, port.place if side < 2 else -port.place


def _halved(ends: tuple[float, float], times: int) -> list[float]:
    """By repeated halving, so that neighbouring cells arrive at the very same numbers."""
    if not times:
        return list(ends)
    middle = (ends[0] + ends[1]) / 2
    return _halved((ends[0], middle), times - 1)[:-1] + _halved((middle, ends[1]), times - 1)
