"""Rough leading eigenvectors of a symmetric operator, from several guesses at once."""

import numpy as np
from scipy.linalg import eigh_tridiagonal

from .arrays import Array
from .linear import Operator
from .pacing import checkpoint

#: The most numbers that are kept of the Krylov bases.
_STORED = 2**25


def ritz_pairs(operator: Operator, guesses: Array, steps: int, each: int) -> tuple[Array, Array]:
    """Lanczos's method in single precision, for an operator of norm about 1 that takes a stack.

    Returns all the Ritz values, and `each` vectors a guess: every guess's first, then its second.
    """
    shape, runs = guesses.shape, len(guesses)
    steps = max(min(steps, guesses[0].size, _STORED // guesses.size), each)
    basis = np.zeros((runs, steps, guesses[0].size), np.float32)
    diagonal, beside = np.zeros((2, steps, runs), np.float32)
    residual = guesses.reshape(runs, -1).astype(np.float32)
    for k in range(steps):
        checkpoint()
        size = np.sqrt(np.einsum("rn,rn->r", residual, residual))
        # Once a guess has nothing left but rounding, its basis goes on with zeros.
        beside[k] = size * (size > 1e-5)
        basis[:, k] = latest = residual / np.where(size > 1e-5, size, np.inf)[:, None]
        residual = (
            operator(latest.reshape(shape).astype(float)).astype(np.float32).reshape(runs, -1)
        )
        residual -= beside[k, :, None] * basis[:, k - 1]
        diagonal[k] = np.einsum("rn,rn->r", residual, latest)
        residual -= diagonal[k, :, None] * latest
    values, vectors = np.zeros((runs, steps)), np.zeros((each, *shape))
    for run in range(runs):
        values[run], weights = eigh_tridiagonal(diagonal[:, run], beside[1:, run])
        leading = np.einsum("ke,kn->en", weights[:, : -each - 1 : -1], basis[run])
        vectors[:, run] = leading.reshape(each, *shape[1:])
    return values, vectors.reshape(-1, *shape[1:])
