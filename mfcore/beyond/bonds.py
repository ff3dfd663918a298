"""The reduced couplings K_ij = β d_i J_ij d_j between the free spins, pair by pair."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model import Model
from ..numerics.arrays import Array, Indices
from ..numerics.pacing import checkpoint


class Bonds(NamedTuple):
    """Each coupled pair once. Its ends are places in `free`, and its weight is exp(s·K·s′)."""

    free: Indices
    first: Indices
    second: Indices
    #: (bonds, components, components), or (bonds, 1, 1) for a multiple of the identity.
    blocks: Array

    @property
    def sizes(self) -> Array:
        """The largest |s·K·s′| of each bond."""
        if self.blocks.shape[1] == 1:
            return np.abs(self.blocks[:, 0, 0])
        return np.linalg.svd(self.blocks, compute_uv=False)[:, 0]

    def by_site(self, values: Array) -> Array:
        """The sum over each free spin's bonds."""
        count = len(self.free)
        return np.bincount(self.first, values, count) + np.bincount(self.second, values, count)


def column(model: Model, site: int) -> Array:
    """J[:, site] as (component there, component here, sites), with one component if isotropic."""
    checkpoint()
    width = 1 if model.coupling.isotropic else model.spin.components
    units = np.zeros((width, width, model.sites.count))
    units[:, :, site] = np.eye(width)
    return model.coupling(units).swapaxes(0, 1)


def bonds_of(model: Model) -> Bonds:
    """The bonds of a model. Without a short range this takes one product with J a free spin."""
    free = np.flatnonzero(model.moments)
    links = model.coupling.links()
    if links is not None:
        upper = sparse.triu(links[free][:, free], 1, format="coo")
        first, second, blocks = upper.row, upper.col, upper.data[:, None, None]
    elif len(free) < 2:
        first, second, blocks = free[:0], free[:0], np.zeros((0, 1, 1))
    else:
        first, second = np.triu_indices(len(free), 1)
        blocks = np.array([column(model, site)[..., free] for site in free])[second, :, :, first]
    blocks = blocks * (model.gain[free[first]] * model.moments[free[second]])[:, None, None]
    kept = blocks.any(axis=(1, 2))
    return Bonds(free, first[kept].astype(np.intp), second[kept].astype(np.intp), blocks[kept])


def log_mean_exp(values: Array, weights: Array) -> Array:
    """ln Σ weights·exp(values) over the first axis, for weights that sum to 1.

    It keeps its relative accuracy for tiny values, which F = −ln Z/β needs when it is hot.
    """
    top = values.max(axis=0)
    shifted = values - top
    if shifted.min(initial=0.0) > -1:
        return top + np.log1p(np.tensordot(weights, np.expm1(shifted), 1))
    return top + np.log(np.tensordot(weights, np.exp(shifted), 1))
