"""Which sites of a model are drawn, and where: never more than can be seen."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mfcore.host.arrays import Array, Indices, lengths, quotient
from mfcore.host.models import Model

from . import look
from .chart import extent, rounded, spread, with_ends
from .graphs import layout

_CHAIN_ARROWS, _PLANE_ARROWS, _SOLID_ARROWS, _POINTS = 36, 24, 8, 1500
_CHAIN_PIXELS, _PLANE_PIXELS = 1000, 128


class Cut:
    """The lattice as a flat picture: all of it, or one layer of a 3D one."""

    def __init__(self, model: Model, across: str = "z", layer: int = 0) -> None:
        self.model = model
        sites = model.sites
        self.solid, self.regular = sites.dimensions == 3, sites.regular
        #: Whether the places are the model's own. A graph that has none is laid out.
        self.placed = not (model.scenario.edges and sites.dimensions == 1)
        self.regular &= self.placed
        #: The lattice's axes that run across and up the picture.
        self.axes = [0, 1]
        self.where = ""
        if not self.regular:
            self.points = np.zeros((3, sites.count))
            places = sites.positions() if self.placed else layout(model.scenario.edges, sites.count)
            self.points[: len(places)] = places
            self.arrows = spread(sites.count, _POINTS)
            self.pitch = _typical_gap(self.points[:, self.arrows].T)
            self.chain = False
            self.where = "seen from above" if self.solid else ""
            return
        grid: Any = np.arange(sites.count).reshape(sites.shape)
        if self.solid:
            axis = "xyz".index(across)
            layer = min(layer, sites.shape[axis] - 1)
            grid, self.where = grid.take(layer, axis), f"at {across} = {layer}"
            self.axes = [k for k in range(3) if k != axis]
        self.grid: Indices = grid.reshape(len(grid), -1)
        self.chain = self.grid.shape[1] == 1
        longest = max(self.grid.shape)
        self.pitch = float(-(-(longest - 1) // (self._most(_CHAIN_ARROWS, _PLANE_ARROWS) - 1)) or 1)
        picks = [spread(n, 2 + int((n - 2) // self.pitch) if n > 1 else 2) for n in self.grid.shape]
        self.arrows = self.grid[np.ix_(*picks)].ravel()
        pixels = self._most(_CHAIN_PIXELS, _PLANE_PIXELS)
        self.pixels = self.grid[np.ix_(*(spread(n, pixels + 1) for n in self.grid.shape))].T

    def _most(self, chain: int, plane: int) -> int:
        return chain if self.chain else plane

    def place(self, sites: Indices) -> Array:
        """(3, sites): in lattice constants on a lattice, and as given for own positions."""
        if not self.regular:
            return self.points[:, sites]
        placed = np.zeros((3, len(sites)))
        shape = self.model.sites.shape
        placed[: len(shape)] = np.unravel_index(sites, shape)
        return placed

    def flat(self, sites: Indices) -> Array:
        return self.place(sites)[self.axes]

    def shown(self) -> Indices:
        return self.grid.ravel() if self.regular else np.arange(self.model.sites.count)

    def nearest(self, x: float, y: float) -> int:
        sites = self.shown()
        return int(sites[lengths(self.flat(sites) - np.array([[x], [y]])).argmin()])

    def corners(self) -> tuple[Array, Array]:
        if not self.regular:
            margin = 0.6 * self.pitch
            return self.points.min(axis=1) - margin, self.points.max(axis=1) + margin
        last = self.place(np.array([self.model.sites.count - 1]))[:, 0]
        return np.full(3, -0.5), last + 0.5

    def solid_arrows(self) -> tuple[Indices, float]:
        if not self.regular:
            return self.arrows, self.pitch
        shape = self.model.sites.shape
        pitch = -(-(max(shape) - 1) // (_SOLID_ARROWS - 1)) or 1
        picks = [spread(n, 2 + max(n - 2, 0) // pitch) for n in shape]
        return np.ravel_multi_index(np.ix_(*picks), shape).ravel(), pitch


def graph_edges(model: Model, most: int) -> tuple[Indices, Indices, Array]:
    """The two ends and the signed coupling of a graph's first edges."""
    edges = np.array((model.scenario.edges or ())[:most], dtype=float).reshape(-1, 3)
    return edges[:, 0].astype(int), edges[:, 1].astype(int), model.scenario.strength * edges[:, 2]


def _typical_gap(points: Array) -> float:
    if len(points) < 2:
        return 1.0
    return float(np.median(KDTree(points).query(points, k=2)[0][:, 1]))


class Coloring(NamedTuple):
    kind: str
    label: str
    palette: Any
    #: The ends of the scale, unless they follow the values.
    span: tuple[float, float] | None = None

    def values(self, model: Model, m: Array, sites: Indices) -> Array:
        """NaN at a vacancy."""
        moments, m = model.all_moments[sites], m[:, sites]
        if self.kind == "angle":
            values = np.degrees(np.arctan2(m[1], m[0]))
        elif self.kind == "sign":
            values = quotient(m[0], moments)
        else:
            values = quotient(lengths(m), moments * model.spin.norm_squared**0.5)
        return np.where(moments > 0, values, np.nan)

    def limits(self, values: Array) -> tuple[float, float]:
        if self.span is not None:
            return self.span
        low, high = extent([values], pad=0)
        if high - low < 1e-3 and high > 0.1:
            return 0, 1
        low, high = rounded(low, high)
        return max(low, 0), min(high, 1)


def coloring(model: Model, m: Array) -> Coloring:
    """Direction where spins point different ways, and otherwise how ordered they are."""
    opposed = bool((model.preferred_axis @ m < -1e-6 * model.all_moments).any())
    if opposed and len(m) == 1:
        return Coloring("sign", "m/d", look.DIVERGING, (-1, 1))
    if opposed and model.spin.turnable:
        return Coloring("angle", "angle in the xy plane (°)", look.CYCLIC, (-180, 180))
    return Coloring("order", "order |m|/d", look.SEQUENTIAL)


class Depth:
    """Means over each layer of the first axis. A graph has no layers, and goes site by site."""

    def __init__(self, model: Model) -> None:
        graph = model.scenario.edges is not None
        self.layer_of = np.arange(model.sites.count) if graph else model.sites.layers()
        self._counts = np.bincount(self.layer_of, model.all_moments > 0)
        self.layers = with_ends(len(self._counts))
        by_site = np.array_equal(self.layer_of, np.arange(model.sites.count))
        self.label = "site" if by_site else "layer along x"

    def __call__(self, values: Array) -> Array:
        counts = self._counts[self.layers]
        totals = np.bincount(self.layer_of, values)[self.layers]
        return np.where(counts > 0, totals / np.maximum(counts, 1), np.nan)

    def site_in(self, layer: float) -> int:
        """The middle site of the nearest layer."""
        members = np.flatnonzero(self.layer_of == np.clip(round(layer), 0, len(self._counts) - 1))
        return int(members[len(members) // 2])
