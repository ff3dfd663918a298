"""A card with named series, whose data are replaced in place."""

from collections.abc import Callable, Iterable
from typing import Any, cast

import numpy as np
from bokeh.events import Tap
from bokeh.models import (
    BasicTickFormatter,
    BoxZoomTool,
    CDSView,
    ColorBar,
    ColumnDataSource,
    HoverTool,
    Image,
    Line,
    LinearColorMapper,
    LogColorMapper,
    NoOverlap,
    Range1d,
    ResetTool,
    Scatter,
    Segment,
    VSpan,
)
from bokeh.plotting import figure

from mfcore.numerics.arrays import Array

from .cards import Card
from .look import Style
from .style import assign

#: Where a logarithmic axis draws an error of zero.
FLOOR = 1e-16
#: Differences below this share of a quantity's scale are rounding, or a solver's tolerance.
NOISE = 1e-7
_FEW = 24
#: Bokeh lays a white bar under a toolbar that stands inside its plot, which hides the peaks.
_CLEAR = {"background-color": "transparent"}


def quiet_axes(plot: Any) -> None:
    for axis in plot.axis:
        axis.update(axis_label_text_font_style="normal", minor_tick_line_color=None)
        axis.update(axis_label_standoff=3, major_tick_in=0, major_tick_out=4)
        axis.ticker.desired_num_ticks = 5
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter.power_limit_low = -6
    plot.xaxis.major_label_policy = NoOverlap(min_distance=6)


def blank_figure(name: str, log_x: bool = False, log_y: bool = False, **settings: Any) -> figure:
    plot = figure(
        name=name,
        sizing_mode="stretch_both",
        x_axis_type="log" if log_x else "linear",
        y_axis_type="log" if log_y else "linear",
        x_range=Range1d(1, 10, syncable=False),
        y_range=Range1d(1, 10, syncable=False),
        tools=[],
        toolbar_location=None,
        context_menu=None,
        min_border_top=6,
        min_border_right=12,
        min_border_left=58,
        min_border_bottom=0,
        **settings,
    )
    quiet_axes(plot)
    return plot


def empty_source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name, syncable=False)


def draw(plot: Any, source: ColumnDataSource, glyph: Any, name: str | None = None) -> Any:
    """Add a glyph with as few models as can be, since each one delays the first plot.

    `figure.line` and its like add three glyphs, for selections that are never made.
    """
    if not plot.renderers:
        return plot.add_glyph(source, glyph, name=name)
    first = plot.renderers[0]
    source.selection_policy = first.data_source.selection_policy
    return plot.add_glyph(source, glyph, name=name, view=CDSView(filter=first.view.filter))


def lift(plot: Any, below: Iterable[ColumnDataSource] = ()) -> None:
    """Move glyphs to the top canvas, where a new frame does not repaint the axes.

    Unless the plot can be zoomed that canvas is not clipped, so data that may leave the axes
    stay `below`.
    """
    for renderer in plot.renderers:
        if renderer.data_source not in below:
            renderer.level = "overlay"


def line(style: Style) -> Line:
    return Line(line_color=style.color, line_width=style.width, line_dash=list(style.dash))


def dots(color: Any, size: float, marker: str = "circle") -> Scatter:
    return Scatter(size=size, marker=marker, fill_color=color, line_color=color)


def image(mapper: Any) -> Image:
    return Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=mapper)


def color_bar(mapper: Any) -> ColorBar:
    return ColorBar(color_mapper=mapper, width=9, padding=4, margin=0, label_standoff=4)


def on_tap(plot: Any, act: Callable[[float, float], None]) -> None:
    def tapped(event: Any) -> None:
        if event.x is not None and event.y is not None and np.isfinite([event.x, event.y]).all():
            act(event.x, event.y)

    plot.on_event(Tap, tapped)


def extent(
    arrays: Iterable[Any], log: bool = False, pad: float = 0.06, scale: float = 0.0
) -> tuple[float, float]:
    """Limits that show all finite values, and draw those that differ only by noise as level.

    Values near zero cannot tell whether they are noise. `scale` is the size that the quantity can
    have, such as the moment for a polarization.
    """
    values = np.concatenate([np.zeros(0), *map(np.ravel, arrays)])
    values = values[np.isfinite(values)]
    if log:
        values = np.log10(values[values > 0])
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    margin, size = pad * (high - low), max(abs(low), abs(high))
    if log:
        margin = max(margin, (1 - high + low) / 2 if high - low < 0.3 else 0)
        return 10 ** (low - margin), 10 ** (high + margin)
    if size <= max(NOISE * scale, 1e-150):
        return -(scale or 1.0), scale or 1.0
    if high - low <= NOISE * size:
        margin = 0.1 * size
    elif high - low <= NOISE * scale:
        margin = size
    return low - margin, high + margin


def rounded(low: float, high: float) -> tuple[float, float]:
    """Limits widened to round numbers, so that an axis holds still as a slider moves a little."""
    step = 10 ** np.floor(np.log10((high - low) / 6))
    step *= max(factor for factor in (1, 2, 5) if factor * step <= (high - low) / 5.9)
    return float(np.floor(low / step) * step), float(np.ceil(high / step) * step)


def logged(values: Any) -> Array:
    return np.maximum(np.asarray(values, dtype=float), FLOOR)


class Chart(Card):
    def __init__(
        self,
        name: str,
        title: str,
        caption: str,
        x: str,
        y: str,
        *,
        log_x: bool = False,
        log_y: bool = False,
        zoom: bool = True,
    ) -> None:
        self.plot = blank_figure(name, log_x, log_y, x_axis_label=x, y_axis_label=y)
        super().__init__(title, caption, self.plot)
        self.sources: dict[str, ColumnDataSource] = {}
        self.labels: dict[str, str] = {}
        self._styles: dict[str, Style] = {}
        self._name, self._logs, self._zoom = name, (log_x, log_y), zoom
        self._hover = HoverTool(renderers=[], formatters={"@x": "printf", "@y": "printf"}, limit=2)
        self.plot.add_tools(self._hover)
        self._axis_labels: tuple[str, ...] = ()
        self.label_axes(x, y)
        if zoom:
            box = BoxZoomTool()
            self.plot.add_tools(box, ResetTool())
            self.plot.toolbar.update(autohide=True, logo=None, active_drag=None, styles=_CLEAR)
            self.plot.update(toolbar_location="above", toolbar_inner=True)

    def label_axes(self, x: str, y: str) -> None:
        if (x, y) == self._axis_labels:
            return
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = self._axis_labels = x, y
        self._hover.tooltips = [("series", "$name"), (x, "@x{%.6g}"), (y, "@y{%.6g}")]

    def source(self, name: str, *columns: str) -> ColumnDataSource:
        self.sources[name] = empty_source(f"{self._name}:{name}", *columns)
        return self.sources[name]

    def series(self, name: str, style: Style, label: str | None = None) -> None:
        """A line, dots or both. It is in the key if it has a label."""
        source, glyphs = self.source(name, "x", "y"), list[Any]()
        if style.width:
            glyphs.append(line(style))
        if style.dots:
            glyphs.append(dots(style.color, style.dots, style.marker))
        drawn = [draw(self.plot, source, glyph, label or name) for glyph in glyphs]
        self._hover.renderers = [*cast(list[Any], self._hover.renderers), drawn[-1]]
        self._styles[name] = style
        if label:
            self.labels[name] = label

    def error_bars(self, name: str, color: str) -> None:
        """Given as (x, low, high)."""
        bars = Segment(x0="x", y0="y", x1="x", y1="y1", line_color=color, line_width=1.5)
        draw(self.plot, self.source(name, "x", "y", "y1"), bars)

    def verticals(self, name: str, style: Style, label: str) -> None:
        """Lines over the full height, given as (x,). They do not widen the axes."""
        dash: Any = " ".join(map(str, style.dash)) or "solid"
        span = VSpan(x="at", line_color=style.color, line_dash=dash, line_width=style.width)
        draw(self.plot, self.source(name, "at"), span)
        self._styles[name], self.labels[name] = style, label

    def fit(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        for axis, (start, end) in ((self.plot.x_range, x), (self.plot.y_range, y)):
            reset = {"reset_start": start, "reset_end": end} if self._zoom else {}
            assign(axis, start=start, end=end, **reset)

    def show_key(self, names: Iterable[str]) -> None:
        shown = set(names)
        self.head((label, self._styles[k]) for k, label in self.labels.items() if k in shown)

    def show(
        self,
        data: dict[str, tuple[Any, ...]],
        x: tuple[float, float] | None = None,
        y: tuple[float, float] | None = None,
        scale: float = 1.0,
    ) -> None:
        """Draw these series, each as (x, y), and clear the others. `scale` is y's, for `extent`."""
        for name, source in self.sources.items():
            columns = list(source.data)
            if name in data:
                source.data = {
                    column: np.asarray(values, dtype=float)
                    for column, values in zip(columns, data[name], strict=True)
                }
            elif len(source.data[columns[0]]):
                source.data = {column: [] for column in columns}
        curves = [values for values in data.values() if len(values) > 1]
        heights = (column for values in curves for column in values[1:])
        self.fit(
            x or extent((values[0] for values in curves), self._logs[0], 0.03),
            y or extent(heights, self._logs[1], scale=scale),
        )
        self.show_key(name for name, values in data.items() if len(values[0]))


class HeatMap(Chart):
    """A chart over an image with a colour bar."""

    def __init__(self, *texts: str, palette: Any, value: str, log: bool = False) -> None:
        super().__init__(*texts, zoom=False)
        self.mapper = (LogColorMapper if log else LinearColorMapper)(palette, low=0.1, high=1)
        self.image = empty_source(f"{texts[0]}:image", *image_data(None))
        drawn = draw(self.plot, self.image, image(self.mapper))
        tips = [("at", "$x, $y"), (value, "@image{%.6g}")]
        hover = HoverTool(renderers=[drawn], tooltips=tips, formatters={"@image": "printf"})
        self.plot.add_tools(hover)
        self._bar = color_bar(self.mapper)
        self.plot.add_layout(self._bar, "right")
        self.plot.grid.visible = False

    def paint(
        self, values: Array, x: Any, y: Any, limits: tuple[float, float] | None = None
    ) -> None:
        """`values` is (y, x), and `x` and `y` are its outer edges."""
        known = not np.isnan(values).all()
        self.image.data = image_data(values.astype(np.float32) if known else None, x, y)
        assign(self._bar, visible=known)
        low, high = limits or extent([values], pad=0)
        self.mapper.update(low=low, high=high)


def image_data(image: Any, x: Any = (0, 1), y: Any = (0, 1)) -> dict[str, Any]:
    cells = {"image": image, "x": x[0], "y": y[0], "dw": x[1] - x[0], "dh": y[1] - y[0]}
    return {name: [] if image is None else [value] for name, value in cells.items()}


def cell_edges(centres: Array) -> tuple[float, float]:
    """The outer edges of even cells."""
    half = (centres[1] - centres[0]) / 2
    return centres[0] - half, centres[-1] + half


def profile(layers: Array, values: Array) -> tuple[Array, Array]:
    """A curve by layer. One layer alone is drawn as a short level, as a point makes no line."""
    return (
        (layers + np.array([-0.4, 0.4]), values.repeat(2)) if len(layers) == 1 else (layers, values)
    )


def spread(count: int, most: int) -> np.ndarray:
    """At most `most` indices, as evenly spaced as can be, with both ends."""
    stride = -(-(count - 1) // (most - 1)) or 1
    return np.linspace(0, count - 1, -(-(count - 1) // stride) + 1).round().astype(int)


def with_ends(count: int, most: int = 500) -> np.ndarray:
    """Indices along a profile: every one near the ends, where it bends, and a spread between."""
    if count <= most:
        return np.arange(count)
    ends = np.arange(min(count, 60))
    return np.unique(np.concatenate([ends, spread(count, most), count - 1 - ends]))


def if_few(x: Any, y: Any) -> tuple[Any, Any]:
    """The points of a curve, if they are few enough to be marked one by one."""
    return (x, y) if len(x) <= _FEW else (x[:0], y[..., :0])
