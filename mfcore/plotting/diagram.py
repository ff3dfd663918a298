"""A phase diagram, as a paper draws one."""

import textwrap
from collections.abc import Iterable, Iterator
from itertools import cycle
from typing import Any

import holoviews as hv
import numpy as np

from ..studies.phases.results import PARAMAGNET, PhaseDiagram
from .axes import dimension
from .backends import INK, dots, line, panel, styled
from .table import Table

#: Pale enough to carry dark names.
_FILLS = ("#a9d0ee", "#f7cf9c", "#a8dcc6", "#e8bfd8", "#f3eda1", "#c9c0ea", "#eab09a", "#c4d49a")
_DISORDER = "#f1f2f4"
_LINES = {"continuous": ("continuous", "solid"), "first": ("first order", "dashed")}
_MARKERS = ("dot", "square", "diamond", "triangle", "star", "ring", "cross")


def _regions(diagram: PhaseDiagram, axes: list[Any]) -> Iterator[Any]:
    ordered = [name for name in diagram.names if name != PARAMAGNET]
    fills = dict(zip(ordered, cycle(_FILLS)))
    for region in diagram.regions:
        fill = fills.get(region.name, _DISORDER)
        area = hv.Polygons([region.outline], axes)
        yield styled(
            area,
            {"fill_color": fill, "line_color": None},
            {"facecolor": fill, "edgecolor": "none"},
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


def _names(diagram: PhaseDiagram, axes: list[Any]) -> Any:
    names = [(*region.centre, textwrap.fill(region.name, 16)) for region in diagram.regions]
    screen = {"text_color": INK, "text_font_size": "10pt"}
    return styled(hv.Labels(names, axes, "phase"), screen, {"color": INK, "size": 8})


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
    layers = [*ground, *_lines(diagram, axes), _names(diagram, axes)]
    return panel(layers, 1.15, legend=bool(diagram.boundaries), **table.plane())
