"""A plane of spins in colour. Every site is drawn, and arrows are never thinned."""

from typing import Any

import holoviews as hv
import numpy as np
from scipy.spatial import KDTree

from ..geometry.cells import in_space
from ..numerics.arrays import Array, Indices
from .axes import with_unit
from .backends import INK, panel, styled
from .planes import Plane, direction_name
from .spins import INVISIBLE, Spins

#: More arrows than this are too small to read. Some of them alone could show a false pattern.
_MOST_ARROWS = 1100
_GROUND = "#c9ced4"
#: Red, green and blue at even steps around the circle. Opposite angles are blue and orange.
_HUES = np.array([[232, 138, 46], [96, 184, 110], [62, 146, 220], [200, 106, 190], [232, 138, 46]])
_SIGNED = ["#2f7ab8", "#8fc0de", "#ffffff", "#f3a582", "#cf4a3c"]


def _blend(stops: Array, fractions: Array) -> Array:
    """Colours (..., 3) from 0 to 255, at fractions of the way along evenly spaced stops."""
    places = np.linspace(0, 1, len(stops))
    return np.stack([np.interp(fractions, places, channel) for channel in stops.T], axis=-1)


def _palette(stops: Array) -> list[str]:
    return ["#" + bytes(rgb).hex() for rgb in _blend(stops, np.linspace(0, 1, 255)).astype("u1")]


class _Canvas:
    """Pixels that each show one site: a square on a cubic grid, and otherwise a disc."""

    def __init__(self, spins: Spins, plane: Plane) -> None:
        self.spins, self.plane = spins, plane
        self.points = spins.positions[plane.sites] @ plane.frame[:2].T
        places, first = np.unique(self.points, axis=0, return_index=True)
        tree = KDTree(places)
        self.spacing = float(np.median(tree.query(places, 2)[0][:, 1]))
        if not spins.sites.regular:
            self.spacing = max(self.spacing, float(np.ptp(places, axis=0).max()) / 600)
        margin = self.spacing * (0.5 if spins.sites.regular else 0.7)
        self.low, self.high = places.min(axis=0) - margin, places.max(axis=0) + margin
        size = self.high - self.low
        pixel = self.spacing if spins.sites.regular else min(size.max() / 800, self.spacing / 3)
        counts = np.round(size / pixel).astype(int)
        x, y = (self.low[k] + size[k] * (np.arange(counts[k]) + 0.5) / counts[k] for k in (0, 1))
        centres = np.stack(np.meshgrid(x, y[::-1]), axis=-1)
        distance, nearest = tree.query(centres, distance_upper_bound=0.5 * self.spacing)
        #: The site that each pixel shows, from the top row down, and whether there is one.
        self.site: Indices = plane.sites[first[np.minimum(nearest, len(first) - 1)]]
        self.covered = np.isfinite(distance) & spins.present[self.site]
        self.bounds = (*self.low, *self.high)
        names = [direction_name(row) for row in plane.frame[:2]]
        self.axes = [
            hv.Dimension(key, label=with_unit(name if len(name) == 1 else f"Along {name}", unit))
            for key, name, unit in zip(("right", "up"), names, [spins.length] * 2, strict=True)
        ]

    def signed(self, name: str, values: Array) -> list[Any]:
        label, moment = with_unit(name, self.spins.unit), self.spins.moment
        pixels = np.where(self.covered, values[self.site], np.nan).astype("f4")
        image = hv.Image(pixels, self.axes, hv.Dimension("m", label=label), bounds=self.bounds)
        stops = np.array([list(bytes.fromhex(colour[1:])) for colour in _SIGNED])
        scale = {"cmap": _palette(stops), "clim": (-moment, moment), "colorbar": True}
        return [styled(image, {"tools": ["hover"]}, None, clabel=label, **scale)]

    def angles(self, flat: Array) -> list[Any]:
        """The angle as a hue, which fades to white as m shrinks."""
        turns = np.arctan2(flat[:, 1], flat[:, 0]) / (2 * np.pi) % 1
        size = np.linalg.norm(flat, axis=1, keepdims=True) / self.spins.moment
        colours = 255 - np.minimum(size, 1) * (255 - _blend(_HUES, turns))
        pixels = np.dstack([colours[self.site], 255 * self.covered]).round().astype("u1")
        # An RGB image has no colour bar, so a speck of an image in the corner carries one.
        speck = (*self.low, *(self.low + 1e-4 * self.spacing))
        key = hv.Image(np.zeros((2, 2)), self.axes, "angle", bounds=speck)
        label = f"Angle of m from {direction_name(self.plane.frame[0])} (°)"
        scale = {"cmap": _palette(_HUES), "clim": (0, 360), "colorbar": True, "clabel": label}
        key = styled(key, None, {"cbar_ticks": [0, 90, 180, 270, 360]}, **scale)
        return [key, hv.RGB(pixels, self.axes, list("RGBA"), bounds=self.bounds)]

    def arrows(self, flat: Array) -> list[Any]:
        """A full moment in the plane is nine tenths of a spacing long."""
        shown = self.spins.present[self.plane.sites]
        half = flat[self.plane.sites][shown] * (0.45 * self.spacing / self.spins.moment)
        if not np.abs(half).max(initial=0) > INVISIBLE * self.spacing:
            return []
        centre, side = self.points[shown], half[:, ::-1] * [-1, 1]
        tip, barb = centre + half, centre + 0.4 * half
        strokes = [centre - half, tip, barb + 0.3 * side, tip, barb - 0.3 * side, np.nan * tip]
        path = hv.Path([np.stack(strokes, axis=1).reshape(-1, 2)], self.axes)
        width = float(np.clip(20 * self.spacing / (self.high - self.low).max(), 0.7, 2))
        return [styled(path, {"line_width": width}, {"linewidth": 0.6 * width}, color=INK)]

    def panel(self, layers: list[Any]) -> Any:
        width, height = self.high - self.low
        return panel(
            layers,
            float(np.clip(width / height, 0.2, 5)),
            title=self.plane.title,
            bgcolor=_GROUND,
            xlim=(self.low[0], self.high[0]),
            ylim=(self.low[1], self.high[1]),
        )


def maps(spins: Spins, plane: Plane) -> list[Any]:
    """One panel if colour and arrows can show all of m, and otherwise one for each component."""
    canvas, collinear = _Canvas(spins, plane), spins.common_axis()
    arrows: list[Any] = []
    if spins.arrows:
        seen = in_space(spins.m) @ plane.frame.T
        flat, normal = seen[:, :2], seen[:, 2]
        readable = len(plane.sites) <= _MOST_ARROWS
        arrows = canvas.arrows(flat) if readable else []
        if collinear is None and np.abs(normal[plane.sites]).max() <= INVISIBLE * spins.moment:
            return [canvas.panel(canvas.angles(flat) + arrows)]
        if collinear is None and readable:
            name = f"m along {direction_name(plane.frame[2])}"
            return [canvas.panel(canvas.signed(name, normal) + arrows)]
    shown = spins.components().items() if collinear is None else [collinear]
    return [canvas.panel(canvas.signed(name, values) + arrows) for name, values in shown]
