"""The models that differ in one or two keys, and their minima at any points, a batch at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..model import Model
from ..model.batch import Batch
from ..model.folding import Folding
from ..model.hessian import groups_for_modes
from ..numerics.arrays import Array, Indices
from ..numerics.cached import cached_property
from ..numerics.values import Values
from ..observables.landau import has_cubic_term
from ..observables.rotations import lowest_stiffness
from ..proofs.optimality import is_stable, unstable_outside
from ..proofs.smallest_cell import monotone_cell, smallest_cell
from ..scenario.swept import at_point
from ..solvers.descent_batch import Ends, stationary
from ..solvers.grid import lowest_at
from ..solvers.minima import Kind, minimise

_WARMTH = "beta", "temperature"


@dataclass(frozen=True, eq=False)
class Points:
    """Some points of a family, as one batch."""

    family: Family
    #: The values of each key.
    columns: list[np.ndarray]
    #: One model for each distinct value of the keys that are not conditions, and each point's.
    bases: list[Model]
    base_of: Indices
    batch: Batch
    #: The value of `field`, or 0 if it is not swept.
    strength: Array

    @classmethod
    def of(cls, family: Family, point: Sequence[Any], model: Model) -> Points:
        """One point, in the coordinates of its own `model`."""
        columns, first = [np.array([value]) for value in point], np.zeros(1, np.intp)
        return cls(family, columns, [model], first, Batch.of([model]), np.zeros(1))

    def __len__(self) -> int:
        return len(self.batch)

    def take(self, members: Indices) -> Points:
        columns, batch = [column[members] for column in self.columns], self.batch.take(members)
        chosen = self.base_of[members], batch, self.strength[members]
        return Points(self.family, columns, self.bases, *chosen)

    def model(self, member: int) -> Model:
        return self.family.model([column[member].item() for column in self.columns])

    def may_jump(self) -> np.ndarray:
        """Where order may set in by a jump, at the coldest point of the same system."""
        coldest = _coldest(self.bases, self.batch.beta, self.base_of)
        return np.array([model.may_jump for model in coldest])[self.base_of]

    def stable_across(self, source: Array) -> np.ndarray:
        """Whether minima along the folding's axis are also minima on whole vectors."""
        if self.batch.spin.components == 1:
            return np.ones(len(self), bool)
        whole = self.family.at(self.columns).batch
        source = whole.folding.fold(self.batch.folding.unfold(source))
        return is_stable(whole, source) & ~unstable_outside(whole, source)

    @cached_property
    def pattern(self) -> Array:
        """The weights that give each site's m along a positive field."""
        patterns = np.stack([base.field_pattern for base in self.bases], axis=-1)
        return self.batch.folding.fold(patterns).take(self.base_of, axis=-1)

    @cached_property
    def zeeman(self) -> Array:
        """The energy of a unit moment along `pattern`, in a unit of the field."""
        return np.array([base.zeeman for base in self.bases])[self.base_of]

    @cached_property
    def unbiased(self) -> np.ndarray:
        """Where no field is applied."""
        offsets = np.array([base.applied.any() for base in self.bases])
        return (self.strength == 0) & ~offsets[self.base_of]


class Family:
    """It keeps what it builds. A new temperature or field builds nothing."""

    def __init__(self, values: Values, keys: Sequence[str]) -> None:
        self.values, self.keys = values, tuple(keys)
        warmth = [key for key in keys if key in _WARMTH]
        #: The swept conditions, with the values at which a base model is built.
        self._conditions = dict.fromkeys(warmth, 1.0) if len(warmth) == 1 else {}
        self._conditions |= {"field": 0.0} if "field" in keys else {}
        self._others = [key for key in keys if key not in self._conditions]
        self._base = lru_cache(maxsize=256)(self._new_base)
        self._batch = lru_cache(maxsize=8)(self._new_batch)

    def __reduce__(self) -> tuple[Any, ...]:
        return Family, (self.values, self.keys)

    def model(self, point: Sequence[Any]) -> Model:
        """The plain model at one point."""
        return Model.of(at_point(self.values, dict(zip(self.keys, point, strict=True))))

    def _new_base(self, others: tuple[Any, ...]) -> Model:
        conditions = {"beta" if key in _WARMTH else key: v for key, v in self._conditions.items()}
        point = dict(zip(self._others, others, strict=True))
        return Model.of(at_point(self.values, point | conditions))

    @staticmethod
    def _new_batch(bases: tuple[Model, ...], along_field: bool) -> Batch:
        if along_field:
            return Batch.of(bases, monotone_cell(bases, bases[0].field_axis))
        return Batch.of(bases, smallest_cell(bases))

    def at(self, columns: Sequence[Any] | Array, project: bool = False) -> Points:
        """The points that have these values of each key, on the smallest cell that is enough.

        With `project`, that is one number a site if the paper's argument holds at all of them.
        """
        given = dict(zip(self.keys, map(np.asarray, columns), strict=True))
        count = len(columns[0])
        others = zip(*(given[key].tolist() for key in self._others), strict=True)
        places: dict[tuple[Any, ...], int] = {}
        base_of = np.array([places.setdefault(one, len(places)) for one in others] or [0] * count)
        bases = tuple(map(self._base, places or [()]))

        beta = np.array([base.beta for base in bases])[base_of]
        if "beta" in self._conditions:
            beta = given["beta"].astype(float)
        elif "temperature" in self._conditions:
            beta = 1 / (bases[0].system.units.boltzmann * given["temperature"])
        strength = given["field"].astype(float) if "field" in given else np.zeros(count)

        def points(along_field: bool) -> Points:
            batch = self._batch(bases, along_field).take(base_of)
            bare = Points(self, list(given.values()), list(bases), base_of, batch, strength)
            field = batch.field + bare.zeeman * strength * bare.pattern * batch.free
            return replace(bare, batch=batch.under(beta, field))

        found = points(True) if project and _stay_on_axis(bases, beta, base_of) else None
        if found is None or not _one_sign(found.batch):
            found = points(False)
        strongest = beta * found.batch.largest_moment**2 * found.batch.row_sum
        if not strongest.max() < 1e100:
            found.model(int(strongest.argmax()))  # which refuses it
        return found

    def minimise(self, points: Array, starts: Array, leave_saddles: bool = True) -> Minima:
        """From molecular fields, (points, components, sites), down to the nearest minima.

        Without `leave_saddles`, a symmetric start follows its branch past its instability, and
        nothing is proved.
        """
        here = self.at(np.transpose(points))
        source = here.batch.folding.fold(np.transpose(starts, (1, 2, 0)))
        if leave_saddles:
            return Minima.of(here, *minimise(here.batch, source))
        return Minima.of(here, stationary(here.batch, source), np.full(len(here), Kind.UNFINISHED))

    def lowest(self, points: Array) -> Minima:
        """The lowest minimum at each point, by the search that `solve` makes."""
        here = self.at(np.transpose(points))
        return Minima.of(here, *lowest_at(here.batch, here.model))


def _coldest(bases: Sequence[Model], beta: Array, base_of: Indices) -> Iterator[Model]:
    """Each base with its spin as it is at the greatest β of its points."""
    coldest = np.full(len(bases), beta.min())
    np.maximum.at(coldest, base_of, beta)
    for base, greatest in zip(bases, coldest, strict=True):
        yield replace(base, spin=base.system.spin.cooled(greatest))


def _stay_on_axis(bases: Sequence[Model], beta: Array, base_of: Indices) -> bool:
    """Whether the paper's argument holds along the field at every point, the field's sign aside."""
    for base in _coldest(bases, beta, base_of):
        cold = base.on_axis(bases[0].field_axis)
        if cold is None or not (cold.spin.concave and cold.coupling.nonnegative):
            return False
        if cold.coordinates(base.field_pattern) is None:
            return False
    return True


def _one_sign(batch: Batch) -> bool:
    field = batch.field[0]
    against = (field.max(axis=0) <= 0) & batch.spin.symmetric
    return bool(((field.min(axis=0) >= 0) | against).all())


@dataclass(frozen=True, eq=False)
class Minima:
    """A state for each of some points. Vectors are (points, components, sites)."""

    family: Family
    #: (points, keys)
    points: Array
    m: Array
    #: The molecular field, from which a descent can start.
    source: Array
    #: Per free spin.
    free_energy: Array
    converged: np.ndarray
    #: Whether it is proved to be the global minimum.
    proved: np.ndarray

    @classmethod
    def of(cls, points: Points, ends: Ends, kinds: Indices, kept: Any = slice(None)) -> Minima:
        """With the vectors of the `kept` sites alone."""
        folding = points.batch.folding
        columns, along = folding.classes[kept], Folding.none(0, folding.axis)
        m, source = (along.unfold(x[:, columns]).transpose(2, 0, 1) for x in (ends.m, ends.source))
        where, level = np.stack(points.columns, axis=1), ends.free_energy / points.batch.free_sites
        return cls(points.family, where, m, source, level, ends.converged, kinds == Kind.GLOBAL)

    @property
    def _arrays(self) -> tuple[np.ndarray, ...]:
        return self.points, self.m, self.source, self.free_energy, self.converged, self.proved

    @classmethod
    def joined(cls, parts: Sequence[Minima]) -> Minima:
        by_name = zip(*(part._arrays for part in parts), strict=True)
        return cls(parts[0].family, *map(np.concatenate, by_name))

    def only(self, indices: Any) -> Minima:
        return Minima(self.family, *(values[indices] for values in self._arrays))

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def _lowest_mode(self) -> tuple[Array, np.ndarray]:
        batch = self.family.at(self.points.T).batch
        source, m = (batch.folding.fold(x.transpose(1, 2, 0)) for x in (self.source, self.m))
        stiffness, skewed = np.zeros(len(self)), np.zeros(len(self), bool)
        for group in groups_for_modes(batch, np.arange(len(self))):
            some = batch.take(group), source[..., group], m[..., group]
            stiffness[group] = lowest_stiffness(*some)
            if len(soft := group[np.abs(stiffness[group]) < 1e-9]):
                skewed[soft] = has_cubic_term(batch.take(soft), source[..., soft])
        return stiffness, skewed

    @property
    def stiffness(self) -> Array:
        """The least eigenvalue of I − D^½ J D^½, free rotations aside."""
        return self._lowest_mode[0]

    @property
    def skewed(self) -> np.ndarray:
        """Where that mode is soft, and F has a cubic term along it."""
        return self._lowest_mode[1]
