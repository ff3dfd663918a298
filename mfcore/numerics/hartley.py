"""Small lattices' transforms as matrix products, which beat FFTs up to about 56 sites a side.

Hartley's basis cos + sin is real. Along an axis where a kernel is even, it multiplies each wave;
where it is odd, it also exchanges k and −k.
"""

import math

import numpy as np

from .arrays import Array
from .transforms import Transform


def _waves(period: int, count: int) -> Array:
    """(k, site), for k from −period/2 to period/2, so that −k is the reversed order."""
    turns = np.outer(np.arange(-(period // 2), period // 2 + 1), np.arange(count)) % period
    quarters = 4 * np.arange(period)
    return (_sine(quarters + period, period) + _sine(quarters, period))[turns]


def _sine(count: np.ndarray, period: int) -> Array:
    """sin(π count / 2 period). Folding the angle in whole numbers keeps its rounding small."""
    folded = np.abs((count - period) % (4 * period) - 2 * period) - period
    return np.sin(np.pi * folded / (2 * period))


def _forward(matrices: list[Array], columns: Array) -> Array:
    """Each product takes the leading axis and leaves its waves last, so nothing is transposed."""
    for matrix in matrices:
        columns = columns.reshape(matrix.shape[1], -1).T @ matrix.T
    return columns.reshape(-1, *map(len, matrices))


class HartleyTransform(Transform):
    def __init__(self, shape: tuple[int, ...], periodic: tuple[bool, ...]) -> None:
        self.shape, self.rank = shape, len(shape)
        self.padded = tuple(
            n if wraps else 2 * n - 1 for n, wraps in zip(shape, periodic, strict=True)
        )
        self._forward = [_waves(*axis) for axis in zip(self.padded, shape, strict=True)]
        self._inverse = []
        for waves, period in zip(self._forward, self.padded, strict=True):
            weights = np.full(len(waves), 1 / period)
            weights[[0, -1]] /= 1 + (len(waves) > period)  # the shortest wave is listed twice
            self._inverse.append(np.ascontiguousarray(waves.T * weights))

    def symbol(self, kernel: Array) -> Array:
        return _forward([_waves(n, n) for n in self.padded], kernel)[0]

    def forward(self, values: Array) -> np.ndarray:
        spectrum = _forward(self._forward, values.reshape(-1, values.shape[-1]).T)
        return spectrum.reshape(values.shape[:-1] + spectrum.shape[1:])

    def inverse(self, spectrum: np.ndarray) -> Array:
        stack, values = spectrum.shape[: -self.rank], spectrum
        for matrix in reversed(self._inverse):
            values = matrix @ values.reshape(-1, matrix.shape[1]).T
        return np.ascontiguousarray(values.reshape(math.prod(self.shape), -1).T).reshape(*stack, -1)

    def partner(self, spectrum: np.ndarray, odd: list[int]) -> np.ndarray:
        return np.flip(spectrum, tuple(axis for axis in range(-self.rank, 0) if axis in odd))
