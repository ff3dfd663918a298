"""What `transitions`, `phase_diagram` and `exponents` return."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ...numerics.arrays import Array
from ...scenario import Scenario

Order = Literal["first", "continuous"]

#: The name of the state that breaks no symmetry, in a field too.
PARAMAGNET = "paramagnet"


class Detail(str):
    """A note on how the result was found, which a page may fold away. Others are warnings."""


class Transition(NamedTuple):
    """A place where the lowest state changes its phase, or jumps."""

    #: The value of the swept key, in that key's units.
    value: float
    order: Order
    #: The phases at smaller and at larger values. A jump may have the same phase on both sides.
    below: str
    above: str


class Transitions(list[Transition]):
    """A list of transitions by rising value, with `notes` on what is not proved."""

    def __init__(self, found: Iterable[Transition] = (), notes: Iterable[str] = ()) -> None:
        super().__init__(found)
        self.notes = list(notes)


class Boundary(NamedTuple):
    """A line of transitions of one order."""

    #: The phases on its two sides. They are the same where a jump breaks no symmetry.
    between: tuple[str, str]
    order: Order
    #: (k, 2), in sequence along the line: the value of the first key, then that of the second.
    points: Array


class SpecialPoint(NamedTuple):
    """A point where a line ends, changes its order, or meets others."""

    #: "critical", "tricritical", "bicritical", "tetracritical", "triple", "critical end",
    #: "multicritical", or "unresolved" where the search stopped before it could tell
    kind: str
    #: The value of the first key, then that of the second.
    at: tuple[float, float]


class Region(NamedTuple):
    """A connected area of one phase, for drawing."""

    name: str
    #: (k, 2): the corners of a polygon that follows the boundaries and the frame of the grid.
    outline: Array
    #: A point well inside the area, where its name can be written.
    centre: tuple[float, float]


def rectangle(across: Sequence[float], up: Sequence[float]) -> Array:
    """The outline between two values of each key."""
    (left, right), (bottom, top) = across, up
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], float)


@dataclass(frozen=True, eq=False, repr=False)
class PhaseDiagram:
    """The phases over a grid of two keys, with the lines and the special points between them."""

    #: The two keys, each with its values as they were given.
    axes: dict[str, Array]
    #: The name of the phase at each point of the grid, as (first axis, second axis).
    phase: np.ndarray
    boundaries: list[Boundary]
    special: list[SpecialPoint]
    #: The largest first, so that filling them in this order paints islands over their surroundings.
    regions: list[Region]
    #: The rows of the sweep, one for each point of the grid, with the second key varying fastest.
    rows: list[dict[str, Any]]
    #: Sentences on what the box cannot hold, and on what is not proved.
    notes: list[str]
    #: The model that was swept.
    scenario: Scenario

    @property
    def names(self) -> list[str]:
        """Each phase that the diagram shows, once, with the paramagnet first."""
        found = [*self.phase.ravel().tolist(), *(n for b in self.boundaries for n in b.between)]
        return sorted(dict.fromkeys(found), key=lambda name: name != PARAMAGNET)

    def __repr__(self) -> str:
        grid = " × ".join(f"{len(values)} {key}" for key, values in self.axes.items())
        return (
            f"PhaseDiagram({grid}, phases={self.names}, boundaries={len(self.boundaries)}, "
            f"special={[point.kind for point in self.special]})"
        )


class PowerLaw(NamedTuple):
    """A measured curve, which is a straight line on log–log axes as `distance` goes to 0."""

    #: |T − T_c|/T_c or, for δ, the field that couples to the order. Positive and rising.
    distance: Array
    #: The heat capacity, the order, its susceptibility or, for δ, the order again.
    value: Array
    #: The slope of ln `value` against ln `distance`, in the limit: −α, β, −γ or 1/δ.
    slope: float


@dataclass(frozen=True, eq=False, repr=False)
class Exponents:
    """The critical exponents at the ordering temperature, and the curves that they come from."""

    #: The heat capacity goes as |T − T_c|^−α below T_c.
    alpha: float
    #: The order goes as (T_c − T)^β.
    beta: float
    #: The susceptibility of the order goes as (T − T_c)^−γ.
    gamma: float
    #: At T_c, the order goes as the 1/δ power of the field that couples to it.
    delta: float
    #: T_c, in kelvin or in reduced units.
    temperature: float
    #: The curve for each of "alpha", "beta", "gamma" and "delta".
    curves: dict[str, PowerLaw]
    notes: list[str]

    def __repr__(self) -> str:
        shown = ", ".join(
            f"{name}={round(getattr(self, name), 3) + 0.0:g}"
            for name in ("alpha", "beta", "gamma", "delta")
        )
        return f"Exponents({shown}, temperature={self.temperature:.6g})"
