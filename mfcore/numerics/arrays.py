"""Array conventions. Inside the core a field on the sites has shape (components, sites)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

EPSILON = float(np.finfo(float).eps)


def lengths(vectors: Array) -> Array:
    """The Euclidean length at each site."""
    if len(vectors) == 1:
        return np.abs(vectors[0])
    return np.sqrt(np.einsum("c...,c...->...", vectors, vectors))


def dots(a: Array, b: Array) -> Array:
    """The scalar product at each site."""
    return np.einsum("c...,c...->...", a, b)


def inner(a: Array, b: Array) -> float:
    """The scalar product over all components and sites."""
    # Long BLAS products wake a thread pool that then competes with the FFT's threads.
    if a.size > 9000:
        return float(np.einsum("i,i->", a.ravel(), b.ravel()))
    return float(np.vdot(a, b))


def peak(values: Array) -> float:
    """The max norm."""
    return float(np.maximum.reduce(np.abs(values), axis=None))


def quotient(top: Array, bottom: Array) -> Array:
    """top / bottom, and zero where bottom is zero."""
    if bottom.all():
        return top / bottom
    out = np.zeros(np.broadcast_shapes(top.shape, bottom.shape))
    return np.divide(top, bottom, out=out, where=bottom != 0)


def blockwise(function: Callable[[Array], Array], values: Array, block: int) -> Array:
    """Apply a site-by-site function in blocks, so that its temporaries stay in the cache."""
    count = values.shape[-1]
    if count <= block:
        return function(values)
    first = function(values[..., :block])
    out = np.empty((*first.shape[:-1], count))
    out[..., :block] = first
    for start in range(block, count, block):
        out[..., start : start + block] = function(values[..., start : start + block])
    return out
