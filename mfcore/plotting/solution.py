"""A solution: maps of its planes, and a profile wherever those leave some sites out."""

from typing import Any

import holoviews as hv
import numpy as np

from ..beyond import Estimate
from ..model import Solution, Step
from .axes import padded, with_unit
from .backends import COLOURS, DASHES, dots, line, panel, side_by_side
from .maps import maps
from .planes import planes_of
from .spins import INVISIBLE, Spins, spins_of

_MOST_DOTS, _MOST_NAMES = 60, 24
_MARKERS = ("dot", "square", "triangle", "diamond")


def _distinct(x: np.ndarray, y: np.ndarray, moment: float) -> tuple[np.ndarray, np.ndarray]:
    """One of each group of dots that no eye could tell apart, so a slab's file stays small."""
    across = (x - x.min()) / (np.ptp(x) or 1.0)
    pixels = np.round(2000 * across) + 1j * np.round(500 * y / moment)
    kept = np.unique(pixels, return_index=True)[1]
    return x[kept], y[kept]


def _profile(spins: Spins) -> Any:
    """Every site's components against its position, or against its number."""
    axis, components, names = spins.long_axis(), spins.components(), []
    if axis is None:
        x, across = np.arange(len(spins.m), dtype=float), hv.Dimension("site", label="Site")
        if len(x) <= _MOST_NAMES:
            names = spins.labels or [str(site) for site in range(len(x))]
    else:
        x = spins.positions[:, axis]
        across = hv.Dimension("xyz"[axis], label=with_unit(f"Position {'xyz'[axis]}", spins.length))
    words = "m" if len(components) > 1 else next(iter(components))
    value = hv.Dimension("m", label=with_unit(f"Mean moment, {words}", spins.unit))
    chain = axis is not None and len(np.unique(x)) == len(x)
    order = np.argsort(x)
    layers = []
    for number, (name, m) in enumerate(components.items()):
        if chain:
            curve = hv.Curve((x[order], np.where(spins.present, m, np.nan)[order]), across, value)
            layers.append(line(curve.relabel(name), COLOURS[number], DASHES[number], 1.6))
        if not chain or len(x) <= _MOST_DOTS:
            points = _distinct(x[spins.present], m[spins.present], spins.moment)
            marks = hv.Scatter(points, across, value, label=name)
            layers.append(dots(marks, COLOURS[number], _MARKERS[number], 7 - number))
    lowest = -spins.moment if spins.m.min() < -INVISIBLE * spins.moment else 0.0
    limits = {"xlim": padded(x.min(), x.max()), "ylim": padded(lowest, spins.moment)}
    return panel(layers, 1.4, len(components) > 1, "", names, **limits)


def picture(result: Solution | Step | Estimate) -> Any:
    spins = spins_of(result)
    planes = planes_of(spins)
    panels = [one for plane in planes for one in maps(spins, plane)]
    if not any(plane.complete for plane in planes):
        panels.append(_profile(spins))
    return side_by_side(panels)
