"""The operator of squared couplings, C → Σ_j J_ij C_j J_ji, on one symmetric matrix a site.

It takes and gives (components, components, sites). J is divided by its row sum, so that no square
overflows.
"""

import math
from collections.abc import Callable
from itertools import combinations_with_replacement, product

import numpy as np
from scipy import fft

from ..couplings.base import DENSE_SITES
from ..model import Model
from ..numerics.arrays import Array
from ..numerics.pacing import checkpoint
from .bonds import column

Reaction = Callable[[Array], Array]

MOST_SPECTRUM = 60_000_000


def _is_convolution(model: Model) -> bool:
    sites = model.sites
    return sites.regular and sites.count > DENSE_SITES and model.coupling.links() is None


def _padded(model: Model) -> list[int]:
    axes = zip(model.sites.shape, model.sites.periodic, strict=True)
    return [n if wraps else fft.next_fast_len(2 * n - 1, real=True) for n, wraps in axes]


def spectrum_size(model: Model) -> int:
    """The complex numbers that the operator keeps."""
    if not _is_convolution(model):
        return 0
    width = 1 if model.coupling.isotropic else model.spin.components
    basis = model.sites.count // math.prod(model.sites.shape)
    return (width * (width + 1) // 2 * basis) ** 2 * math.prod(_padded(model)) // 2


def _table(model: Model) -> Array:
    """J by offset on the padded grid, as (component, component′, basis, basis′, *offset).

    It is read off the field of a unit spin in each corner of the box, which sees every offset.
    """
    shape, padded = model.sites.shape, _padded(model)
    basis = model.sites.count // math.prod(shape)
    width = 1 if model.coupling.isotropic else model.spin.components
    table = np.zeros((width, width, basis, basis, *padded))
    ends = [
        {0} if wraps else {0, n - 1} for n, wraps in zip(shape, model.sites.periodic, strict=True)
    ]
    for corner, source in product(product(*ends), range(basis)):
        field = column(model, int(np.ravel_multi_index(corner, shape)) * basis + source)
        offsets = np.ix_(*(np.arange(n) - k for n, k in zip(shape, corner, strict=True)))
        field = np.moveaxis(field.reshape(width, width, *shape, basis), -1, 2)
        table[:, :, :, source][(..., *offsets)] = field
    return table


def _convolution(model: Model, scale: float) -> Reaction:
    shape, padded, table = model.sites.shape, _padded(model), _table(model) / scale
    axes = range(-len(shape), 0)
    entries = list(combinations_with_replacement(range(len(table)), 2))
    spectra = {}
    for (a, b), (c, d) in product(entries, entries):
        checkpoint()
        kernel = table[a, c] * table[b, d] + (c != d) * table[a, d] * table[b, c]
        if kernel.any():
            spectra[a, b, c, d] = fft.rfftn(kernel, axes=axes)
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


def reaction_of(model: Model) -> Reaction:
    coupling, count = model.coupling, model.sites.count
    scale = coupling.row_sum or 1.0
    if _is_convolution(model):
        return _convolution(model, scale)
    links = coupling.links()
    if links is None and not coupling.isotropic:
        blocks = (coupling.matrix() / scale).reshape(model.spin.components, count, -1, count)
        return lambda matrices: _dense_blocks(blocks, matrices)
    squares = (coupling.matrix() / scale) ** 2 if links is None else (links / scale).power(2)
    return lambda matrices: (squares @ matrices.reshape(-1, count).T).T.reshape(matrices.shape)
