"""Thermodynamics over a grid of one or two keys, with metastable branches.

Each point is solved on its own, unless the sweep follows a branch from one point to the next.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from ..beyond.methods import METHODS as BEYOND
from ..beyond.methods import sweep_row
from ..model import Model, Solution, State, state_of
from ..numerics.arrays import lengths, peak, quotient
from ..numerics.checks import choice, flag, refusal
from ..numerics.values import Values
from ..observables.order import order_parameter
from ..observables.sublattice import sublattices
from ..observables.thermodynamics import of_state
from ..scenario import Scenario, freeze, limits
from ..scenario.swept import (
    SWEEPABLE,
    at_point,
    checked_value,
    declared,
    is_sweepable,
    key_of,
    value_of,
)
from ..solvers import Walk, solved
from ..solvers.descent import descend, noise
from ..solvers.protocol import TOLERANCE
from .films import capacitor_columns, dielectric_of
from .parallel import ordered_map
from .rows import labelled

Row = dict[str, Any]

__all__ = ["SWEEPABLE", "sweep"]


def _metastable(model: Model, stable: State, field_swept: bool) -> Iterator[State]:
    """The minima that a slow sweep from either side could be caught in."""
    starts = [-model.saturation()] if field_swept else []
    if model.spin.first_order:
        starts += [model.saturation(), 0 * model.field]
    known = [stable.free_energy]
    for start in starts:
        first = model.respond(model.molecular_field(start))
        (move,) = deque(islice(descend(first, TOLERANCE * model.unit), 1000), maxlen=1)
        if move.stop is None or move.stop.optimality == "none":
            continue
        apart = peak(move.state.m - stable.model.vectors(stable.m)) > 1e-6 * peak(model.moments)
        gap = min(abs(move.state.free_energy - value) for value in known)
        if apart and gap > 1e4 * noise(move.state):
            known.append(move.state.free_energy)
            yield move.state


def _row(point: Row, state: State, branch: str, converged: bool, optimality: str) -> Row:
    found = of_state(state)._asdict() | {"converged": converged, "optimality": optimality}
    order = order_parameter(state.model)(state.model.vectors(state.m))
    cell = (
        capacitor_columns(dielectric_of(state, converged))
        if state.model.scenario.electrodes
        else {}
    )
    return {**point, "branch": branch, **found, "order_parameter": float(order), **cell}


def _solved_point(values: Values, branches: bool, point: Row) -> tuple[Solution, list[Row]]:
    values = at_point(values, point)
    solution = solved(values)
    stable = state_of(solution)
    rows = [_row(point, stable, "stable", solution.converged, solution.optimality)]
    if branches:
        others = _metastable(Model.of(values), stable, "field" in point)
        rows += [_row(point, state, "metastable", True, "local") for state in others]
    return solution, rows


def _point(values: Values, branches: bool, point: Row) -> list[Row]:
    return _solved_point(values, branches, point)[1]


def _by_sublattice(solution: Solution) -> list[float]:
    """Each sublattice's m along the field or, with none, along the most polarized of them."""
    model = state_of(solution).model
    if model.sites.points is not None or model.scenario.edges is not None:
        return []
    _, index, means = sublattices(solution)
    axes = model.field_pattern[:, np.unique(index, return_index=True)[1]].T
    if not model.applied.any():
        longest = means[lengths(means.T).argmax()]
        axes = longest / (np.linalg.norm(longest) or 1.0)
    return np.sort((means * axes).sum(axis=1)).tolist()


def sweep_by_sublattice(
    values: Values, axis: str, places: list[Any], parts: bool
) -> Iterator[tuple[list[Row], list[float]]]:
    """For each place, the rows of `sweep` and, if `parts`, the order by sublattice."""
    for place in places:
        solution, rows = _solved_point(values, True, {axis: place})
        yield rows, _by_sublattice(solution) if parts else []


def _estimated(values: Values, method: str, point: Row) -> Row:
    return {**point, **sweep_row(at_point(values, point), method)}


def _followed(values: Values, points: Iterable[Row]) -> Iterator[Row]:
    """The first point's lowest minimum, and then each point relaxed from the one before."""
    spins = None
    for point in points:
        here, branch = at_point(values, point), "stable"
        if spins is None:
            solution = solved(here)
        else:
            model = Model.of(here)
            solution = Walk(model, "relax", None, None, (spins * model.moments).T).finish()
        state = state_of(solution)
        if spins is not None and solution.optimality != "global":
            lower = solved(here).free_energy < solution.free_energy - 1e4 * noise(state)
            branch = "metastable" if lower else "stable"
        # The spins' means are carried over, as the moments may be what is swept.
        spins = quotient(state.model.vectors(state.m), state.model.moments)
        yield _row(point, state, branch, solution.converged, solution.optimality)


def checked_axes(axes: Mapping[str, Iterable[float]]) -> dict[str, list[Any]]:
    if not (isinstance(axes, Mapping) and 1 <= len(axes) <= 2):
        raise refusal("axes", axes, "one or two keys, each with its values")
    lists = {}
    for name, values in axes.items():
        check_name(name)
        if name != key_of(name) and key_of(name) in axes:
            raise ValueError(f"{name} is part of {key_of(name)}, so the two cannot both be swept")
        if not isinstance(values, Iterable) or isinstance(values, str):
            raise refusal(name, values, "a list of values to sweep")
        lists[name] = list(islice(values, limits.SWEEP_POINTS + 1))
    check_size(math.prod(map(len, lists.values())))
    return {name: [checked_value(name, one) for one in values] for name, values in lists.items()}


def check_name(name: str) -> None:
    declared(name)
    if not is_sweepable(name):
        allowed = "an entry of a list, such as shells[1], or a key that takes one number: "
        raise refusal("axes", name, allowed + ", ".join(SWEEPABLE))


def check_size(points: int) -> None:
    if not 1 <= points <= limits.SWEEP_POINTS:
        raise ValueError(f"a sweep must have from 1 to {limits.SWEEP_POINTS:,} points")


def sweep(
    scenario: Scenario | Values,
    axes: Mapping[str, Iterable[float]],
    *,
    branches: bool = True,
    executor: Executor | None = None,
    follow: bool = False,
    method: str = "auto",
) -> Iterator[Row]:
    """One row for each point of the grid, the last key varying fastest, as the points finish.

    A row holds the swept keys, `branch`, the fields of `Thermodynamics`, `converged`,
    `optimality` and `order_parameter`. With `branches`, a "stable" row is followed by any
    "metastable" ones. With `follow`, each point has one row, relaxed from the last, so a sweep
    there and back is a loop. Electrodes add `capacitance_ratio`, `dead_layer` and, in electric
    units, `capacitance`.

    With `method` "bethe", "tap" or "flow", a point has one row of that estimate, with its errors.
    """
    grid, values = checked_axes(axes), freeze(scenario)
    for name in grid:
        value_of(values, name)
    return labelled(_rows(values, grid, branches, executor, follow, method), values, grid)


def _rows(
    scenario: Values,
    grid: dict[str, list[Any]],
    branches: bool,
    executor: Executor | None,
    follow: bool,
    method: str,
) -> Iterator[Row]:
    points = (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))
    if choice("method", method, ["auto", *BEYOND]) != "auto":
        if flag("follow", follow):
            raise ValueError(f"follow stays on a branch of mean field, so it cannot use {method}")
        return ordered_map(partial(_estimated, freeze(scenario), method), points, executor)
    if flag("follow", follow):
        if executor is not None:
            raise ValueError("follow takes the points one after another, so it cannot use workers")
        if "dim" in grid:
            raise ValueError("follow cannot sweep dim: a state of one spin is no start for another")
        return _followed(freeze(scenario), points)
    task = partial(_point, freeze(scenario), branches)
    return (row for rows in ordered_map(task, points, executor) for row in rows)
