"""Thermodynamics against one key, or a phase map over two."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from mfcore import Scenario
from mfcore.host.keys import KEYS
from mfcore.studies import sweep
from mfcore.theory import critical_beta

from ...plots import holo, look
from ...plots.cards import Card
from ...plots.chart import Chart, extent, on_tap
from ...plots.look import Style
from ...plots.style import button, html
from ...runtime.jobs import Every, Progress, Work
from ...session import limits, words
from ...session.options import OPTIONS, Options
from ...session.solved import NOT_IN_BETA_C, Solved
from ...session.state import PageState
from ...widgets.controls import Control, Menu
from ..base import View
from .sweep_axes import Axis, sweep_axes, sweepable

Rows = list[dict[str, Any]]
_CHARTS = {
    "magnetisation": ("Magnetisation", "m", "The mean polarization along a positive field."),
    "susceptibility": ("Susceptibility", "χ = ∂m/∂E", "It peaks where order sets in."),
    "heat_capacity": ("Heat capacity", "C/nk", "In mean field it jumps at a transition."),
    "entropy": ("Entropy", "S/nk", "Free spins have 0, and order lowers it."),
}


def _charts(log: bool) -> dict[str, Chart]:
    charts = {}
    for name, (title, symbol, caption) in _CHARTS.items():
        chart = Chart(f"sweep-{name}", title, caption, "", symbol, log_x=log)
        chart.series("ghost", look.GHOST, "ghost")
        chart.series("stable", look.GMF._replace(dots=4), "stable")
        chart.series("metastable", Style(look.ORANGE, width=0, dots=6), "metastable")
        chart.verticals("critical", look.GUIDE, "β_c")
        charts[name] = chart
    return charts


def _phase_map(axes: list[Axis], rows: Rows, quantity: str, critical: Any, hv: Any) -> Any:
    across, up = axes
    x, y = across.edges(), up.edges()
    cells = [
        (x[i], y[j], x[i + 1], y[j + 1], row[quantity], row[across.key], row[up.key])
        for (i, j), row in zip(np.ndindex(len(x) - 1, len(y) - 1), rows, strict=False)
        if np.isfinite(row[quantity])
    ]
    values = np.array([cell[4] for cell in cells])
    steep = quantity == "susceptibility" and bool(values.min(initial=1) > 0)
    shown = [quantity, across.key, up.key]
    mesh = hv.Rectangles(cells, vdims=shown).opts(
        color=quantity,
        line_color=quantity,
        cmap=list(look.VIRIDIS),
        logz=steep,
        clim=extent([values], steep, 0),
        colorbar=True,
        clabel="",
        hover_tooltips=shown,
    )
    line = hv.Curve(critical).opts(color=look.RED, line_dash="dashed", line_width=2.5)
    frame = {
        "xlim": (x[0], x[-1]),
        "ylim": (y[0], y[-1]),
        "xlabel": across.label,
        "ylabel": up.label,
    }
    return (mesh * line).opts(logx=across.log, logy=up.log, padding=0, **frame)


class Sweeps(View):
    needs = ("sweep", "sweep_from", "sweep_to", "sweep2", "sweep2_from", "sweep2_to", "points")

    def __init__(self, state: PageState) -> None:
        super().__init__(state)
        self._chart_sets: dict[bool, dict[str, Chart]] = {}
        self._map = Card("Phase map", "Click a point to open it in the Overview.", html())
        self._axes: list[Axis] = []
        self._critical: list[Any] = []
        self._ghost: Rows = []
        self._ghost_key = self._colored_by = ""
        self._ghost_button = button("Keep as ghost", self._toggle_ghost)
        self.add_buttons(self._ghost_button)

    def keys(self) -> Iterable[str]:
        offered = ",".join(sweepable(self.state.scenario, self.state.options))
        yield from (f"sweep:{offered}", "sweep_from", "sweep_to", f"sweep2:none,{offered}")
        if self.state.options.sweep2 != "none":
            yield from ("sweep2_from", "sweep2_to", "quantity")
        yield "points"

    def control(self, state: PageState, name: str) -> Control:
        name, _, offered = name.partition(":")
        if not offered:
            return super().control(state, name)

        def write(swept: str) -> None:
            state.change(**{name: swept, f"{name}_from": None, f"{name}_to": None})

        choices = {str(KEYS[k].label) if k in KEYS else k: k for k in offered.split(",")}
        key = OPTIONS[name]
        return Menu(str(key.label), str(key.doc), choices, lambda: state[name], write)

    def _toggle_ghost(self) -> None:
        self._ghost = [] if self._ghost or not self._axes else self.rows
        self._ghost_key = self._axes[0].key if self._ghost else ""
        self._ghost_button.label = "Drop the ghost" if self._ghost else "Keep as ghost"
        if self._axes:
            self._draw_curves()

    def check(self, scenario: Scenario, options: Options) -> None:
        total = options.points ** (1 if options.sweep2 == "none" else 2)
        if total > (most := limits.STUDY_WORK // scenario.sites):
            raise ValueError(
                f"A sweep of {total:,} points is past the page's limit of {most:,} here."
            )

    def work(self, solved: Solved, options: Options) -> Work:
        axes = sweep_axes(solved, options)
        total = int(np.prod([len(axis.values) for axis in axes]))
        for axis in axes:
            for value in (axis.values[0], axis.values[-1]):
                limits.check(solved.scenario.replace(**{axis.key: value}))
        grid = {axis.key: axis.values for axis in axes}
        found = sweep(solved.scenario, grid, branches=len(axes) == 1)
        yield partial(self._draw, axes, [], [], None)
        critical = yield from self._critical_line(solved, axes)
        rows, done, due = [], 0, Every(0.3 if len(axes) == 1 else 1.5)
        for row in found:
            rows.append(row)
            done += row["branch"] == "stable"
            yield None
            if due():
                yield self._drawing(axes, rows.copy(), critical)
                yield Progress(f"Point {done} of {total}", done / total)
        yield self._drawing(axes, rows, critical)

    @staticmethod
    def _critical_line(solved: Solved, axes: list[Axis]) -> Any:
        """β_c for one axis; its points, in the order of the axes, for two."""
        others = [axis for axis in axes if axis.key != "beta"]
        if len(others) == len(axes):
            return []
        if not others:
            return [solved.beta_c()]
        (other,), points = others, []
        for value in other.values:
            beta = solved.beta_c()
            if other.key not in NOT_IN_BETA_C:
                beta = critical_beta(solved.scenario.replace(**{other.key: value}))
            points.append((beta, value) if other is axes[1] else (value, beta))
            yield None
        return [point for point in points if np.isfinite(point).all()]

    def _drawing(self, axes: list[Axis], rows: Rows, critical: list[Any]) -> partial[None]:
        plot = None if len(axes) == 1 else self._render(axes, rows, critical)
        return partial(self._draw, axes, rows, critical, plot)

    def _render(self, axes: list[Axis], rows: Rows, critical: list[Any]) -> Any:
        self._colored_by = quantity = self.state.options.quantity
        return holo.render("phase-map", partial(_phase_map, axes, rows, quantity, critical))

    def _draw(self, axes: list[Axis], rows: Rows, critical: list[Any], plot: Any) -> None:
        self._axes, self.rows, self._critical = axes, rows, critical
        self._ghost_button.visible = len(axes) == 1
        stable = [row for row in rows if row["branch"] == "stable"]
        proved = sum(row["optimality"] == "global" for row in stable)
        failed = sum(not row["converged"] for row in stable)
        self.headline = words.headline(
            f"Sweep of {' and '.join(axis.key for axis in axes)}",
            [
                words.count(len(stable), "point"),
                f"{proved} proved global",
                f"{failed} not converged",
            ],
            "Each point is solved on its own. Values are for one free spin.",
            "local" if failed else "global",
        )
        if len(axes) == 1:
            self._draw_curves()
        else:
            self._draw_map(plot)

    def _draw_curves(self) -> None:
        axis = self._axes[0]
        if axis.log not in self._chart_sets:
            self._chart_sets[axis.log] = _charts(axis.log)
        charts = self._chart_sets[axis.log]
        ghost = self._ghost if self._ghost_key == axis.key else []
        groups = {
            "ghost": [row for row in ghost if row["branch"] == "stable"],
            **{
                b: [row for row in self.rows if row["branch"] == b]
                for b in ("stable", "metastable")
            },
        }
        marks = [beta for beta in self._critical if axis.values[0] <= beta <= axis.values[-1]]
        span = extent([axis.values, [row[axis.key] for row in ghost]], axis.log, 0.02)
        for name, chart in charts.items():
            curves: dict[str, Any] = {
                group: ([row[axis.key] for row in rows], [row[name] for row in rows])
                for group, rows in groups.items()
            }
            chart.label_axes(axis.label, _CHARTS[name][1])
            chart.show({**curves, "critical": (marks,)}, span)
        self.grid.arrange(["a b", "c d"], dict(zip("abcd", charts.values(), strict=True)))

    def _draw_map(self, plot: Any) -> None:
        if plot is not None:
            on_tap(plot, self._open_point)
        self._map.title = f"Phase map: {self.state.options.quantity.replace('_', ' ')}"
        self._map.head([("β_c", Style(look.RED, (5, 3)))] if self._critical else [])
        self._map.replace(html("<p>Solving…</p>") if plot is None else plot)
        self.grid.arrange(["map"], {"map": self._map})

    def _open_point(self, *point: float) -> None:
        values = {}
        for axis, value in zip(self._axes, point, strict=False):
            scale: Any = np.log if axis.log else np.asarray
            values[axis.key] = axis.values[np.abs(scale(axis.values) - scale(value)).argmin()]
        self.state.change(**values, view="overview")

    def adjust(self) -> None:
        if len(self._axes) == 2 and self.rows and self._colored_by != self.state.options.quantity:
            self._draw_map(self._render(self._axes, self.rows, self._critical))

    def script(self, options: Options) -> str:
        grid = {axis.key: axis.values for axis in self._axes}
        return (
            f"axes = {grid}\n"
            f"rows = list(mfcore.studies.sweep(scenario, axes, branches={len(grid) == 1}))\n"
            'mfcore.files.export_rows(rows, scenario, "sweep.csv")\n'
        )
