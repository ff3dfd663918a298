"""A sweep's grid in blocks, whose points are solved together. See docs/methods/sweeps.md."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from ..model import State
from ..model.batch import Batch, peaks
from ..numerics.arrays import Array, Indices
from ..observables.order import OrderParameter, order_parameter
from ..scenario.swept import is_continuous
from ..solvers.descent_batch import Ends
from ..solvers.grid import lowest_on_grid
from ..solvers.minima import OPTIMALITY, Kind, minimise
from ..solvers.newton import lowest_found
from .family import Family, Points
from .films import capacitor_columns, dielectric_of
from .thermodynamics import Thermodynamics, of_batch, of_state

Row = dict[str, Any]
#: The values of each key. Its points are all their combinations.
Block = Sequence[Sequence[Any]]

#: The most points of a block, and the most numbers in all its states.
_POINTS, _NUMBERS = 11_000, 2**17
#: Beyond this many numbers a state, the paper's models are quicker one at a time.
_LARGEST_PROJECTED = 600


class Solved(NamedTuple):
    """Some neighbouring points of a sweep."""

    points: Points
    #: Their lowest states, and the `Kind` of each.
    ends: Ends
    kinds: Indices
    #: For each point, its stable row and then any metastable ones.
    rows: list[list[Row]]


def _capacity(family: Family, grid: Block) -> int:
    """How many points may share a block. It depends on nothing but the sweep itself."""
    try:
        corners = product(*((min(values), max(values)) for values in grid))
        points = family.at(list(zip(*corners, strict=True)), project=True)
    except ValueError:  # the points before the one that is refused still get their rows
        return 1
    size = points.batch.size
    if len(points.bases) > 1:
        size = max(size, points.bases[0].field.size // 16)
    if points.batch.folding.axis is not None and size > _LARGEST_PROJECTED:
        return 1
    return min(max(_NUMBERS // size, 1), _POINTS)


def blocks(family: Family, grid: Block) -> Iterator[Block]:
    """In the order of the rows. A key that counts something has one value in each block."""
    shared = [is_continuous(key) for key in family.keys]
    some = [values if joins else values[:1] for values, joins in zip(grid, shared, strict=True)]
    room = _capacity(family, some) if shared[-1] else 1
    lengths = [room // len(grid[1]) if shared[0] else 1, room] if len(grid) == 2 else [room]
    pieces = []
    for values, length in zip(grid, lengths, strict=True):
        count = -(-len(values) // max(length, 1))
        ends = np.linspace(0, len(values), count + 1).round().astype(int)
        pieces.append([values[a:b] for a, b in pairwise(ends)])
    return product(*pieces)


def state_row(state: State, converged: bool, optimality: str, over_barriers: bool = True) -> Row:
    """The columns that follow `branch`, for one state."""
    model = state.model
    row = of_state(state, over_barriers)._asdict()
    row |= {"converged": converged, "optimality": optimality}
    row["order_parameter"] = float(order_parameter(model)(model.vectors(state.m)))
    if model.system.has_electrodes:
        row |= capacitor_columns(dielectric_of(state, converged))
    return row


def _orders(points: Points, m: Array) -> Array:
    batch, orders = points.batch, np.zeros(len(points))
    folding, groups = batch.folding, points.base_of
    if batch.spin.anisotropic and not (batch.couplings.isotropic and points.bases[0].spin.uniform):
        # The pattern that orders first may then depend on the temperature.
        groups = np.unique([groups, batch.beta], axis=1, return_inverse=True)[1].ravel()
    vectors = m if folding.axis is None else np.multiply.outer(folding.axis, m[0])
    for members in np.split(np.argsort(groups, kind="stable"), np.bincount(groups).cumsum()[:-1]):
        if len(members):
            patterns = order_parameter(points.model(members[0])).patterns
            folded = np.zeros((*patterns.shape[:2], len(folding.weights)))
            np.add.at(folded.T, folding.classes, patterns.T)
            orders[members] = OrderParameter("", folded)(vectors[..., members])
    return orders


def _rows(points: Points, ends: Ends, kinds: Indices, branch: str) -> list[Row]:
    given = points.pattern, points.zeeman, points.unbiased
    numbers = of_batch(points.batch, ends.source, ends.m, *given)
    names = *points.family.keys, "branch", *Thermodynamics._fields
    names += "converged", "optimality", "order_parameter"
    columns = [column.tolist() for column in points.columns]
    columns += [[branch] * len(points), *numbers.tolist(), ends.converged.tolist()]
    columns += [[OPTIMALITY[kind] for kind in kinds.tolist()], _orders(points, ends.m).tolist()]
    rows = [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]
    if points.bases[0].system.has_electrodes:
        for member, row in enumerate(rows):
            m, source = (points.batch.folding.unfold(x[..., member]) for x in (ends.m, ends.source))
            film = dielectric_of(State(points.model(member), m, source), row["converged"])
            row |= capacitor_columns(film)
    return rows


def _catching_starts(points: Points) -> Iterator[tuple[Indices, Array]]:
    """Members, and the states from which a slow sweep could reach them."""
    batch, members = points.batch, np.arange(len(points))
    field_swept, jumps = "field" in points.family.keys, points.may_jump()
    if field_swept or jumps.any():
        along = batch.saturated(np.where(batch.field.any(axis=0), batch.field, points.pattern))
        if field_swept:
            yield members, -along
        if jumps.any():
            yield members[jumps], along[..., jumps]
            yield members[jumps], 0 * along[..., jumps]


def _is_apart(batch: Batch, ends: Ends, known: Array, m: Array) -> np.ndarray:
    gaps = np.abs(known - ends.free_energy).min(axis=0)
    return (peaks(ends.m - m) > 1e-6 * batch.largest_moment) & (gaps > 1e4 * ends.noise)


def _add_metastable(found: Solved) -> None:
    points, stable = found.points, found.ends
    known = [stable.free_energy]
    for members, start in _catching_starts(points):
        batch = points.batch.take(members)
        projected = batch.folding.axis is not None
        ends, kinds = minimise(batch, batch.molecular_field(start), not projected, 1000)
        apart = _is_apart(batch, ends, np.array(known)[:, members], stable.m[..., members])
        members, ends = members[kept := apart & (kinds <= Kind.LOCAL)], ends.take(kept)
        if projected and len(members):
            kept = points.take(members).stable_across(ends.source)
            members, ends = members[kept], ends.take(kept)
        if len(members):
            here = points.take(members)
            known.append(np.full(len(points), np.inf))
            known[-1][members] = ends.free_energy
            rows = _rows(here, ends, np.full(len(members), Kind.LOCAL), "metastable")
            for member, row in zip(members, rows, strict=True):
                found.rows[member].append(row)


def _alone(family: Family, point: Sequence[Any]) -> Solved:
    """By `solve`'s own search, on the whole box."""
    model = family.model(point)
    state, stop = lowest_found(model)
    if state.model.axis is None or state.model.coordinates(model.field_pattern) is None:
        state = state.within(model) or state
    points = Points.of(family, point, state.model)
    numbers = (np.array([x]) for x in (state.free_energy, 0.0, stop.converged))
    ends = Ends(state.source[..., None], state.m[..., None], *numbers)
    optimality = stop.optimality or "none"
    row = dict(zip(family.keys, point, strict=True)) | {"branch": "stable"}
    row |= state_row(state, stop.converged, optimality)
    return Solved(points, ends, np.array([OPTIMALITY.index(optimality)]), [[row]])


def solved_block(family: Family, block: Block, branches: bool) -> Iterator[Solved]:
    """The points of a block in their order, as many at a time as are ready."""
    places = list(product(*block))

    def finished(found: Solved) -> Solved:
        if branches:
            _add_metastable(found)
        return found

    if len(places) == 1:
        yield finished(_alone(family, places[0]))
        return
    points = family.at(list(zip(*places, strict=True)), project=True)
    branched = lowest_on_grid(points.batch, points.model, tuple(map(len, block)))
    (ends, kinds), first = branched.lowest, 0
    for last in [*np.flatnonzero(~branched.settled).tolist(), len(places)]:
        if len(members := np.arange(first, last)):
            some = points.take(members), ends.take(members), kinds[members]
            yield finished(Solved(*some, [[row] for row in _rows(*some, "stable")]))
        if last < len(places):
            yield finished(_alone(family, places[last]))
        first = last + 1
