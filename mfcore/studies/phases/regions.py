"""The area of each phase as polygons, made of the lines and of pieces of the grid's frame."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from ...numerics.arrays import Array
from .lines import Line
from .mesh import Mesh
from .results import Region
from .survey import Phase, Point

#: A name is wider than it is high, so it needs more room across.
_NAME = np.array([3.0, 1.0])


def _frame(mesh: Mesh) -> list[tuple[Phase, list[Point]]]:
    """The frame in pieces, anticlockwise, each with the phase that lies along it."""
    (left, *_, right), (bottom, *_, top) = mesh.lines
    corners = [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
    pieces: list[tuple[Phase, list[Point]]] = [(mesh.nodes[corners[0]].phase, [corners[0]])]
    for side, (start, end) in enumerate(pairwise(corners)):
        backwards = side > 1
        met = [
            crossing
            for edge in mesh.edges_between(min(start, end), max(start, end), side % 2)
            for crossing in mesh.crossings.get(edge, ())
            if crossing.below.phase is not crossing.above.phase
        ]
        for crossing in met[::-1] if backwards else met:
            pieces[-1][1].append(crossing.point)
            pieces.append(
                ((crossing.below if backwards else crossing.above).phase, [crossing.point])
            )
        pieces[-1][1].append(end)
    return pieces


def _loops(paths: list[list[Point]], span: Array) -> list[Array]:
    """Closed loops, made by carrying on from each path with the one that starts nearest."""
    loops = []
    while paths:
        loop = list(paths.pop())
        while True:
            starts = np.array([*(path[0] for path in paths), loop[0]])
            nearest = int(np.square((starts - loop[-1]) / span).sum(axis=1).argmin())
            if nearest == len(paths):
                break
            loop += paths.pop(nearest)
        loops.append(np.array(loop))
    return loops


def _area(outline: Array) -> float:
    """Positive if the outline runs anticlockwise."""
    x, y = (outline - outline[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _depths(points: Array, outline: Array) -> Array:
    """How far each point lies inside the outline. It is negative outside."""
    start, step = points[:, None] - outline, np.roll(outline, -1, axis=0) - outline
    (x, y), (dx, dy) = np.moveaxis(start, 2, 0), step.T
    share = np.clip((x * dx + y * dy) / (dx**2 + dy**2 + 1e-300), 0, 1)
    distances = np.sqrt(((x - share * dx) ** 2 + (y - share * dy) ** 2).min(axis=1))
    passed = ((y < 0) != (y < dy)) & ((x * dy < y * dx) == (dy > 0))
    return np.where(passed.sum(axis=1) % 2, distances, -distances)


def _centre(outline: Array, islands: Sequence[Array]) -> Array:
    """The deepest of some points between the corners. All are in a unit square."""
    outline, islands = outline / _NAME, [island / _NAME for island in islands]
    along = np.cumsum([0, *np.linalg.norm(np.diff(outline, axis=0), axis=1)])
    places = np.linspace(0, along[-1], 24, endpoint=False)
    marks = np.transpose([np.interp(places, along, column) for column in outline.T])
    first, second = np.triu_indices(len(marks), 1)
    points = (marks[first] + marks[second]) / 2
    depths = _depths(points, outline)
    for island in islands:
        depths = np.minimum(depths, -_depths(points, island))
    return points[depths.argmax()] * _NAME


def regions(
    mesh: Mesh, lines: list[Line], names: Mapping[Phase, str], axes: Sequence[Array]
) -> list[Region]:
    """`axes` are the rising values that were asked for. Their spacing is taken to look even."""
    low, high = mesh.survey.low, mesh.survey.high
    paths: dict[Phase, list[list[Point]]] = {}
    pieces = _frame(mesh)
    for line in lines:
        if line.left is not line.right:
            pieces += [(line.left, line.points), (line.right, line.points[::-1])]
    for phase, path in pieces:
        paths.setdefault(phase, []).append(path)

    def even(outline: Array) -> Array:
        columns = zip(outline.T, axes, strict=True)
        return np.transpose([np.interp(x, v, np.linspace(0, 1, len(v))) for x, v in columns])

    outlines = [
        (phase, np.clip(loop, low, high))
        for phase, some in paths.items()
        for loop in _loops(some, high - low)
    ]
    # A clockwise loop is a hole, which the region inside it paints over.
    outlines = [each for each in outlines if _area(each[1]) > 1e-9 * np.prod(high - low)]
    outlines.sort(key=lambda each: -_area(each[1]))
    evened = [even(outline) for _, outline in outlines]
    found = []
    for k, (phase, outline) in enumerate(outlines):
        centre = zip(_centre(evened[k], evened[k + 1 :]), axes, strict=True)
        x, y = (float(np.interp(u, np.linspace(0, 1, len(v)), v)) for u, v in centre)
        found.append(Region(names[phase], outline, (x, y)))
    return found
