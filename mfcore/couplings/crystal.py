"""The table of a long-range kernel on a crystal, or on any lattice with all its images."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import fft

from ..geometry.cells import nearest_images
from ..geometry.sites import Sites
from ..geometry.translations import Centring, centring
from ..numerics.arrays import Array
from ..numerics.pacing import checkpoint
from .base import Coupling
from .blocks import BlockConvolution
from .combined import stored
from .ewald import LatticeSum, splitting
from .kernels import SQUARE, PairKernel

#: Offsets as rows → (entries, offsets, *cells of the periodic axes)
Sums = Callable[[Array], Array]

_MOST_ENTRIES = 200_000_000


def all_images(kernel: PairKernel, sites: Sites, offsets: Array, eta: float | None = None) -> Array:
    vectors = sites.vectors()[list(sites.periodic)]
    shape = tuple(np.array(sites.shape)[list(sites.periodic)])
    eta = eta or splitting(vectors, math.prod(shape))
    return LatticeSum(kernel, vectors, offsets, eta).by_cell(shape)


def _nearest_image(kernel: PairKernel, sites: Sites, offsets: Array) -> Array:
    shape = tuple(np.array(sites.shape)[list(sites.periodic)])
    cells = np.indices(shape).reshape(len(shape), math.prod(shape)).T
    points = (offsets[:, None] + cells @ sites.vectors()[list(sites.periodic)]).reshape(-1, 3)
    values = np.zeros((kernel.entries, len(points)))
    for start in range(0, len(points), 50_000):
        checkpoint()
        for rows, images, shares in nearest_images(points[start : start + 50_000], sites.box()):
            images[np.abs(images).max(axis=1) < 1e-11 * sites.spacing] = 0.0
            values[:, start + rows] += shares * kernel(images)
    return values.reshape(kernel.entries, len(offsets), *shape)


def table_of(sums: Sums, sites: Sites, starts: Array, ends: Array, components: int) -> Array:
    """The table from the fractional positions `starts` to `ends`, n cells on.

    An open axis is padded so that no two pairs of sites share an entry.
    """
    walled = [axis for axis, wraps in enumerate(sites.periodic) if not wraps]
    between = ends - starts[:, None]
    middle = (ends.max(axis=0) + ends.min(axis=0)) / 2 - (
        sites.basis().max(0) + sites.basis().min(0)
    ) / 2
    spans = (np.array(sites.shape) - 1 + np.ptp(sites.basis(), axis=0))[walled]
    padded = [fft.next_fast_len(int(2 * span + 1e-9) + 1, real=True) for span in spans]
    cells = math.prod(padded) * math.prod(np.array(sites.shape)[list(sites.periodic)].tolist())
    if cells * between[..., 0].size * components**2 > _MOST_ENTRIES:
        raise ValueError(
            f"shape = {list(sites.shape)} is too large for a long-range coupling on a basis of "
            f"{len(ends)} sites: its table would pass the limit of {_MOST_ENTRIES:,} entries"
        )
    grid = np.indices(padded).reshape(len(padded), math.prod(padded)).T
    fractions = between[:, :, None].repeat(len(grid), axis=2)
    apart = fractions[..., walled] + grid - middle[walled]
    apart -= np.rint(apart / padded) * padded
    fractions[..., walled] = apart + middle[walled]
    used = (np.abs(apart) <= spans + 1e-9).all(axis=-1)
    found = sums(fractions[used] @ sites.vectors())
    table = np.zeros((len(found), *used.shape, *found.shape[2:]))
    table[:, used] = found
    table = table.reshape(*table.shape[:3], *padded, *found.shape[2:])
    table = np.moveaxis(table, range(3, 3 + len(walled)), [3 + axis for axis in walled])
    return table[SQUARE[:components, :components] if len(found) > 1 else np.zeros((1, 1), int)]


def no_centring(sites: Sites) -> Centring:
    return Centring(np.zeros((1, 3)), np.arange(sites.per_cell)[None])


def crystal_coupling(
    kernel: PairKernel, sites: Sites, components: int, strength: float
) -> Coupling:
    basis = sites.basis()
    shifts = no_centring(sites)
    if len(basis) > 1:
        shifts = centring(basis @ sites.vectors(), sites.vectors())
    sums = partial(all_images if sites.endless else _nearest_image, kernel, sites)
    table = table_of(sums, sites, basis[shifts.leaders], basis, components)
    if kernel.entries == 1:  # rounding may leave a far entry just below zero
        np.maximum(table, 0.0, out=table)
    table *= strength
    return stored(BlockConvolution(table, sites, shifts), sites.count)
