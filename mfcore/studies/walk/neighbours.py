"""One site's couplings, strongest first, and what each adds to its molecular field."""

from typing import NamedTuple

import numpy as np

from ...model import Model
from ...numerics.arrays import Array, Indices, lengths, peak


class Neighbours(NamedTuple):
    sites: Indices
    #: J as (neighbours, component here, component there).
    blocks: Array
    #: J where it is a number, and otherwise its largest singular value.
    strengths: Array
    #: The field along its final direction: the applied one, and then with each neighbour added.
    build_up: Array


def neighbours(model: Model, m: Array, site: int) -> Neighbours:
    """`m` is the polarization of all sites, as whole vectors."""
    components = model.spin.components
    probes = np.zeros((components, *m.shape))
    probes[..., site] = np.eye(components)
    blocks = model.coupling(probes).transpose(2, 0, 1)
    isotropic = model.coupling.isotropic
    strengths = blocks[:, 0, 0] if isotropic else np.linalg.norm(blocks, 2, (1, 2))
    sizes = np.abs(strengths) * (model.all_moments > 0)
    sites = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > 1e-13 * peak(sizes))]
    pulls = np.einsum("jab,bj->aj", blocks[sites], m[:, sites])
    applied = (model.field - model.coupling(model.whole(0 * m)))[:, [site]]
    fields = np.cumsum(np.hstack([applied, pulls]), axis=1)
    direction = fields[:, -1] / (float(lengths(fields[:, -1:])[0]) or 1.0)
    return Neighbours(sites, blocks[sites], strengths[sites], direction @ fields)


def pair_energy(model: Model, site: int, other: int, block: Array) -> tuple[Array, Array]:
    """States of a spin, as angles or as Ising levels, and the energy (other, site) of a pair."""
    degrees, states = model.spin.circle()
    places, first = np.unique(states[0] if len(states) == 1 else degrees, return_index=True)
    moments = model.all_moments[site] * model.all_moments[other]
    return places, -moments * states[:, first].T @ block.T @ states[:, first]
