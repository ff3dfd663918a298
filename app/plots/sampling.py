"""Which sites of a model are drawn, and where: never more than can be seen."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from mfcore.model import Model
from mfcore.numerics.arrays import Array, Indices, lengths, peak

from .chart import with_ends
from .coloring import Coloring as Coloring
from .coloring import coloring as coloring
from .crystals import Patch, patch, repeats
from .graphs import layout

_CHAIN_ARROWS, _PLANE_ARROWS, _SOLID_ARROWS, _POINTS = 36, 24, 6, 1600
#: The fewest and the most sites of a crystal that are drawn in three dimensions.
_FEW_IN_SPACE, _MANY_IN_SPACE = 50, 260
_FEW_IN_A_PLANE, _BY_SITE = 36, 64
#: Past these, a pixel is the mean of a block of sites.
_CHAIN_PIXELS, _PLANE_PIXELS = 1000, 200


class Blocks:
    """A grid of sites, cut into at most `most` blocks along each axis.

    A picture of every other site would show an antiferromagnet as a ferromagnet. So a thinned
    picture shows the means of blocks, whose side is even so that such a pattern cancels.
    """

    def __init__(self, grid: Indices, most: int) -> None:
        longest = max(grid.shape)
        self.grid, self.side = grid, 1 if longest <= most else 2 * math.ceil(longest / (2 * most))
        self._starts = [np.arange(0, n, self.side) for n in grid.shape]
        sizes = [
            np.diff(first, append=n) for first, n in zip(self._starts, grid.shape, strict=True)
        ]
        #: (axes, blocks): each block's middle, in lattice constants.
        middles = [first + (n - 1) / 2 for first, n in zip(self._starts, sizes, strict=True)]
        self.middles = np.reshape(np.meshgrid(*middles, indexing="ij"), (grid.ndim, -1))
        #: A site at the middle of each block.
        self.sites: Indices = grid[tuple(self.middles.astype(int))]

    def _sums(self, values: Array) -> Array:
        for axis, starts in enumerate(self._starts, 1):
            values = np.add.reduceat(values, starts, axis)
        return values

    def means(self, values: Array) -> Array:
        """From (rows, all sites) to (rows, *blocks). A vacancy is NaN, and does not count."""
        values = values.take(self.grid, axis=1)
        if self.side == 1:
            return values
        present = np.isfinite(values)
        counts = self._sums(present.astype(float))
        return self._sums(np.where(present, values, 0)) / np.where(counts > 0, counts, np.nan)

    def arrows(self, vectors: Array) -> Array:
        """(components, blocks): the mean vectors, or NaN where a block's spins disagree."""
        means = self.means(vectors).reshape(len(vectors), -1)
        if self.side > 1:
            sizes = self.means(lengths(vectors)[None]).ravel()
            means[:, lengths(means) < 0.8 * sizes - 1e-6] = np.nan
        return means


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
        #: Whether the sites are the cells of an image. A small graph has discs, to show its edges.
        self.tiled = False
        self.pitch: float
        if self.regular:
            self._cut_grid(axis, layer)
            self.tiled = not model.system.is_graph or self.pitch > 1
            #: Where each arrow stands.
            self.spots = self.place(self.arrows)
            self.spots[self.axes] = self.blocks.middles
            return
        self.points = np.zeros((3, sites.count))
        places = sites.positions() if self.placed else layout(model.scenario.edges, sites.count)
        self.points[: len(places)] = places
        if self.crystal:
            self.arrows, self.spots = patch(sites, self._cells, _POINTS, cut_at)
            self.pitch = _typical_gap(np.unique(self.spots[self.axes].round(9).T, axis=0))
            self.where = f"along {across}, cell layer {layer}" if self.solid else ""
        else:
            # A random sample, as a regular one could fall in step with the pattern of the spins.
            self.arrows = np.sort(np.random.default_rng(0).permutation(sites.count)[:_POINTS])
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
        self.blocks = Blocks(self.grid, _CHAIN_ARROWS if self.chain else _PLANE_ARROWS)
        self.pixels = Blocks(self.grid, _CHAIN_PIXELS if self.chain else _PLANE_PIXELS)
        self.arrows, self.pitch = self.blocks.sites, float(self.blocks.side)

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
        if self.tiled:
            return np.zeros((2, 0)), np.zeros((2, 0)), np.zeros(0)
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
        unlinked, sites = np.zeros((2, 0), np.intp), self.model.sites
        if not self.regular:
            return Block(self.arrows, self.spots, unlinked, self.pitch, *self.corners())
        blocks = Blocks(np.arange(sites.count).reshape(sites.shape), _SOLID_ARROWS)
        return Block(blocks.sites, blocks.middles, unlinked, blocks.side, *self.corners(), blocks)


class Block(NamedTuple):
    """The arrows of a picture in three dimensions, the pairs that are joined, and its corners."""

    sites: Indices
    spots: Array
    links: Indices
    pitch: float
    low: Array
    high: Array
    #: On a regular lattice, the blocks that the arrows stand for.
    blocks: Blocks | None = None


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


def leaves_plane(model: Model, m: Array, axes: list[int]) -> bool:
    """Whether some spins point well out of the plane of two axes."""
    m = model.in_space(m)
    if len(m) == 1 or not model.spin.arrow:
        return False
    outside = np.delete(m, [axis for axis in axes if axis < len(m)], axis=0)
    return bool(outside.size and peak(outside) > max(0.4 * peak(m), 1e-6 * model.unit))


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
