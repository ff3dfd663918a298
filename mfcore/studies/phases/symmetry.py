"""Which symmetries of a model a state breaks.

The symmetries are those that hold throughout a sweep, so they are read from a few models at
general points of it. They move sites, turn spins, or do both. States that a symmetry relates get
the same answer.
"""

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model import Model
from ...numerics.arrays import Array, Indices, lengths, peak, quotient
from .orbits import class_count, fingerprint, refined, split

#: Below this, a number that was made from the model alone is rounding error.
_ROUNDING = 1e-10


class Broken(NamedTuple):
    """All that tells the symmetry of one state from that of another."""

    #: The fingerprint of the classes of sites that have the same spin.
    equal: tuple[float, ...]
    #: The same, for sites whose spins differ only by a turn that is a symmetry.
    alike: tuple[float, ...]
    #: In each of `Symmetry.subspaces`, how many directions the spins take up that a symmetric
    #: state would leave empty.
    ranks: tuple[int, ...]

    def includes(self, other: "Broken") -> bool:
        """False if this state keeps a symmetry that `other` breaks, as their counts show."""
        mine, theirs = ((x.equal[0], x.alike[0], *x.ranks) for x in (self, other))
        return all(map(operator.ge, mine, theirs))


def _symmetric_states(model: Model) -> list[Array]:
    """Patterns that keep every symmetry of the model, and are otherwise as general as can be.

    They are steps of a walk from the field, too weakly coupled to amplify any rounding error.
    """
    field = model.field / (peak(model.field) or 1.0)
    shares = model.moments / (peak(model.moments) or 1.0)
    states = [field]
    for strength in (2.0, 200.0) if field.any() else ():
        spins = 0 * field
        for _ in range(5):
            pull = model.coupling(shares * spins) / (2 * model.coupling.row_sum or 1.0)
            spins = model.spin.mean(shares * (strength * field + pull))
            states.append(spins * (shares > 0))
    return states


def _covariances(model: Model) -> Array:
    """That of each free spin in no field, as (components, components, sites)."""
    components, count = model.field.shape
    units = np.eye(components)[..., None].repeat(count, axis=2)
    return model.spin.susceptibility(0 * model.field)(units)


def _mean_tensor(model: Model) -> Array:
    """A symmetric matrix on the spin's components that commutes with every symmetry."""
    components, count = model.field.shape
    tensor = np.eye(components)
    if model.spin.anisotropic:
        tensor += _covariances(model).mean(axis=2)
    if not model.coupling.isotropic and model.coupling.row_sum:
        pulls = model.coupling(np.eye(components)[..., None].repeat(count, axis=2))
        tensor += pulls.mean(axis=2) / (np.pi * model.coupling.row_sum)
    return (tensor + tensor.T) / 2


def _projectors(vectors: Array) -> Array:
    """Onto the span of the columns of each matrix in (..., components, vectors)."""
    directions, sizes, _ = np.linalg.svd(vectors, full_matrices=False)
    directions = directions * (sizes > _ROUNDING * vectors.shape[-1] ** 0.5)[..., None, :]
    return directions @ directions.swapaxes(-1, -2)


class Symmetry:
    """The symmetries that `models` share. States are given as (states, components, sites)."""

    def __init__(self, models: Sequence[Model]) -> None:
        self.models, self.model = models, models[0]
        components, count = self.model.field.shape
        self.moment = max(peak(model.moments) for model in models) or 1.0
        self._weights = 1 / np.sqrt(np.arange(len(models)) + 2) / len(models)
        #: The direction of the field at each site, for each model.
        self.fields = np.array([quotient(x.field, lengths(x.field)) for x in models])
        tensor = np.tensordot(self._weights, [_mean_tensor(model) for model in models], 1)
        values, axes = np.linalg.eigh(tensor)
        #: Orthonormal rows for each part of spin space that no symmetry mixes with the others.
        self.subspaces = np.split(axes.T, np.flatnonzero(np.diff(values) > _ROUNDING) + 1)
        self._root = axes * np.sqrt(values / values[-1]) @ axes.T
        self._probe = np.sqrt(np.arange(components) + np.exp(1)) / components
        self._other_probe = self._probe[::-1] * (-0.7) ** np.arange(components)

        symmetric = np.array([state for model in models for state in _symmetric_states(model)])
        classes = np.zeros(count, np.intp)
        for marks in (*self._site_marks(), *self._sizes(symmetric)):
            classes = split(classes, marks[None], _ROUNDING)[0]
        #: The classes of sites that the model's symmetries exchange.
        self.orbits = classes = refined(classes, self.links)
        for marks in self._probe @ symmetric:
            classes = split(classes, marks[None], _ROUNDING)[0]
        #: Those that they exchange without turning the spins of a symmetric state.
        self.copies = refined(classes, self.links)
        # Far from a wall or an edge its effect falls below rounding, so only a model with few
        # kinds of site can tell which directions are forbidden at each of them.
        if 1 < class_count(self.copies) <= 4 and components <= 4:
            self._allowed = _projectors(symmetric.T)
        else:
            self._allowed = _projectors(np.hstack(list(symmetric)))
        self._known: dict[bytes, Broken] = {}
        (self.unbroken,) = self.broken(np.zeros((1, components, count)), np.ones(1))

    def _site_marks(self) -> list[Array]:
        """Numbers by site that are equal wherever a symmetry exchanges the sites."""
        marks = []
        for model in self.models:
            marks.append(model.moments / self.moment)
            if not model.spin.uniform:
                covariances = _covariances(model)
                marks += [np.trace(covariances), np.square(covariances).sum(axis=(0, 1))]
        return marks

    def links(self, colours: Array) -> Array:
        """A mixture of the models' couplings, as one number for each pair of sites."""
        total = np.zeros_like(colours)
        for weight, model in zip(self._weights, self.models, strict=True):
            axes = np.ones((1, 1)) if model.coupling.isotropic else self._root
            for axis in axes:
                pulls = axis @ model.coupling(axis[:, None] * colours[:, None])
                total += weight / (model.coupling.row_sum or 1.0) * pulls
        return total

    def _sizes(self, spins: Array) -> Array:
        """One number for each spin, which no symmetry changes."""
        along = np.einsum("pcn,cn->pn", spins, np.tensordot(self._weights, self.fields, 1))
        return along + np.sqrt(np.square(self._root @ spins).sum(axis=1)) / np.pi

    def forbidden(self, m: Array) -> Array:
        """The part of each spin that points where a symmetric state cannot."""
        if self._allowed.ndim == 2:
            return m - self._allowed @ m
        return m - np.einsum("ncd,pdn->pcn", self._allowed, m)

    def order(self, m: Array) -> Array:
        """The part of each state that breaks a symmetry, in units of the largest moment."""
        forbidden = self.forbidden(m)
        allowed = (m - forbidden).reshape(-1, m.shape[2])
        order = np.argsort(self.copies, kind="stable")
        _, starts, sizes = np.unique(self.copies[order], return_index=True, return_counts=True)
        means = np.add.reduceat(allowed[:, order], starts, axis=1) / sizes
        allowed[:, order] -= means.repeat(sizes, axis=1)
        return (forbidden + allowed.reshape(m.shape)) / self.moment

    def sublattices(self, m: Array, tolerance: float = 1e-6) -> tuple[Indices, Indices]:
        """For one state, the classes of sites with equal spins, and with spins that are alike."""
        equal, alike = self._partitions(m[None] / self.moment, np.array([tolerance]))
        return refined(equal[0], self.links), refined(alike[0], self.links)

    def _partitions(self, spins: Array, tolerance: Array) -> tuple[Indices, Indices]:
        equal = alike = split(self.orbits, self._sizes(spins), tolerance)
        # A free direction of the order may be normal to one probe, but hardly to two.
        for marks in (self._probe @ spins, self._other_probe @ spins, self.copies):
            equal = split(equal, np.broadcast_to(marks, equal.shape), tolerance / 2)
        # A turn that is a symmetry maps each class of equal spins onto one of the same size.
        places = equal + equal.shape[1] * np.arange(len(equal))[:, None]
        return equal, split(alike, np.bincount(places.ravel())[places].astype(float), 0.5)

    def _fingerprint(self, classes: Indices) -> tuple[float, ...]:
        # Refinement also parts the sites whose spins differ by less than the tolerance.
        return fingerprint(refined(classes, self.links), self.links)

    def broken(self, m: Array, tolerance: Array) -> list[Broken]:
        """For each state. Differences under its `tolerance`, in units of the moment, are none."""
        spins = m / self.moment
        forbidden, ranks = self.forbidden(spins), []
        for rows in self.subspaces:
            part = rows @ forbidden
            part = part if part.shape[1] <= part.shape[2] else part.swapaxes(1, 2)
            squares = np.linalg.eigvalsh(part @ part.swapaxes(1, 2)) / m.shape[2]
            ranks.append(np.count_nonzero(squares > tolerance[:, None] ** 2, axis=1))
        count, table = (
            m.shape[2],
            np.hstack([*self._partitions(spins, tolerance), np.transpose(ranks)]),
        )
        keys = np.ascontiguousarray(table).view(f"V{table[0].nbytes}").ravel().tolist()
        for key in set(keys) - self._known.keys():
            equal, alike, own = np.split(np.frombuffer(key, table.dtype), [count, 2 * count])
            self._known[key] = Broken(
                self._fingerprint(equal), self._fingerprint(alike), tuple(own.tolist())
            )
        return [self._known[key] for key in keys]

    def invariants(self, m: Array) -> Array:
        """Rows of numbers of order 1 that no symmetry changes, and that jump when a state does.

        The first is the mean square of `order`. Then comes m·J·m, with each model's J.
        """
        spins, couplings = m / self.moment, [model.coupling for model in self.models]
        exchange = {J: spins * J(spins) / (J.row_sum or 1.0) for J in set(couplings)}
        products = [np.square(self.order(m)), *(exchange[J] for J in couplings)]
        products += [np.square(rows @ spins) for rows in self.subspaces]
        products += [spins * field for field in self.fields]
        if self.orbits.any():  # A ferrimagnet can reverse where its net moment is zero.
            products.append(products[-1] * (self.orbits == 0))
        sums = [product.reshape(len(m), -1).sum(axis=1) for product in products]
        return np.transpose(sums) / self.model.free_sites
