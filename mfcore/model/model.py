"""A system under conditions: h = E + J m, G(m) = d·mean(β d h), F = −½ m·J·m − E·m − T S."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..couplings import Coupling, Recipe
from ..geometry.sites import Sites
from ..numerics.arrays import Array, dots, inner, lengths, peak, quotient
from ..numerics.cached import cached_property
from ..numerics.values import Values
from ..scenario import Scenario, conditions_of, freeze, options_of, system_of
from ..spins import Law, Spin
from ..spins.response import Response
from ..system import Conditions, SolverOptions, System

_USUAL_OPTIONS = SolverOptions()


@dataclass(frozen=True, eq=False)
class Model:
    """The free spins of a system, under some conditions.

    Pinned sites and vacancies have moment 0 here, so every solver leaves them at m = 0, and the
    pinned spins' pull is part of `field`. `whole` puts them back.
    """

    system: System
    conditions: Conditions
    options: SolverOptions
    #: The system's, at this β.
    spin: Spin
    #: `spin`, or its one-component law where the model is projected on `axis`
    law: Law
    coupling: Coupling
    moments: Array
    field: Array
    #: The keys that it was read from, if any. Results hand them back to the user.
    origin: Values | None = None
    axis: Array | None = None

    @classmethod
    def of(cls, scenario: Scenario | Values) -> Model:
        values = freeze(scenario)
        system = system_of(values)
        return cls.at(system, conditions_of(values, system), options_of(values), values)

    @classmethod
    def at(
        cls,
        system: System,
        conditions: Conditions,
        options: SolverOptions = _USUAL_OPTIONS,
        origin: Values | None = None,
    ) -> Model:
        beta, applied, direction, tilt = conditions
        spin, coupling = system.spin.cooled(beta), system.recipe.coupling()
        if not beta * float(system.moments.max()) ** 2 * coupling.row_sum < 1e100:
            raise ValueError(
                "the couplings overflow: use a larger spacing or distances, or a smaller exponent"
            )
        field, moments = (system.zeeman * direction)[:, None] * applied, system.free_moments
        if tilt is not None:
            field *= tilt
        if system.pinned is not None:
            field += coupling(system.pinned)
        if not moments.all():
            field *= moments > 0
        return cls(system, conditions, options, spin, spin, coupling, moments, field, origin)

    @classmethod
    def without_field(cls, system: System, beta: float = 1.0) -> Model:
        """The system with no applied field, and no pull from a pinned wall."""
        model = cls.at(system, Conditions.without_field(system, beta))
        return model if system.pinned is None else replace(model, field=0 * model.field)

    @cached_property
    def unprojected(self) -> Model:
        """The whole model, on whole vectors."""
        return Model.at(self.system, self.conditions, self.options, self.origin)

    def __reduce__(self) -> tuple[Any, ...]:
        """Its coupling is made anew, and with a scenario so are the system's arrays and tables."""
        parts = self.origin or (self.system, self.conditions, self.options)
        return _rebuilt, (parts, self.axis)

    @property
    def scenario(self) -> Values:
        assert self.origin is not None, "this model was not made from a scenario"
        return self.origin

    @property
    def sites(self) -> Sites:
        return self.system.sites

    @property
    def recipe(self) -> Recipe:
        return self.system.recipe

    @property
    def all_moments(self) -> Array:
        """d at every site, the pinned ones included."""
        return self.system.moments

    @property
    def pinned(self) -> Array | None:
        return self.system.pinned

    @property
    def beta(self) -> float:
        return self.conditions.beta

    @property
    def applied(self) -> Array:
        return self.conditions.applied

    @property
    def direction(self) -> Array:
        return self.conditions.direction

    @property
    def tilt(self) -> Array | None:
        return self.conditions.tilt

    @cached_property
    def gain(self) -> Array:
        """β d, which turns a field into a reduced field."""
        return self.beta * self.moments

    @cached_property
    def unit(self) -> float:
        """The moment that tolerances are relative to: the smallest, but a quarter of the largest
        at least, as rounding grows with that."""
        moments = self.moments if self.moments.all() else self.moments[self.moments > 0]
        return max(float(moments.min()), float(moments.max()) / 4) if len(moments) else 1.0

    @cached_property
    def free_sites(self) -> int:
        """The number of spins that can move, or 1 if none can: the n of every value a site."""
        return max(int(np.count_nonzero(self.moments)), 1)

    @cached_property
    def field_axis(self) -> Array:
        """The unit vector along a positive applied field, or along x if the spin cannot feel it."""
        axis = self.direction if self.direction.any() else np.eye(self.spin.components)[0]
        axis = axis / peak(axis)
        return axis / np.sqrt(axis @ axis)

    @property
    def zeeman(self) -> float:
        """The energy of a unit moment along `field_pattern`, in a unit of the applied field."""
        return self.system.zeeman * float(self.direction @ self.field_axis)

    @property
    def may_jump(self) -> bool:
        """Whether order in no field may set in by a jump, for all that is known.

        A coupling can hold quantum spins along their hard axis, where their levels act as Ising's.
        """
        spin = self.spin
        held = not (self.coupling.isotropic and spin.concave)
        return spin.first_order or (spin.quantum and spin.anisotropic and held)

    @cached_property
    def field_pattern(self) -> Array:
        """The weights that give each site's m along a positive field, as (components, sites)."""
        return self.field_axis[:, None] * (
            np.ones(self.sites.count) if self.tilt is None else self.tilt
        )

    def magnetisation(self, vectors: Array) -> Array:
        """The mean along a positive field, of whole vectors (components, sites, ...)."""
        return np.tensordot(self.field_pattern, vectors, 2) / self.free_sites

    def in_space(self, vectors: Array) -> Array:
        """Whole vectors as directions in space: an Ising spin's lies along its own axis."""
        axes = self.recipe.ising_axes()
        return vectors if axes is None else axes * vectors

    @cached_property
    def preferred_axis(self) -> Array:
        """The unit vector along the net field, or along an easy axis or x if there is none."""
        if self.spin.easy is not None and not self.field.any():
            return self.spin.easy
        if (
            self.pinned is None
            and self.tilt is None
            and self.direction[0] == self.spin.norm_squared == 1
            and not self.direction[1:].any()
            and self.applied.min() >= 0
        ):
            return self.direction
        net = self.field.sum(axis=1, keepdims=True)
        if not net.any():
            net = self.field[:, [lengths(self.field).argmax()]]
        # Scaled first, so that the square of a tiny field does not underflow.
        unit = self.spin.saturated(net / (peak(net) or 1.0))[:, 0]
        return unit / np.sqrt(unit @ unit) + 0.0

    @cached_property
    def projected(self) -> Model | None:
        """The same model in the paper's coordinate X, if the walk never leaves the field's axis."""
        return self.on_axis(self.preferred_axis) if self.axis is None else None

    def on_axis(self, axis: Array) -> Model | None:
        """The same model with one number a site, if spins along the unit `axis` stay there."""
        law, coupling = self.spin.along(axis), self.coupling.along(axis)
        if law is None or coupling is None:
            return None
        field = self._component(self.field, axis)
        if field is None:
            return None
        return replace(self, law=law, coupling=coupling, field=field, axis=axis)

    def only(self, kept: np.ndarray) -> Model:
        """The model with vacancies in place of the sites that are not `kept`."""
        return replace(self, moments=self.moments * kept, field=self.field * kept)

    @staticmethod
    def _component(vectors: Array, axis: Array) -> Array | None:
        """The component along `axis`, if the vectors have no other."""
        if abs(axis[0]) == 1:
            return None if vectors[1:].any() else axis[0] * vectors[:1]
        component = dots(axis[:, None], vectors)[None]
        return (
            component
            if peak(vectors - axis[:, None] * component) <= 2e-15 * peak(vectors)
            else None
        )

    def coordinates(self, vectors: Array) -> Array | None:
        """Whole vectors in this model's coordinates, or None if they do not lie along its axis."""
        return vectors if self.axis is None else self._component(vectors, self.axis)

    @cached_property
    def monotone(self) -> bool:
        """Whether the paper's argument holds: G is monotone and concave on X ≥ 0, and no state
        off that cone has a lower F."""
        return (
            self.axis is not None
            and self.spin.concave
            and self.coupling.nonnegative
            and bool(self.field.min() >= 0)
        )

    def vectors(self, values: Array) -> Array:
        """This model's coordinates as whole vectors."""
        return values if self.axis is None else self.axis[:, None] * values

    def whole(self, m: Array) -> Array:
        """The polarization of all sites as whole vectors, (components, sites)."""
        return self.vectors(m) + (0.0 if self.pinned is None else self.pinned)

    def saturation(self) -> Array:
        """Every free spin frozen along its applied field, or along the net one where that is 0."""
        net = self.applied.sum()
        signs = np.where(self.applied == 0, -1.0 if net < 0 else 1.0, np.sign(self.applied))
        if self.tilt is not None:
            signs = signs * self.tilt
        if not (self.applied.any() and self.direction.any()):
            return self.moments * self.spin.saturated(np.zeros((self.spin.components, 1)))
        return self.moments * self.spin.saturated(self.direction[:, None] * signs)

    def molecular_field(self, m: Array) -> Array:
        """h = E + J m, the paper's E_MF."""
        field = self.coupling(m)
        field += self.field
        return field

    def polarize(self, field: Array) -> Array:
        """The polarization of independent spins in `field`."""
        m = self.law.mean(self.gain * field)
        m *= self.moments
        return m

    def susceptibility(self, field: Array) -> Response:
        """D = ∂m/∂h of independent spins in `field`."""
        scale = self.gain * self.moments
        return self.law.susceptibility(self.gain * field).mapped(lambda values: scale * values)

    def respond(self, field: Array) -> State:
        """The state of independent spins in `field`."""
        return State(self, self.polarize(field), field)


def _rebuilt(parts: Any, axis: Array | None) -> Model | None:
    model = Model.of(parts) if isinstance(parts, Values) else Model.at(*parts)
    return model if axis is None else model.on_axis(axis)


class State:
    """A product distribution over the free spins. What costs work is computed on demand."""

    __slots__ = ("_entropy", "_field", "_source", "m", "model")

    def __init__(
        self,
        model: Model,
        m: Array,
        source: Array | None = None,
        field: Array | None = None,
        entropy: float | None = None,
    ) -> None:
        self.model, self.m = model, m
        self._source, self._field, self._entropy = source, field, entropy

    @property
    def source(self) -> Array:
        """The field in which independent spins have this polarization."""
        if self._source is None:
            model = self.model
            self._source = quotient(
                model.law.conjugate(quotient(self.m, model.moments)), model.gain
            )
        return self._source

    @property
    def field(self) -> Array:
        """The molecular field that this polarization makes. It equals `source` at a solution."""
        if self._field is None:
            self._field = self.model.molecular_field(self.m)
        return self._field

    @property
    def entropy(self) -> float:
        """S, less β times any anisotropy energy, which `energy` leaves out."""
        if self._entropy is None:
            log_z = self.model.law.log_partition(self.model.gain * self.source)
            if self.model.spin.anisotropic:  # where ln Z(0) is not 0
                log_z = log_z[self.model.moments > 0]
            self._entropy = float(log_z.sum()) - self.model.beta * inner(self.source, self.m)
        return self._entropy

    @property
    def energy(self) -> float:
        return -0.5 * inner(self.m, self.field + self.model.field)

    @property
    def free_energy(self) -> float:
        return self.energy - self.entropy / self.model.beta + 0.0

    def within(self, model: Model) -> State | None:
        """The same state in another model's coordinates, if it lies along that model's axis."""
        if model is self.model:
            return self
        m = model.coordinates(self.model.vectors(self.m))
        if m is None:
            return None
        known = self._source
        return State(
            model, m, None if known is None else model.coordinates(self.model.vectors(known))
        )
