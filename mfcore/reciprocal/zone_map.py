"""A lattice's J(q) on a path and on a plane through its zone. No temperature changes it."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..geometry.cells import LATTICES
from ..geometry.zones import corners
from ..model import Model
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from ..system import System
from .spectrum import Path, path_through
from .unit_cell import UnitCell
from .zone import Zone

#: The points along a side of a map, and the rows of the largest J(q) that is drawn.
SIDE, ROWS = 73, 96


class Plane(NamedTuple):
    """A square of wavevectors around q = 0, or a line for a lattice with one axis."""

    #: Orthonormal rows.
    axes: Array
    names: tuple[str, ...]
    reach: float

    @property
    def half(self) -> Array:
        """The points up to the middle one. Whatever is even in q gives the rest."""
        side = SIDE if len(self.axes) > 1 else 8 * SIDE - 7
        steps = np.indices([side] * len(self.axes)).reshape(len(self.axes), -1)[::-1].T
        return (self.reach * (2 * steps / (side - 1) - 1) @ self.axes)[: len(steps) // 2 + 1]

    def whole(self, values: Array) -> Array:
        """Values on `half` as an image (y, x), or as one row."""
        both = np.concatenate([values, values[-2::-1]])
        return both.reshape(SIDE, SIDE) if len(self.axes) > 1 else both

    def holds(self, q: Array) -> np.ndarray:
        inside = q @ self.axes.T
        flat = np.linalg.norm(q - inside @ self.axes, axis=1) < 1e-6 * self.reach
        return flat & (np.abs(inside) <= self.reach).all(axis=1)


class ZoneMap:
    def __init__(self, model: Model) -> None:
        self.unit_cell = UnitCell.of(model, most_rows=ROWS)
        self.zone = Zone(self.unit_cell)
        self._tops: dict[tuple[str, ...], Array] = {}

    def bands(self, q: Array) -> Array:
        return np.concatenate(
            [np.linalg.eigvalsh(self.unit_cell.at(p)) for p in self.unit_cell.parts(q)]
        )

    @cached_property
    def route(self) -> tuple[Path, Array, float | None]:
        """The path, its bands, and where on it order sets in. It ends there if it would miss it."""
        model, (beta, tied) = self.unit_cell.model, self.zone.onset
        stops = corners(model.sites, self.unit_cell.vectors)
        place = None
        if np.isfinite(beta) and (place := _place_on(stops, tied)) is None:
            stops = [*stops, ("Q", tied[0])]
            place = _place_on(stops, tied)
        path = path_through(stops, 240, 3)
        # Dipoles have a value of their own at q = 0, so the curves take the limit along the path.
        q = path.wavevectors.copy()
        centres = np.flatnonzero(np.linalg.norm(q, axis=1) < 1e-9 * path.distances[-1])
        q[centres] += 1e-5 * q[np.where(centres, centres - 1, 1)]
        return path, self.bands(q), place

    def plane(self, choice: str) -> Plane:
        unit_cell = self.unit_cell
        size = float(np.linalg.norm(unit_cell.reciprocal, axis=1).min())
        reach = size * (1.05 if len(unit_cell.sites) == 1 or len(unit_cell.vectors) == 1 else 1.5)
        if len(unit_cell.vectors) < 3:
            across = np.linalg.pinv(unit_cell.vectors) @ unit_cell.vectors
            used = np.flatnonzero(across.diagonal() > 1e-9)
            if len(used) == len(unit_cell.vectors):
                return Plane(np.eye(3)[used], tuple(f"q_{'xyz'[k]}" for k in used), reach)
            return Plane(
                np.linalg.qr(unit_cell.vectors.T)[0].T,
                ("q₁", "q₂")[: len(unit_cell.vectors)],
                reach,
            )
        if unit_cell.model.sites.cell == LATTICES["pyrochlore"]:
            reach, choice = size * 2.3, "hhl" if choice == "auto" else choice
        if choice == "hhl":
            axes = np.array([[0.5**0.5, 0.5**0.5, 0], [0, 0, 1]])
            return Plane(axes, ("q along (1, 1, 0)", "q_z"), reach)
        return Plane(np.eye(3)[:2], ("q_x", "q_y"), reach)

    def top(self, plane: Plane) -> Array:
        """The highest band."""
        if plane.names not in self._tops:
            self._tops[plane.names] = plane.whole(self.bands(plane.half)[:, -1])
        return self._tops[plane.names]


def _place_on(stops: list[tuple[str, Array]], points: Array) -> float | None:
    """How far along the path the first of the points that lie on it is."""
    travelled = 0.0
    for (_, start), (_, end) in pairwise(stops):
        length = float(np.linalg.norm(end - start))
        near, far = (np.linalg.norm(points - corner, axis=1) for corner in (start, end))
        if (on := near + far <= length * (1 + 1e-9)).any():
            return travelled + float(near[on].min())
        travelled += length
    return None


@lru_cache(maxsize=8)
def zone_map_of(system: System) -> ZoneMap:
    return ZoneMap(Model.without_field(system))
