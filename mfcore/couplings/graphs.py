"""Short-range couplings: nearest neighbours, and the user's own edges."""

import math

import numpy as np
from scipy import sparse

from ..geometry.neighbours import nearest_shell
from ..geometry.sites import Sites
from ..numerics.arrays import Array, Indices
from .base import DENSE_SITES, Sparse
from .modes import Modes


def graph(count: int, first: Indices, second: Indices, weights: Array) -> Sparse:
    """The coupling with one entry for each listed pair, and its mirror image."""
    ends = first.astype(np.int32), second.astype(np.int32)
    half = sparse.csr_array((weights, ends), shape=(count, count))
    return Sparse(sparse.csr_array(half + half.T))


def nearest(sites: Sites, strength: float) -> Sparse:
    """`strength` between nearest neighbours."""
    first, second = _lattice_bonds(sites) if sites.regular else nearest_shell(sites)[:2]
    coupling = graph(sites.count, first, second, np.full(len(first), strength))
    if sites.regular and strength > 0 and sites.count > DENSE_SITES:
        offsets = np.indices([min(n, 2) for n in sites.shape]).sum(axis=0)
        coupling.modes = Modes(strength * (offsets == 1), sites)
    return coupling


def _lattice_bonds(sites: Sites) -> tuple[Indices, Indices]:
    index = np.arange(math.prod(sites.shape)).reshape(sites.shape)
    first, second = [], []
    for axis, (n, wraps) in enumerate(zip(sites.shape, sites.periodic, strict=True)):
        starts = np.arange(n if wraps and n > 2 else n - 1)
        first.append(index.take(starts, axis).ravel())
        second.append(index.take((starts + 1) % n, axis).ravel())
    return np.concatenate(first), np.concatenate(second)
