"""Products whose long sums lose almost nothing, in plain double precision.

J and m are each split into a coarse part, on a grid of few bits, and a small rest. Sums of
products of coarse parts are exact in any order, and the rests are too small for theirs to matter.
"""

import math

import numpy as np
from scipy import sparse

from ..numerics.arrays import EPSILON, Array
from .base import Coupling


def _coarse(values: Array, bits: int) -> Array:
    """The nearest multiples of a power of two, 2^−bits of the largest value."""
    shift = bits - math.frexp(float(np.abs(values).max(initial=0.0)))[1]
    return np.ldexp(np.rint(np.ldexp(values, shift)), -shift)


class Precise(Coupling):
    """An isotropic coupling with a stored matrix, at three times the cost of a product."""

    def __init__(self, plain: Coupling) -> None:
        self._plain = plain
        self.nonnegative, self.row_sum, self.modes = plain.nonnegative, plain.row_sum, plain.modes
        terms = max(2 * plain.drift / EPSILON, 1.0)
        self._bits = (53 - math.ceil(math.log2(terms))) // 2
        if (links := plain.links()) is None:
            self._head = _coarse(plain.matrix(), self._bits)
            self._rest = plain.matrix() - self._head
        else:
            data = _coarse(links.data, self._bits)
            self._head = sparse.csr_array((data, links.indices, links.indptr), links.shape)
            self._rest = links - self._head
        left = float(abs(self._rest).sum(axis=1).max()) / (plain.row_sum or 1.0)
        self.drift = 2 * plain.drift * (2.0**-self._bits + left)

    def __call__(self, m: Array) -> Array:
        columns = m.reshape(-1, m.shape[-1]).T
        head = _coarse(columns, self._bits)
        product = self._head @ head + (self._head @ (columns - head) + self._rest @ columns)
        return np.ascontiguousarray(product.T).reshape(m.shape)

    def matrix(self) -> Array:
        return self._plain.matrix()
