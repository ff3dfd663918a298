"""The charts of a sweep over one key."""

from typing import Any

import numpy as np
from bokeh.models import Arrow, VeeHead

from mfcore.numerics.arrays import Array, peak

from ...plots import look
from ...plots.chart import Chart, extent
from ...plots.look import Style
from ...plots.marks import add_marks, within
from ...session.words import capitalised, number, unit_of, units_of, with_unit
from .log_axis import label_log_axes
from .sweep_captions import diverges, order_caption, shape_caption
from .swept import Swept
from .swept_keys import WARMTH

_CHARTS = {
    "magnetisation": ("Magnetisation", "m along the field"),
    "susceptibility": ("Susceptibility", "χ = ∂m/∂{field}"),
    "inverse_susceptibility": ("Inverse susceptibility", "1/χ"),
    "heat_capacity": ("Heat capacity", "C/nk"),
    "entropy": ("Entropy", "S/nk"),
}
_WAYS = {"rising": Style(look.BLUE, width=2.2), "falling": Style(look.ORANGE, (6, 3), 2.2)}
_OTHERS = {
    "magnetisation": ("m along the field", Style(look.BLUE, (2, 3))),
    "order": ("mean |m| of a site", Style(look.PURPLE, (6, 4), 1.5)),
    "sublattices": ("sublattices", Style(look.PINK, width=0, dots=5)),
    "total": ("total per spin", look.GMF._replace(width=3)),
    "compensation": ("compensation", Style(look.RED, width=0, dots=9)),
}
_IONS = (
    Style(look.BLUE, (8, 3)),
    Style(look.ORANGE, (3, 3)),
    Style(look.PURPLE, (9, 3, 2, 3)),
    Style(look.PINK, (1, 3)),
)
_MOST_SUBLATTICES = 8


def _sublattices(swept: Swept) -> Array:
    """Rows x and y, for the points at which a few sublattices differ."""
    dots, unit = [], swept.model.unit
    for x, parts in zip(swept.axis.values, swept.parts, strict=False):
        levels = unit * np.unique(np.round(np.divide(parts.sublattices, unit), 3))
        dots += [(x, y) for y in levels] * (1 < len(levels) <= _MOST_SUBLATTICES)
    return np.reshape(dots, (-1, 2)).T


def _has_ions(swept: Swept) -> bool:
    """Whether each kind of ion is one sublattice, all along the sweep."""
    counts = {len(parts.ions) for parts in swept.parts + swept.flank_parts}
    return len(counts) == 1 and 2 <= min(counts) <= len(_IONS)


def _arrows(x: Array, y: Array) -> Array:
    """Rows of start and end: one on the steepest step, and one on the way to it."""
    steps = np.array([x[:-1], y[:-1], x[1:], y[1:]]).T
    steepest = int(np.abs(np.diff(y)).argmax())
    chosen = steps[sorted({2 * steepest // 3, steepest})]
    chosen[:, 2:] = 0.4 * chosen[:, :2] + 0.6 * chosen[:, 2:]
    return chosen


def _curves(swept: Swept, column: str) -> dict[str, Any]:
    groups = {"ghost": swept.ghost, "stable": swept.branch("stable")}
    groups |= swept.ways() or {"metastable": swept.branch("metastable")}
    curves = {group: swept.curve(rows, column) for group, rows in groups.items()}
    return curves | {"line": swept.through_transitions(column)}


def _heights(curves: dict[str, Any], scale: float) -> tuple[float, float]:
    return extent([[0], *(values[1] for values in curves.values())], scale=scale)


class Curves:
    def __init__(self, log: bool) -> None:
        self.charts: dict[str, Chart] = {}
        for name, (title, symbol) in _CHARTS.items():
            chart = self.charts[name] = Chart(f"sweep-{name}", title, "", "", symbol, log_x=log)
            label_log_axes(chart.plot)
            chart.series("ghost", look.GHOST, "ghost")
            chart.series("line", look.GMF, "lowest F")
            chart.series("stable", Style(look.GREEN, width=0, dots=4))
            chart.series("metastable", Style(look.ORANGE, width=0, dots=6), "metastable")
            for way, style in _WAYS.items():
                chart.series(way, style, way)
            add_marks(chart, named=name == "magnetisation")
            if name != "magnetisation":
                chart.labels.clear()
        self.charts["entropy"].series("limit", look.GUIDE, "all states alike")
        self._order = chart = self.charts["magnetisation"]
        for k, style in enumerate(_IONS):
            chart.series(f"ion-{k}", style, f"sublattice {'ABCD'[k]}")
        for name, (label, style) in _OTHERS.items():
            chart.series(name, style, label)
        for way, style in _WAYS.items():
            columns = {k: k for k in ("x_start", "y_start", "x_end", "y_end")}
            source = chart.source(f"{way}-arrows", *columns)
            head = VeeHead(size=13, fill_color=style.color, line_color=style.color)
            chart.plot.add_layout(Arrow(end=head, source=source, line_color=None, **columns))

    def show(self, swept: Swept) -> None:
        model, moment = swept.model, peak(swept.model.moments)
        stiffness = model.coupling.row_sum * moment + peak(model.field)
        reach = units_of(model).zeeman / (stiffness + 1 / (peak(model.gain) or 1))
        self._show_order(swept)
        self._show_response(swept, "susceptibility", moment * reach)
        self._show_inverse(swept, moment * reach)
        self._show_response(swept, "heat_capacity", 1.0)
        self._show_entropy(swept)

    def _draw(
        self, name: str, swept: Swept, data: dict[str, Any], heights: Any, label: str = ""
    ) -> None:
        chart, span = self.charts[name], extent([swept.axis.values], swept.axis.log, 0.02)
        chart.label_axes(swept.axis.label, label or _CHARTS[name][1])
        chart.show(data | within(swept.marks, span), span, heights)

    def _show_response(self, swept: Swept, name: str, scale: float) -> None:
        curves = fitted = _curves(swept, name)
        if places := diverges(swept, name):  # the line leaves the plot, and the rest stays legible
            x, y = curves["stable"]
            gaps = np.abs(swept.axis.fraction(x)[:, None] - swept.axis.fraction(places))
            fitted = {"": (x, 1.5 * y[gaps.min(axis=1) * (len(x) - 1) >= 0.5])}
        label = _CHARTS[name][1].format(field="B" if units_of(swept.model).field == "T" else "E")
        unit = unit_of(name, swept.model) if name == "susceptibility" else ""
        self.charts[name].caption(shape_caption(swept, name, scale))
        self._draw(name, swept, curves, _heights(fitted, scale), with_unit(label, unit))

    def _show_inverse(self, swept: Swept, scale: float) -> None:
        """A cold magnet's χ is tiny, so the warm side sets the scale."""
        name, units = "inverse_susceptibility", units_of(swept.model)
        curves = {
            group: (x, 1 / np.where(y > 1e-12 * scale, y, np.nan))
            for group, (x, y) in _curves(swept, "susceptibility").items()
        }
        x, y = curves["stable"]
        warm = np.isfinite(y)
        if swept.axis.key in WARMTH and warm.any():
            lowest = x[np.nanargmin(y)]
            warm &= x >= lowest if swept.axis.key == "temperature" else x <= lowest
        said = "A straight line against T is the Curie–Weiss law."
        self.charts[name].caption(said if swept.axis.key == "temperature" else "")
        heights = _heights({"": (x, 1.3 * y[warm if warm.sum() > 2 else ...])}, 1 / (scale or 1))
        unit = units.field and f"{units.field}/{units.moment}"
        self._draw(name, swept, curves, heights, with_unit("1/χ", unit))

    def _show_entropy(self, swept: Swept) -> None:
        curves, stable = _curves(swept, "total_entropy"), swept.branch("stable")
        most = np.array([row["total_entropy"] - row["entropy"] for row in stable])
        said = "0 is a spin that points anywhere. A classical spin has no lower limit."
        if most.any():
            curves["limit"] = curves["stable"][0], most
            states = np.exp(most[0])
            whole = np.ptp(most) < 1e-9 and abs(states - round(states)) < 1e-6
            top = f"ln {round(states)} = {number(most[0], 3)}" if whole else "the dashed line"
            said = f"From 0, for a frozen spin, to {top}, for a free one."
        self.charts["entropy"].caption(said)
        self._draw("entropy", swept, curves, _heights(curves, 1.0))

    def _show_order(self, swept: Swept) -> None:
        chart, ions, axis = self._order, _has_ions(swept), swept.axis
        curves = self._by_ion(swept) if ions else self._by_order(swept)
        heights = _heights(curves, peak(swept.model.moments))
        curves |= {f"{w}-arrows": tuple(_arrows(*curves[w]).T) for w in _WAYS if w in curves}
        chart.title = "Magnetisation" if ions else capitalised(swept.order.name)
        located = bool(swept.transitions) and (axis.key not in WARMTH or swept.biased)
        single = len(swept.marks.get("critical", ())) == 1 and not located
        chart.labels["critical"] = f"{axis.symbol}_c" if single else "continuous transition"
        chart.caption(order_caption(swept, ions))
        label = "m along the field" if swept.order_column == "magnetisation" else "moment per spin"
        if ions:
            label = "m along the field" if swept.biased else "m along sublattice A"
        label = with_unit(label, unit_of("magnetisation", swept.model))
        self._draw("magnetisation", swept, curves, heights, label)

    @staticmethod
    def _by_order(swept: Swept) -> dict[str, Any]:
        curves, stable = _curves(swept, swept.order_column), swept.branch("stable")
        if not swept.order.uniform:
            shown = ["order", *["magnetisation"] * swept.biased]
            curves |= {name: swept.through_transitions(name) for name in shown}
        elif stable:  # the spins may turn away from the field, or from one another
            sizes = swept.curve(stable, "order")[1]
            if peak(sizes - np.abs(curves["stable"][1])) > 0.02 * swept.model.unit:
                curves["order"] = swept.through_transitions("order")
        return curves | {"sublattices": tuple(_sublattices(swept))}

    @staticmethod
    def _by_ion(swept: Swept) -> dict[str, Any]:
        """Each kind of ion, and their total, which changes its sign at a compensation point."""
        parts = swept.parts + swept.flank_parts
        x = np.array([row[swept.axis.key] for row in swept.branch("stable") + swept.flanks])
        rank = np.argsort(x)
        ions = np.array([part.ions for part in parts])[rank].T
        curves = {f"ion-{k}": (x[rank], means) for k, means in enumerate(ions)}
        curves["total"] = x[rank], np.array([part.total for part in parts])[rank]
        return curves | {"compensation": (swept.compensation, [0.0] * len(swept.compensation))}
