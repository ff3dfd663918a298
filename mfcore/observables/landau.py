"""Landau's rule: where F has a cubic term along its soft modes, order can only set in by a jump."""

import numpy as np

from ..model.batch import Batch, peaks
from ..model.hessian import DENSE_ROWS, FREE, Hessian
from ..numerics.arrays import Array

#: The change of the reduced field at which F is sampled.
_STEP = 0.01


def has_cubic_term(batch: Batch, source: Array) -> np.ndarray:
    """For states at their instability. A large model gets False, as its modes are too rough."""
    if batch.size > DENSE_ROWS:
        return np.zeros(len(batch), bool)
    hessian = Hessian(batch, batch.susceptibility(source))
    stiffness, modes = np.linalg.eigh(hessian.matrices())
    # The term vanishes along some soft modes, but not along a general mixture of them.
    weights = np.random.default_rng(0).uniform(0.2, 1, batch.size) * (np.abs(stiffness) < FREE)
    y = np.einsum("mik,mk->im", modes, weights).reshape(source.shape)
    change = batch.couple(hessian.root(y / np.sqrt(batch.folding.weights)[:, None])) * batch.free
    change *= _STEP / np.maximum(peaks(batch.gain * change), 1e-300)
    trials = np.concatenate([source + share * change for share in (1, -1, 2, -2)], axis=-1)
    states = batch.take(np.tile(np.arange(len(batch)), 4)).respond(trials)
    # These weights cancel the term of fifth order, which a five-fold symmetry allows.
    cubic = np.array([32, -32, -1, 1]) @ states.free_energy.reshape(4, -1) / 48
    least = 1e-7 * _STEP**3 * batch.free_sites / batch.beta
    return np.abs(cubic) > least + 10 * states.noise()[: len(batch)]
