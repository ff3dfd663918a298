"""The reduced couplings K_ij = β d_i J_ij d_j between the free spins, pair by pair."""

from typing import NamedTuple

import numpy as np

from ..couplings import Coupling
from ..model import Model
from ..numerics.arrays import Array, Indices
from ..numerics.pacing import checkpoint
from .patches import copies_for, patch_of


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
        return np.linalg.norm(self.blocks, 2, axis=(1, 2))

    def by_site(self, values: Array) -> Array:
        """The sum over each free spin's bonds."""
        count = len(self.free)
        return np.add(
            np.bincount(self.first, values, count), np.bincount(self.second, values, count)
        )


def is_endless(model: Model) -> bool:
    """Whether J holds bonds to periodic images. The user's own edges have none."""
    return model.sites.endless and (not model.system.is_graph or bool(model.recipe.dipoles))


def column(coupling: Coupling, site: int, count: int, components: int) -> Array:
    """J[:, site] as (component there, component here, sites), with one component if isotropic."""
    checkpoint()
    width = 1 if coupling.isotropic else components
    units = np.zeros((width, width, count))
    units[:, :, site] = np.eye(width)
    return coupling(units).swapaxes(0, 1)


def _blocks(coupling: Coupling, count: int) -> tuple[Indices, Indices, Array]:
    """The rows, the columns and the blocks of a short-range J."""
    entries = coupling.entries()
    assert entries is not None
    width = entries.shape[0] // count
    by_site = np.arange(width * count).reshape(width, count).T.ravel()
    stored = (entries if width == 1 else entries[by_site][:, by_site]).tobsr((width, width))
    return np.arange(count).repeat(np.diff(stored.indptr)), stored.indices, stored.data


def _short_range(model: Model) -> tuple[Indices, Indices, Array]:
    """Each bond once. On an endless crystal two sites can share many, and one can meet itself."""
    if not is_endless(model):
        rows, columns, blocks = _blocks(model.coupling, model.sites.count)
        once = rows < columns
        return rows[once], columns[once], blocks[once]
    patch = patch_of(model, copies_for(model))
    rows, columns, blocks = _blocks(patch.coupling, patch.sites.count)
    first, second, middle = patch.originals[rows], patch.originals[columns], patch.copies[-1] // 2
    once = (patch.copies[rows] == middle) & np.where(
        first == second, rows < columns, first < second
    )
    return first[once], second[once], blocks[once]


def bonds_of(model: Model) -> Bonds:
    """The bonds of a model. Without a short range this takes one product with J a free spin."""
    free, coupling = np.flatnonzero(model.moments), model.coupling
    if coupling.entries() is not None:
        first, second, blocks = _short_range(model)
    elif len(free) < 2:
        first, second, blocks = free[:0], free[:0], np.zeros((0, 1, 1))
    else:
        size = model.sites.count, model.spin.components
        columns = np.array([column(coupling, site, *size)[..., free] for site in free.tolist()])
        earlier, later = np.triu_indices(len(free), 1)
        first, second, blocks = free[earlier], free[later], columns[later, :, :, earlier]
    blocks = blocks * (model.gain[first] * model.moments[second])[:, None, None]
    kept, places = blocks.any(axis=(1, 2)), np.cumsum(model.moments > 0) - 1
    return Bonds(free, places[first[kept]], places[second[kept]], blocks[kept])


def log_mean_exp(values: Array, weights: Array) -> Array:
    """ln Σ weights·exp(values) over the first axis, for weights that sum to 1.

    It keeps its relative accuracy for tiny values, which F = −ln Z/β needs when it is hot.
    """
    top = values.max(axis=0)
    shifted = values - top
    if shifted.min(initial=0.0) > -1:
        return top + np.log1p(np.tensordot(weights, np.expm1(shifted), 1))
    return top + np.log(np.tensordot(weights, np.exp(shifted), 1))
