"""The spins themselves: arrows over a heat map, and for 3D a view that turns."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.models import (
    Circle,
    CustomJSHover,
    FixedTicker,
    HoverTool,
    LinearColorMapper,
    Scatter,
    Segment,
    Text,
)

from mfcore.numerics.arrays import Array, lengths

from ..runtime.resources import asset
from ..session.words import units_of, with_unit
from . import look
from .arrows import ArrowPlot, Petals
from .chart import color_bar, draw, empty_source, image, image_data, lift, on_tap
from .coloring import Coloring
from .player import Film, Moving, fill
from .sampling import Cut
from .scene import Scene as Scene
from .scene import Shot as Shot
from .style import assign

_EDGES = 3000
#: Up to this many sites have their labels beside them. More have them in a tooltip.
_LABELLED = 60
#: Below this length of the longest arrow, those in three dimensions would be mere dots.
_SHORT = 0.3
_MARKERS: dict[str, dict[str, Any]] = {
    "vacant": {"marker": "x", "size": 7, "line_color": look.GREY},
    "pinned": {"marker": "square", "size": 5, "fill_color": look.PURPLE, "line_color": None},
    "picked": {"size": 17, "fill_color": None, "line_color": look.RED, "line_width": 2.5},
}
#: Under the ring of the picked site, which would not show on orange.
_HALO = {**_MARKERS["picked"], "line_color": "white", "line_width": 5}
_LABEL: dict[str, Any] = {
    "anchor": "center",
    "text_color": look.INK,
    "text_font_size": "12px",
    "background_fill_color": "#ffffffdd",
    "padding": 1,
}
_CENTRED = {"flex": "0 1 auto", "height": "auto", "margin-block": "auto"}
_PINNED = look.Style(look.PURPLE, width=0, dots=5, marker="square")
_BONDS = [
    ("J < 0", look.Style(look.ORANGE, width=1.5)),
    ("J > 0", look.Style(look.GREY, width=1.5)),
]


class _Colors:
    """A plot's colour scale, with its bar and the words of its tooltip."""

    _shown: Any

    def __init__(self, plot: Any) -> None:
        self.mapper, self._on_bar = (
            LinearColorMapper([look.GREY], low=0, high=1, nan_color="#00000000") for _ in range(2)
        )
        self.of_value: Any = {"field": "value", "transform": self.mapper}
        self.words = CustomJSHover(code=asset("js/spin_tooltip.js"))
        self._bar, self._shown = color_bar(self._on_bar), None
        self._bar.ticker = FixedTicker()
        plot.add_layout(self._bar, "right")

    def use(self, coloring: Coloring) -> None:
        if self._shown == (shown := (coloring.label, coloring.span, coloring.components)):
            return
        self._shown = shown
        (palette, low, high), (bottom, top) = coloring.scale(), coloring.span
        assign(self.mapper, palette=palette, low=low, high=high)
        assign(self._on_bar, palette=coloring.palette, low=bottom, high=top)
        ticks = np.linspace(bottom, top, 5 if coloring.kind == "angle" else 3)
        if coloring.kind == "state":
            ticks = np.arange(1, top, top // 8 + 1)
        self._bar.ticker.ticks, self.words.args = ticks.tolist(), coloring.reader()


def _in_words(coloring: Coloring) -> str:
    return f"Colour: {coloring.label}. {coloring.note}".strip()


def _thinning(cut: Cut, arrows: bool) -> str:
    """What the picture leaves out or adds."""
    if cut.repeated:
        return " The box is repeated."
    if not cut.regular:
        some = not cut.solid and len(cut.arrows) < cut.model.sites.count
        return f" {len(cut.arrows):,} of the sites are drawn." * some
    pixel, arrow = (
        f"{side}" if cut.chain else f"{side}×{side}" for side in (cut.pixels.side, cut.blocks.side)
    )
    pixels = f" A pixel is the mean of {pixel} sites, so finer order looks pale."
    blocks = f" Where {arrow} sites agree, they get an arrow."
    return pixels * (cut.pixels.side > 1) + blocks * (arrows and cut.blocks.side > 1)


class SolidPlot(ArrowPlot):
    def __init__(self) -> None:
        super().__init__("solid", "In three dimensions", turning=True)
        self._colors = _Colors(self.plot)
        frame, names = empty_source("", "xs", "ys"), empty_source("", "x", "y", "text")
        self.plot.axis.visible = False
        self.plot.min_border_bottom = 8  # for the colour bar's last label
        self.plot.update(min_border_left=0, styles={"touch-action": "none", "cursor": "grab"})
        self.plot.multi_line("xs", "ys", source=frame, line_color=look.GREY, line_alpha=0.6)
        self.plot.text("x", "y", "text", source=names, text_color=look.GREY, anchor="center")
        self.draw_arrows(look.INK, 3.6)  # a rim, as the colours are pale
        drawn = self.draw_arrows(self._colors.of_value, 2)
        self._hover = HoverTool(
            renderers=[drawn], formatters={"@value": self._colors.words}, limit=1
        )
        self.plot.add_tools(self._hover)
        self.links = empty_source("solid:links", "i", "j")
        self.sources.insert(0, self.links)
        self.script.args = {**self.script.args, "frame": frame, "names": names, "links": self.links}
        for event in ("panstart", "pan"):
            self.plot.js_on_event(event, self.script)
        lift(self.plot)

    def film(self, scene: Scene, shots: list[Shot]) -> Film:
        assert scene.block is not None
        sites, spots, (i, j), gap, low, high, blocks = scene.block
        frames = np.array([shot["solid"] for shot in shots])
        sizes, said = lengths(frames[:, :3].swapaxes(0, 1)), ""
        if np.nan_to_num(sizes[-1]).max() < _SHORT:
            frames[:, :3] /= np.maximum(sizes, 1e-9)[:, None] ** (2 / 3)
            said = " Order is weak, so lengths are cube roots."
        if blocks is not None and blocks.side > 1:
            said += f" Where {blocks.side}³ sites agree, they get an arrow."
        self._colors.use(scene.coloring)
        assign(self._hover, tooltips=[("site", "@site"), (scene.coloring.label, "@value{custom}")])
        self.caption(f"Drag to turn it.{said} Colour: {scene.coloring.label}.")
        pitch = np.full(3, gap)
        return {
            self.box: {"low": low, "high": high, "pitch": pitch, "manner": np.zeros(3)},
            self.links: {"i": i, "j": j},
            self.arrows: self.arrow_film(spots, sites, frames),
        }


class LatticePlot(ArrowPlot):
    def __init__(
        self,
        name: str = "lattice",
        title: str = "The lattice",
        petals: bool = False,
        axes: bool = True,
    ) -> None:
        super().__init__(name, title)
        plot, self._title, self._colors = self.plot, title, _Colors(self.plot)
        self.cut: Cut | None = None
        self._has_axes = axes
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
        heat = draw(plot, self.heat, image(self._colors.mapper))
        signs = LinearColorMapper([look.ORANGE, look.GREY], low=-1, high=0.5)
        draw(plot, self.edges, Segment(line_color={"field": "sign", "transform": signs}))
        color = self._colors.of_value
        discs = draw(
            plot, self.discs, Circle(radius="radius", fill_color=color, line_color=look.GREY)
        )
        self.petals = Petals(self, look.INK, 0.22, look.INK + "44") if petals else None
        self.draw_arrows(look.INK, 1.5)
        draw(plot, self.marks["picked"], Scatter(**_HALO))
        for kind, source in self.marks.items():
            draw(plot, source, Scatter(**_MARKERS[kind]))
        self._labels = empty_source(f"{name}:labels", "x", "y", "text", "site")
        self._written = draw(plot, self._labels, Text(text="text", **_LABEL))
        lift(plot)
        self._drawn = heat, discs
        words = self._colors.words
        code = "return labels.data.text[labels.data.site.indexOf(value)] ?? String(value)"
        site = CustomJSHover(args={"labels": self._labels}, code=code)
        #: The tooltip.
        self.hover = HoverTool(formatters={"@image": words, "@value": words, "@site": site})
        plot.add_tools(self.hover)
        plot.outline_line_width = plot.axis.axis_line_width = 0
        self.sources += self.heat, self.edges, self.discs, *self.marks.values()

    def on_pick(self, act: Callable[[int], None]) -> None:
        self.hint = "Click a site to mark it in every plot."
        on_tap(self.plot, lambda x, y: None if self.cut is None else act(self.cut.nearest(x, y)))

    def _dress(self, scene: Scene, low: Array, high: Array, key: list[Any], arrows: bool) -> None:
        cut, plot, label = scene.cut, self.plot, scene.coloring.label
        length = units_of(cut.model).length
        if length and cut.regular:
            length = "sites"
        frame = cut.where, cut.pitch, cut.chain, cut.placed, self._tiled, *cut.axes, *low, *high
        caption = f"{_in_words(scene.coloring)}{_thinning(cut, arrows)} {self.hint}"
        if self._dressed == (dress := (caption, key, length, cut.regular, *frame)):
            return
        self._dressed = dress
        self.title = f"{self._title} {cut.where}".strip()
        self.head(key)
        self.caption(caption)
        names = [with_unit("xyz"[axis], length) for axis in cut.axes]
        plot.xaxis.axis_label = "site" if cut.chain and not cut.solid else names[0]
        plot.xaxis.visible = placed = cut.placed and self._has_axes
        plot.yaxis[0].update(axis_label=names[1], visible=placed and not cut.chain)
        for k, axis in enumerate((plot.xaxis[0], plot.yaxis[0])):
            axis.bounds = (low[k], high[k])
            axis.ticker.min_interval = int(cut.regular)
        plot.min_border_left = 40 if placed and not cut.chain else 6
        plot.min_border_bottom = 0 if placed else 8  # for the colour bar's last label
        # In a tall card the plot keeps near the lattice's shape, so that its axes stay beside it.
        aspect = min(1.12 * (high[0] - low[0]) / (high[1] - low[1]), 2.5)
        shape = {"aspect-ratio": f"{aspect:.3f}", **_CENTRED}
        plot.styles = {**self.styles, **({} if cut.chain else shape)}
        self.hover.renderers = [self._drawn[not self._tiled]]
        at = "$x{0}" if cut.chain else "$x{0}, $y{0}"
        self.hover.tooltips = (
            [("site at", at), (label, "@image{custom}")]
            if self._tiled
            else [("site", "@site{custom}"), (label, "@value{custom}")]
        )

    def _label(self, cut: Cut, radius: float) -> None:
        """The user's own names for the sites. They are text, which a film cannot hold."""
        names = cut.model.scenario.labels
        sites = cut.arrows.tolist() if names and not self._tiled else []
        if sites or self._labels.data["site"]:
            x, y = cut.spots[cut.axes][:, : len(sites)]
            text = [names[site] for site in sites]
            self._labels.data = {"x": x, "y": y - radius, "text": text, "site": sites}
            assign(self._written, visible=len(sites) <= _LABELLED)

    def film(
        self, scene: Scene, shots: list[Shot], picked: int | None = None, means: Array | None = None
    ) -> Film:
        """With `means`, from `unit_means`, the arrows leave room for each site's distribution.

        Shots that hold only an image are drawn without arrows.
        """
        self.cut = cut = scene.cut
        spin = scene.model.spin
        ringed, (starts, ends, signs) = means is not None, cut.lines(_EDGES)
        self._tiled = cut.tiled and not ringed
        low, high = (np.append(corner[cut.axes], 0) for corner in cut.corners())
        places = np.vstack([cut.spots[cut.axes], np.zeros(len(cut.arrows))])
        pitch = cut.pitch * (0.7 if signs.any() else 0.88 if len(signs) else 1)
        film: Film = {
            self.box: {
                "low": low,
                "high": high,
                "pitch": [pitch, not cut.chain, 0],
                "manner": [
                    ringed,
                    not spin.arrow,
                    0.8 * (ringed and spin.arrow and not spin.discrete),
                ],
            },
        }
        moving, arrows = self.moving(shots, self._tiled), "flat" in shots[0]
        if arrows:
            frames = np.array([shot["flat"] for shot in shots])
            film[self.arrows] = self.arrow_film(
                places, cut.arrows, frames if means is None else means
            )
        for kind, (x, y) in scene.marks(None if ringed else picked).items():
            film[self.marks[kind]] = {"x": x, "y": y}
        if self._tiled:
            edges = image_data(0, *zip(low[:2], high[:2], strict=True))
            film[self.heat] = {**edges, **moving[self.heat]}
        else:
            discs = {"radius": np.full(len(cut.arrows), 0.46 * pitch), "site": cut.arrows}
            film[self.discs] = {"x": places[0], "y": places[1], **moving[self.discs], **discs}
            film[self.edges] = dict(zip(self.edges.data, [*starts, *ends, signs], strict=True))
        key = [bond for bond, sign in zip(_BONDS, (-1, 1), strict=True) if (signs == sign).any()]
        key += [("pinned", _PINNED)] * (scene.model.pinned is not None)
        self._colors.use(scene.coloring)
        self._label(cut, 0.46 * pitch)
        self._dress(scene, low, high, key, arrows)
        return film

    def moving(self, shots: list[Shot], tiled: bool) -> dict[Any, dict[str, Moving]]:
        """The columns that differ from frame to frame."""
        columns: dict[Any, dict[str, Moving]] = {}
        if "flat" in shots[0]:
            u, v, w, value = map(Moving, np.array([shot["flat"] for shot in shots]).swapaxes(0, 1))
            columns[self.arrows] = {"u": u, "v": v, "w": w}
        if tiled:
            columns[self.heat] = {"image": Moving(np.array([[shot["image"]] for shot in shots]))}
        else:
            columns[self.discs] = {"value": value}
        return columns

    def show(self, scene: Scene, shot: Shot) -> None:
        """One still picture, with no player."""
        fill(self.sources, self.film(scene, [shot]), 0)
