"""`transitions` along one key, and `phase_diagram` over two. See docs/methods/phases.md."""

from collections.abc import Iterable, Mapping
from itertools import pairwise, product
from typing import Any

import numpy as np

from ...numerics.arrays import Array
from ...numerics.checks import refusal
from ...numerics.values import Values
from ...scenario import Scenario, freeze, scenario_of
from ...scenario.swept import is_continuous, value_of
from ..rows import labelled
from ..sweeps import checked_axes
from .caveats import caveats
from .cells import RESOLUTION, Cells
from .lines import Line, lines_and_points
from .names import names_of
from .one_line import has_one_line, one_line
from .regions import regions
from .results import Boundary, PhaseDiagram, SpecialPoint, Transitions
from .solving import named_transitions, solved_mesh
from .strips import in_strips
from .survey import Survey

#: The fewest lines of a diagram's mesh along each key, and the points of a search along one key.
_FEWEST_LINES, _POINTS = 9, 65


def _checked(values: Values, axes: Mapping[str, Iterable[float]]) -> dict[str, list[Any]]:
    grid = checked_axes(axes)
    for key, places in grid.items():
        value_of(values, key)
        if not all(isinstance(x, int | float) for x in places) or len(set(places)) < 2:
            raise refusal(key, places, "at least two different numbers")
    if set(grid) == {"beta", "temperature"}:
        raise ValueError("beta and temperature are one quantity, so they cannot be two axes")
    return {k: [*map(float, places)] if is_continuous(k) else places for k, places in grid.items()}


def transitions(scenario: Scenario | Values, key: str, low: float, high: float) -> Transitions:
    """Every transition that the lowest state goes through as one key rises.

    Parameters
    ----------
    scenario : Scenario
        The model. The key replaces its own value.
    key : str
        Any key that takes one real number, or one entry of a list, such as `"shells[1]"`.
    low, high : float
        The range to search.

    Returns
    -------
    list of Transition
        By rising `value`, each good to 1e-6 relative. Each has an `order`, "first" or "continuous",
        and the names of the phases `below` and `above`. The list's `notes` say what is not proved.

    Examples
    --------
    >>> import mfcore
    >>> for found in mfcore.studies.transitions(mfcore.load("spin-flop"), "field", 0, 8):
    ...     print(f"{found.value:.3f} {found.order}: {found.below} to {found.above}")
    2.009 first: antiferromagnet to spin flop
    6.841 continuous: spin flop to paramagnet
    """
    values = freeze(scenario)
    low, high = _checked(values, {key: [low, high]})[key]
    if not is_continuous(key):
        raise ValueError(f"{key} changes in steps, so no transition lies between its values")
    if low > high:
        raise refusal("high", high, f"greater than low, which is {low:g}")
    line = np.linspace(low, high, _POINTS)
    if low > 0 and high > 30 * low:
        line = np.union1d(line, np.geomspace(low, line[2], _POINTS // 2)[1:-1])
    mesh = solved_mesh(values, {key: line.tolist()}, [line])[0]
    return Transitions(named_transitions(mesh), caveats(values, mesh))


def _mesh_line(key: str, places: list[float]) -> Array:
    """The values, with more between them if they are few.

    A field that starts from zero gets a line on its other side too, as a magnet reverses there.
    """
    line = np.unique(places)
    parts = -(-(_FEWEST_LINES - 1) // (len(line) - 1))
    line = np.unique([np.linspace(a, b, parts + 1) for a, b in pairwise(line)])
    if key == "field" and 0 in (line[0], line[-1]):
        return np.union1d(line, [-line[1] if line[0] == 0 else -line[-2]])
    return line


def _shown(line: Line, survey: Survey) -> Iterable[Array]:
    """The stretches of a line that lie within the frame."""
    points = np.array(line.points)
    inside = ((points >= survey.low) & (points <= survey.high)).all(axis=1)
    cuts = np.flatnonzero(np.diff(inside)) + 1
    stretches = zip(np.split(points, cuts), np.split(inside, cuts), strict=True)
    return (some for some, within in stretches if within[0] and len(some) > 1)


def _within(special: list[SpecialPoint], survey: Survey) -> Iterable[SpecialPoint]:
    """The points within the frame. One that is on it may have been located just outside."""
    for kind, at in special:
        x, y = nearest = np.clip(at, survey.low, survey.high).tolist()
        if all(abs(nearest[k] - at[k]) <= RESOLUTION * survey.scale(k, at[k]) for k in (0, 1)):
            yield SpecialPoint(kind, (x, y))


def phase_diagram(scenario: Scenario | Values, axes: Mapping[str, Iterable[float]]) -> PhaseDiagram:
    """The phases over two keys, with the lines between them and the points where lines meet.

    Parameters
    ----------
    scenario : Scenario
        The model. The swept keys replace its own values.
    axes : dict
        Two keys, each with its values, as for `sweep`. The lines are roots, good to 1e-6 relative
        on any grid, but a phase that touches no line of the grid can be missed.

    Returns
    -------
    PhaseDiagram
        `mfcore.plot` draws it.

    Examples
    --------
    >>> import mfcore, numpy
    >>> axes = {"temperature": numpy.linspace(0.1, 1.6, 11), "field": numpy.linspace(0, 8, 11)}
    >>> diagram = mfcore.studies.phase_diagram(mfcore.load("spin-flop"), axes)
    >>> diagram.names
    ['paramagnet', 'antiferromagnet', 'spin flop']
    >>> [(point.kind, numpy.round(point.at, 2).tolist()) for point in diagram.special]
    [('bicritical', [1.23, 2.11])]
    """
    values = freeze(scenario)
    if not (isinstance(axes, Mapping) and len(axes) == 2):
        raise refusal("axes", axes, "two keys, each with its values (`transitions` takes one)")
    return diagram_over(values, _checked(values, axes))


def diagram_over(values: Values, grid: dict[str, list[Any]], ends: bool = True) -> PhaseDiagram:
    """Without `ends` it is quicker, as lines stop within a cell of where they meet."""
    if not all(map(is_continuous, grid)):
        return in_strips(values, grid)
    if has_one_line(values, grid):
        return one_line(values, grid)
    mesh, rows = solved_mesh(values, grid, [_mesh_line(*axis) for axis in grid.items()])
    survey, cells = mesh.survey, Cells(mesh)
    cells.refine(divide=ends)
    lines, special = lines_and_points(cells)
    phases = [mesh.nodes[node].phase for node in product(*grid.values())]
    shown = phases + [side for line in lines for side in (line.left, line.right)]
    # A phase that is met only within a junction must not turn its namesake into a "spin flop 1".
    names = names_of(survey, (x.phase for x in mesh.nodes.values())) | names_of(survey, shown)
    return PhaseDiagram(
        axes={key: np.array(places) for key, places in grid.items()},
        phase=np.array([names[x] for x in phases]).reshape(
            [len(places) for places in grid.values()]
        ),
        boundaries=[
            Boundary((names[line.left], names[line.right]), line.order, points)
            for line in lines
            for points in _shown(line, survey)
        ],
        special=list(_within(special, survey)) if ends else [],
        regions=regions(mesh, lines, names, [np.unique(places) for places in grid.values()]),
        rows=list(labelled(rows, values, grid)),
        notes=caveats(values, mesh) + cells.notes() * ends,
        scenario=scenario_of(values),
    )
