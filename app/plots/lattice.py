"""The spins themselves: arrows over a heat map, and for 3D a view that turns."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.models import (
    BasicTicker,
    Circle,
    CustomJS,
    HoverTool,
    LinearColorMapper,
    MultiLine,
    Scatter,
    Segment,
)

from mfcore.host.arrays import Array, Indices

from ..runtime.resources import asset
from . import look
from .cards import Card
from .chart import blank_figure, color_bar, draw, empty_source, image, image_data, lift, on_tap
from .reel import Film, Moving, fill
from .sampling import Coloring, Cut

_ARROW = ("x", "y", "z", "u", "v", "w", "value", "site")
_EDGES, _MARKS = 3000, 2000
_MARKERS: dict[str, dict[str, Any]] = {
    "vacant": {"marker": "x", "size": 7, "line_color": look.GREY},
    "pinned": {"marker": "square", "size": 5, "fill_color": look.PURPLE, "line_color": None},
    "picked": {"size": 17, "fill_color": None, "line_color": look.RED, "line_width": 2.5},
}
_CENTRED = {"flex": "0 1 auto", "height": "auto", "margin-block": "auto"}
_PINNED = look.Style(look.PURPLE, width=0, dots=5, marker="square")
Shot = dict[str, Array]


class Scene:
    """The numbers of a lattice's picture, worked out away from the page."""

    def __init__(self, cut: Cut, coloring: Coloring) -> None:
        self.cut, self.coloring, self.model = cut, coloring, cut.model
        self.solid_sites: Indices | None = None
        if cut.solid:
            self.solid_sites, self.solid_pitch = cut.solid_arrows()
        self._longest = float(self.model.all_moments.max()) * self.model.spin.norm_squared**0.5

    def _vectors(self, m: Array, sites: Indices, up: int) -> Array:
        """The first three components. A spin with only one is drawn up or down."""
        vectors, shown = np.zeros((3, len(sites))), m[:3, sites] / (self._longest or 1.0)
        if len(m) == 1 and self.model.scenario.coupling != "dipolar":
            vectors[up] = shown[0]
        else:
            vectors[: len(shown)] = shown
        vectors[:, self.model.all_moments[sites] == 0] = np.nan
        return vectors

    def shot(self, m: Array, colors: Array | None = None) -> Shot:
        """One frame, from the polarization of all sites. `colors` has one value a site."""
        cut = self.cut

        def values(sites: Indices) -> Array:
            return self.coloring.values(self.model, m, sites) if colors is None else colors[sites]

        flat = self._vectors(m, cut.arrows, cut.axes[1])[cut.axes]
        shot = {"flat": np.vstack([flat, 0 * flat[0], values(cut.arrows)])}
        if cut.regular:
            shot["image"] = values(cut.pixels.ravel()).reshape(cut.pixels.shape).astype(np.float32)
        if (sites := self.solid_sites) is not None:
            shot["solid"] = np.vstack([self._vectors(m, sites, 2), values(sites)])
        return shot

    def marks(self, picked: int | None) -> dict[str, Array]:
        shown, model = self.cut.shown(), self.model
        present = model.all_moments[shown] > 0
        chosen = {
            "vacant": shown[~present],
            "pinned": shown[present & (model.moments[shown] == 0)],
            "picked": shown[shown == picked],
        }
        return {name: self.cut.flat(sites[:_MARKS]) for name, sites in chosen.items()}


class _ArrowPlot(Card):
    def __init__(self, name: str, title: str, palette: Any, turning: bool) -> None:
        self.plot = blank_figure(name)
        super().__init__(title, "", self.plot)
        self.plot.grid.visible = False
        # Far from every site, so that nothing is drawn before the script has set the axes.
        self.plot.x_range.update(start=-2e15, end=-1e15)
        self.mapper = LinearColorMapper(palette, low=0, high=1, nan_color="#00000000")
        self.arrows = empty_source(f"{name}:arrows", *_ARROW)
        self.box = empty_source(f"{name}:box", "low", "high", "pitch")
        self.strokes = empty_source(f"{name}:strokes", "xs", "ys", "value", "site")
        self.script = CustomJS(code=asset("js/arrows.js"))
        self.script.args = {
            "plot": self.plot,
            "arrows": self.arrows,
            "box": self.box,
            "strokes": self.strokes,
            "turning": turning,
        }
        for source in (self.box, self.arrows, self.strokes):
            source.js_on_change("data", self.script)
        for size in ("inner_width", "inner_height"):
            self.plot.js_on_change(size, self.script)

    def draw_arrows(self, color: Any, width: float) -> Any:
        pen = {"line_color": color, "line_width": width, "line_cap": "round", "line_join": "round"}
        return draw(self.plot, self.strokes, MultiLine(**pen))

    def arrow_film(self, places: Array, sites: Indices, frames: Array) -> dict[str, Any]:
        moving = {name: Moving(frames[:, k]) for k, name in enumerate(("u", "v", "w", "value"))}
        return {**dict(zip("xyz", places, strict=True)), **moving, "site": sites}


class SolidPlot(_ArrowPlot):
    def __init__(self) -> None:
        super().__init__("solid", "The slab", look.VIVID, turning=True)
        frame, names = empty_source("", "xs", "ys"), empty_source("", "x", "y", "text")
        self.plot.axis.visible = False
        self.plot.update(min_border_left=0, styles={"touch-action": "none", "cursor": "grab"})
        self.plot.multi_line("xs", "ys", source=frame, line_color=look.GREY, line_alpha=0.6)
        self.plot.text("x", "y", "text", source=names, text_color=look.GREY, anchor="center")
        drawn = self.draw_arrows({"field": "value", "transform": self.mapper}, 2)
        tips = [("site", "@site"), ("colour", "@value")]
        self.plot.add_tools(HoverTool(renderers=[drawn], tooltips=tips, limit=1))
        self.plot.add_layout(color_bar(self.mapper), "right")
        self.script.args = {**self.script.args, "frame": frame, "names": names}
        for event in ("panstart", "pan"):
            self.plot.js_on_event(event, self.script)
        lift(self.plot)
        self.sources = [self.box, self.arrows]

    def film(self, scene: Scene, shots: list[Shot]) -> Film:
        sites, (low, high) = scene.solid_sites, scene.cut.corners()
        assert sites is not None
        frames = np.array([shot["solid"] for shot in shots])
        low_value, high_value = scene.coloring.limits(frames[:, 3])
        palette = look.CYCLIC if scene.coloring.kind == "angle" else look.VIVID
        self.mapper.update(low=low_value, high=high_value, palette=palette)
        self.caption(f"Drag to turn it. Colour: {scene.coloring.label}.")
        return {
            self.box: {"low": low, "high": high, "pitch": np.full(3, scene.solid_pitch)},
            self.arrows: self.arrow_film(scene.cut.place(sites), sites, frames),
        }


class LatticePlot(_ArrowPlot):
    def __init__(self, name: str = "lattice", title: str = "The lattice") -> None:
        super().__init__(name, title, look.SEQUENTIAL, turning=False)
        plot, self._title = self.plot, title
        self.cut: Cut | None = None
        #: The end of the caption.
        self.hint = ""
        self.styles: dict[str, str] = {}
        self._dressed: tuple[Any, ...] = ()
        self.heat = empty_source(f"{name}:heat", *image_data(None))
        self.edges = empty_source(f"{name}:edges", "x0", "y0", "x1", "y1")
        self.discs = empty_source(f"{name}:discs", "x", "y", "radius", "value", "site")
        self.marks = {kind: empty_source(f"{name}:{kind}", "x", "y") for kind in _MARKERS}
        heat = draw(plot, self.heat, image(self.mapper))
        draw(plot, self.edges, Segment(line_color=look.GREY))
        color: Any = {"field": "value", "transform": self.mapper}
        discs = draw(
            plot, self.discs, Circle(radius="radius", fill_color=color, line_color=look.GREY)
        )
        self.draw_arrows(look.INK, 1.5)
        for kind, source in self.marks.items():
            draw(plot, source, Scatter(**_MARKERS[kind]))
        lift(plot)
        self._drawn = heat, discs
        self._hover = HoverTool(formatters={"@image": "printf", "@value": "printf"})
        plot.add_tools(self._hover)
        plot.add_layout(color_bar(self.mapper), "right")
        plot.right[0].ticker = BasicTicker(desired_num_ticks=3)
        plot.outline_line_width = plot.axis.axis_line_width = 0
        self.sources = [self.box, self.arrows, self.heat, self.edges, self.discs]
        self.sources += self.marks.values()

    def on_pick(self, act: Callable[[int], None]) -> None:
        self.hint = "Click a site to mark it in every plot."
        on_tap(self.plot, lambda x, y: None if self.cut is None else act(self.cut.nearest(x, y)))

    def _dress(self, scene: Scene, low: Array, high: Array, values: Array) -> None:
        cut, plot, label = scene.cut, self.plot, scene.coloring.label
        bottom, top = scene.coloring.limits(values)
        self.mapper.update(low=bottom, high=top)
        frame = cut.where, cut.pitch, cut.regular, cut.chain, *cut.axes, *low, *high
        if self._dressed == (dress := (label, scene.model.pinned is None, *frame)):
            return
        self._dressed = dress
        self.title = f"{self._title} {cut.where}".strip()
        self.head([] if scene.model.pinned is None else [("pinned", _PINNED)])
        every = f" Arrows mark one site in {cut.pitch:g}." if cut.regular and cut.pitch > 1 else ""
        self.caption(f"Colour: {label}.{every} {self.hint}")
        names = ["xyz"[axis] for axis in cut.axes]
        plot.xaxis.axis_label = "site" if cut.chain and not cut.solid else names[0]
        plot.yaxis[0].update(axis_label=names[1], visible=not cut.chain)
        for k, axis in enumerate((plot.xaxis[0], plot.yaxis[0])):
            axis.bounds = (low[k], high[k])
            axis.ticker.min_interval = int(cut.regular)
        plot.min_border_left = 6 if cut.chain else 40
        # In a tall card the plot keeps near the lattice's shape, so that its axes stay beside it.
        aspect = min(1.12 * (high[0] - low[0]) / (high[1] - low[1]), 2.5)
        shape = {"aspect-ratio": f"{aspect:.3f}", **_CENTRED}
        plot.styles = {**self.styles, **({} if cut.chain else shape)}
        self.mapper.palette = scene.coloring.palette
        self._hover.renderers = [self._drawn[not cut.regular]]
        at = "$x{0}" if cut.chain else "$x{0}, $y{0}"
        self._hover.tooltips = (
            [("site at", at), (label, "@image{%.5g}")]
            if cut.regular
            else [("site", "@site"), (label, "@value{%.5g}")]
        )

    def film(self, scene: Scene, shots: list[Shot], picked: int | None = None) -> Film:
        self.cut = cut = scene.cut
        low, high = (np.append(corner[cut.axes], 0) for corner in cut.corners())
        frames = np.array([shot["flat"] for shot in shots])
        places = np.vstack([cut.flat(cut.arrows), np.zeros(len(cut.arrows))])
        film: Film = {
            self.box: {"low": low, "high": high, "pitch": [cut.pitch, not cut.chain, cut.regular]},
            self.arrows: self.arrow_film(places, cut.arrows, frames),
        }
        for kind, (x, y) in scene.marks(picked).items():
            film[self.marks[kind]] = {"x": x, "y": y}
        if cut.regular:
            values = np.array([shot["image"] for shot in shots])
            edges = image_data(0, *zip(low[:2], high[:2], strict=True))
            film[self.heat] = {**edges, "image": Moving(values[:, None])}
        else:
            values = frames[:, 3]
            discs = {"radius": np.full(len(cut.arrows), 0.46 * cut.pitch), "site": cut.arrows}
            film[self.discs] = {"x": places[0], "y": places[1], "value": Moving(values), **discs}
            if edges_given := scene.model.scenario.edges:
                i, j = np.array(edges_given[:_EDGES])[:, :2].astype(int).T
                film[self.edges] = dict(
                    zip(self.edges.data, [*cut.flat(i), *cut.flat(j)], strict=True)
                )
        self._dress(scene, low, high, values)
        return film

    def show(self, scene: Scene, shot: Shot) -> None:
        """One still picture, with no player."""
        fill(self.sources, self.film(scene, [shot]), 0)
