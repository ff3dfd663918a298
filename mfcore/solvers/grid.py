"""The lowest minima over a grid of models. See docs/methods/sweeps.md.

A coarse grid is searched. Its spacing is then halved again and again, and each new point descends
from the minima of the points around it. Where those disagree, it is searched too.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from ..model import Model
from ..model.batch import Batch, peaks
from ..numerics.arrays import Array, Indices
from ..proofs.optimality import proved
from .descent_batch import Ends, stationary
from .minima import Kind, minimise
from .newton import lowest_found
from .search.small import SMALL_CELL, Found, search_small

#: The plain model of a member.
ModelOf = Callable[[int], Model]

#: A spin that moves by more than this from a neighbour's state, over its moment, has jumped.
_JUMP = 0.5
#: After this many steps, descents whose F agree to this fraction count as one.
_EARLY_STEPS, _TIE = 6, 5e-7


class Branches:
    """The lowest few minima that are known at each member of a batch, lowest first."""

    def __init__(self, batch: Batch, model_of: ModelOf) -> None:
        self.batch, self._model_of = batch, model_of
        self.small = batch.size <= SMALL_CELL
        shape = 3 if self.small else 1, len(batch)
        vectors = np.zeros((2, *batch.field.shape[:2], *shape))
        ends = Ends(
            vectors[0], vectors[1], np.full(shape, np.inf), np.zeros(shape), np.zeros(shape, bool)
        )
        self.known = Found(ends, np.full(shape, Kind.UNFINISHED))
        #: Where only a search of the member's own can be trusted, and where it has had one.
        self.rugged, self.searched = np.zeros((2, len(batch)), bool)

    @property
    def lowest(self) -> tuple[Ends, Indices]:
        return Ends(*(values[..., 0, :] for values in self.known.ends)), self.known.kinds[0]

    @property
    def settled(self) -> np.ndarray:
        """Where the lowest minimum is as good as `solve` would find."""
        kinds = self.known.kinds[0]
        return self.searched | (kinds == Kind.GLOBAL) | ((kinds < Kind.SADDLE) & ~self.rugged)

    def unproved(self, members: Indices) -> Indices:
        return members[self.known.kinds[0, members] != Kind.GLOBAL]

    def add(self, members: Indices, found: Found) -> None:
        """Of minima with the same F, the one that came first is kept."""
        old = self.known.ends.take(members)
        ends = Ends(*(np.concatenate(pair, axis=-2) for pair in zip(old, found.ends, strict=True)))
        both = Found(ends, np.concatenate([self.known.kinds[:, members], found.kinds]))
        levels, margin, column = both.levels, both.margin, np.arange(len(members))
        for rank in range(len(self.known.kinds)):
            ties = levels <= levels.min(axis=0) + margin / 100
            best = np.where(ties, both.kinds, 99).argmin(axis=0)
            for kept, values in zip(self.known.ends, ends, strict=True):
                kept[..., rank, members] = values[..., best, column]
            exists = (rank == 0) | (levels[best, column] < np.inf)
            self.known.kinds[rank, members] = np.where(exists, both.kinds[best, column], 4)
            levels = np.where(levels <= levels[best, column] + margin, np.inf, levels)

    def add_one(self, members: Indices, ends: Ends, kinds: Indices) -> None:
        self.add(members, Found(Ends(*(values[..., None, :] for values in ends)), kinds[None]))

    def try_disorder(self) -> None:
        """In no field, m = 0 is exact above the transition, where a descent only comes near it."""
        members = np.flatnonzero(peaks(self.batch.field) == 0)
        if len(members):
            batch = self.batch.take(members)
            hot = batch.respond(batch.field)
            certain = proved(batch, hot.source, hot.m)
            ends = Ends(hot.source, hot.m, hot.free_energy, hot.noise(), certain)
            kinds = np.full(certain.sum(), Kind.GLOBAL)
            self.add_one(members[certain], ends.take(certain), kinds)

    def search(self, members: Indices) -> None:
        if not len(members := self.unproved(members)):
            return
        if not self.small:
            while len(members):
                last, members = members[-1], members[:-1]
                self.solve(last)
                if len(members) and self.known.kinds[0, last] == Kind.GLOBAL:
                    # A state that is proved at one point often leads to a proof at the others.
                    parents = np.full((1, len(members)), last)
                    self.add(members, self._descend(members, parents, parents[None] >= 0))
                    members = self.unproved(members)
            return
        seed = self._model_of(members[0]).options.seed
        found = search_small(self.batch.take(members), seed)
        self.add(members, found)
        self.rugged[members] |= ~found.simple

    def solve(self, member: int) -> None:
        """The search of `solve`, on the member's own model."""
        model, members = self._model_of(member), np.array([member])
        state, stop = lowest_found(model)
        batch = self.batch.take(members)
        source = batch.folding.fold(state.model.vectors(state.source)[..., None])
        if batch.folding.merges or stop.optimality == "none":
            self.add_one(members, *minimise(batch, source))
        else:
            at = batch.respond(source)
            ends = Ends(at.source, at.m, at.free_energy, at.noise(), np.ones(1, bool))
            kind = Kind.GLOBAL if stop.optimality == "global" else Kind.LOCAL
            self.add_one(members, ends, np.array([kind]))
        self.searched[member] = True
        if stop.starts and stop.starts_at_minimum:
            self.rugged[member] = 3 * stop.starts_at_minimum < stop.starts and not _crystal(model)

    def _descend(self, members: Indices, parents: Indices, wanted: np.ndarray) -> Found:
        """From the parents' minima that are `wanted`, which is (ranks, parents, members)."""
        ranks, sides, places = np.nonzero(wanted)
        starts = self.known.ends.source[:, :, ranks, parents[sides, places]]
        batch = self.batch.take(members[places])
        ends, kinds = (
            minimise(batch, starts) if self.small else _minimise_once(batch, starts, places)
        )
        shape, rows = (wanted[..., 0].size, len(members)), ranks * len(parents) + sides
        blank = Ends(*(np.zeros((*values.shape[:-1], *shape), values.dtype) for values in ends))
        found = Found(blank, np.full(shape, Kind.UNFINISHED))
        for spread, values in zip((*blank, found.kinds), (*ends, kinds), strict=True):
            spread[..., rows, places] = values
        return found

    def inherit(self, members: Indices, parents: Indices) -> None:
        """Descend from the minima of `parents`, which is (parents, members)."""
        self.rugged[members] = self.rugged[parents].any(axis=0)
        unproved = self.known.kinds[0, members] != Kind.GLOBAL
        members, parents = members[unproved], parents[:, unproved]
        if not len(members):
            return
        wanted = self.known.kinds[:, parents] < Kind.SADDLE
        for side in range(1, len(parents)):
            wanted[:, side] &= (parents[side] != parents[:side]).all(axis=0)
        if wanted.any():
            self.add(members, found := self._descend(members, parents, wanted))
            # The first rows come from the parents' lowest minima.
            ended, lowest = found.levels[: len(parents)], self.known.levels[0, members]
            moved = found.ends.m[:, :, : len(parents)] - self.known.ends.m[:, :, 0, parents]
            jumped = np.abs(moved).max(axis=(0, 1)) > _JUMP * self.batch.largest_moment[members]
            crossed = (ended > lowest + found.margin) | (jumped & self.small)
            members = members[(crossed & wanted[0]).any(axis=0) | (lowest == np.inf)]
        self.search(members[~self.rugged[members]])


def _minimise_once(batch: Batch, starts: Array, places: Indices) -> tuple[Ends, Indices]:
    """`minimise`, but of the starts of a place that soon all but tie, only the lowest goes on.

    Those are one texture in several positions, and its last slide costs more than all the rest.
    """
    early = stationary(batch, starts, _EARLY_STEPS)
    order = np.lexsort((early.free_energy, places))
    leader = order[np.searchsorted(places[order], places)]
    gaps = early.free_energy - early.free_energy[leader]
    stands_for = np.where(gaps <= _TIE * np.abs(early.free_energy), leader, np.arange(len(places)))
    kept, index = np.unique(stands_for, return_inverse=True)
    ends, kinds = minimise(batch.take(kept), early.source[..., kept])
    return ends.take(index), kinds[index]


def _crystal(model: Model) -> bool:
    """Whether the model repeats from cell to cell, so that its minima are few kinds of waves."""
    sites = model.sites
    closed = all(wraps or n == 1 for n, wraps in zip(sites.shape, sites.periodic, strict=True))
    rows = np.vstack([model.moments, model.field, *model.spin.labels()])
    by_cell = rows.reshape(len(rows), -1, sites.per_cell)
    return model.system.is_lattice and closed and bool((by_cell == by_cell[:, :1]).all())


def _levels(shape: tuple[int, ...], stride: int) -> Iterator[tuple[Indices, Indices]]:
    """Each halving's new points, and the corners of the cells of the last one that they lie in."""
    known = [np.unique(np.linspace(0, n - 1, -(-(n - 1) // stride) + 1).round()) for n in shape]
    known = [axis.astype(np.intp) for axis in known]
    yield np.ravel_multi_index(np.ix_(*known), shape).ravel(), np.zeros((0, 0), np.intp)
    while any(len(axis) < n for axis, n in zip(known, shape, strict=True)):
        finer = [np.union1d(axis, (axis[1:] + axis[:-1]) // 2) for axis in known]
        sides = [
            (old[np.searchsorted(old, new, "right") - 1], old[np.searchsorted(old, new)])
            for old, new in zip(known, finer, strict=True)
        ]
        points = np.ravel_multi_index(np.ix_(*finer), shape).ravel()
        corners = np.array(
            [np.ravel_multi_index(np.ix_(*c), shape).ravel() for c in product(*sides)]
        )
        new = corners[0] != points
        yield points[new], corners[:, new]
        known = finer


def _monotone(branches: Branches) -> None:
    """Newton's method falls from saturation to the one solution."""
    members = branches.unproved(np.arange(len(branches.batch)))
    if len(members):
        batch = branches.batch.take(members)
        sign = np.where(batch.field.min(axis=(0, 1)) < 0, -1.0, 1.0)
        ends = stationary(batch, batch.molecular_field(batch.saturated(sign)), 200)
        certain = ends.converged & proved(batch, ends.source, ends.m)
        branches.add_one(members, ends, np.where(certain, Kind.GLOBAL, Kind.UNFINISHED))


def lowest_on_grid(batch: Batch, model_of: ModelOf, shape: tuple[int, ...]) -> Branches:
    """The members are the points of a grid, in C order. Those not `settled` are left to `solve`."""
    branches = Branches(batch, model_of)
    branches.try_disorder()
    if batch.folding.axis is not None:
        _monotone(branches)
        return branches
    levels = _levels(shape, 8 if branches.small else 20)
    branches.search(next(levels)[0])
    for members, parents in levels:
        branches.inherit(members, parents)
    return branches


def lowest_at(batch: Batch, model_of: ModelOf) -> tuple[Ends, Indices]:
    """Each member by a search of its own."""
    branches = Branches(batch, model_of)
    branches.try_disorder()
    branches.search(np.arange(len(batch)))
    for member in np.flatnonzero(~branches.settled).tolist():
        branches.solve(member)
    return branches.lowest
