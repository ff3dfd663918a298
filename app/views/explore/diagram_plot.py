"""A phase diagram as a paper would print it, with a dot that the mouse moves."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import (
    BoxZoomTool,
    CustomJS,
    HoverTool,
    LinearColorMapper,
    LogColorMapper,
    MultiLine,
    Patches,
    Quad,
    Scatter,
    Text,
    WheelZoomTool,
)

from mfcore.numerics.arrays import Array, peak
from mfcore.studies.phases.results import PARAMAGNET, PhaseDiagram

from ...plots import look
from ...plots.cards import Card
from ...plots.chart import blank_figure, color_bar, draw, empty_source, extent
from ...plots.look import Style
from ...plots.style import assign
from ...runtime.resources import asset
from .diagram_labels import FONT_SIZES, PADDING, place_kinds, place_names
from .log_axis import label_log_axes
from .sweep_axes import Axis

#: All are light in both themes, so that the lines and the names can always be dark.
_DISORDER = "#eef0f2"
_FILLS = (
    *("#a9d3f2", "#f7cf8a", "#a5dfc6", "#e9bcd8", "#f3ec9b", "#c9bdf0"),
    *("#f4b49c", "#9fdde3", "#cfdf9f", "#d8c3a5", "#b7c4e0", "#f9d7dd"),
)
_LINES = {
    "continuous": ("continuous", Style(look.GREY, width=2.4)),
    "first": ("first order", Style(look.GREY, (7, 5), 2.4)),
}
_DOT = Style(look.RED, width=0, dots=15)


class Shading(NamedTuple):
    """A column of the rows, as a colour map under the lines."""

    column: str
    #: One for each row.
    values: Array
    label: str
    #: The size that the quantity can have.
    scale: float


class DiagramPlot(Card):
    """`moved` gets the place that the dot is dragged to, and `zoomed` the four ends of a zoom."""

    def __init__(
        self, logs: tuple[bool, ...], moved: Callable[..., None], zoomed: Callable[..., None]
    ) -> None:
        self.plot = plot = blank_figure("phases", *logs)
        super().__init__("Phase diagram", "", plot)
        self._acts = {"dot": moved, "zoom": zoomed}
        self._sources: dict[str, Any] = {}
        #: A phase keeps its colour as the diagram sharpens, or follows a slider.
        self._colors: dict[str, str] = {}
        fill = Patches(fill_color="color", line_color="color")
        regions = self._add("regions", fill, "xs", "ys", "color", "name")
        self._mappers = [kind(look.SEQUENTIAL) for kind in (LinearColorMapper, LogColorMapper)]
        self._bars = [color_bar(mapper) for mapper in self._mappers]
        edges = {side: side for side in ("left", "right", "bottom", "top")}
        self._cells = self._add("cells", Quad(**edges), *edges, "value", "x", "y", "name")
        self._fading = [regions.glyph, self._cells.glyph]
        for order, (_, style) in _LINES.items():
            pen = MultiLine(line_color=look.INK, line_width=style.width, line_dash=list(style.dash))
            self._add(order, pen, "xs", "ys")
        words = {"text_color": look.INK, "text_align": "center"}
        for size in FONT_SIZES:  # Bokeh can fail on a column of sizes that gets shorter
            names = Text(angle="angle", anchor="center", text_font_size=f"{size}px", **words)
            self._add(f"names{size}", names, "x", "y", "text", "angle")
        marker = Scatter(size=11, fill_color="white", line_color=look.INK, line_width=2)
        special = self._add("special", marker, "x", "y", "name")
        kinds = Text(
            anchor="anchor",
            padding=PADDING,
            text_font_style="italic",
            text_font_size=f"{FONT_SIZES[-1]}px",
            **words,
        )
        self._add("kinds", kinds, "x", "y", "text", "anchor")
        dot = Scatter(size=_DOT.dots, fill_color=_DOT.color, line_color="white", line_width=2)
        self._add("dot", dot, "x", "y")
        self._add("hand", Scatter(size=26, fill_color=None, line_color=look.RED), "x", "y")
        self._hover = HoverTool(renderers=[regions], point_policy="follow_mouse", visible=False)
        self._regions, self._special = regions, special
        for bar in self._bars:
            bar.visible = False
            plot.add_layout(bar, "right")
        plot.grid.visible = False
        label_log_axes(plot)
        self._listen()

    def _add(self, name: str, glyph: Any, *columns: str) -> Any:
        self._sources[name] = empty_source(f"phases:{name}", *columns)
        return draw(self.plot, self._sources[name], glyph)

    def _fill(self, name: str, rows: list[tuple[Any, ...]]) -> None:
        source = self._sources[name]
        if rows or len(next(iter(source.data.values()))):
            source.data = {name: [row[k] for row in rows] for k, name in enumerate(source.data)}

    def _listen(self) -> None:
        plot, wheel = self.plot, WheelZoomTool(maintain_focus=False, visible=False)
        plot.add_tools(self._hover, wheel, BoxZoomTool(description="Zoom in on a box"))
        plot.toolbar.update(logo=None, active_drag=None, active_scroll=wheel)
        plot.update(toolbar_location="right", styles={"touch-action": "none", "cursor": "pointer"})
        arguments = {"plot": plot, "hand": self._sources["hand"]}
        script = CustomJS(args=arguments, code=asset("js/diagram.js"))
        for event in ("tap", "pan", "panend", "rangesupdate"):
            plot.js_on_event(event, script)
        plot.on_change("tags", lambda attribute, old, new: self._heard(*new[1:]))

    def _heard(self, act: str, *numbers: Any) -> None:
        values = np.array(numbers, dtype=float)
        if not np.isfinite(values).all():
            return
        if act == "zoom":  # the browser's ranges do not reach the server by themselves
            self._fit(values[:2], values[2:])
        self._acts[act](*values.tolist())

    def _fit(self, *spans: Any) -> None:
        for bounds, (start, end) in zip((self.plot.x_range, self.plot.y_range), spans, strict=True):
            assign(bounds, start=float(start), end=float(end))

    def frame(self, axes: list[Axis]) -> None:
        self._fit(*(axis.span for axis in axes))
        assign(self.plot.xaxis[0], axis_label=axes[0].label)
        assign(self.plot.yaxis[0], axis_label=axes[1].label)

    def place_dot(self, point: list[float | None]) -> None:
        self._fill("dot", [] if None in point else [tuple(point)])

    def clear(self) -> None:
        for name in self._sources.keys() - {"dot", "hand"}:
            self._fill(name, [])
        self._colors.clear()

    def fade(self, faded: bool) -> None:
        """While the next diagram is computed, the last one stays, but is plainly out of date."""
        for glyph in self._fading:
            assign(glyph, fill_alpha=0.35 if faded else 1.0, line_alpha=0.0 if faded else 1.0)

    def show(self, diagram: PhaseDiagram, axes: list[Axis], shading: Shading | None) -> None:
        ordered = [name for name in diagram.names if name != PARAMAGNET]
        self._colors = {name: self._colors[name] for name in ordered if name in self._colors}
        for name in (name for name in ordered if name not in self._colors):
            self._colors[name] = min(_FILLS, key=list(self._colors.values()).count)
        regions = [
            (*region.outline.T, self._colors.get(region.name, _DISORDER), region.name)
            for region in diagram.regions
        ]
        self._fill("regions", regions)
        self._shade(diagram, axes, shading)
        for order in _LINES:
            lines = [line.points for line in diagram.boundaries if line.order == order]
            self._fill(order, [tuple(points.T) for points in lines])
        names = place_names(diagram, axes)
        for size in FONT_SIZES:
            self._fill(f"names{size}", [(*n.at, n.text, n.angle) for n in names if n.size == size])
        self._fill("special", [(*point.at, point.kind) for point in diagram.special])
        self._fill("kinds", place_kinds(diagram, axes))
        key = [entry for order, entry in _LINES.items() if self._sources[order].data["xs"]]
        written = {name.phase for name in names}
        key += [
            (name, Style(self._colors.get(name, _DISORDER), width=0, dots=9, marker="square"))
            for name in dict.fromkeys(region.name for region in diagram.regions)
            if name not in written and shading is None
        ]
        self.title = "Phase diagram" + (f", over the {shading.label}" if shading else "")
        self.head([*key, ("this model", _DOT)])
        self.fade(False)

    def _shade(self, diagram: PhaseDiagram, axes: list[Axis], shading: Shading | None) -> None:
        if shading is None:
            self._fill("cells", [])
            where = [(axis.symbol, f"${k}") for axis, k in zip(axes, "xy", strict=True)]
            tips, steep = [("phase", "@name"), *where], False
        else:
            values = shading.values
            steep = shading.column == "susceptibility" and bool((values > 0).any())
            self._fill_cells(diagram, axes, values)
            mapper = self._mappers[steep]
            mapper.update(**_scale(values[np.isfinite(values)], steep, shading.scale))
            color = {"field": "value", "transform": mapper}
            self._cells.glyph.update(fill_color=color, line_color=color)
            where = [(axis.symbol, f"@{k}") for axis, k in zip(axes, "xy", strict=True)]
            tips = [(shading.label, "@value"), ("phase", "@name"), *where]
        for log, bar in enumerate(self._bars):
            assign(bar, visible=shading is not None and log == steep)
        assign(self._hover, tooltips=tips, renderers=[self._cells if shading else self._regions])

    def _fill_cells(self, diagram: PhaseDiagram, axes: list[Axis], values: Array) -> None:
        i, j = np.indices(diagram.phase.shape).reshape(2, -1)
        (x, y), (across, up) = (axis.edges() for axis in axes), diagram.axes.values()
        numbers = {"left": x[i], "right": x[i + 1], "bottom": y[j], "top": y[j + 1]}
        numbers |= {"value": values, "x": np.asarray(across)[i], "y": np.asarray(up)[j]}
        self._sources["cells"].data = {**numbers, "name": diagram.phase.ravel().tolist()}


def _scale(values: Array, steep: bool, size: float) -> dict[str, Any]:
    """A colour mapper's settings. A quantity of both signs has the colours of up and down spins."""
    if steep:  # the few points on a line of transitions would take up most of the scale
        low, high = extent([np.quantile(values[values > 0], [0.05, 0.99])], log=True, pad=0)
    elif values.min(initial=0) < -1e-6 * size < 1e-6 * size < values.max(initial=0):
        return {"palette": look.SIGNS, "low": -peak(values), "high": peak(values)}
    else:
        low, high = extent([values], pad=0, scale=size)
    return {"palette": look.SEQUENTIAL, "low": low, "high": high}
