"""Thermodynamics over a grid of one or two keys, with metastable branches.

Each point is solved on its own, so the numbers depend on neither the order nor the executor.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from itertools import islice, product
from typing import Any

from ..model import Model, State, state_of
from ..numerics.arrays import peak
from ..numerics.checks import real, refusal
from ..numerics.values import Values
from ..scenario import KEYS, Scenario, freeze, key, limits, varied
from ..scenario.parameters import Real, Reals
from ..solvers import solved
from ..solvers.descent import descend, noise
from ..theory.thermodynamics import of_state
from .parallel import ordered_map

Row = dict[str, Any]

#: The keys that take one number.
SWEEPABLE = [
    name for name, declared in KEYS.items() if name == "field" or isinstance(declared, Real)
]


def _metastable(model: Model, stable: State, field_swept: bool) -> Iterator[State]:
    """The minima that a slow sweep from either side could be caught in."""
    starts = [-model.saturation()] if field_swept else []
    if model.spin.first_order:
        starts += [model.saturation(), 0 * model.field]
    known = [stable.free_energy]
    for start in starts:
        first = model.respond(model.molecular_field(start))
        (move,) = deque(islice(descend(first, 1e-10), 1000), maxlen=1)
        if move.stop is None or move.stop.optimality == "none":
            continue
        apart = peak(move.state.m - stable.model.vectors(stable.m)) > 1e-6 * peak(model.moments)
        gap = min(abs(move.state.free_energy - value) for value in known)
        if apart and gap > 1e4 * noise(move.state):
            known.append(move.state.free_energy)
            yield move.state


def _point(values: Values, branches: bool, point: dict[str, Any]) -> list[Row]:
    scenario = varied(values, **point)
    solution = solved(scenario)
    stable = state_of(solution)

    def row(state: State, branch: str, converged: bool, optimality: str) -> Row:
        found = of_state(state)._asdict()
        return {
            **point,
            "branch": branch,
            **found,
            "converged": converged,
            "optimality": optimality,
        }

    rows = [row(stable, "stable", solution.converged, solution.optimality)]
    if branches:
        others = _metastable(Model.of(scenario), stable, "field" in point)
        rows += [row(state, "metastable", True, "local") for state in others]
    return rows


def _checked(axes: Mapping[str, Iterable[float]]) -> dict[str, list[Any]]:
    if not (isinstance(axes, Mapping) and 1 <= len(axes) <= 2):
        raise refusal("axes", axes, "one or two keys, each with its values")
    lists = {}
    for name, values in axes.items():
        key(name)
        if name not in SWEEPABLE:
            raise refusal("axes", name, f"a key that takes one number: {', '.join(SWEEPABLE)}")
        if not isinstance(values, Iterable) or isinstance(values, str):
            raise refusal(name, values, "a list of values to sweep")
        lists[name] = list(islice(values, limits.SWEEP_POINTS + 1))
    check_size(math.prod(map(len, lists.values())))
    return {name: [_one_number(name, value) for value in values] for name, values in lists.items()}


def _one_number(name: str, value: Any) -> Any:
    """`field` also takes a list, but a point of a sweep does not."""
    declared = KEYS[name]
    return (
        real(name, value, *declared.bounds)
        if isinstance(declared, Reals)
        else declared.clean(value)
    )


def check_size(points: int) -> None:
    if not 1 <= points <= limits.SWEEP_POINTS:
        raise ValueError(f"a sweep must have from 1 to {limits.SWEEP_POINTS:,} points")


def sweep(
    scenario: Scenario,
    axes: Mapping[str, Iterable[float]],
    *,
    branches: bool = True,
    executor: Executor | None = None,
) -> Iterator[Row]:
    """One row for each point of the grid, the last key varying fastest, as the points finish.

    A row holds the swept keys, `branch`, the fields of `Thermodynamics`, `converged` and
    `optimality`. With `branches`, a "stable" row is followed by any "metastable" ones.
    """
    grid = _checked(axes)
    points = (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))
    task = partial(_point, freeze(scenario), branches)
    return (row for rows in ordered_map(task, points, executor) for row in rows)
