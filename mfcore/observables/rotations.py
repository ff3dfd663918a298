"""The rotations of all spins together that cost nothing, for each state of a batch."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..model.batch import Batch, peaks
from ..model.hessian import FREE, Hessian
from ..numerics.arrays import Array

#: With more components there are too many planes to try.
_MOST_COMPONENTS = 12


class Rotations(NamedTuple):
    """Each has the free rotations first in its axis, with zeros for those that a member lacks."""

    #: Antisymmetric, as (rotations, components, components, members).
    generators: Array
    #: Orthonormal zero modes of the Hessian, as (rotations, components, sites, members).
    modes: Array


def is_stationary(batch: Batch, source: Array, m: Array) -> np.ndarray:
    """Whether each member is self-consistent, to far more than a solver's tolerance."""
    scale = peaks(batch.field) + batch.row_sum * peaks(m)
    field = batch.molecular_field(batch.polarize(source))
    return peaks(field - source * batch.free) <= 1e-8 * scale


def free_rotations(hessian: Hessian, source: Array, m: Array) -> Rotations:
    """A rotation counts if it is a zero mode, and also leads through a finite angle to solutions.

    So the soft mode at a reorientation transition does not count.
    """
    batch, components = hessian.batch, len(source)
    turnable = batch.spin.rotates and components <= _MOST_COMPONENTS
    planes = list(combinations(range(components if turnable else 0), 2))
    basis = np.zeros((len(planes), components, components))
    for k, (a, b) in enumerate(planes):
        basis[k, b, a], basis[k, a, b] = 1.0, -1.0
    if not planes:
        return Rotations(np.zeros((*basis.shape, len(batch))), np.zeros((0, *source.shape)))

    def overlaps(vectors: Array) -> Array:
        return np.einsum("acsm,bcsm,s->mab", vectors, vectors, batch.folding.weights)

    turns = np.array([hessian.root(np.tensordot(generator, source, 1)) for generator in basis])
    sizes, mixes = np.linalg.eigh(overlaps(turns))
    # A turn about the spins' own axis moves nothing, and neither does any turn of disorder.
    ordered = peaks(m) > 1e-6 * batch.largest_moment
    moves = (sizes > 1e-12 * sizes[:, -1:]) & ordered[:, None]
    mixes = mixes / np.sqrt(np.where(moves, sizes, np.inf))[:, None]
    costs = mixes.swapaxes(1, 2) @ overlaps(np.array([hessian(turn) for turn in turns])) @ mixes
    costs, cheapest = np.linalg.eigh(costs + np.eye(len(planes)) * ~moves[:, None])
    mixes = mixes @ cheapest * (costs < (10 * FREE) ** 2)[:, None]

    generators = np.einsum("kab,mkr->rabm", basis, mixes)
    for rotation, generator in enumerate(generators):
        if generator.any():
            generator /= np.maximum(peaks(generator), 1e-300)
            half, unit = 0.35 * generator.transpose(2, 0, 1), np.eye(components)
            turned = np.einsum("mab,bsm->asm", np.linalg.solve(unit - half, unit + half), source)
            free = is_stationary(batch, turned, m)
            generator *= free
            mixes[:, :, rotation] *= free[:, None]
    return Rotations(generators, np.einsum("kcsm,mkr->rcsm", turns, mixes))


def lowest_stiffness(batch: Batch, source: Array, m: Array) -> Array:
    """The least eigenvalue of each member's Hessian, free rotations aside."""
    hessian = Hessian(batch, batch.susceptibility(source))
    return hessian.lowest_mode(free_rotations(hessian, source, m).modes, rtol=1e-6)[0]
