"""The least box of a crystal that holds every lowest state of a sweep, where that is proved."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ...numerics.arrays import Indices
from ...numerics.values import Values
from ...scenario import varied
from ..family import Family
from .textures import periods


def small_box(family: Family, grid: Sequence[Sequence[float]]) -> tuple[Values, Indices]:
    """The scenario on that box, and which sites of the family's own box it keeps."""
    corners = list(zip(*product(*((min(values), max(values)) for values in grid)), strict=True))
    points = family.at(corners)
    sites, folding = points.bases[0].sites, points.batch.folding
    everything = np.arange(sites.count)
    if not (folding.merges and points.bases[0].system.is_lattice and all(sites.periodic)):
        return family.values, everything
    shape = periods(folding.classes, sites)
    kept = everything.reshape(*sites.shape, -1)[tuple(map(slice, shape))].ravel()
    try:
        values = varied(family.values, shape=list(shape), images="all")
        small = Family(values, family.keys).at(corners).batch
    except ValueError:  # a key has one value for each site of the large box
        return family.values, everything
    large = points.batch
    same = small.field.shape == large.field.shape and all(
        np.allclose(mine, theirs, rtol=1e-12, atol=0)
        for mine, theirs in zip(
            (small.matrices, small.field, small.moments),
            (large.matrices, large.field, large.moments),
            strict=True,
        )
    )
    return (values, kept) if same else (family.values, everything)
