"""How much of a long-range sum is lost when a periodic axis counts only the nearest image."""

import math
from collections.abc import Callable
from functools import reduce

import numpy as np

from ..geometry.sites import Sites
from ..numerics.arrays import Array

_BOXES = 4


def _total(function: Callable[[Array], Array], offsets: list[Array]) -> Array:
    squared = reduce(np.add.outer, [x * x for x in offsets])
    return np.where(squared > 0, function(np.where(squared > 0, squared, 1.0)), 0.0)


def lost_share(sites: Sites, function: Callable[[Array], Array], power: float | None) -> float:
    """The share of Σ function(r²), seen from the middle, that lies beyond the nearest images.

    An estimate: far boxes are sampled on a coarse grid, and a tail 1/r^`power` is integrated.
    """
    rank = sum(sites.periodic)
    if power is not None and power <= rank:
        return 1.0
    box: list[Array] = [
        sites.spacing * (np.arange(n, dtype=np.float64) - n // 2) for n in sites.shape
    ]
    axes, inside, weight, volume = [], [], 1.0, 1.0
    for offsets, wraps in zip(box, sites.periodic, strict=True):
        n, period = len(offsets), len(offsets) * sites.spacing
        few = min(n, 8 if rank == 3 else 32)
        sample = offsets if few == n else period * ((np.arange(few) + 0.5) / few - 0.5)
        shifts = np.arange(-_BOXES, _BOXES + 1) if wraps else np.zeros(1)
        axes.append(np.add.outer(period * shifts, sample).ravel())
        inside.append((shifts == 0).repeat(few))
        weight *= n / few
        volume *= period if wraps else 1.0
    lost = weight * float(_total(function, axes)[~reduce(np.logical_and.outer, inside)].sum())
    if power is not None:
        ball = (2, math.pi, 4 * math.pi / 3)[rank - 1]
        radius = (2 * _BOXES + 1) * (volume / ball) ** (1 / rank)
        beyond = float(function(np.array(radius**2))) * ball * radius**rank
        lost += sites.count / volume * beyond * rank / (power - rank)
    return lost / (lost + float(_total(function, box).sum()) or 1.0)
