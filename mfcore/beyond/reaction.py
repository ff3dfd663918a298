"""The operator of squared couplings, C → Σ_j K_ij C_j K_ji, on one symmetric matrix a site.

It takes and gives (components, components, sites). On an endless crystal j runs over every image.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from scipy import fft, sparse

from ..couplings import Coupling
from ..couplings.base import DENSE_SITES
from ..geometry.cells import dual, volume
from ..geometry.sites import Sites
from ..model import Model
from ..numerics.arrays import Array, peak
from ..numerics.pacing import checkpoint
from .bonds import Bonds, bonds_of, column, is_endless
from .patches import copies_for, patch_of

Reaction = Callable[[Array], Array]

_MOST_NUMBERS, _MOST_ROWS = 60_000_000, 4000
#: By dimension, the side of the first patch of an endless crystal, in mean distances between sites.
_SIDES = (4096, 128, 32)
#: The share of Σ J² that may lie in a patch's outer half. What lies beyond it is a few times less.
_OUTER_SHARE = 2e-3


def _repeats(model: Model) -> bool:
    """Whether J is the same from every cell of a lattice."""
    sites, recipe = model.sites, model.recipe
    given = (np.frombuffer(values) for values in (recipe.weights, recipe.axes) if values)
    by_cell = (values.reshape(-1, math.prod(sites.shape), sites.per_cell) for values in given)
    alike = not any(np.ptp(values, axis=1).any() for values in by_cell)
    return alike and model.system.is_lattice


def _width(model: Model) -> int:
    return 1 if model.coupling.isotropic else model.spin.components


def _padded(sites: Sites) -> list[int]:
    axes = zip(sites.shape, sites.periodic, strict=True)
    return [n if wraps else fft.next_fast_len(2 * n - 1, real=True) for n, wraps in axes]


def obstacle(model: Model) -> str | None:
    """Why the operator cannot be built, or None."""
    sites, width = model.sites, _width(model)
    if model.coupling.entries() is not None or sites.points is not None:
        return None
    if _repeats(model):
        spectra = (width * (width + 1) // 2 * sites.per_cell) ** 2 * math.prod(_padded(sites))
        too_large = f"{sites.count:,} sites with this long-range coupling are past its size"
        return too_large if spectra > 2 * _MOST_NUMBERS else None
    if not sites.endless and width * sites.count <= _MOST_ROWS:
        return None
    where = "on an endless crystal" if sites.endless else f"past {_MOST_ROWS // width:,} sites"
    return (
        f"{where} it needs a long-range coupling to be the same from every cell, and here the "
        "edges, the easy axes or the moments in the exchange differ between cells"
    )


def _table(coupling: Coupling, sites: Sites, width: int) -> Array:
    """J by offset on the padded grid, as (component, component′, basis, basis′, *offset).

    It is read off the field of a unit spin in each corner of the box, which sees every offset.
    """
    shape, basis = sites.shape, sites.per_cell
    table = np.zeros((width, width, basis, basis, *_padded(sites)))
    ends = [{0} if wraps else {0, n - 1} for n, wraps in zip(shape, sites.periodic, strict=True)]
    for corner, source in product(product(*ends), range(basis)):
        site = int(np.ravel_multi_index(corner, shape)) * basis + source
        field = column(coupling, site, sites.count, width).reshape(width, width, *shape, basis)
        offsets = np.ix_(*(np.arange(n) - k for n, k in zip(shape, corner, strict=True)))
        places: tuple[Any, ...] = (..., *offsets)
        table[:, :, :, source][places] = np.moveaxis(field, -1, 2)
    return table


def _endless_table(model: Model) -> Array:
    """The table of a patch that holds nearly all of Σ J²."""
    box, width = model.sites, _width(model)
    vectors, rank = box.vectors(), len(box.shape)
    span = _SIDES[rank - 1] * (volume(vectors) / box.per_cell) ** (1 / rank)
    sides = np.ceil(span * np.linalg.norm(dual(vectors), axis=1) - 1e-9).astype(np.intp)
    while True:
        copies = copies_for(model, sides)
        if (width * box.per_cell) ** 2 * math.prod(copies * _padded(box)) > _MOST_NUMBERS:
            raise ValueError(
                "tap cannot take this model: the squares of its couplings reach too far to be "
                "summed over an endless crystal; use images = 'nearest'"
            )
        patch = patch_of(model, copies)
        table = _table(patch.coupling, patch.sites, width)
        squares = np.square(table / (peak(table) or 1.0)).sum(axis=(0, 1, 2, 3))
        axes = zip(squares.shape, box.periodic, strict=True)
        near = [np.abs(fft.fftfreq(n)) <= (0.25 if wraps else 0.5) for n, wraps in axes]
        if squares[np.ix_(*near)].sum() >= (1 - _OUTER_SHARE) * squares.sum():
            return table
        sides *= 2


def _convolution(table: Array, sites: Sites) -> Reaction:
    """A table over a patch is squared first, and then folded on to the box."""
    shape, padded, axes = sites.shape, _padded(sites), range(-len(sites.shape), 0)
    split = [k for n, size in zip(padded, table.shape[4:], strict=True) for k in (size // n, n)]
    entries = list(combinations_with_replacement(range(len(table)), 2))
    spectra = {}
    for (a, b), (c, d) in product(entries, entries):
        checkpoint()
        kernel = table[a, c] * table[b, d] + (c != d) * table[a, d] * table[b, c]
        if kernel.any():
            folded = kernel.reshape(*kernel.shape[:2], *split).sum(tuple(range(-len(split), 0, 2)))
            spectra[a, b, c, d] = fft.rfftn(folded, axes=axes)
    isotropic = len(table) == 1

    def apply(matrices: Array) -> Array:
        grid = np.moveaxis(matrices.reshape(*matrices.shape[:2], *shape, -1), -1, 2)
        upper = list(combinations_with_replacement(range(len(matrices)), 2))
        waves = {pair: fft.rfftn(grid[pair], padded, axes) for pair in upper}
        out = np.empty_like(matrices)
        for a, b in upper:
            checkpoint()
            total = np.zeros_like(waves[a, b])
            for pair in [(a, b)] if isotropic else upper:
                if (spectrum := spectra.get((0,) * 4 if isotropic else (a, b, *pair))) is not None:
                    total += np.einsum("pq...,q...->p...", spectrum, waves[pair])
            values = fft.irfftn(total, padded, axes)[(..., *map(slice, shape))]
            out[a, b] = out[b, a] = np.moveaxis(values, 0, -1).ravel()
        return out

    return apply


def _dense_blocks(blocks: Array, matrices: Array) -> Array:
    rows = [np.einsum("icj,cdj->idj", row, matrices) for row in blocks]
    return np.array([np.einsum("idj,bidj->bi", row, blocks) for row in rows])


def _by_entry(matrix: Array | sparse.csr_array, matrices: Array) -> Array:
    rows = matrices.reshape(len(matrices) ** 2, -1)
    return (matrix @ rows.T).T.reshape(*matrices.shape[:2], -1)


def _along_bonds(bonds: Bonds, count: int) -> Reaction:
    here = bonds.free[np.r_[bonds.first, bonds.second]]
    there = bonds.free[np.r_[bonds.second, bonds.first]]
    blocks = np.concatenate([bonds.blocks, bonds.blocks.swapaxes(1, 2)])
    if blocks.shape[1] == 1:
        squares = sparse.csr_array((blocks.ravel() ** 2, (here, there)), (count, count))
        return partial(_by_entry, squares)
    ones = np.ones(len(here))
    arrivals = sparse.csr_array((ones, (here, np.arange(len(here)))), (count, len(here)))

    def apply(matrices: Array) -> Array:
        sent = blocks @ np.moveaxis(matrices, -1, 0)[there] @ blocks.swapaxes(1, 2)
        return _by_entry(arrivals, np.moveaxis(sent, 0, -1))

    return apply


def reaction_of(model: Model) -> Reaction:
    coupling, sites, width = model.coupling, model.sites, _width(model)
    if coupling.entries() is not None:
        return _along_bonds(bonds_of(model), sites.count)
    # J is scaled to the strongest pair's K before it is squared, so that nothing overflows.
    scale = peak(model.gain * model.moments) or 1.0
    if is_endless(model):
        squared = _convolution(scale * _endless_table(model), sites)
    elif sites.count > DENSE_SITES and _repeats(model):
        squared = _convolution(scale * _table(coupling, sites, width), sites)
    elif coupling.isotropic:
        squared = partial(_by_entry, (scale * coupling.matrix()) ** 2)
    else:
        blocks = (scale * coupling.matrix()).reshape(width, sites.count, width, sites.count)
        squared = partial(_dense_blocks, blocks)
    weights = model.gain * model.moments / scale
    return lambda matrices: weights * squared(weights * matrices)
