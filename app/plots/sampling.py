"""Which sites of a model are drawn, and where: never more than can be seen."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mfcore.model import Model
from mfcore.numerics.arrays import Array, Indices, lengths, peak, quotient

from . import look
from .chart import extent, rounded, spread, with_ends
from .crystals import Patch, patch, repeats
from .graphs import layout

_CHAIN_ARROWS, _PLANE_ARROWS, _SOLID_ARROWS, _POINTS = 36, 24, 8, 1600
#: The fewest and the most sites of a crystal that are drawn in three dimensions.
_FEW_IN_SPACE, _MANY_IN_SPACE = 50, 260
_FEW_IN_A_PLANE, _BY_SITE = 36, 64
_CHAIN_PIXELS, _PLANE_PIXELS = 1000, 128


class Cut:
    """The lattice as a flat picture: all of it, or one layer of a 3D one.

    With `repeat`, the small box of an endless crystal is drawn with some of its images.
    """

    def __init__(
        self, model: Model, across: str = "z", layer: int = 0, repeat: bool = False
    ) -> None:
        self.model = model
        sites = model.sites
        self.solid = sites.dimensions == 3
        #: Whether the places are the model's own. A graph that has none is laid out.
        self.placed = not (model.scenario.edges and sites.dimensions == 1)
        #: The sites that get an arrow.
        self.arrows: Indices
        #: The lattice's axes that run across and up the picture.
        self.axes = [0, 1]
        self.where, self.chain = "", False
        axis, cut_at = "xyz".index(across), None
        if self.solid and sites.points is None:
            cut_at = axis, (layer := min(layer, sites.shape[axis] - 1))
            self.axes = [k for k in range(3) if k != axis]
        self._cells = list(sites.shape)
        if repeat and len(sites.shape) > 1:
            self._cells = repeats(sites, _FEW_IN_SPACE if self.solid else _FEW_IN_A_PLANE)
        self.repeated = self._cells != list(sites.shape)
        self.crystal = self.placed and (sites.cell is not None or self.repeated)
        self.regular = sites.regular and self.placed and not self.crystal
        if self.regular:
            self._cut_grid(axis, layer)
            #: Where each arrow stands.
            self.spots = self.place(self.arrows)
            return
        self.points = np.zeros((3, sites.count))
        places = sites.positions() if self.placed else layout(model.scenario.edges, sites.count)
        self.points[: len(places)] = places
        if self.crystal:
            self.arrows, self.spots = patch(sites, self._cells, _POINTS, cut_at)
            self.pitch = _typical_gap(np.unique(self.spots[self.axes].round(9).T, axis=0))
            self.where = f"along {across}, cell layer {layer}" if self.solid else ""
        else:
            self.arrows = spread(sites.count, _POINTS)
            self.spots = self.points[:, self.arrows]
            self.pitch = _typical_gap(self.spots.T)
            self.where = "seen from above" if self.solid else ""

    def _cut_grid(self, axis: int, layer: int) -> None:
        sites = self.model.sites
        grid: Any = np.arange(sites.count).reshape(sites.shape)
        if self.solid:
            grid, self.where = grid.take(layer, axis), f"at {'xyz'[axis]} = {layer}"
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
        if self.crystal:
            return np.unique(self.arrows)
        return self.grid.ravel() if self.regular else np.arange(self.model.sites.count)

    def nearest(self, x: float, y: float) -> int:
        sites = self.arrows if self.crystal else self.shown()
        places = self.spots[self.axes] if self.crystal else self.flat(sites)
        return int(sites[lengths(places - np.array([[x], [y]])).argmin()])

    def corners(self) -> tuple[Array, Array]:
        if not self.regular:
            return _around(self.spots if self.crystal else self.points, self.pitch)
        last = self.place(np.array([self.model.sites.count - 1]))[:, 0]
        return np.full(3, -0.5), last + 0.5

    def lines(self, most: int) -> tuple[Array, Array, Array]:
        """The flat ends and signs of a graph's edges, or of a crystal's nearest neighbours (0)."""
        if self.crystal and not self.model.scenario.edges:
            i, j = Patch(self.arrows, self.spots).links()
            return self.spots[self.axes][:, i], self.spots[self.axes][:, j], np.zeros(len(i))
        i, j, weights = graph_edges(self.model, most)
        return self.flat(i), self.flat(j), np.sign(weights)

    def in_space(self) -> "Block":
        if self.crystal:
            block = patch(self.model.sites, self._cells, _MANY_IN_SPACE, None)
            pitch = _typical_gap(block.spots.T)
            return Block(*block, block.links(), pitch, *_around(block.spots, pitch))
        sites, gap = self.arrows, self.pitch
        if self.regular:
            shape = self.model.sites.shape
            gap = -(-(max(shape) - 1) // (_SOLID_ARROWS - 1)) or 1
            picks = [spread(n, 2 + max(n - 2, 0) // int(gap)) for n in shape]
            sites = np.ravel_multi_index(np.ix_(*picks), shape).ravel()
        return Block(sites, self.place(sites), np.zeros((2, 0), np.intp), gap, *self.corners())


class Block(NamedTuple):
    """The arrows of a picture in three dimensions, the pairs that are joined, and its corners."""

    sites: Indices
    spots: Array
    links: Indices
    pitch: float
    low: Array
    high: Array


def _around(points: Array, pitch: float) -> tuple[Array, Array]:
    return points.min(axis=1) - 0.6 * pitch, points.max(axis=1) + 0.6 * pitch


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
    #: Which one it shows, if its kind is "sign".
    component: int = 0

    def values(self, model: Model, m: Array, sites: Indices) -> Array:
        """NaN at a vacancy."""
        moments, m = model.all_moments[sites], m[:, sites]
        if self.kind == "angle":
            values = np.degrees(np.arctan2(m[1], m[0]))
        elif self.kind == "sign":
            values = quotient(m[self.component], moments)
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


def leaves_plane(model: Model, m: Array, axes: list[int]) -> bool:
    """Whether some spins point well out of the plane of two axes."""
    m = model.in_space(m)
    if len(m) == 1 or not model.spin.arrow:
        return False
    outside = np.delete(m, [axis for axis in axes if axis < len(m)], axis=0)
    return bool(outside.size and peak(outside) > max(0.4 * peak(m), 1e-6 * model.unit))


def coloring(model: Model, m: Array, axes: list[int] | None = None) -> Coloring:
    """What flat arrows cannot show, or direction where it varies, or else how ordered spins are."""
    axes = axes or [0, 1]
    if (normal := 3 - sum(axes)) < len(m) > 1 and leaves_plane(model, m[:3], axes):
        return Coloring("sign", f"m_{'xyz'[normal]}/d", look.DIVERGING, (-1, 1), normal)
    opposed = bool((model.preferred_axis @ m < -1e-6 * model.all_moments).any())
    if opposed and len(m) == 1:
        return Coloring("sign", "m/d", look.DIVERGING, (-1, 1))
    if opposed and model.spin.arrow:
        return Coloring("angle", "angle in the xy plane (°)", look.CYCLIC, (-180, 180))
    return Coloring("order", "order |m|/d", look.SEQUENTIAL)


class Depth:
    """Means over each layer of the first axis. A graph or a small crystal goes site by site."""

    def __init__(self, model: Model) -> None:
        self._model, sites = model, model.sites
        unit_cell = sites.cell is not None and all(sites.periodic) and sites.count <= _BY_SITE
        graph = model.scenario.edges is not None
        self.layer_of = np.arange(sites.count) if graph or unit_cell else sites.layers()
        #: Whether neighbours along the axis are neighbours in space.
        self.ordered = not graph and not (unit_cell and len(sites.shape) > 1)
        self._counts = np.bincount(self.layer_of, model.all_moments > 0)
        self.layers = with_ends(len(self._counts))
        self._divisors = np.where(self._counts > 0, self._counts, np.nan)[self.layers]
        by_site = np.array_equal(self.layer_of, np.arange(model.sites.count))
        self.label = "site" if by_site else "layer" if sites.cell else "layer along x"

    def __call__(self, values: Array) -> Array:
        return np.bincount(self.layer_of, values)[self.layers] / self._divisors

    def parts(self, m: Array) -> Array:
        """Up to three components. Ising spins add up in space, but stand alone on their axes."""
        return (self._model.in_space(m) if self.ordered else m)[:3]

    def site_in(self, layer: float) -> int:
        """The middle site of the nearest layer."""
        members = np.flatnonzero(self.layer_of == np.clip(round(layer), 0, len(self._counts) - 1))
        return int(members[len(members) // 2])
