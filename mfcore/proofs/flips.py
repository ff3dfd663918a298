"""The parts of a model that are ferromagnets once some of their sites are flipped.

Flipping site i changes the sign of m_i, E_i and every J_ij, and leaves F as it is if the spin's
states come in opposite pairs. A connected part is *balanced* if some flips leave none of its
couplings negative. That is so when, in the graph with an unflipped and a flipped copy of each
site, the two copies of a site are not connected.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..couplings.base import DENSE_SITES, Coupling
from ..model import Model
from ..numerics.arrays import Array, Indices, lengths, peak


class Flips(NamedTuple):
    """Arrays over the sites."""

    #: The model, with one number a site where it has such a form.
    model: Model
    #: The connected part of each site.
    parts: Indices
    #: ±1. They satisfy every bond of a balanced part, and favour its net field.
    signs: Array
    balanced: np.ndarray
    #: Whether the site's part is balanced and, once flipped, has no field against it.
    aligned: np.ndarray

    def anywhere(self, flags: np.ndarray) -> np.ndarray:
        """For each site, whether a flag is set at some site of its part."""
        return np.bincount(self.parts, flags)[self.parts] > 0


def bonds(coupling: Coupling, free: np.ndarray) -> sparse.csr_array | None:
    """The couplings between free sites, unless they are a large long-range matrix."""
    links = coupling.links()
    if not coupling.isotropic or (links is None and len(free) > DENSE_SITES):
        return None
    links = sparse.csr_array(coupling.matrix()) if links is None else links.copy()
    links.data *= free[links.indices] & free.repeat(np.diff(links.indptr))
    links.eliminate_zeros()
    return links


def _axis(model: Model) -> Array:
    """Along the strongest field, as a staggered one has no net direction."""
    strongest = model.field[:, lengths(model.field / (peak(model.field) or 1.0)).argmax()]
    if not strongest.any():
        return model.preferred_axis
    strongest = strongest / peak(strongest)
    return strongest / np.sqrt(strongest @ strongest)


def is_collinear(model: Model) -> bool:
    """Whether the spins can all lie along one axis, some of them against it."""
    return (model.on_axis(_axis(model)) or model).axis is not None


def signed_parts(links: sparse.coo_array, own_bonds: bool = True) -> Indices:
    """The connected part of each site's unflipped copy, and that of its flipped one."""
    from scipy.sparse.csgraph import connected_components

    count, kept = links.shape[0], (links.data != 0) & (own_bonds | (links.row != links.col))
    rows, columns = links.row[kept], links.col[kept] + count * (links.data[kept] < 0)
    ends = np.append(rows, rows + count), np.append(columns, (columns + count) % (2 * count))
    cover = sparse.csr_array((np.ones(2 * len(rows)), ends), shape=(2 * count, 2 * count))
    return connected_components(cover, directed=False)[1].reshape(2, count)


def find_flips(model: Model) -> Flips | None:
    """None if the couplings are not one number a pair, or are long-range on a large lattice."""
    axis = _axis(model)
    reduced = model.on_axis(axis) or model
    links = bonds(reduced.coupling, model.moments > 0)
    if links is None:
        return None
    kept, flipped = signed_parts(links.tocoo())
    parts, signs = np.minimum(kept, flipped), np.where(kept <= flipped, 1.0, -1.0)
    along = axis @ model.field
    signs *= np.where(np.bincount(parts, signs * along) < 0, -1.0, 1.0)[parts]
    flips = Flips(reduced, parts, signs, kept != flipped, kept != flipped)
    return flips._replace(aligned=flips.balanced & ~flips.anywhere(signs * along < 0))
