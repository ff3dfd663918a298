"""What varies from site to site: the moments, a bump in the field, and a random wall."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.special import erf, erfinv

from ..numerics.arrays import Array
from .sites import Sites


def heavy_ends(sites: Sites, bulk: float, boundary: float, decay: float) -> Array:
    """d at each site: `boundary` in the end layers, which fades into `bulk` over `decay` layers."""
    layers = sites.layers()
    last = sites.shape[0] - 1 if sites.regular else int(layers.max())
    depth, deepest = np.minimum(layers, last - layers), last // 2
    if decay < 1e-3 or deepest == 0:
        return np.where(depth == 0, boundary, bulk)
    fade = np.expm1(-depth / decay) / np.expm1(-deepest / decay)
    return boundary * (1 - fade) + bulk * fade


def bump(sites: Sites, centre: Sequence[float], width: float) -> Array:
    """The density of a Gaussian whose integral is 1. `centre` is in fractions of the box."""
    axes = zip(sites.shape, sites.periodic, centre, strict=False)
    shares = [_bump(*axis, width / sites.spacing) for axis in axes]
    return reduce(np.multiply.outer, shares).ravel() / sites.spacing**sites.dimensions


def _bump(cells: int, periodic: bool, fraction: float, width: float) -> Array:
    """The share of a Gaussian, `width` cells wide, that falls in each cell of one axis."""
    if width < 1e-9:
        return 1.0 * (np.arange(cells) == min(int(fraction * cells), cells - 1))
    offset = np.arange(cells) + 0.5 - fraction * cells
    if periodic:
        offset -= cells * np.round(offset / cells)
    share = erf((offset + 0.5) / (width * 2**0.5)) - erf((offset - 0.5) / (width * 2**0.5))
    return share / share.sum()


def random_angles(count: int, width: float, sigma: float | None, seed: int) -> Array:
    """Degrees within ±`width`: uniform, or with `sigma` a Gaussian that is cut to that range."""
    draw = np.random.default_rng(seed).uniform(-1, 1, count)
    if sigma is None:
        return width * draw
    scale = 2**0.5 * sigma
    return scale * erfinv(draw * erf(width / scale)) if scale else 0 * draw
