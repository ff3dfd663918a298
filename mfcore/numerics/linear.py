"""Linear algebra on operators that are known only by their products."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from .arrays import Array, inner
from .pacing import checkpoint

Operator = Callable[[Array], Array]
#: A vector, and its image under an operator.
Pair = tuple[Array, Array]

_DENSE_EIGEN = 300


class LinearSolution(NamedTuple):
    x: Array
    #: False if the operator showed a direction of negative curvature.
    definite: bool


def conjugate_gradients(
    operator: Operator,
    rhs: Array,
    rtol: float,
    max_products: int,
    preconditioner: Operator | None = None,
) -> LinearSolution:
    """Solve operator(x) = rhs for a symmetric operator.

    Unlike SciPy's `cg` it notices negative curvature, and then returns a direction that goes
    downhill on the quadratic, which is what Newton's method needs beside a saddle.
    """
    x, residual = np.zeros_like(rhs), rhs.copy()
    size = inner(rhs, rhs)
    goal = rtol**2 * size
    direction, previous = x, 1.0
    for _ in range(max_products):
        checkpoint()
        if size <= goal:
            break
        guess = residual if preconditioner is None else preconditioner(residual)
        overlap = size if preconditioner is None else inner(residual, guess)
        direction = guess + overlap / previous * direction
        product = operator(direction)
        curvature = inner(direction, product)
        if curvature <= 0:
            flattest = 1e-3 * inner(direction, direction)
            if flattest > 0:
                x += overlap / max(-curvature, flattest) * direction
            return LinearSolution(x, False)
        x += overlap / curvature * direction
        residual -= overlap / curvature * product
        size, previous = inner(residual, residual), overlap
    return LinearSolution(x, True)


def top_eigenpair(
    operator: Operator,
    guess: Array,
    rtol: float,
    preconditioner: Operator | None = None,
    max_iterations: int = 3000,
) -> tuple[float, Array]:
    """The largest eigenvalue of a symmetric operator of norm about 1, and its vector.

    The operator must accept a stack of arrays shaped like `guess`. For a large operator the value
    is a Rayleigh quotient, so it can only be too low.
    """
    shape, size = guess.shape, guess.size
    if size <= _DENSE_EIGEN:
        matrix = operator(np.eye(size).reshape(-1, *shape)).reshape(size, size)
        values, vectors = eigh(matrix, driver="ev" if size < 9 else "evd")
        return float(values[-1]), vectors[:, -1].reshape(shape)

    # LOBPCG for one vector. SciPy's warns when it runs out of iterations, and no thread can
    # silence a warning without silencing it for the others.
    x = guess / inner(guess, guess) ** 0.5
    best = x, operator(x)
    last: list[Pair] = []
    for _ in range(max_iterations):
        checkpoint()
        residual = best[1] - inner(*best) * best[0]
        if inner(residual, residual) <= rtol**2:
            break
        trial = residual if preconditioner is None else preconditioner(residual)
        basis = _extended(_extended([best], last), [(trial, operator(trial))])
        if len(basis) == 1:
            break
        weights = np.linalg.eigh([[inner(v, image) for v, _ in basis] for _, image in basis])[1]
        step = _combined(weights[1:, -1], basis[1:])
        best, last = _combined([weights[0, -1], 1.0], [best, step]), [step]
    return inner(best[0], operator(best[0])) / inner(best[0], best[0]), best[0]


def _combined(weights: Iterable[float], pairs: list[Pair]) -> Pair:
    """A weighted sum of vectors, with its image under the operator."""
    terms = [
        (weight * v, weight * image) for weight, (v, image) in zip(weights, pairs, strict=True)
    ]
    vectors, images = zip(*terms, strict=True)
    return reduce(np.add, vectors), reduce(np.add, images)


def _extended(basis: list[Pair], further: list[Pair]) -> list[Pair]:
    """An orthonormal basis, with those further vectors that add a direction to it."""
    for pair in further:
        before = inner(pair[0], pair[0])
        pair = _combined([1.0, *(-inner(v, pair[0]) for v, _ in basis)], [pair, *basis])
        if (after := inner(pair[0], pair[0])) > 1e-10 * before:
            basis = [*basis, _combined([after**-0.5], [pair])]
    return basis
