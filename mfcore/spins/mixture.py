"""Several kinds of ion in one system. Each kind's spin space is given its own sites."""

from collections.abc import Callable, Hashable, Sequence
from functools import reduce
from typing import Any, Self

import numpy as np

from ..numerics.arrays import Array, Indices
from ..numerics.cached import cached_property
from .base import Heat, Law, Spin
from .by_site import spread
from .response import General, Planar, Response, Scalar, Uniaxial

#: ln of the weight of a level that an ion does not have. It is finite, so it can be subtracted.
_ABSENT = -1e30


class MixedLaw(Law):
    """`parts[k]` is the law of the sites at which `kinds` is k, in their order."""

    def __init__(self, parts: Sequence[Any], kinds: Indices) -> None:
        self.parts, self.kinds, self.components = parts, kinds, parts[0].components
        self._members = [np.flatnonzero(kinds == k) for k in range(len(parts))]
        self.rounding = max(part.rounding for part in parts)

    def _with(self, parts: Sequence[Any], kinds: Indices) -> Self:
        return type(self)(parts, kinds)

    def _columns(self, count: int) -> list[Indices]:
        """Each part's places among `count` sites, which are whole copies of these."""
        if count == len(self.kinds):
            return self._members
        kinds = spread(self.kinds, count)
        return [np.flatnonzero(kinds == k) for k in range(len(self.parts))]

    def _each(self, method: str, t: Array) -> list[Any]:
        places = zip(self.parts, self._columns(t.shape[-1]), strict=True)
        return [getattr(part, method)(t[..., columns]) for part, columns in places]

    def _merged(self, results: Sequence[np.ndarray], count: int) -> Any:
        """The parts' arrays as one, with the sites last."""
        merged = np.empty((*results[0].shape[:-1], count), results[0].dtype)
        for result, columns in zip(results, self._columns(count), strict=True):
            merged[..., columns] = result
        return merged

    def _by_site(self, method: str, t: Array) -> Array:
        return self._merged(self._each(method, t), t.shape[-1])

    def log_partition(self, t: Array) -> Array:
        return self._by_site("log_partition", t)

    def mean(self, t: Array) -> Array:
        return self._by_site("mean", t)

    def entropy(self, t: Array) -> Array:
        return self._by_site("entropy", t)

    def conjugate(self, mean: Array) -> Array:
        return self._by_site("conjugate", mean)

    def heat(self, t: Array) -> Heat:
        return Heat(
            *(self._merged(x, t.shape[1]) for x in zip(*self._each("heat", t), strict=True))
        )

    def expansion(self, t: Array) -> tuple[Array, Array, Response]:
        log_z, mean, covariance = zip(*self._each("expansion", t), strict=True)
        count = t.shape[1]
        merged = self._merged(log_z, count), self._merged(mean, count)
        return *merged, self._response(covariance, count)

    def susceptibility(self, t: Array) -> Response:
        return self._response(self._each("susceptibility", t), t.shape[1])

    def _response(self, found: Sequence[Response], count: int) -> Response:
        def merged(name: str) -> Array:
            return self._merged([getattr(one, name) for one in found], count)

        if all(isinstance(one, Scalar) for one in found):
            return Scalar(merged("value"))
        if all(isinstance(one, Uniaxial) for one in found):
            return Uniaxial(merged("axis"), merged("along"), merged("across"))
        if all(isinstance(one, Planar) for one in found):
            return Planar(merged("values"), merged("modes"))
        units = np.eye(self.components)[..., None]
        found = [one if isinstance(one, General) else General.of(one(units)) for one in found]
        return General(merged("values"), merged("modes"))

    def at(self, sites: Indices) -> Self:
        ranks = self._merged(
            [np.arange(len(members)) for members in self._members], len(self.kinds)
        )
        present, kinds = np.unique(self.kinds[sites], return_inverse=True)
        parts = [self.parts[k].at(ranks[sites][kinds == i]) for i, k in enumerate(present)]
        return self._with(parts, kinds) if parts else self


class Mixture(MixedLaw, Spin):
    """Spins that differ in S. Discrete ones list the levels of all of them as their states."""

    uniform = False

    def __init__(self, parts: Sequence[Spin], kinds: Indices, states: Array | None = None) -> None:
        super().__init__(parts, kinds)
        first = parts[0]
        self.discrete, self.quantum, self.rotates = first.discrete, first.quantum, first.rotates
        self.anisotropic = any(part.anisotropic for part in parts)
        self.first_order = any(part.first_order for part in parts)
        self.depth = max(part.depth for part in parts)
        self.plateaus = tuple(sorted({size for part in parts for size in part.plateaus}))
        self._states = states
        if states is None and first.discrete and self.components == 1:
            self._states = reduce(np.union1d, [part.circle()[1] for part in parts])[None, ::-1]

    def _with(self, parts: Sequence[Any], kinds: Indices) -> Self:
        return type(self)(parts, kinds, self._states)

    def _of_parts(self, value: Callable[[Spin], np.ndarray]) -> Any:
        return self._merged([value(part) for part in self.parts], len(self.kinds))

    def cooled(self, factor: float | Array) -> Self:
        if not self.anisotropic:
            return self
        if not isinstance(factor, np.ndarray):
            return self._with([part.cooled(factor) for part in self.parts], self.kinds)
        places = zip(self.parts, self._columns(len(factor)), strict=True)
        parts = [part.cooled(factor[columns]) for part, columns in places]
        return self._with(parts, spread(self.kinds, len(factor)))

    def ion(self, site: int) -> Spin:
        return self.at(np.array([site])).parts[0]

    @cached_property
    def state_counts(self) -> Indices | None:  # type: ignore[override]
        finite = self.parts[0].state_counts is not None
        return self._of_parts(lambda part: np.asarray(part.state_counts)) if finite else None

    @property
    def tensors(self) -> Array | None:
        none = np.zeros((self.components, self.components, 1))
        found = self._of_parts(lambda part: none if part.tensors is None else part.tensors)
        return found if self.anisotropic else None

    def labels(self) -> list[Array]:
        own = [] if (tensors := self.tensors) is None else [tensors.reshape(-1, len(self.kinds))]
        return [self.kinds[None].astype(float) + 1, *own]

    @cached_property
    def easy(self) -> Array | None:  # type: ignore[override]
        axes = (part.easy for part in self.parts if self.anisotropic and part.easy is not None)
        return next((axis for axis in axes if all(p.favours(axis) for p in self.parts)), None)

    @property
    def concave(self) -> bool:  # type: ignore[override]
        agree = self.easy is not None or not self.anisotropic
        return agree and all(part.concave for part in self.parts)

    def along(self, axis: Array) -> Law | None:
        laws = [part.along(axis) for part in self.parts]
        return MixedLaw(laws, self.kinds) if all(laws) else None

    def stiffness(self, t: Array) -> Array:
        return self._by_site("stiffness", t)

    def bias(self, spins: Array) -> Array:
        count = len(self.kinds)
        return self._by_site("bias", spread(spins, count) if spins.shape[-1] == 1 else spins)

    def log_weights(self, states: Array) -> Array:
        if self._states is None:
            return super().log_weights(states)
        listed = self._states.shape[1]

        def share(part: Spin) -> Array:
            own = part.circle()[1]
            return np.where(np.isin(states.T, own), np.log(listed / own.size), _ABSENT)

        return super().log_weights(states) + self._of_parts(share)

    def log_density(self, t: Array, states: Array) -> Array:
        if self._states is not None:
            found = super().log_density(t, states)
            return np.where(found < _ABSENT / 2, -np.inf, found)
        places = zip(self.parts, self._columns(t.shape[1]), strict=True)
        found_by_part = [part.log_density(t[:, columns], states).T for part, columns in places]
        return self._merged(found_by_part, t.shape[1]).T

    def circle(self) -> tuple[Array, Array]:
        if self._states is None:
            return self.parts[0].circle()
        return np.degrees(np.arccos(self._states[0])), self._states

    def angular_grid(self, points: int) -> Array | None:
        return self._states

    def quadrature(self, order: int) -> tuple[Array, Array] | None:
        states = self._states
        return None if states is None else (states, np.full(states.size, 1 / states.size))

    def random(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """The last axis of `shape` is the sites."""
        places = zip(self.parts, self._columns(shape[-1]), strict=True)
        drawn = [part.random(rng, (*shape[:-1], len(columns))) for part, columns in places]
        return self._merged(drawn, shape[-1])

    def propose(self, spins: Array, strength: Array, rng: np.random.Generator) -> Array:
        strength, count = np.broadcast_to(strength, spins.shape[1:]), spins.shape[-1]
        places = zip(self.parts, self._columns(count), strict=True)
        moved = [part.propose(spins[..., at], strength[..., at], rng) for part, at in places]
        return self._merged(moved, count)


def joined(spins: Sequence[Spin], counts: Sequence[int]) -> Spin:
    """One spin for the sites of several systems, end to end. They have so many sites each."""
    groups: dict[Hashable, list[tuple[Spin, Indices]]] = {}
    for spin, count, end in zip(spins, counts, np.cumsum(counts), strict=True):
        pieces = [(spin, np.arange(count))]
        if isinstance(spin, Mixture):
            pieces = list(zip(spin.parts, spin._columns(count), strict=True))
        for part, columns in pieces:
            groups.setdefault(part.kind, []).append((part, end - count + columns))
    parts, kinds = [], np.empty(sum(counts), np.intp)
    for k, group in enumerate(groups.values()):
        members, places = zip(*group, strict=True)
        parts.append(members[0].followed_by(members[1:], list(map(len, places))))
        kinds[np.concatenate(places)] = k
    return parts[0] if len(parts) == 1 else Mixture(parts, kinds)
