"""Linear algebra on operators that are known only by their products."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from .arrays import Array, inner
from .pacing import checkpoint

Operator = Callable[[Array], Array]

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

    def on_columns(function: Operator) -> Operator:
        return lambda x: function(np.ascontiguousarray(x.T).reshape(-1, *shape)).reshape(-1, size).T

    if size <= _DENSE_EIGEN:
        values, vectors = eigh(
            on_columns(operator)(np.eye(size)), driver="ev" if size < 9 else "evd"
        )
        return float(values[-1]), vectors[:, -1].reshape(shape)

    from scipy.sparse.linalg import lobpcg

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # it warns when it runs out of iterations
        values, vectors = lobpcg(
            on_columns(operator),
            guess.reshape(size, 1).copy(),
            M=preconditioner and on_columns(preconditioner),
            tol=rtol,
            maxiter=max_iterations,
        )
    return float(values[0]), vectors[:, 0].reshape(shape)
