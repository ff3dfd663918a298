"""The spins themselves: arrows over a heat map, and for 3D a view that turns."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.models import (
    BasicTicker,
    Circle,
    CustomJSHover,
    HoverTool,
    LinearColorMapper,
    Scatter,
    Segment,
)

from mfcore.numerics.arrays import Array, Indices

from ..session.words import units_of, with_unit
from . import look
from .arrows import ArrowPlot, Petals, own_axes, upright
from .chart import color_bar, draw, empty_source, image, image_data, lift, on_tap
from .player import Film, Moving, fill
from .sampling import Coloring, Cut

_EDGES, _MARKS = 3000, 2000
_MARKERS: dict[str, dict[str, Any]] = {
    "vacant": {"marker": "x", "size": 7, "line_color": look.GREY},
    "pinned": {"marker": "square", "size": 5, "fill_color": look.PURPLE, "line_color": None},
    "picked": {"size": 17, "fill_color": None, "line_color": look.RED, "line_width": 2.5},
}
_CENTRED = {"flex": "0 1 auto", "height": "auto", "margin-block": "auto"}
_PINNED = look.Style(look.PURPLE, width=0, dots=5, marker="square")
_BONDS = [
    ("J < 0", look.Style(look.ORANGE, width=1.5)),
    ("J > 0", look.Style(look.GREY, width=1.5)),
]
Shot = dict[str, Array]


class Scene:
    """The numbers of a lattice's picture, worked out away from the page."""

    def __init__(self, cut: Cut, coloring: Coloring) -> None:
        self.cut, self.coloring, self.model = cut, coloring, cut.model
        self.block = cut.in_space() if cut.solid else None
        self._longest = float(self.model.all_moments.max()) * self.model.spin.norm_squared**0.5

    def _vectors(self, m: Array, sites: Indices, up: int) -> Array:
        """The first three components. A spin with only one is drawn up or down."""
        vectors = np.zeros((3, len(sites)))
        shown = self.model.in_space(m)[:3, sites] / (self._longest or 1.0)
        if upright(self.model) and not own_axes(self.model):
            vectors[up] = shown[0]
        else:
            vectors[: len(shown)] = shown * (1 if self.model.spin.arrow else len(m) ** 0.5)
        vectors[:, self.model.all_moments[sites] == 0] = np.nan
        return vectors

    def shot(self, m: Array, colors: Array | None = None) -> Shot:
        """One frame, from the polarization of all sites. `colors` has one value a site."""
        cut = self.cut

        def values(sites: Indices) -> Array:
            return self.coloring.values(self.model, m, sites) if colors is None else colors[sites]

        vectors = self._vectors(m, cut.arrows, cut.axes[1])
        if self.model.spin.arrow:
            vectors = np.vstack([vectors[cut.axes], 0 * vectors[0]])
        shot = {"flat": np.vstack([vectors, values(cut.arrows)])}
        if cut.regular:
            shot["image"] = values(cut.pixels.ravel()).reshape(cut.pixels.shape).astype(np.float32)
        if self.block is not None:
            sites = self.block.sites
            shot["solid"] = np.vstack([self._vectors(m, sites, 2), values(sites)])
        return shot

    def limits(self, shots: list[Shot]) -> tuple[float, float]:
        """The ends of the colour scale, which the flat and the solid picture share."""
        values = [part if k == "image" else part[3] for shot in shots for k, part in shot.items()]
        return self.coloring.limits(np.concatenate([part.ravel() for part in values]))

    def marks(self, picked: int | None) -> dict[str, Array]:
        cut, model = self.cut, self.model
        shown = cut.arrows if cut.crystal else cut.shown()
        places = cut.spots[cut.axes] if cut.crystal else cut.flat(shown)
        present = model.all_moments[shown] > 0
        chosen = {
            "vacant": ~present,
            "pinned": present & (model.moments[shown] == 0),
            "picked": shown == picked,
        }
        return {name: places[:, some][:, :_MARKS] for name, some in chosen.items()}


def _mapper(palette: Any) -> LinearColorMapper:
    return LinearColorMapper(palette, low=0, high=1, nan_color="#00000000")


class SolidPlot(ArrowPlot):
    def __init__(self) -> None:
        super().__init__("solid", "In three dimensions", turning=True)
        self.mapper = _mapper(look.SEQUENTIAL)
        frame, names = empty_source("", "xs", "ys"), empty_source("", "x", "y", "text")
        self.plot.axis.visible = False
        self.plot.update(min_border_left=0, styles={"touch-action": "none", "cursor": "grab"})
        self.plot.multi_line("xs", "ys", source=frame, line_color=look.GREY, line_alpha=0.6)
        self.plot.text("x", "y", "text", source=names, text_color=look.GREY, anchor="center")
        self.draw_arrows(look.INK, 3.6)  # a rim, as the colours are pale
        drawn = self.draw_arrows({"field": "value", "transform": self.mapper}, 2)
        tips = [("site", "@site"), ("colour", "@value")]
        self.plot.add_tools(HoverTool(renderers=[drawn], tooltips=tips, limit=1))
        self.plot.add_layout(color_bar(self.mapper), "right")
        self.links = empty_source("solid:links", "i", "j")
        self.sources.insert(0, self.links)
        self.script.args = {**self.script.args, "frame": frame, "names": names, "links": self.links}
        for event in ("panstart", "pan"):
            self.plot.js_on_event(event, self.script)
        lift(self.plot)

    def film(self, scene: Scene, shots: list[Shot]) -> Film:
        assert scene.block is not None
        sites, spots, (i, j), gap, low, high = scene.block
        frames = np.array([shot["solid"] for shot in shots])
        bottom, top = scene.limits(shots)
        self.mapper.update(low=bottom, high=top, palette=scene.coloring.palette)
        self.caption(f"Drag to turn it. Colour: {scene.coloring.label}.")
        pitch = np.full(3, gap)
        return {
            self.box: {"low": low, "high": high, "pitch": pitch, "manner": np.zeros(3)},
            self.links: {"i": i, "j": j},
            self.arrows: self.arrow_film(spots, sites, frames),
        }


class LatticePlot(ArrowPlot):
    def __init__(
        self, name: str = "lattice", title: str = "The lattice", petals: bool = False
    ) -> None:
        super().__init__(name, title)
        self.mapper = _mapper(look.SEQUENTIAL)
        plot, self._title = self.plot, title
        self.cut: Cut | None = None
        #: The end of the caption.
        self.hint = ""
        self.styles: dict[str, str] = {}
        #: Whether the sites are the cells of a heat map, or discs.
        self._tiled = True
        self._dressed: tuple[Any, ...] = ()
        self.heat = empty_source(f"{name}:heat", *image_data(None))
        self.edges = empty_source(f"{name}:edges", "x0", "y0", "x1", "y1", "sign")
        self.discs = empty_source(f"{name}:discs", "x", "y", "radius", "value", "site")
        self.marks = {kind: empty_source(f"{name}:{kind}", "x", "y") for kind in _MARKERS}
        heat = draw(plot, self.heat, image(self.mapper))
        signs = LinearColorMapper([look.ORANGE, look.GREY], low=-1, high=0.5)
        draw(plot, self.edges, Segment(line_color={"field": "sign", "transform": signs}))
        color: Any = {"field": "value", "transform": self.mapper}
        discs = draw(
            plot, self.discs, Circle(radius="radius", fill_color=color, line_color=look.GREY)
        )
        self.petals = Petals(self, look.INK, 0.22, look.INK + "44") if petals else None
        self.draw_arrows(look.INK, 1.5)
        for kind, source in self.marks.items():
            draw(plot, source, Scatter(**_MARKERS[kind]))
        lift(plot)
        self._drawn = heat, discs
        number = CustomJSHover(code='return isNaN(value) ? "no spin here" : value.toPrecision(5)')
        self._hover = HoverTool(formatters={"@image": number, "@value": number})
        plot.add_tools(self._hover)
        plot.add_layout(color_bar(self.mapper), "right")
        plot.right[0].ticker = BasicTicker(desired_num_ticks=3)
        plot.outline_line_width = plot.axis.axis_line_width = 0
        self.sources += self.heat, self.edges, self.discs, *self.marks.values()

    def on_pick(self, act: Callable[[int], None]) -> None:
        self.hint = "Click a site to mark it in every plot."
        on_tap(self.plot, lambda x, y: None if self.cut is None else act(self.cut.nearest(x, y)))

    def _dress(self, scene: Scene, low: Array, high: Array, key: list[Any]) -> None:
        cut, plot, label = scene.cut, self.plot, scene.coloring.label
        length = units_of(cut.model).length
        if length and cut.regular:
            length = "sites"
        frame = cut.where, cut.pitch, cut.chain, cut.placed, self._tiled, *cut.axes, *low, *high
        every = f" Arrows mark one site in {cut.pitch:g}." if cut.regular and cut.pitch > 1 else ""
        if cut.repeated:
            every = " The box is repeated."
        elif not cut.regular and not cut.solid and len(cut.arrows) < cut.model.sites.count:
            every = f" {len(cut.arrows):,} of the sites are drawn."
        if self._dressed == (dress := (label, key, self.hint, every, length, cut.regular, *frame)):
            return
        self._dressed = dress
        self.title = f"{self._title} {cut.where}".strip()
        self.head(key)
        self.caption(f"Colour: {label}.{every} {self.hint}")
        names = [with_unit("xyz"[axis], length) for axis in cut.axes]
        plot.xaxis.axis_label = "site" if cut.chain and not cut.solid else names[0]
        plot.xaxis.visible = cut.placed
        plot.yaxis[0].update(axis_label=names[1], visible=cut.placed and not cut.chain)
        for k, axis in enumerate((plot.xaxis[0], plot.yaxis[0])):
            axis.bounds = (low[k], high[k])
            axis.ticker.min_interval = int(cut.regular)
        plot.min_border_left = 40 if cut.placed and not cut.chain else 6
        # In a tall card the plot keeps near the lattice's shape, so that its axes stay beside it.
        aspect = min(1.12 * (high[0] - low[0]) / (high[1] - low[1]), 2.5)
        shape = {"aspect-ratio": f"{aspect:.3f}", **_CENTRED}
        plot.styles = {**self.styles, **({} if cut.chain else shape)}
        self.mapper.palette = scene.coloring.palette
        self._hover.renderers = [self._drawn[not self._tiled]]
        at = "$x{0}" if cut.chain else "$x{0}, $y{0}"
        self._hover.tooltips = (
            [("site at", at), (label, "@image{custom}")]
            if self._tiled
            else [("site", "@site"), (label, "@value{custom}")]
        )

    def film(
        self, scene: Scene, shots: list[Shot], picked: int | None = None, means: Array | None = None
    ) -> Film:
        """With `means`, from `unit_means`, the arrows leave room for each site's distribution."""
        self.cut = cut = scene.cut
        spin = scene.model.spin
        ringed, (starts, ends, signs) = means is not None, cut.lines(_EDGES)
        self._tiled = cut.regular and not ringed and not len(signs)
        low, high = (np.append(corner[cut.axes], 0) for corner in cut.corners())
        frames = np.array([shot["flat"] for shot in shots])
        places = np.vstack([cut.spots[cut.axes], np.zeros(len(cut.arrows))])
        pitch = cut.pitch * (0.7 if signs.any() else 0.88 if len(signs) else 1)
        film: Film = {
            self.box: {
                "low": low,
                "high": high,
                "pitch": [pitch, not cut.chain, cut.regular],
                "manner": [
                    ringed,
                    not spin.arrow,
                    0.8 * (ringed and spin.arrow and not spin.discrete),
                ],
            },
            self.arrows: self.arrow_film(places, cut.arrows, frames if means is None else means),
        }
        for kind, (x, y) in scene.marks(None if ringed else picked).items():
            film[self.marks[kind]] = {"x": x, "y": y}
        if self._tiled:
            values = np.array([shot["image"] for shot in shots])
            edges = image_data(0, *zip(low[:2], high[:2], strict=True))
            film[self.heat] = {**edges, "image": Moving(values[:, None])}
        else:
            values = frames[:, 3]
            discs = {"radius": np.full(len(cut.arrows), 0.46 * pitch), "site": cut.arrows}
            film[self.discs] = {"x": places[0], "y": places[1], "value": Moving(values), **discs}
            film[self.edges] = dict(zip(self.edges.data, [*starts, *ends, signs], strict=True))
        key = [bond for bond, sign in zip(_BONDS, (-1, 1), strict=True) if (signs == sign).any()]
        key += [("pinned", _PINNED)] * (scene.model.pinned is not None)
        bottom, top = scene.limits(shots)
        self.mapper.update(low=bottom, high=top)
        self._dress(scene, low, high, key)
        return film

    def show(self, scene: Scene, shot: Shot) -> None:
        """One still picture, with no player."""
        fill(self.sources, self.film(scene, [shot]), 0)
