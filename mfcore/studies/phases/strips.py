"""A diagram with a key that changes in steps, such as `spin_s`: one strip for each of its values.

No line runs from one strip to the next, as there is no model between them.
"""

from itertools import pairwise, product
from typing import Any

import numpy as np

from ...numerics.values import Values
from ...scenario import scenario_of
from ...scenario.swept import at_point, is_continuous
from ..rows import labelled
from ..sweeps import sweep
from .caveats import caveats
from .names import names_of
from .results import Boundary, PhaseDiagram, Region, Transition, rectangle
from .solving import named_transitions, solved_mesh


def _borders(places: list[Any]) -> dict[Any, tuple[float, float]]:
    line = np.unique(places)
    edges = [line[0], *(line[1:] + line[:-1]) / 2, line[-1]]
    return dict(zip(line.tolist(), pairwise(edges), strict=True))


def _along(
    values: Values, key: str, places: list[float]
) -> tuple[list[str], list[Transition], list[str]]:
    """The phase at each place, the transitions between them, and the notes."""
    mesh = solved_mesh(values, {key: places}, [np.unique(places)])[0]
    phases = [mesh.nodes[x,].phase for x in places]
    names = names_of(mesh.survey, phases)
    return [names[phase] for phase in phases], named_transitions(mesh), caveats(values, mesh)


def _strip(
    values: Values, key: str, places: list[Any]
) -> tuple[list[str], list[Transition], list[str]]:
    """As `_along`. If this key has steps too, each of its values is named on its own."""
    if is_continuous(key):
        return _along(values, key, places)
    names, notes = [], []
    for point in (at_point(values, {key: place}) for place in places):
        warmth = "beta" if point.temperature is None else "temperature"
        now = getattr(point, warmth)
        named, _, said = _along(point, warmth, [now, now * (1 + 1e-6)])
        names.append(named[0])
        notes += said
    return names, [], notes


def sketch(values: Values, grid: dict[str, list[float]]) -> PhaseDiagram:
    """A tile for each point of a grid, and no lines, for a first look at a slow model."""
    mesh, rows = solved_mesh(values, grid, [np.unique(x) for x in grid.values()], search=False)
    nodes, (across, up) = list(product(*grid.values())), map(_borders, grid.values())
    names = names_of(mesh.survey, [mesh.nodes[node].phase for node in nodes])
    tiles = [
        Region(names[mesh.nodes[x, y].phase], rectangle(across[x], up[y]), (x, y)) for x, y in nodes
    ]
    return PhaseDiagram(
        axes={key: np.array(line) for key, line in grid.items()},
        phase=np.reshape([tile.name for tile in tiles], [len(x) for x in grid.values()]),
        boundaries=[],
        special=[],
        regions=tiles,
        rows=list(labelled(rows, values, grid)),
        notes=["Each tile shows the phase at one point. The lines are still being sought."],
        scenario=scenario_of(values),
    )


def in_strips(values: Values, grid: dict[str, list[Any]]) -> PhaseDiagram:
    stepped, other = sorted(grid, key=is_continuous)
    flip = 1 if stepped == next(iter(grid)) else -1
    borders, places = _borders(grid[stepped]), grid[other]

    phase, boundaries, regions, notes = [], [], [], dict[str, str]()
    for value in grid[stepped]:
        names, found, said = _strip(at_point(values, {stepped: value}), other, places)
        phase.append(names)
        for note in said:  # notes that differ only in their numbers are given once
            kind = "".join(filter(str.isalpha, note))
            notes.setdefault(kind, f"With {stepped} = {value:g}: {note}")
        for one in found:
            ends = np.column_stack([borders[value], [one.value] * 2][::flip]).astype(float)
            boundaries.append(Boundary((one.below, one.above), one.order, ends))
        if is_continuous(other):
            cuts = pairwise([min(places), *(one.value for one in found), max(places)])
            within = [names[int(np.argmin(places))], *(one.above for one in found)]
            pieces = list(zip(within, cuts, strict=True))
        else:
            pieces = list(zip(names, map(_borders(places).__getitem__, places), strict=True))
        for name, span in pieces:
            outline = rectangle(*[borders[value], span][::flip])
            regions.append(Region(name, outline, tuple(outline.mean(axis=0).tolist())))
    return PhaseDiagram(
        axes={key: np.array(line) for key, line in grid.items()},
        phase=np.array(phase).transpose([0, 1][::flip]),
        boundaries=boundaries,
        special=[],
        regions=regions,
        rows=list(sweep(values, grid, branches=False)),
        notes=list(notes.values()),
        scenario=scenario_of(values),
    )
