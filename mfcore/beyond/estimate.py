"""The one result of Bethe's approximation, TAP and the flows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..model import Model, Optimality
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from ..numerics.values import Values
from ..observables.order import order_parameter, uniform_order
from ..scenario import Scenario, scenario_of


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """An equilibrium that allows for correlations. An error is the standard error of sampling,
    so it is 0 for Bethe and TAP, and never includes the error of the approximation."""

    method: str
    #: F of the whole system, on the same scale as `Solution.free_energy`.
    free_energy: float
    free_energy_error: float
    #: d⟨spin⟩ as (sites, components), pinned sites included.
    polarization: Array
    polarization_error: Array
    #: The mean of d·spin along a positive field, per free spin.
    magnetisation: float
    magnetisation_error: float
    #: |Σ d·spin| per free spin: its mean in a flow, and else its value at the mean.
    absolute_magnetisation: float
    absolute_magnetisation_error: float
    #: The same for the order that the model has, as in `Equilibrium`.
    order_parameter: float
    order_parameter_error: float
    converged: bool
    iterations: int
    #: Why the method stopped and what it claims, with any `warning`.
    message: str
    #: A reason not to trust the numbers, or "".
    warning: str
    _values: Values = field(repr=False)
    #: What the method needs to give a pair's joint distribution.
    _trial: Any = field(repr=False)
    #: None of these methods proves anything about the minimum.
    optimality: Optimality = "none"
    error_bound: float | None = None

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario as it was when the method ran."""
        return scenario_of(self._values)

    def __repr__(self) -> str:
        error = f" ± {self.free_energy_error:.2g}" if self.free_energy_error else ""
        warning = f", warning={self.warning!r}" if self.warning else ""
        return (
            f"Estimate(method={self.method!r}, converged={self.converged}, iterations="
            f"{self.iterations}, free_energy={self.free_energy:.10g}{error}{warning})"
        )


#: A method's steps. Each is evaluated only if it is called, and the last is the result.
Steps = Iterator[Callable[[], Estimate]]


class Status(NamedTuple):
    iterations: int
    converged: bool = False
    reason: str = "Not converged: this is a step on the way."
    warning: str = ""


class Errors(NamedTuple):
    """What only a method that samples has."""

    free_energy: float
    polarization: Array
    magnetisation: float
    #: The absolute magnetisation and the order parameter, each with its error.
    size: tuple[float, float]
    order: tuple[float, float]


def estimate_of(
    method: str,
    model: Model,
    free_energy: float,
    m: Array,
    status: Status,
    trial: Any = None,
    errors: Errors | None = None,
) -> Estimate:
    """The result for a polarization m of the free spins, as (components, sites)."""
    if errors is None:
        size, order = float(uniform_order(model)(m)), float(order_parameter(model)(m))
        errors = Errors(0.0, np.zeros_like(m), 0.0, (size, 0.0), (order, 0.0))
    return Estimate(
        method,
        free_energy + 0.0,
        errors.free_energy,
        np.ascontiguousarray(model.whole(m).T),
        np.ascontiguousarray(errors.polarization.T),
        float(model.magnetisation(m)),
        errors.magnetisation,
        *errors.size,
        *errors.order,
        status.converged,
        status.iterations,
        f"{status.reason} {status.warning}".strip(),
        status.warning,
        model.scenario,
        trial,
    )
