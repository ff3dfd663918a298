"""What a scenario sets site by site: moments, the strength of the field, and the pinned wall."""

from functools import reduce

import numpy as np
from scipy.special import erf, erfinv

from ..numerics.arrays import Array
from ..numerics.values import Values
from .sites import Sites


def has_ends(scenario: Values, sites: Sites) -> bool:
    """Whether `d_boundary` applies."""
    crystal = scenario.lattice != "cubic" or scenario.cell is not None
    return not (crystal or (sites.endless and sites.periodic[0]))


def moments(scenario: Values, sites: Sites) -> Array:
    """d at each site."""
    if scenario.moments is not None:
        return np.array(scenario.moments)
    if not has_ends(scenario, sites):
        return np.full(sites.count, scenario.d_bulk)
    layers = sites.layers()
    last = sites.shape[0] - 1 if sites.regular else int(layers.max())
    depth, deepest, decay = np.minimum(layers, last - layers), last // 2, scenario.d_decay
    if decay < 1e-3 or deepest == 0:
        return np.where(depth == 0, scenario.d_boundary, scenario.d_bulk)
    fade = np.expm1(-depth / decay) / np.expm1(-deepest / decay)
    return scenario.d_boundary * (1 - fade) + scenario.d_bulk * fade


def field(scenario: Values, sites: Sites) -> Array:
    """The signed strength of the external field at each site, with the source's bump."""
    strength = np.full(sites.count, scenario.field)
    if scenario.source:
        axes = zip(sites.shape, sites.periodic, scenario.source_position, strict=False)
        shares = [_bump(*axis, scenario.source_width / sites.spacing) for axis in axes]
        density = reduce(np.multiply.outer, shares).ravel() / sites.spacing**sites.dimensions
        strength += scenario.source * density
    return strength


def _bump(cells: int, periodic: bool, fraction: float, width: float) -> Array:
    """The share of a Gaussian, `width` cells wide, that falls in each cell of one axis."""
    if width < 1e-9:
        return 1.0 * (np.arange(cells) == min(int(fraction * cells), cells - 1))
    offset = np.arange(cells) + 0.5 - fraction * cells
    if periodic:
        offset -= cells * np.round(offset / cells)
    share = erf((offset + 0.5) / (width * 2**0.5)) - erf((offset - 0.5) / (width * 2**0.5))
    return share / share.sum()


def wall_angles(scenario: Values, count: int) -> Array:
    """The angles of the `count` pinned spins, in degrees."""
    if scenario.pinned == "given":
        return np.array(scenario.pinned_angles)
    if scenario.pinned == "aligned":
        return np.zeros(count)
    draw = np.random.default_rng(scenario.seed).uniform(-1, 1, count)
    if scenario.pinned == "uniform":
        return scenario.pinned_width * draw
    scale = 2**0.5 * scenario.pinned_sigma
    return scale * erfinv(draw * erf(scenario.pinned_width / scale)) if scale else 0 * draw
