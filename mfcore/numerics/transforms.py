"""Zero-padded real FFTs that skip the padding's zeros."""

import math
import os

import numpy as np
from scipy import fft

from .arrays import Array

# Threads pay for themselves only on large transforms.
_THREADED = 150_000
_WORKERS = min(os.cpu_count() or 1, 4)
_BLOCK = 2**17

# glibc hands memory back to the system whenever twice the largest block yet freed is idle, so each
# product would fault its buffers in anew, at up to five times the cost. Freeing one large block,
# which is never touched, raises that threshold.
np.empty(31 * 2**20, dtype=np.uint8)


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
        return self._widen(fft.rfft(grid, self.padded[-1], workers=self.workers))

    def _widen(self, spectrum: np.ndarray) -> np.ndarray:
        for axis in range(-2, -self.rank - 1, -1):
            spectrum = fft.fft(spectrum, self.padded[axis], axis, None, True, self.workers)
        return spectrum

    def inverse(self, spectrum: np.ndarray) -> Array:
        """Destroys `spectrum`."""
        return self._real(self._narrow(spectrum))

    def _narrow(self, spectrum: np.ndarray) -> np.ndarray:
        for axis in range(-self.rank, -1):
            spectrum = fft.ifft(spectrum, None, axis, None, True, self.workers)
            kept = [slice(None)] * spectrum.ndim
            kept[axis] = slice(self.shape[axis])
            spectrum = spectrum[tuple(kept)]
        return spectrum

    def _real(self, spectrum: np.ndarray) -> Array:
        grid = fft.irfft(spectrum, self.padded[-1], workers=self.workers)[..., : self.shape[-1]]
        return np.ascontiguousarray(grid).reshape(*grid.shape[: -self.rank], -1)

    def partner(self, spectrum: np.ndarray, odd: list[int]) -> np.ndarray:
        """The waves that the symbol of a kernel multiplies, if it is odd in these axes."""
        return spectrum

    def convolve(self, values: Array, symbol: Array) -> Array:
        """A large plane goes in bands of rows and strips of columns, which stay in the cache."""
        if type(self) is not Transform or self.rank != 2 or symbol.size < 4 * _BLOCK:
            spectrum = self.forward(values)
            spectrum *= symbol
            return self.inverse(spectrum)
        grid = values.reshape(*values.shape[:-1], *self.shape)
        spectrum = np.empty((*grid.shape[:-1], symbol.shape[-1]), complex)
        height = max(8, _BLOCK // symbol.shape[-1])
        bands = [(..., slice(k, k + height), slice(None)) for k in range(0, self.shape[0], height)]
        for band in bands:
            spectrum[band] = fft.rfft(grid[band], self.padded[-1], workers=self.workers)
        width = max(8, _BLOCK * symbol.shape[-1] // symbol.size)
        for start in range(0, symbol.shape[-1], width):
            part = (..., slice(start, start + width))
            slab = self._widen(spectrum[part])
            slab *= symbol[part]
            spectrum[part] = self._narrow(slab)
        result = np.empty(grid.shape)
        for band in bands:
            rows = fft.irfft(spectrum[band], self.padded[-1], workers=self.workers)
            result[band] = rows[..., : self.shape[-1]]
        return result.reshape(values.shape)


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
