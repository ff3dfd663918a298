"""The lines of a diagram, joined from cell to cell, and the special points at their ends."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from .cells import RESOLUTION, Cells, Port
from .results import Order, SpecialPoint
from .survey import Phase, Point


@dataclass(eq=False)
class Line:
    points: list[Point]
    order: Order
    #: The phases on each hand, going along the points with the first key drawn to the right.
    left: Phase
    right: Phase
    #: The ports at its first and its last point, in the cells where it stops.
    ends: tuple[Port, Port]


def _opposite(port: Port) -> Port:
    return port._replace(beyond=not port.beyond)


def _traced(cells: Cells, exits: dict[Port, Port]) -> list[Line]:
    lines, seen = [], set()
    # Open lines are taken from their ends. What is left over is closed loops.
    for first in sorted(cells.crossing, key=lambda port: port in exits):
        if first in seen:
            continue
        port, points = first, []
        while True:
            points.append(cells.crossing[port].point)
            seen |= {port, last := _opposite(port)}
            if last not in exits:
                break
            port = exits[last]
            if port in seen:
                points.append(points[0])
                break
        crossing = cells.crossing[first]
        left, right = crossing.below.phase, crossing.above.phase
        if first.beyond == (first.edge.axis == 0):
            left, right = right, left
        lines.append(Line(points, crossing.order, left, right, (first, last)))
    return lines


def _clusters(cells: Cells) -> list[list[Port]]:
    """The ports of the junctions, gathered where junctions are too close to tell apart."""
    if not cells.junctions:
        return []
    corners = np.array(list(cells.junctions))
    centres = (corners[:, ::2] + corners[:, 1::2]) / 2
    scales = [[cells.survey.scale(*each) for each in enumerate(centre)] for centre in centres]
    reach = np.maximum(3 * RESOLUTION * np.array(scales), 0.51 * np.diff(corners)[:, ::2])
    near = (np.abs(centres - centres[:, None]) < reach + reach[:, None]).all(axis=2)
    count, cluster_of = connected_components(near, directed=False)
    clusters: list[list[Port]] = [[] for _ in range(count)]
    for cluster, ports in zip(cluster_of, cells.junctions.values(), strict=True):
        clusters[cluster] += ports
    return clusters


def _kind(lines: list[Line]) -> str:
    first = sum(line.order == "first" for line in lines)
    return {
        (1, 0): "critical",
        (1, 1): "tricritical",
        (1, 2): "bicritical",
        (2, 1): "critical end",
        (3, 0): "triple",
        (0, 4): "tetracritical",
    }.get((first, len(lines) - first), "multicritical")


def lines_and_points(cells: Cells) -> tuple[list[Line], list[SpecialPoint]]:
    """Each line runs right up to the special points at its ends, but does not include them."""
    exits, clusters = dict(cells.exit), _clusters(cells)
    cluster_of = {port: k for k, ports in enumerate(clusters) for port in ports}
    # A short line with both ends in one cluster is a detail below the resolution.
    details = {
        port
        for line in _traced(cells, exits)
        if cluster_of.get(line.ends[0], -1) == cluster_of.get(line.ends[1])
        and _is_short(cells, line)
        for port in line.ends
    }
    meetings = []
    for ports in clusters:
        ports = [port for port in ports if port not in details]
        if len(ports) == 2 and cells.kind(ports[0]) == cells.kind(ports[1]):
            exits[ports[0]], exits[ports[1]] = ports[1], ports[0]
        elif ports:
            meetings.append(ports)
    lines = [line for line in _traced(cells, exits) if line.ends[0] not in details]
    line_at = {port: line for line in lines for port in line.ends}
    special, rough = [], {port for cell in cells.coarse for port in cells.junctions[cell]}
    for ports in meetings:
        crossings = [cells.crossing[port] for port in ports]
        tip = [crossing for crossing in crossings if crossing.flat]
        x, y = np.mean([crossing.point for crossing in tip or crossings], axis=0).tolist()
        # Within a large cell, lines may meet in other ways than they seem to.
        kind = "unresolved" if rough & set(ports) else _kind([line_at[port] for port in ports])
        special.append(SpecialPoint(kind, (x, y)))
    return lines, sorted(special, key=lambda point: point.at)


def _is_short(cells: Cells, line: Line) -> bool:
    scales = [cells.survey.scale(*each) for each in enumerate(line.points[0])]
    return bool((np.ptp(line.points, axis=0) < 30 * RESOLUTION * np.array(scales)).all())
