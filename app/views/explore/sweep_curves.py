"""The four charts of a sweep over one key. Their captions are read off the curves."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from bokeh.models import Arrow, VeeHead

from mfcore.model import Model
from mfcore.numerics.arrays import Array, peak
from mfcore.observables.order import OrderParameter

from ...plots import look
from ...plots.chart import NOISE, Chart, extent
from ...plots.look import Style
from ...plots.marks import add_marks, name_marks, within
from ...session.words import capitalised, number, unit_of, units_of, with_unit
from .sweep_axes import Axis

Rows = list[dict[str, Any]]
_CHARTS = {
    "magnetisation": ("Magnetisation", "m along the field"),
    "susceptibility": ("Susceptibility", "χ = ∂m/∂E"),
    "heat_capacity": ("Heat capacity", "C/nk"),
    "entropy": ("Entropy", "S/nk"),
}
_WAYS = {"rising": Style(look.BLUE, width=2.2), "falling": Style(look.ORANGE, (6, 3), 2.2)}
_OTHERS = {
    "magnetisation": ("m along the field", Style(look.BLUE, (2, 3))),
    "order": ("mean |m| of a site", Style(look.PURPLE, (6, 4), 1.5)),
    "sublattices": ("sublattices", Style(look.PINK, width=0, dots=5)),
}
_MOST_SUBLATTICES = 8


@dataclass(frozen=True)
class Swept:
    """All that is known of a sweep so far."""

    axes: list[Axis]
    model: Model
    order: OrderParameter
    rows: Rows = field(default_factory=list)
    #: For each point, the m of each sublattice.
    parts: list[list[float]] = field(default_factory=list)
    #: Up the axis and down again, each point relaxed from the last, if that differs from `rows`.
    loop: Rows = field(default_factory=list)
    ghost: Rows = field(default_factory=list)
    #: By the names of `marks.LINES`: places on one axis, or points on two.
    marks: dict[str, list[Any]] = field(default_factory=dict)

    @property
    def biased(self) -> bool:
        swept = any(axis.key in ("field", "source") for axis in self.axes)
        return swept or bool(self.model.applied.any())

    @property
    def order_column(self) -> str:
        """In a field a ferromagnet's order has a sign, which a loop needs."""
        signed = self.order.uniform and self.biased and self.model.pinned is None
        return "magnetisation" if signed else "order_parameter"

    def branch(self, name: str) -> Rows:
        return [row for row in self.rows if row["branch"] == name]

    def curve(self, rows: Rows, column: str) -> tuple[Array, Array]:
        x, y = (np.array([row[k] for row in rows], float) for k in (self.axes[0].key, column))
        return x, np.where(np.isfinite(y), y, np.nan)


def _ways(swept: Swept) -> dict[str, Rows]:
    turn = len(swept.axes[0].values)
    return {"rising": swept.loop[:turn], "falling": swept.loop[turn - 1 :]} if swept.loop else {}


def _sublattices(swept: Swept) -> Array:
    """Rows x and y, for the points at which a few sublattices differ."""
    dots, unit = [], swept.model.unit
    for x, parts in zip(swept.axes[0].values, swept.parts, strict=False):
        levels = unit * np.unique(np.round(np.divide(parts, unit), 3))
        dots += [(x, y) for y in levels] * (1 < len(levels) <= _MOST_SUBLATTICES)
    return np.reshape(dots, (-1, 2)).T


def _arrows(x: Array, y: Array) -> Array:
    """Rows of start and end: one on the steepest step, and one on the way to it."""
    steps = np.array([x[:-1], y[:-1], x[1:], y[1:]]).T
    steepest = int(np.abs(np.diff(y)).argmax())
    chosen = steps[sorted({2 * steepest // 3, steepest})]
    chosen[:, 2:] = 0.4 * chosen[:, :2] + 0.6 * chosen[:, 2:]
    return chosen


def _at(axis: Axis, value: float) -> str:
    return f"{axis.symbol} = {number(value, 3)} {axis.unit}".strip()


def _order_caption(swept: Swept) -> str:
    axis, marks, said = swept.axes[0], swept.marks, []
    if swept.order.caveat:
        said.append(f"The magnetisation may miss this model’s order: {swept.order.caveat}.")
    elif swept.order.name == "leading mode":
        said.append("The share of m in the pattern that turns unstable first.")
    elif not swept.order.uniform:
        said.append("The mean of m with the sign of its sublattice.")
    unbiased = "With no field, " if swept.biased else "Here "
    if "jump" in marks:
        ends = " and ".join(number(x, 3) for x in sorted(marks["spinodals"]) if 0 < x < np.inf)
        jump = _at(axis, marks["jump"][0])
        said.append(f"{unbiased}order jumps at {jump}. The other state gives way at {ends}.")
    elif "critical" in marks and 0 < marks["critical"][0] < np.inf:
        said.append(f"{unbiased}order sets in at {_at(axis, marks['critical'][0])}.")
    if swept.loop and "jump" not in marks:
        curves = [swept.curve(rows, swept.order_column) for rows in _ways(swept).values()]
        up, down = (_arrows(*curve)[-1, ::2].mean() for curve in curves)
        said.append(
            f"The state lags behind. It gives way near {_at(axis, float(f'{up:.2g}'))} on the way "
            f"up, and near {number(down, 2)} on the way down."
        )
    return " ".join(said) or "The lowest minimum at each point."


def _shape_caption(axis: Axis, x: Array, y: Array, scale: float) -> str:
    """What a curve does over the sweep."""
    known = np.isfinite(y)
    gaps = f" It is infinite at {(~known).sum()} of the points." if not known.all() else ""
    x, y = x[known], y[known]
    if len(y) < 2:
        return gaps.strip()
    least, top = NOISE * max(scale, peak(y)), int(y.argmax())
    first, last = (number(value * (abs(value) > least), 3) for value in y[[0, -1]])
    if np.ptp(y) <= least:
        return f"It stays at {first}.{gaps}"
    if y[top] - y[[0, -1]].max() > 0.02 * np.ptp(y):
        return f"It peaks near {_at(axis, x[top])}.{gaps}"
    return f"It goes from {first} to {last}, with no peak between.{gaps}"


class Curves:
    def __init__(self, log: bool) -> None:
        self.charts: dict[str, Chart] = {}
        for name, (title, symbol) in _CHARTS.items():
            chart = self.charts[name] = Chart(f"sweep-{name}", title, "", "", symbol, log_x=log)
            chart.series("ghost", look.GHOST, "ghost")
            chart.series("stable", look.GMF._replace(dots=4), "lowest F")
            chart.series("metastable", Style(look.ORANGE, width=0, dots=6), "metastable")
            for way, style in _WAYS.items():
                chart.series(way, style, way)
            add_marks(chart, named=name == "magnetisation")
            if name != "magnetisation":
                chart.labels.clear()
        self._order = chart = self.charts["magnetisation"]
        for name, (label, style) in _OTHERS.items():
            chart.series(name, style, label)
        for way, style in _WAYS.items():
            columns = {k: k for k in ("x_start", "y_start", "x_end", "y_end")}
            source = chart.source(f"{way}-arrows", *columns)
            head = VeeHead(size=13, fill_color=style.color, line_color=style.color)
            chart.plot.add_layout(Arrow(end=head, source=source, line_color=None, **columns))

    def show(self, swept: Swept) -> None:
        axis, model = swept.axes[0], swept.model
        span, moment = extent([axis.values], axis.log, 0.02), peak(model.moments)
        groups = {"ghost": swept.ghost, "stable": swept.branch("stable")}
        groups |= _ways(swept) or {"metastable": swept.branch("metastable")}
        reach = 1 / (
            model.coupling.row_sum * moment + peak(model.field) + 1 / (peak(model.gain) or 1)
        )
        reach *= units_of(model).zeeman
        scales = {"magnetisation": moment, "susceptibility": moment * reach}
        name_marks(self._order, axis.symbol)
        for name, chart in self.charts.items():
            column = swept.order_column if chart is self._order else name
            curves = {group: swept.curve(rows, column) for group, rows in groups.items()}
            scale, label, extras = scales.get(name, 1.0), _CHARTS[name][1], dict[str, Any]()
            if chart is self._order:
                label, extras = self._dress_order(swept, curves)
            else:
                lowest = "At the lowest F it" if len(curves.get("rising", [[]])[0]) else "It"
                chart.caption(
                    _shape_caption(axis, *curves["stable"], scale).replace("It", lowest, 1)
                )
            unit = unit_of(name, model) if name in scales else ""
            chart.label_axes(axis.label, with_unit(label, unit))
            drawn = curves | {k: v for k, v in extras.items() if k in _OTHERS}
            heights = extent([[0], *(y for _, y in drawn.values())], scale=scale)
            chart.show(curves | extras | within(swept.marks, span), span, heights)

    def _dress_order(self, swept: Swept, curves: dict[str, Any]) -> tuple[str, dict[str, Any]]:
        """The y axis's label, and what this chart shows beyond the others."""
        chart, stable = self._order, swept.branch("stable")
        chart.title = capitalised(swept.order.name)
        chart.caption(_order_caption(swept))
        extras = {f"{w}-arrows": tuple(_arrows(*curves[w]).T) for w in _WAYS if w in curves}
        if not swept.order.uniform:
            shown = ["order", *["magnetisation"] * swept.biased]
            extras |= {name: swept.curve(stable, name) for name in shown}
        elif stable:  # the spins may turn away from the field, or from one another
            sizes = swept.curve(stable, "order")
            turned = peak(sizes[1] - np.abs(curves["stable"][1])) > 0.02 * swept.model.unit
            extras |= {"order": sizes} if turned else {}
        extras["sublattices"] = tuple(_sublattices(swept))
        signed = swept.order_column == "magnetisation"
        return _CHARTS["magnetisation"][1] if signed else "size a spin", extras
