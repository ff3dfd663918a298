"""Many models and states side by side, so that one numpy call serves them all.

The *members* of a batch may differ in temperature, field, moments, anisotropy and coupling. They
are the points of a sweep, or the starts of a search. Arrays are (components, sites, members): with
the members last, numpy's inner loops stay long even on a cell of one site.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..couplings import Coupling
from ..numerics.arrays import Array, Indices, inner
from ..numerics.cached import cached_property
from ..spins import Law, Spin, joined
from ..spins.response import Response
from .folding import Folding
from .model import Model, State

#: Up to this many rows, J is applied as a dense matrix: one for all members, or one for each.
_SHARED_ROWS, _OWN_ROWS = 128, 24


class Couplings:
    """The distinct couplings of a batch."""

    def __init__(self, each: Sequence[Coupling], components: int, sites: int) -> None:
        self.each = each
        self.isotropic = all(one.isotropic for one in each)
        #: Of J as a matrix: over sites if isotropic, else over (component, site).
        self.rows = sites * (1 if self.isotropic else components)
        self.row_sums = np.array([one.row_sum for one in each])
        self.nonnegative = all(one.nonnegative for one in each)
        self.dense = self.rows <= (_SHARED_ROWS if len(each) == 1 else _OWN_ROWS)
        #: For each coupling, the last Λ⁻¹ for which a factorisation proved J < Λ.
        self.softest_proved: dict[int, Array] = {}
        self._sizes: dict[int, sparse.csr_array | None] = {}

    def sizes(self, place: int) -> sparse.csr_array | None:
        """|J| of one coupling, if it is isotropic and has a list of links."""
        if place not in self._sizes:
            links = self.each[place].links() if self.each[place].isotropic else None
            self._sizes[place] = None if links is None else abs(links)
        return self._sizes[place]

    @cached_property
    def matrices(self) -> Array:
        """(rows, rows, couplings)"""
        stack = [one.matrix() for one in self.each]
        spread = [
            np.kron(np.eye(self.rows // len(m)), m) if len(m) < self.rows else m for m in stack
        ]
        return np.stack(spread, axis=-1)


@dataclass(frozen=True, eq=False)
class Batch:
    folding: Folding
    couplings: Couplings
    #: Each member's place among the couplings.
    coupling_of: Indices
    #: With one column for each site and member, at that member's β.
    spin: Spin
    beta: Array
    #: (sites, members)
    moments: Array
    field: Array

    @classmethod
    def of(cls, models: Sequence[Model], folding: Folding | None = None) -> Batch:
        """One member a model. Without a folding, they keep their sites and their own axis."""
        first = models[0]
        folding = folding or Folding.none(first.sites.count, first.axis)
        if len(models) == 1 and not folding.merges and folding.axis is first.axis:
            couplings = Couplings([first.coupling], len(first.field), first.sites.count)
            arrays = np.array([first.beta]), first.moments[:, None], first.field[..., None]
            return cls(folding, couplings, np.zeros(1, np.intp), first.spin, *arrays)
        field = folding.fold(np.stack([m.vectors(m.field) for m in models], axis=-1))
        moments = np.stack([m.moments[folding.leaders] for m in models], axis=-1)
        components, sites, members = field.shape
        places = {one: k for k, one in enumerate(dict.fromkeys(m.coupling for m in models))}
        along = [one if folding.axis is None else one.along(folding.axis) for one in places]
        each = [folding.coupling(one, components) for one in along if one is not None]
        spin = joined([m.spin.at(folding.leaders) for m in models], [sites] * members)
        return cls(
            folding,
            Couplings(each, components, sites),
            np.array([places[m.coupling] for m in models]),
            spin.at(np.arange(sites * members).reshape(members, sites).T.ravel()),
            np.array([m.beta for m in models]),
            moments,
            field,
        )

    def __len__(self) -> int:
        return len(self.beta)

    @property
    def size(self) -> int:
        """The numbers in one member's state."""
        return self.field.shape[0] * self.field.shape[1]

    def take(self, members: Indices) -> Batch:
        """These members, which may repeat."""
        spin = self.spin
        if not spin.uniform:
            spin = spin.at((len(self) * np.arange(len(self.moments))[:, None] + members).ravel())
        arrays = (x.take(members, axis=-1) for x in (self.beta, self.moments, self.field))
        return Batch(self.folding, self.couplings, self.coupling_of[members], spin, *arrays)

    def under(self, beta: Array, field: Array) -> Batch:
        """The same systems under other conditions."""
        factors = np.tile(beta / self.beta, len(self.moments))
        spin = self.spin if (factors == 1).all() else self.spin.cooled(factors)
        return replace(self, spin=spin, beta=beta, field=field)

    @cached_property
    def law(self) -> Law:
        """`spin`, or its one-component law along the folding's axis."""
        law = self.spin if self.folding.axis is None else self.spin.along(self.folding.axis)
        assert law is not None
        return law

    @cached_property
    def gain(self) -> Array:
        return self.beta * self.moments

    @cached_property
    def free(self) -> Array:
        """1 where a spin can move, and else 0."""
        return np.sign(self.moments)

    @cached_property
    def free_sites(self) -> Array:
        """The n of every value a site, counted on the unfolded model."""
        return np.maximum(self.total(self.free), 1)

    @cached_property
    def row_sum(self) -> Array:
        return self.couplings.row_sums[self.coupling_of]

    @cached_property
    def ceiling(self) -> Array:
        """An upper bound on the largest eigenvalue of each member's J."""
        return np.array([one.ceiling for one in self.couplings.each])[self.coupling_of]

    @cached_property
    def largest_moment(self) -> Array:
        """max d, or 1 if no spin can move."""
        largest = self.moments.max(axis=0)
        return np.where(largest > 0, largest, 1.0)

    @cached_property
    def matrices(self) -> Array:
        """J as (rows, rows, members), or with one member that stands for all."""
        matrices = self.couplings.matrices
        return matrices if matrices.shape[-1] == 1 else matrices.take(self.coupling_of, axis=-1)

    def total(self, values: Array) -> Array:
        """Each member's sum over the unfolded sites, of values that are (sites, members)."""
        if self.folding.merges or values.size < 9000:
            return self.folding.weights @ values
        return values.sum(axis=0)

    def inner(self, a: Array, b: Array) -> Array:
        """Each member's scalar product over all components and unfolded sites."""
        if self.folding.merges:
            return self.folding.weights @ np.einsum("csm,csm->sm", a, b)
        return np.einsum("csm,csm->m", a, b)

    def couple(self, m: Array) -> Array:
        """J m"""
        couplings = self.couplings
        if couplings.dense:
            rows = m.reshape(-1, couplings.rows, len(self))
            if len(couplings.each) == 1:
                return (self.matrices[..., 0] @ rows).reshape(m.shape)
            return np.einsum("ijm,cjm->cim", self.matrices, rows).reshape(m.shape)
        stack = np.ascontiguousarray(m.transpose(2, 0, 1))
        if len(couplings.each) == 1:
            return np.ascontiguousarray(couplings.each[0](stack).transpose(1, 2, 0))
        pulls = np.empty_like(stack)
        for k in np.unique(self.coupling_of):
            pulls[self.coupling_of == k] = couplings.each[k](stack[self.coupling_of == k])
        return np.ascontiguousarray(pulls.transpose(1, 2, 0))

    def molecular_field(self, m: Array) -> Array:
        """h = E + J m where a spin can move, and 0 elsewhere."""
        field = self.couple(m)
        field += self.field
        field *= self.free
        return field

    def reduced(self, source: Array) -> Array:
        """t = β d h, as the (components, columns) that a law takes."""
        return (self.gain * source).reshape(len(source), -1)

    def respond(self, source: Array) -> States:
        """The states of independent spins in the fields `source`."""
        log_z, mean, covariance = self.law.expansion(self.reduced(source))
        m = mean.reshape(source.shape) * self.moments
        field = self.molecular_field(m)
        log_z = log_z.reshape(self.moments.shape) * self.free
        energy = self.inner(m, source - (field + self.field) / 2)
        free_energy = energy - self.total(log_z) / self.beta
        return States(self, source, m, field, free_energy, self._scaled(covariance))

    def polarize(self, source: Array) -> Array:
        """m alone, of `respond`."""
        return self.law.mean(self.reduced(source)).reshape(source.shape) * self.moments

    def susceptibility(self, source: Array) -> Response:
        """D alone, of `respond`."""
        return self._scaled(self.law.susceptibility(self.reduced(source)))

    def _scaled(self, covariance: Response) -> Response:
        scale = (self.gain * self.moments).ravel()
        return covariance.mapped(lambda values: scale * values)

    def saturated(self, direction: Array) -> Array:
        """m of spins that are frozen along `direction`."""
        direction = np.broadcast_to(direction, self.field.shape)
        if self.folding.axis is not None:
            return self.moments * np.where(direction < 0, -1.0, 1.0)
        frozen = self.spin.saturated(direction.reshape(len(direction), -1))
        return self.moments * frozen.reshape(direction.shape)


class States(NamedTuple):
    """One product distribution for each member of a batch."""

    batch: Batch
    #: The field in which independent spins have the polarization `m`.
    source: Array
    m: Array
    #: The molecular field that `m` makes. It equals `source` at a solution.
    field: Array
    free_energy: Array
    #: D = ∂m/∂source, by column.
    susceptibility: Response

    def state(self, member: int, model: Model) -> State:
        """One of them, as a state of its own model, with all that is already known of it."""
        m, source, field = (x[..., member].copy() for x in (self.m, self.source, self.field))
        known = field if model.moments.all() else None
        energy = -0.5 * inner(m, field + model.field)
        return State(
            model, m, source, known, model.beta * (energy - float(self.free_energy[member]))
        )

    def noise(self) -> Array:
        """The rounding error of F. Where spins are hot, ln Z is the logarithm of a number near 1,
        whose error is not relative."""
        batch = self.batch
        terms = batch.inner(np.abs(self.source) + np.abs(self.field), np.abs(self.m))
        return 2e-15 * (terms + np.abs(self.free_energy) + batch.free_sites / batch.beta)


def peaks(values: Array) -> Array:
    """Each member's max norm."""
    return np.abs(values).reshape(-1, values.shape[-1]).max(axis=0)


def times(response: Response, vectors: Array) -> Array:
    """A matrix for each column, times (components, sites, members)."""
    return response(vectors.reshape(len(vectors), -1)).reshape(vectors.shape)
