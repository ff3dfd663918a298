"""Thermodynamics over a grid of one or two keys, with metastable branches."""

import math
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from functools import partial
from itertools import chain, islice, product
from typing import Any

from ..beyond.methods import METHODS as BEYOND
from ..beyond.methods import sweep_row
from ..model import Model, state_of
from ..numerics.arrays import Array, quotient
from ..numerics.checks import choice, flag, refusal
from ..numerics.values import Values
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
from ..solvers.descent import noise
from .blocks import Block, Row, blocks, solved_block, state_row
from .family import Family
from .parallel import ordered_map
from .rows import labelled

__all__ = ["SWEEPABLE", "sweep"]


def _block_rows(family: Family, branches: bool, block: Block) -> Iterator[Row]:
    for found in solved_block(family, block, branches):
        yield from chain.from_iterable(found.rows)


def _listed_rows(family: Family, branches: bool, block: Block) -> list[Row]:
    return list(_block_rows(family, branches, block))


def sweep_with_states(
    values: Values, axis: str, places: list[Any]
) -> Iterator[tuple[list[Row], Array]]:
    """For each place, the rows of `sweep`, and the stable state's m as (sites, components)."""
    family = Family(values, [axis])
    for block in blocks(family, [places]):
        for points, ends, _, rows in solved_block(family, block, True):
            for member, own in enumerate(rows):
                yield own, points.batch.folding.unfold(ends.m[..., member]).T


def _estimated(values: Values, method: str, point: Row) -> list[Row]:
    return [{**point, **sweep_row(at_point(values, point), method)}]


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
        found = state_row(state, solution.converged, solution.optimality, solution.method == "auto")
        yield {**point, "branch": branch, **found}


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
    """The thermodynamics at each point of a grid over one or two keys.

    Parameters
    ----------
    scenario : Scenario
        The model. The swept keys replace its own values.
    axes : dict
        One or two keys, each with its values. `"shells[1]"` is one entry of a list.
    branches : bool
        Whether a point's "stable" row is followed by rows for its "metastable" states.
    executor : concurrent.futures.Executor, optional
        Where to run the work. The rows do not depend on it.
    follow : bool
        Relax each point from the one before, so that a sweep there and back is a hysteresis loop.
    method : str
        "auto" is mean field. With "bethe", "tap" or "flow", a point has one row of that estimate.

    Yields
    ------
    dict
        Rows in order, with the last key varying fastest. Each has the swept keys, `branch`, the
        fields of `theory.Thermodynamics`, `converged`, `optimality` and `order_parameter`.
        Electrodes add `capacitance_ratio`, `dead_layer` and, in electric units, `capacitance`.

    Examples
    --------
    >>> import mfcore
    >>> rows = mfcore.studies.sweep(mfcore.load("textbook"), {"temperature": [2, 3, 5]})
    >>> [round(row["magnetisation"], 4) for row in rows]
    [0.9575, 0.7755, 0.0]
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
        task = partial(_estimated, scenario, method)
        return chain.from_iterable(ordered_map(task, points, executor))
    if flag("follow", follow):
        if executor is not None:
            raise ValueError("follow takes the points one after another, so it cannot use workers")
        if "dim" in grid:
            raise ValueError("follow cannot sweep dim: a state of one spin is no start for another")
        return _followed(scenario, points)
    family = Family(scenario, list(grid))
    work = partial(_block_rows if executor is None else _listed_rows, family, branches)
    return chain.from_iterable(ordered_map(work, _lazily(family, grid), executor))


def _lazily(family: Family, grid: dict[str, list[Any]]) -> Iterator[Block]:
    yield from blocks(family, list(grid.values()))
