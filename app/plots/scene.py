"""The numbers of a lattice's picture, worked out away from the page."""

import numpy as np

from mfcore.numerics.arrays import Array, Indices

from .arrows import own_axes, upright
from .coloring import Coloring
from .sampling import Blocks, Cut

_MARKS = 2000
#: One frame: the "flat" arrows, and the "image" and "solid" arrows if the lattice has them. Arrows
#: are four rows: three components, and the value of the colour.
Shot = dict[str, Array]


class Scene:
    def __init__(self, cut: Cut, coloring: Coloring, solid: bool = True) -> None:
        self.cut, self.coloring, self.model = cut, coloring, cut.model
        self.block = cut.in_space() if cut.solid and solid else None
        self._longest = float(self.model.all_moments.max()) * self.model.spin.norm_squared**0.5

    def vectors(self, m: Array, up: int) -> Array:
        """The first three components. A spin with only one is drawn up or down."""
        model, vectors = self.model, np.zeros((3, m.shape[1]))
        if self.coloring.kind == "state":
            m = np.asarray(self.coloring.basis) @ m
        shown = model.in_space(m)[:3] / (self._longest or 1.0)
        if upright(model) and not own_axes(model):
            vectors[up] = shown[0]
        else:
            vectors[: len(shown)] = shown * (1 if model.spin.arrow else len(m) ** 0.5)
        vectors[:, model.all_moments == 0] = np.nan
        return vectors

    def _arrows(
        self, vectors: Array, shares: Array, sites: Indices, blocks: Blocks | None
    ) -> Array:
        if blocks is None:
            return np.vstack([vectors[:, sites], self.coloring.values(shares[:, sites])])
        return np.vstack(
            [blocks.arrows(vectors), self.coloring.values(blocks.means(shares)).ravel()]
        )

    def _shares(self, m: Array, colors: Array | None) -> Array:
        return self.coloring.shares(self.model, m) if colors is None else colors[None]

    def image(self, m: Array, colors: Array | None = None) -> Array:
        """The colour's value at each pixel of a regular lattice, as (y, x)."""
        shares = self.cut.pixels.means(self._shares(m, colors))
        return self.coloring.values(shares).T.astype(np.float32)

    def shot(self, m: Array, colors: Array | None = None) -> Shot:
        """One frame, from the polarization of all sites. `colors` has one value a site."""
        cut, shares = self.cut, self._shares(m, colors)
        vectors = self.vectors(m, cut.axes[1])
        flat = self._arrows(vectors, shares, cut.arrows, cut.blocks if cut.regular else None)
        if self.model.spin.arrow:
            flat[:2], flat[2] = flat[cut.axes], 0 * flat[0]
        shot = {"flat": flat}
        if cut.tiled:
            shot["image"] = self.image(m, colors)
        if (block := self.block) is not None:
            shot["solid"] = self._arrows(self.vectors(m, 2), shares, block.sites, block.blocks)
        return shot

    def marks(self, picked: int | None) -> dict[str, Array]:
        cut, model = self.cut, self.model
        shown = cut.arrows if cut.crystal else cut.shown()
        places = cut.spots[cut.axes] if cut.crystal else cut.flat(shown)
        present = model.all_moments[shown] > 0
        chosen = {
            "vacant": ~present,
            "pinned": present & (model.moments[shown] == 0),
            "picked": shown == picked,
        }
        return {name: places[:, some][:, :_MARKS] for name, some in chosen.items()}
