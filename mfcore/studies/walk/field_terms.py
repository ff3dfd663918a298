"""The molecular field at one site, taken apart into what each other site adds to it."""

import numpy as np

from ...model import Model
from ...numerics.arrays import Array, Indices, lengths, peak


def field_weights(model: Model, site: int, axis: Array) -> Array:
    """w, as (components, sites), such that site j adds w_j·m_j to the field along `axis`."""
    probe = np.zeros((model.spin.components, model.sites.count))
    probe[:, site] = axis
    return model.coupling(probe)  # J is symmetric


def neighbours(model: Model, site: int, most: int) -> Indices:
    """The sites that are coupled most strongly to `site`, the strongest first."""
    sizes = lengths(field_weights(model, site, 1 / np.sqrt(1 + np.arange(model.spin.components))))
    sizes = np.round(sizes / (peak(sizes) or 1), 9) * (model.all_moments > 0)
    sizes[site] = 0
    coupled = np.flatnonzero(sizes)
    if len(coupled) > most:
        coupled = coupled[sizes[coupled] >= np.partition(sizes[coupled], -most)[-most]]
    return coupled[np.lexsort((np.abs(coupled - site), -sizes[coupled]))[:most]]


def applied_field(model: Model, site: int) -> Array:
    """E at the site, as an energy for a unit moment, without the pull of pinned spins."""
    felt = model.applied[site] * (1 if model.tilt is None else model.tilt[site])
    return model.system.zeeman * model.direction * felt
