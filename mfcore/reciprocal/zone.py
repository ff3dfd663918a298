"""The search of a crystal's whole zone for the wave that orders first, and a box that holds it."""

import math
from typing import NamedTuple

import numpy as np

from ..geometry.cells import dual, nearest_images
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from ..numerics.peaks import Peaks, half_grid, highest
from ..observables.critical import first_instability
from .unit_cell import UnitCell

#: Grid points along an axis of the zone, by the number of axes.
_POINTS = (240, 48, 12)
#: A box holds a wave if it is within this much of a whole number of turns.
_SLIP = 0.02


class Onset(NamedTuple):
    beta: float
    #: The Cartesian wavevectors that tie, each the shortest of its equivalents. The first is the
    #: shortest of all, and among equals the one that lies most along x, then y.
    wavevectors: Array

    @property
    def degenerate(self) -> bool:
        """Whether a line, a sheet or a whole band ties, and no wave is singled out."""
        sizes = np.linalg.norm(self.wavevectors, axis=1)
        return len(np.unique((sizes / (sizes.max() or 1.0)).round(4))) > 3


class Zone:
    """The growth βλ_max(χ₀^½ d J(q) d χ₀^½) of waves about the disordered state."""

    def __init__(self, unit_cell: UnitCell) -> None:
        self.unit_cell, self.spin = unit_cell, unit_cell.model.spin.at(unit_cell.sites)
        rank, count = len(unit_cell.vectors), len(unit_cell.sites)
        # A large unit has a small zone, and long bonds put ripples in it.
        usual = _POINTS[rank - 1] * min(1.0, 4 / count) ** (1 / rank)
        counts = np.minimum(np.maximum(usual, 6 * unit_cell.reach), (12_000, 240, 36)[rank - 1])
        self.counts = tuple(6 * math.ceil(n / 6 - 1e-6) for n in counts)

    def _root(self, beta: float | None) -> Array:
        """(βχ₀)^½ as (site, size, size), or the identity for no β."""
        count, size, spin = len(self.unit_cell.sites), self.unit_cell.size, self.spin
        if beta is None:
            return np.broadcast_to(np.eye(size), (count, size, size))
        cooled = spin.cooled(beta / self.unit_cell.model.beta)
        root = cooled.susceptibility(np.zeros((spin.components, count)))
        root = root.mapped(lambda variance: np.sqrt(beta * variance))
        if size == 1 and (spin.uniform or not spin.anisotropic):
            return root.largest[:, None, None]
        return root(np.eye(spin.components)[..., None].repeat(count, axis=2)).T

    def _growth(self, matrices: np.ndarray, root: Array) -> Array:
        count, size = root.shape[:2]
        whole = np.einsum("iab,ij->aibj", root, np.eye(count)).reshape(size * count, -1)
        if size > self.unit_cell.size:
            matrices = np.kron(np.eye(size), matrices)
        return np.linalg.eigvalsh(whole @ matrices @ whole)[:, -1]

    def growth(self, q: Array, beta: float) -> Array:
        return self._growth(self.unit_cell.at(q), self._root(beta))

    @cached_property
    def _on_grid(self) -> list[np.ndarray]:
        q = half_grid(self.counts)[0] @ self.unit_cell.reciprocal
        return [self.unit_cell.at(part) for part in self.unit_cell.parts(q)]

    def _peaks(self, beta: float | None) -> Peaks:
        root, unit_cell = self._root(beta), self.unit_cell

        def height(x: Array) -> Array:
            parts = unit_cell.parts(x @ unit_cell.reciprocal)
            return np.concatenate([self._growth(unit_cell.at(part), root) for part in parts])

        on_grid = np.concatenate([self._growth(part, root) for part in self._on_grid])
        return highest(height, self.counts, on_grid)

    def _shortest(self, places: Array, span: Array | None = None) -> Array:
        reciprocal = self.unit_cell.reciprocal
        q = np.vstack([places, -places]) @ reciprocal
        q = np.vstack([images for _, images, _ in nearest_images(q, reciprocal)])
        q = q if span is None else q @ span.T @ span
        unit = q / np.linalg.norm(reciprocal[0])
        q[np.abs(unit) < 1e-7] = 0.0
        keys = np.vstack([-unit.T[::-1], np.linalg.norm(unit, axis=1)]).round(6)
        return q[np.lexsort(keys)] + 0.0

    @cached_property
    def onset(self) -> Onset:
        # Without anisotropy χ₀ does not change with β, so the peak at β = 1 settles it.
        peaks = self._peaks(None if self.spin.anisotropic else 1.0)
        model = self.unit_cell.model
        if peaks.height <= 1e-13 * model.coupling.row_sum * model.moments.max() ** 2:
            return Onset(math.inf, self._shortest(peaks.places))
        if self.spin.anisotropic:
            return self._anisotropic(peaks)
        return Onset(1 / peaks.height, self._shortest(peaks.places))

    @cached_property
    def waves(self) -> Onset:
        """The onset, less the part of each wave that runs between sheets with no bond between."""
        (beta, q), span = self.onset, self.unit_cell.span
        if not 0 < len(span) < len(self.unit_cell.vectors):
            return self.onset
        q = q @ span.T @ span
        return Onset(beta, self._shortest(q @ self.unit_cell.vectors.T / (2 * np.pi), span))

    def _anisotropic(self, peaks: Peaks) -> Onset:
        """χ₀ changes with β, and the peak with χ₀, so the two are found in turn."""
        lowest, reciprocal = 1 / peaks.height, self.unit_cell.reciprocal
        rivals = [self._peaks(factor * lowest).places[0] for factor in (1.5, 4, 100)]
        for _ in range(12):
            matrices = self.unit_cell.at(np.array(rivals) @ reciprocal)
            beta = first_instability(
                lambda b, known=matrices: float(self._growth(known, self._root(b)).max()),  # type: ignore[misc]
                lowest,
            )
            if beta == math.inf:
                break
            peaks = self._peaks(beta)
            if peaks.height <= 1 + 1e-10:
                break
            rivals.append(peaks.places[0])
        return Onset(beta, self._shortest(peaks.places))

    def holding_shape(self) -> tuple[int, ...] | None:
        """None if the model's box holds the order, and else the nearest larger shape that does."""
        unit_cell, (beta, q) = self.unit_cell, self.onset
        sites = unit_cell.model.sites
        turns = q @ sites.box().T / (2 * np.pi)
        if beta == math.inf or _whole(turns).all(axis=1).any():
            return None
        if self.growth(2 * np.pi * np.rint(turns[:200]) @ dual(sites.box()), beta).max() > 1 - 1e-9:
            return None

        def enough(axis: int, turn: float) -> int:
            n, step = sites.shape[axis], unit_cell.shape[axis]
            if not sites.periodic[axis] or _whole(np.array(n * turn)):
                return n
            least = max(n, 1 if sites.endless else 3, int(0.9 / abs(turn)))
            counts = step * (-(-least // step) + np.arange(max(2000, int(0.2 / abs(turn) / step))))
            return int(counts[_whole(np.multiply(counts, turn, dtype=float)).argmax()])

        by_cell = q[:200] @ sites.vectors().T / (2 * np.pi)
        shapes = [tuple(enough(axis, turn) for axis, turn in enumerate(row)) for row in by_cell]
        return min(shapes, key=math.prod)


def _whole(turns: Array) -> np.ndarray:
    nearest = np.rint(turns)
    return np.abs(turns - nearest) <= np.where(nearest == 0, 1e-5, _SLIP)
