"""A sweep's rows: curves against one key, or colour maps over two."""

from collections.abc import Iterable, Iterator
from typing import Any

import holoviews as hv
import numpy as np

from ..scenario import Scenario
from .axes import dimension, is_logarithmic, padded
from .backends import COLOURS, DASHES, INK, dots, line, panel, side_by_side, styled
from .table import Table

#: Up to this many points get a dot each, which shows that a jump has nothing in between.
_MOST_DOTS = 150


def _usual_quantities(table: Table) -> list[str]:
    """The magnetisation, the order if it is something else, and the two responses."""
    names = ["magnetisation", "order_parameter", "susceptibility", "heat_capacity"]
    if "capacitance_ratio" in table.quantities:
        names[2] = "capacitance" if "capacitance" in table.quantities else "capacitance_ratio"
    names = [name for name in names if name in table.quantities]
    if {"magnetisation", "order_parameter"} <= set(names):
        uniform, own = np.abs(table.column("magnetisation")), table.column("order_parameter")
        if np.allclose(uniform, own, rtol=0, atol=1e-4 * table.limits("order_parameter")[1]):
            names.remove("order_parameter")
    if not (names or table.quantities):
        raise ValueError("the rows have no column of numbers to draw, besides the swept keys")
    return names or table.quantities[:4]


def _layers(
    table: Table, key: str, name: str, rows: np.ndarray, label: str, number: int
) -> Iterator[Any]:
    """One curve through `rows`, with its metastable states, its errors and its failures."""
    colour, dash = COLOURS[number % len(COLOURS)], DASHES[number % len(DASHES)]
    x, y = table.column(key), table.column(name)
    axes = dimension(key, table.units), dimension(name, table.units)
    failed = rows & table.where("converged", False)
    metastable = rows & table.where("branch", "metastable") & ~failed
    beside = table.other_branches()
    path = np.flatnonzero(rows & ~beside)
    if not (metastable & ~beside).any() and len(np.unique(x[path])) == len(path):
        path = path[np.argsort(x[path])]
    curve = hv.Curve((x[path], np.where(failed, np.nan, y)[path]), *axes, label=label)
    yield line(curve, colour, dash, 1.6)
    stable = rows & ~metastable & ~failed
    if stable.sum() <= _MOST_DOTS:
        yield dots(hv.Scatter((x[stable], y[stable]), *axes), colour, size=4)
    if f"{name}_error" in table.quantities and (error := table.column(f"{name}_error")).any():
        bars = hv.ErrorBars((x[stable], y[stable], error[stable]), axes[0], [axes[1], "error"])
        yield styled(bars, {"line_color": colour}, {"color": colour})
    if metastable.any():
        marks = hv.Scatter((x[metastable], y[metastable]), *axes, label="metastable")
        yield dots(marks, colour, "ring")
    if failed.any():
        yield dots(hv.Scatter((x[failed], y[failed]), *axes, label="not converged"), INK, "cross")


def _curves(table: Table, name: str, key: str, other: str | None) -> Any:
    """A quantity against `key`, with one curve for each value of the `other` key."""
    families = {"": np.ones(len(table.rows), dtype=bool)}
    if other is not None:
        values = table.column(other)
        words, _, unit = dimension(other, table.units).label.removesuffix(")").partition(" (")
        symbol = words.split()[-1] if len(words.split()[-1]) <= 2 and "," not in words else words
        families = {f"{symbol} = {v:.6g} {unit}".strip(): values == v for v in np.unique(values)}
    layers = [
        layer
        for number, (label, rows) in enumerate(families.items())
        for layer in _layers(table, key, name, rows, label, number)
    ]
    decades = table.decades(name)
    return panel(
        layers,
        legend=any(layer.label for layer in layers),
        logx=is_logarithmic(table.column(key)),
        logy=decades is not None,
        ylim=(decades[0] / 2, decades[1] * 2) if decades else padded(*table.limits(name)),
    )


def picture(rows: Any, quantity: str | Iterable[str] | None, scenario: Scenario | None) -> Any:
    table = Table(rows, scenario)
    names = _usual_quantities(table) if quantity is None else table.chosen(quantity)
    counts = {key: len(np.unique(table.column(key))) for key in table.axes}
    key, *others = sorted(table.axes, key=lambda key: -counts[key])
    if others and counts[others[0]] > len(COLOURS):
        maps = [panel([table.colour_map(name)], 1.15, **table.plane()) for name in names]
        return side_by_side(maps)
    other = others[0] if others else None
    return side_by_side([_curves(table, name, key, other) for name in names])
