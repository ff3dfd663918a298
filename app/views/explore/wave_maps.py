"""A quantity over a plane of wavevectors, with rings on its peaks."""

from typing import Any

import numpy as np
from bokeh.models import Scatter

from mfcore.numerics.arrays import Array
from mfcore.reciprocal.zone_map import SIDE, Plane

from ...plots import look
from ...plots.chart import HeatMap, draw, extent
from ...session import words


def axis_labels(plane: Plane, length: str) -> list[str]:
    names = (name.replace("q_", "q along ") for name in plane.names)
    return [words.with_unit(name, length and f"1/{length}") for name in names]


class WaveMap(HeatMap):
    def __init__(self, name: str, title: str, value: str, palette: Any, rings: str) -> None:
        super().__init__(name, title, "", "", "", palette=palette, value=value)
        ring = Scatter(size="size", fill_color=None, line_color=look.RED, line_width=2)
        draw(self.plot, self.source("rings", "x", "y", "size"), ring)
        self.series("key", look.PICKED, rings)

    def map(self, plane: Plane, image: Array, peaks: Array, sizes: Array, top: float = 1.0) -> None:
        """The colours end at the quantile `top`."""
        edge, inside = plane.reach * SIDE / (SIDE - 1), plane.holds(peaks)
        span, finite = (-edge, edge), image[np.isfinite(image)]
        self.show({"rings": (*(plane.axes @ peaks[inside].T), sizes[inside])}, span, span)
        self.show_key(["key"] * bool(inside.any()))
        shown = np.quantile(finite, [0, top]) if finite.size else finite
        self.paint(image, span, span, extent([shown], pad=0))
