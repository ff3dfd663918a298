"""All that is known so far of a sweep over one key."""

from dataclasses import dataclass, field

import numpy as np

from mfcore.model import Model
from mfcore.numerics.arrays import Array
from mfcore.observables.order import OrderParameter
from mfcore.studies.phases.results import Transition
from mfcore.studies.sublattice_moments import Parts

from .studies import Rows
from .sweep_axes import Axis


@dataclass(frozen=True)
class Swept:
    axis: Axis
    model: Model
    order: OrderParameter
    rows: Rows = field(default_factory=list)
    #: For each point, its magnetisation by sublattice.
    parts: list[Parts] = field(default_factory=list)
    #: Up the axis and down again, each point relaxed from the last, if that differs from `rows`.
    loop: Rows = field(default_factory=list)
    ghost: Rows = field(default_factory=list)
    #: None until they have been looked for.
    transitions: list[Transition] | None = None
    #: For each transition, a row just below it and one just above it.
    flanks: Rows = field(default_factory=list)
    flank_parts: list[Parts] = field(default_factory=list)
    #: Where a ferrimagnet's sublattices cancel.
    compensation: list[float] = field(default_factory=list)
    #: Where order sets in with no field, by the names of `marks.LINES`.
    onset: dict[str, list[float]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: The sidebar's value, if it is one number.
    now: float | None = None

    @property
    def biased(self) -> bool:
        return self.axis.key in ("field", "source") or bool(self.model.applied.any())

    @property
    def order_column(self) -> str:
        """In a field a ferromagnet's order has a sign, which a loop needs."""
        signed = self.order.uniform and self.biased and self.model.pinned is None
        return "magnetisation" if signed else "order_parameter"

    @property
    def marks(self) -> dict[str, list[float]]:
        """The vertical lines. Where a field has rounded the transition off, they show the onset."""
        marks = {"now": [] if self.now is None else [self.now]}
        if not self.transitions:
            return marks | (self.onset if self.biased or self.transitions is None else {})
        for name, order in (("critical", "continuous"), ("jump", "first")):
            marks[name] = [found.value for found in self.transitions if found.order == order]
        return marks | {"spinodals": [] if self.biased else self.onset.get("spinodals", [])}

    def branch(self, name: str) -> Rows:
        return [row for row in self.rows if row["branch"] == name]

    def ways(self) -> dict[str, Rows]:
        turn = len(self.axis.values)
        return {"rising": self.loop[:turn], "falling": self.loop[turn - 1 :]} if self.loop else {}

    def curve(self, rows: Rows, column: str) -> tuple[Array, Array]:
        x, y = (np.array([row[k] for row in rows], float) for k in (self.axis.key, column))
        return x, np.where(np.isfinite(y), y, np.nan)

    def through_transitions(self, column: str) -> tuple[Array, Array]:
        """The lowest state's curve, run up to each transition from both sides, and broken there."""
        x, y = self.curve(self.branch("stable") + self.flanks, column)
        breaks = [found.value for found in self.transitions or () if self.flanks]
        x, y = np.append(x, breaks), np.append(y, np.full(len(breaks), np.nan))
        # A point of the grid that lies on a transition belongs to neither side.
        for value, below, above in zip(breaks, self.flanks[::2], self.flanks[1::2], strict=True):
            y[(x > below[self.axis.key]) & (x < above[self.axis.key]) | (x == value)] = np.nan
        return x[rank := np.argsort(x)], y[rank]
