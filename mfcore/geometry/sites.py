"""Where the spins are: a regular lattice, or the user's own points."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics.arrays import Array, Indices
from ..numerics.values import Values


def site_count(scenario: Any) -> int:
    """The number of sites of a Scenario, or of its frozen values."""
    return math.prod(scenario.shape) if scenario.positions is None else len(scenario.positions)


@dataclass(frozen=True)
class Sites:
    """Hashable, so that couplings can be kept by it. Own points count as one open axis."""

    shape: tuple[int, ...]
    periodic: tuple[bool, ...]
    spacing: float = 1.0
    points: bytes | None = None

    @classmethod
    def of(cls, scenario: Values) -> Sites:
        if scenario.positions is not None:
            points = np.array(scenario.positions, dtype=float)
            return cls((len(points),), (False,), points=points.tobytes())
        shape, flags = scenario.shape, scenario.periodic
        flags = flags if isinstance(flags, tuple) else [flags] * len(shape)
        return cls(tuple(shape), tuple(flags), scenario.spacing)

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def regular(self) -> bool:
        return self.points is None

    @property
    def dimensions(self) -> int:
        return len(self.shape) if self.points is None else len(self.points) // (8 * self.count)

    def positions(self) -> Array:
        """(dimensions, sites), in C order."""
        if self.points is None:
            return self.spacing * np.indices(self.shape, dtype=float).reshape(-1, self.count)
        return np.frombuffer(self.points).reshape(self.count, -1).T

    def layers(self) -> Indices:
        """Each site's layer along the first axis. Own points with the same x share a layer."""
        if self.points is None:
            return np.arange(self.shape[0]).repeat(self.count // self.shape[0])
        return np.unique(self.positions()[0], return_inverse=True)[1]

    def by_layer(self, values: Array, present: np.ndarray) -> Array:
        """The mean of `values` over the `present` sites of each layer; NaN where there are none."""
        layers = self.layers()
        count = np.bincount(layers, present)
        total = np.bincount(layers, np.where(present, values, 0.0))
        return np.where(count > 0, total / np.maximum(count, 1), np.nan)
