"""A sweep's rows as columns, with the range that each quantity can have."""

from collections.abc import Iterable, Mapping
from typing import Any

import holoviews as hv
import numpy as np

from ..numerics.arrays import Array
from ..numerics.checks import choice, is_number, refusal
from ..scenario import KEYS, Scenario, freeze, system_of
from .axes import cell_edges, dimension, is_logarithmic
from .backends import styled

#: No spin's share of these can be longer than its moment.
_MOMENTS = ("magnetisation", "absolute_magnetisation", "order", "order_parameter")
_NEVER_NEGATIVE = ("susceptibility", "heat_capacity")


def _listed(rows: Any) -> list[Mapping[str, Any]]:
    if hasattr(rows, "columns") and hasattr(rows, "to_dict"):
        rows = rows.to_dict("records")
    wanted = "a solution, a phase diagram or the rows of a sweep"
    if not isinstance(rows, Iterable) or isinstance(rows, str | Mapping):
        raise refusal("result", rows, wanted)
    found = list(rows)
    if not found:
        raise ValueError("there are no rows to draw; to read a sweep twice, keep list(sweep(...))")
    if not all(isinstance(row, Mapping) for row in found):
        raise refusal("result", rows, wanted)
    return found


class Table:
    """The rows of one sweep. Without a scenario, its numbers have no units."""

    def __init__(self, rows: Any, scenario: Scenario | None = None) -> None:
        self.rows = _listed(rows)
        first = self.rows[0]
        self.axes = [name for name in first if str(name).partition("[")[0] in KEYS]
        if not 1 <= len(self.axes) <= 2:
            raise ValueError("the rows must have a column for each of one or two swept keys")
        model = scenario or getattr(first, "scenario", None)
        self.units, self.moment = "reduced", 0.0
        if model is not None:
            moments = system_of(freeze(model)).free_moments
            self.units = model.units
            self.moment = float(np.sqrt(np.mean(moments[moments > 0] ** 2))) if moments.any() else 0
        self.quantities = [
            name for name, value in first.items() if is_number(value) and name not in self.axes
        ]

    def column(self, name: str) -> Array:
        """An infinite value, as at a critical point, becomes NaN and leaves a gap."""
        values = np.array([row.get(name) for row in self.rows], dtype=float)
        return np.where(np.isfinite(values), values, np.nan)

    def where(self, name: str, value: Any) -> np.ndarray:
        return np.array([row.get(name) == value for row in self.rows])

    def other_branches(self) -> np.ndarray:
        """The metastable rows that follow another row of their point.

        A followed sweep has one row a point, so its metastable rows are not among these.
        """
        points = np.array([self.column(key) for key in self.axes])
        repeats = np.append(False, (points[:, 1:] == points[:, :-1]).all(axis=0))
        return repeats & self.where("branch", "metastable")

    def chosen(self, quantity: str | Iterable[str]) -> list[str]:
        several = isinstance(quantity, Iterable) and not isinstance(quantity, str)
        names = list(quantity) if several else [quantity]
        return [choice("quantity", name, self.quantities) for name in names or [quantity]]

    def limits(self, name: str) -> tuple[float, float]:
        """Weak order must look weak, so a moment's scale reaches saturation whatever the data."""
        values = self.column(name)
        if np.isnan(values).all():
            return 0.0, 1.0
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        if name in _MOMENTS:
            top = max(self.moment, high, -low) if self.moment else max(high, -low, 1e-3)
            return (-top if low < -1e-6 * top else 0.0), top
        return (min(low, 0.0), high) if name in _NEVER_NEGATIVE else (low, high)

    def decades(self, name: str) -> tuple[float, float] | None:
        """The range of a logarithmic scale, if a divergence would flatten all the rest."""
        values = self.column(name)
        positive = values[values > 0]
        if name != "susceptibility" or len(positive) < 5:
            return None
        usual = float(np.quantile(positive, 0.75))
        if positive.max() < 30 * usual:
            return None
        return max(float(positive.min()), 1e-3 * usual), float(positive.max())

    def colour_map(self, name: str) -> Any:
        """A quantity over both keys, on the main branch. A point that failed is left blank."""
        shown = ~self.other_branches() & ~self.where("converged", False)
        (x, i), (y, j) = (np.unique(self.column(key), return_inverse=True) for key in self.axes)
        grid = np.full((len(y), len(x)), np.nan)
        grid[j[shown], i[shown]] = self.column(name)[shown]
        low, high = self.decades(name) or self.limits(name)
        axes, value = [dimension(key, self.units) for key in self.axes], dimension(name, self.units)
        return styled(
            hv.QuadMesh((cell_edges(x), cell_edges(y), grid), axes, value),
            {"tools": ["hover"]},
            cmap="RdBu_r" if low == -high else "YlGnBu",
            clim=(low, high if high > low else low + 1),
            logz=self.decades(name) is not None,
            colorbar=True,
            clabel=value.label,
        )

    def plane(self) -> dict[str, Any]:
        """The options of a panel that has the two keys as its axes."""
        x, y = (self.column(key) for key in self.axes)
        limits = {"xlim": (x.min(), x.max()), "ylim": (y.min(), y.max())}
        return {"logx": is_logarithmic(x), "logy": is_logarithmic(y), **limits}
