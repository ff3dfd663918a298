"""A phase diagram, as a paper draws one."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import cycle
from typing import Any

import holoviews as hv
import numpy as np

from ..numerics.arrays import Array
from ..studies.phases.results import PARAMAGNET, PhaseDiagram, Region
from .axes import dimension
from .backends import INK, dots, line, panel, styled
from .table import Table

#: Pale enough to carry dark names.
_FILLS = ("#a9d0ee", "#f7cf9c", "#a8dcc6", "#e8bfd8", "#f3eda1", "#c9c0ea", "#eab09a", "#c4d49a")
_DISORDER = "#f1f2f4"
_LINES = {"continuous": ("continuous", "solid"), "first": ("first order", "dashed")}
#: About the width of a letter, as a fraction of the plot.
_LETTER = 0.022
_MARKERS = ("dot", "square", "diamond", "triangle", "star", "ring", "cross")


def _fills(diagram: PhaseDiagram) -> dict[str, str]:
    return dict(zip((name for name in diagram.names if name != PARAMAGNET), cycle(_FILLS)))


def _regions(diagram: PhaseDiagram, axes: list[Any]) -> Iterator[Any]:
    fills = _fills(diagram)
    for region in diagram.regions:
        fill = fills.get(region.name, _DISORDER)
        yield styled(
            hv.Polygons([region.outline], axes),
            {"fill_color": fill, "line_color": None},
            {"color": fill, "facecolor": fill, "linewidth": 0},
            show_legend=False,
        )


def _lines(diagram: PhaseDiagram, axes: list[Any]) -> Iterator[Any]:
    for order, (label, dash) in _LINES.items():
        gap = np.full((1, 2), np.nan)
        pieces = [part for b in diagram.boundaries if b.order == order for part in (b.points, gap)]
        if pieces:
            yield line(hv.Curve(np.concatenate(pieces), *axes, label=label), INK, dash)
    kinds = dict.fromkeys(point.kind for point in diagram.special)
    for kind, marker in zip(kinds, cycle(_MARKERS)):
        places = [point.at for point in diagram.special if point.kind == kind]
        yield dots(hv.Scatter(places, *axes, label=f"{kind} point"), "#c1272d", marker, 10)


def _fits(text: str, region: Region, spans: Array) -> bool:
    """Whether the region is about as wide and as high as the text, through its centre."""
    corners, rows = (region.outline - region.centre) / spans, text.split("\n")
    dense = np.linspace(corners, np.roll(corners, 1, axis=0), 20).reshape(-1, 2)
    half = _LETTER * max(map(len, rows)), 2 * _LETTER * len(rows)
    return not (np.abs(dense) < np.multiply(half, 0.4)).all(axis=1).any()


def _names(diagram: PhaseDiagram, axes: list[Any]) -> Iterator[Any]:
    """A phase that has no room for its name gets its colour in the key."""
    spans = np.array([np.ptp(values) for values in diagram.axes.values()])
    texts = [(region, textwrap.fill(region.name, 15)) for region in diagram.regions]
    fitting = [(region, text) for region, text in texts if _fits(text, region, spans)]
    names = [(*region.centre, text) for region, text in fitting]
    screen = {"text_color": INK, "text_font_size": "10pt"}
    yield styled(hv.Labels(names, axes, "phase"), screen, {"color": INK, "size": 7})
    unnamed = {region.name for region in diagram.regions} - {region.name for region, _ in fitting}
    for name, fill in _fills(diagram).items():
        if name in unnamed:
            yield dots(hv.Scatter([(np.nan, np.nan)], *axes, label=name), fill, "square", 10)


def picture(diagram: PhaseDiagram, quantity: str | Iterable[str] | None) -> Any:
    table = Table(diagram.rows, diagram.scenario)
    axes = [dimension(key, table.units) for key in diagram.axes]
    if quantity is None:
        ground = list(_regions(diagram, axes))
    else:
        name, *more = table.chosen(quantity)
        if more:
            raise ValueError("a phase diagram shows one quantity under its lines, not several")
        ground = [styled(table.colour_map(name), alpha=0.7)]
    layers = [*ground, *_lines(diagram, axes), *_names(diagram, axes)]
    return panel(layers, 1.15, legend=bool(diagram.boundaries), **table.plane())
