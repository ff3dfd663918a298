"""The Bragg peaks of a mean-field state on a lattice."""

import numpy as np
from scipy import fft

from ..geometry.cells import dual, within, wrapped
from ..model import State
from ..numerics.arrays import Array

_MOST_WAVES, _FAINTEST = 60, 0.01


def bragg_peaks(state: State, radius: float) -> tuple[Array, Array]:
    """The box's strong wavevectors within `radius`, as rows, and |Σ m exp(i q·r)|²/n at each."""
    model, sites = state.model, state.model.sites
    m = model.in_space(model.whole(state.m))
    if np.abs(m).max() <= 1e-6 * model.unit:
        return np.zeros((0, 3)), np.zeros(0)
    waves = fft.fftn(m.reshape(len(m), *sites.shape, -1), axes=range(1, 1 + len(sites.shape)))
    waves = waves.reshape(len(m), -1, sites.per_cell)
    strongest = np.argsort(-np.square(np.abs(waves)).sum(axis=(0, 2)))[:_MOST_WAVES]
    reciprocal = 2 * np.pi * dual(sites.vectors())
    first = np.transpose(np.unravel_index(strongest, sites.shape)) / sites.shape @ reciprocal
    first = wrapped(first, reciprocal)
    shifts = within(reciprocal, radius + float(np.linalg.norm(first, axis=1).max())) @ reciprocal
    q = first[:, None] + shifts
    wave, shift = np.nonzero(np.linalg.norm(q, axis=2) <= radius)
    phases = np.exp(-1j * q[wave, shift] @ (sites.basis() @ sites.vectors()).T)
    sums = np.einsum("cqb,qb->cq", waves[:, strongest[wave]], phases)
    power = np.square(np.abs(sums)).sum(axis=0) / model.free_sites
    kept = power >= _FAINTEST * power.max(initial=0.0)
    return q[wave, shift][kept], power[kept]
