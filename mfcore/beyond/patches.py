"""A patch of an endless crystal, in which each periodic image is a site of its own.

With `images="all"`, J_ij sums the bonds to all the images of j. That is enough for mean field, but
images fluctuate apart, so a correlation needs the bonds one by one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..couplings import Coupling
from ..geometry.sites import Sites
from ..model import Model
from ..numerics.arrays import Indices


class Patch(NamedTuple):
    sites: Sites
    coupling: Coupling
    #: The site of the box that each one repeats.
    originals: Indices
    #: Which copy of the box it lies in, in C order.
    copies: Indices


def copies_for(model: Model, sides: Indices | int = 0) -> Indices:
    """An odd number of boxes along each axis: `sides` cells at least, and room for every bond."""
    sites, bonds = model.sites, model.recipe.bonds()
    reach = 0 if bonds is None else np.abs(bonds.cells).max(axis=0, initial=0)
    copies = -(-np.maximum(sides, 2 * reach + 3) // np.array(sites.shape))
    return np.where(sites.periodic, copies | 1, 1)


def patch_of(model: Model, copies: Indices) -> Patch:
    """Copies of the box, as a larger periodic one. A long range is cut at the nearest image."""
    box, recipe = model.sites, model.recipe
    shape, short = tuple((copies * box.shape).tolist()), model.coupling.entries() is not None
    sites = replace(box, shape=shape, endless=short)
    originals = np.tile(np.arange(box.count).reshape(*box.shape, -1), (*copies, 1)).ravel()
    places = np.indices((*sites.shape, box.per_cell))[:-1].reshape(len(copies), -1)
    numbers = np.ravel_multi_index(tuple(places // np.array(box.shape)[:, None]), tuple(copies))

    def tiled(values: bytes | None) -> bytes | None:
        return values and np.frombuffer(values).reshape(-1, box.count)[:, originals].tobytes()

    terms = tuple(term._replace(sites=sites) for term in recipe.terms)
    recipe = recipe._replace(terms=terms, weights=tiled(recipe.weights), axes=tiled(recipe.axes))
    return Patch(sites, recipe.coupling(), originals, np.asarray(numbers))
