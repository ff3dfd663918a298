"""Zero-padded real FFTs that skip the padding's zeros."""

import math
import os

import numpy as np
from scipy import fft

from ..arrays import Array

# Threads pay for themselves only on large transforms.
_THREADED = 150_000
_WORKERS = min(os.cpu_count() or 1, 4)
_FOLDED = 30_000


class Transform:
    """Between values on `shape` and their spectrum on the grid `padded`, on which J is cyclic."""

    def __init__(self, shape: tuple[int, ...], periodic: tuple[bool, ...]) -> None:
        self.shape = shape
        self.padded = tuple(
            n if wraps else fft.next_fast_len(2 * n - 1, real=True)
            for n, wraps in zip(shape, periodic, strict=True)
        )
        self.rank = len(shape)
        self.workers = _WORKERS if math.prod(self.padded) > _THREADED else 1

    def symbol(self, kernel: Array) -> Array:
        """The spectrum of a kernel on the padded grid. It is real, as J is symmetric."""
        return np.ascontiguousarray(fft.rfftn(kernel, workers=self.workers).real)

    def forward(self, values: Array) -> np.ndarray:
        grid = values.reshape(*values.shape[:-1], *self.shape)
        spectrum = fft.rfft(grid, self.padded[-1], workers=self.workers)
        for axis in range(-2, -self.rank - 1, -1):
            spectrum = fft.fft(spectrum, self.padded[axis], axis, None, True, self.workers)
        return spectrum

    def inverse(self, spectrum: np.ndarray) -> Array:
        """Destroys `spectrum`."""
        for axis in range(-self.rank, -1):
            spectrum = fft.ifft(spectrum, None, axis, None, True, self.workers)
            spectrum = spectrum[(..., slice(self.shape[axis]), *(slice(None),) * (-axis - 1))]
        grid = fft.irfft(spectrum, self.padded[-1], workers=self.workers)[..., : self.shape[-1]]
        return np.ascontiguousarray(grid).reshape(*grid.shape[: -self.rank], -1)


class FoldedTransform(Transform):
    """One long open axis, folded into a table and transformed by columns and then by rows.

    This is Cooley and Tukey's splitting. The short transforms fit the cache and run in parallel,
    which one long transform cannot, and a convolution does not mind the spectrum's order.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        self.width = fft.next_fast_len(4 * math.isqrt(count))
        self.rows = -(-count // self.width)
        self.height = fft.next_fast_len(2 * self.rows, real=True)
        self.shape, self.padded, self.rank = (count,), (self.height * self.width,), 2
        self.workers = _WORKERS if self.padded[0] > _THREADED else 1
        turns = np.outer(np.arange(self.height // 2 + 1), np.arange(self.width))
        self._twiddle = np.exp(-2j * np.pi / self.padded[0] * turns)
        self._untwiddle = self._twiddle.conj()

    def symbol(self, kernel: Array) -> Array:
        return np.ascontiguousarray(self.forward(kernel).real)

    def forward(self, values: Array) -> np.ndarray:
        table = np.zeros((*values.shape[:-1], self.padded[0]))
        table[..., : values.shape[-1]] = values
        table = table.reshape(*values.shape[:-1], self.height, self.width)
        spectrum = fft.rfft(table, axis=-2, workers=self.workers)
        spectrum *= self._twiddle
        return fft.fft(spectrum, overwrite_x=True, workers=self.workers)

    def inverse(self, spectrum: np.ndarray) -> Array:
        spectrum = fft.ifft(spectrum, overwrite_x=True, workers=self.workers)
        spectrum *= self._untwiddle
        table = fft.irfft(spectrum, self.height, axis=-2, workers=self.workers)
        return np.ascontiguousarray(table.reshape(*table.shape[:-2], -1)[..., : self.count])


def transform_for(shape: tuple[int, ...], periodic: tuple[bool, ...]) -> Transform:
    """The fastest transform of a lattice. Axes of one site are left out."""
    axes = [axis for axis in zip(shape, periodic, strict=True) if axis[0] > 1] or [(1, False)]
    sizes, wraps = zip(*axes, strict=True)
    if wraps == (False,) and sizes[0] > _FOLDED:
        return FoldedTransform(sizes[0])
    return Transform(sizes, wraps)
