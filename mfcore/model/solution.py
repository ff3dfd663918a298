"""What the solvers hand back: the steps of a walk, and the solution at its end."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..numerics.arrays import Array, inner
from ..numerics.cached import cached_property
from ..numerics.markup import html_table
from ..numerics.printing import number
from ..scenario import Scenario, scenario_of
from .model import Model, State

Optimality = Literal["global", "local", "none"]


def step_error(state: State, previous: State) -> float:
    """The paper's ε(τ) = (Σ d_i² |m_i(τ) − m_i(τ−1)|²)^½."""
    if state.model is previous.model:
        change = state.m - previous.m
    else:
        change = state.model.vectors(state.m) - previous.model.vectors(previous.m)
    change *= state.model.moments
    return inner(change, change) ** 0.5


def _by_site(state: State) -> Array:
    return np.ascontiguousarray(state.model.whole(state.m).T)


class Step:
    """One step of a walk. Its values are computed when first read."""

    def __init__(self, tau: int, state: State, previous: State) -> None:
        #: The number of the step, from 1.
        self.tau = tau
        self._state, self._previous = state, previous

    @cached_property
    def polarization(self) -> Array:
        """d⟨spin⟩, as (sites, components)."""
        return _by_site(self._state)

    @cached_property
    def error(self) -> float:
        """The paper's ε(τ): the length of this step, which is not the distance left to go."""
        return step_error(self._state, self._previous)

    @cached_property
    def free_energy(self) -> float:
        """F of the greatest-entropy product distribution with this polarization."""
        return self._state.free_energy

    def __repr__(self) -> str:
        return f"Step(tau={self.tau}, error={self.error:.3g}, free_energy={self.free_energy:.10g})"


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A mean field, and what is known about it. `solve` returns one.

    It prints as one line, a notebook shows it as a table, and `mfcore.plot` draws it.
    """

    #: The mean moment m = d⟨spin⟩ as (sites, components), with the pinned sites included.
    polarization: Array
    #: F of the whole system.
    free_energy: float
    #: Whether the method's stopping rule was met. Running out of steps raises no error.
    converged: bool
    #: The number of steps taken.
    iterations: int
    #: "global" if proved, "local" for the lowest minimum found, and otherwise "none".
    optimality: Optimality
    #: A proved limit on the distance to the exact mean field, in the max norm, or None.
    error_bound: float | None
    #: The method that was asked for.
    method: str
    #: Why the walk stopped and which guarantee applies, in plain words.
    message: str
    _state: State = field(repr=False)
    _notes: Callable[[], list[str]] = field(default=list, repr=False)
    #: Where `auto` has no proof: the number of independent starts that it tried.
    starts: int | None = None
    #: How many of those starts ended at this F.
    starts_at_minimum: int | None = None
    #: Where `auto` has no proof: a proved lower bound on the F of every state.
    lower_bound: float | None = None

    @cached_property
    def notes(self) -> list[str]:
        """A sentence for each way in which the model is probably not what was meant."""
        return self._notes()

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario as it was when it was solved."""
        return scenario_of(self._state.model.scenario)

    def __repr__(self) -> str:
        bound = "" if self.error_bound is None else f", error_bound={self.error_bound:.1e}"
        return (
            f"Solution(method={self.method!r}, converged={self.converged}, "
            f"iterations={self.iterations}, free_energy={self.free_energy:.12g}, "
            f"optimality={self.optimality!r}{bound})"
        )

    def _repr_html_(self) -> str:
        model, units = self._state.model, self._state.model.system.units
        magnetisation = float(model.magnetisation(model.vectors(self._state.m)))
        resolved = magnetisation if abs(magnetisation) > 1e-9 * model.unit else 0.0
        sites, components = self.polarization.shape
        rows = {
            "magnetisation": f"{number(resolved, 6)} {units.moment} per spin, along the field",
            "free_energy": f"{number(self.free_energy, 12)} {units.energy} in all",
            "polarization": f"an array of shape ({sites}, {components})",
            "converged": f"{self.converged}, at step {self.iterations:,} of {self.method!r}",
            "optimality": self.optimality,
            "message": self.message,
        }
        return html_table("Solution", [*rows.items(), *(("note", note) for note in self.notes)])


def state_of(result: Step | Solution) -> State:
    """The core's own view of a result. Not part of the public interface."""
    return result._state


def model_of(result: Step | Solution) -> Model:
    """The model that a result belongs to. Not part of the public interface."""
    return result._state.model
