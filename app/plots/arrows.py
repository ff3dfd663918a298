"""A plot of spins whose arrows, and distributions if it has any, are drawn by the browser."""

from typing import Any

import numpy as np
from bokeh.models import CustomJS, MultiLine, Patches

from mfcore.model import Model
from mfcore.numerics.arrays import Array, Indices, quotient
from mfcore.studies.walk.distribution import Distribution

from ..runtime.resources import asset
from . import look
from .cards import Card
from .chart import blank_figure, draw, empty_source
from .player import Film, Moving

#: How a site is ringed.
PLAIN, PICKED, PINNED = 1, 2, 3
_RING_PENS = [
    {"color": look.GREY + "55", "width": 1},
    {"color": look.RED, "width": 2},
    {"color": look.PURPLE, "width": 1.5},
    {"color": look.GREY, "width": 2.5},  # the dot in the middle
]
#: Every so many points of a circle are sent.
_STRIDE = 4
_MOST_SPOKES = 24


def own_axes(model: Model) -> bool:
    """Whether the spins are Ising spins that point along given axes in space."""
    return model.recipe.ising_axes() is not None


def upright(model: Model) -> bool:
    """Whether a spin of one component is drawn up or down. A dipole lies along x."""
    return bool(
        model.spin.components == 1 and (own_axes(model) or model.scenario.coupling != "dipolar")
    )


def unit_means(model: Model, m: Array, sites: Indices, plane: tuple[int, int]) -> Array:
    """(frames, 4, sites) for `arrow_film`: each mean over its moment, or a frame's diagonal."""
    moments = model.all_moments[sites]
    means = np.where(moments > 0, quotient(m, moments), np.nan)
    rows = np.zeros((len(m), 4, len(sites)))
    if m.shape[1] == 1:
        rows[:, int(upright(model))] = means[:, 0]
    elif model.spin.arrow:
        rows[:, :2] = means[:, plane]
    else:
        rows[:, : min(m.shape[1], 3)] = means[:, :3]
    rows[:, 3] = np.linalg.norm(means, axis=1) / model.spin.norm_squared**0.5
    return rows


class ArrowPlot(Card):
    """`box.pitch` and `box.manner` are described in assets/js/arrows.js."""

    def __init__(self, name: str, title: str, turning: bool = False) -> None:
        self.name, self.plot = name, blank_figure(name)
        super().__init__(title, "", self.plot)
        self.plot.grid.visible = False
        # Far from every site, so that nothing is drawn before the script has set the axes.
        self.plot.x_range.update(start=-2e15, end=-1e15)
        self.arrows = empty_source(f"{name}:arrows", "x", "y", "z", "u", "v", "w", "value", "site")
        self.box = empty_source(f"{name}:box", "low", "high", "pitch", "manner")
        self.strokes = empty_source(f"{name}:strokes", "xs", "ys", "value", "site")
        self.sources = [self.box, self.arrows]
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


class Petals:
    """Adds each site's distribution to an `ArrowPlot`.

    `form` holds the points, the kind (0 a curve, 1 spokes, 2 levels), and as `top` the logarithm
    of the share that reaches the ring.
    """

    def __init__(self, host: ArrowPlot, color: str, alpha: float, edge: str) -> None:
        name = host.name
        self._logs = empty_source(f"{name}:petals", "logs", "ring")
        self._form = empty_source(f"{name}:form", "points", "kind", "top")
        shapes = empty_source(f"{name}:shapes", "xs", "ys")
        rings = empty_source(f"{name}:rings", "xs", "ys", "color", "width")
        draw(host.plot, rings, MultiLine(line_color="color", line_width="width"))
        draw(host.plot, shapes, Patches(fill_color=color, fill_alpha=alpha, line_color=edge))
        own = {"petals": self._logs, "form": self._form, "shapes": shapes, "rings": rings}
        host.script.update(
            code=host.script.code + asset("js/petals.js"),
            args={**host.script.args, **own, "ringPens": _RING_PENS},
        )
        self._logs.js_on_change("data", host.script)
        host.sources[:0] = self._form, self._logs

    def film(
        self, distribution: Distribution, logs: Array, rings: Array, frozen_start: bool
    ) -> Film:
        """`logs` is (frames, sites, points), and NaN at a site with no free spin."""
        points, kind, lively = distribution.points, 1, logs[frozen_start:]
        lively = lively[np.isfinite(lively)]
        top = lively.max() if lively.size else 0
        if distribution.kind == "circle":
            logs, kind = logs[..., : distribution.count : _STRIDE], 0
        elif distribution.kind == "directions" and distribution.count > _MOST_SPOKES:
            picks = np.abs(points - np.arange(-180, 180, 20)[:, None]).argmin(axis=1)
            logs, kind = logs[..., picks], 0
        elif distribution.kind == "levels" and distribution.count == 2:
            points, top = np.where(points > 0, 0, 180) + 90 * upright(distribution.model), 0
        elif distribution.kind == "levels":
            kind = 2
        points = points[: logs.shape[-1]]
        form = {"points": points, "kind": 0 * points + kind, "top": 0 * points + top}
        return {self._form: form, self._logs: {"logs": Moving(logs), "ring": rings}}
