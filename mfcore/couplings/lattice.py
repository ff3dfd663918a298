"""Couplings that depend on the offset between two sites of a regular lattice."""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..geometry.sites import Sites
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from ..numerics.hartley import HartleyTransform
from ..numerics.transforms import FoldedTransform, Transform
from .base import DENSE_SITES, Coupling, Dense
from .modes import Modes

_FOLDED_SITES = 30_000
_COMPLEX_SITES = 10_000
_HARTLEY_SITES, _HARTLEY_SIDE = 40_000, 56


class Kernel(NamedTuple):
    """One entry of J as a function of the separation, which it gets as one array an axis and r²."""

    function: Callable[[list[Array], Array], Array]
    #: The axes in which it is odd.
    odd: tuple[int, ...] = ()

    def __call__(self, separation: list[Array]) -> Array:
        squared = reduce(np.add, [x * x for x in separation])
        same = squared == 0
        squared[same] = 1.0
        with np.errstate(over="ignore", invalid="ignore"):  # the model refuses what overflows
            values = self.function(separation, squared)
        values[same] = 0.0
        return values


def _octant(kernel: Kernel, sites: Sites) -> Array:
    """The kernel at the offsets that are nowhere negative."""
    axes = zip(sites.shape, sites.periodic, strict=True)
    counts = [n // 2 + 1 if wraps else n for n, wraps in axes]
    offsets: list[Array] = [sites.spacing * np.arange(n, dtype=float) for n in counts]
    return kernel(offsets if len(offsets) == 1 else list(np.ix_(*offsets)))


def _spread(kernel: Kernel, octant: Array, sites: Sites, offsets: list[np.ndarray]) -> Array:
    """The kernel on a grid of signed offsets, by the nearest image. It is 0 off the lattice."""
    values = octant
    for axis, (offset, n, wraps) in enumerate(
        zip(offsets, sites.shape, sites.periodic, strict=True)
    ):
        if wraps:
            offset = (offset + n // 2) % n - n // 2
        distance = np.abs(offset)
        values = values.take(distance, axis=axis, mode="clip")
        factor = 1.0 * (distance < n)
        if axis in kernel.odd:
            # Two equally near images cancel in an odd entry.
            factor *= np.sign(offset) * ~(wraps & (2 * distance == n))
        if not (factor == 1).all():
            values *= factor.reshape(-1, *(1,) * (values.ndim - axis - 1))
    return values


def _matrix(kernel: Kernel, octant: Array, sites: Sites) -> Array:
    if sites.periodic == (False,) and not kernel.odd:
        table = np.concatenate([octant[:0:-1], octant])
    else:
        table = _spread(kernel, octant, sites, [np.arange(1 - n, n) for n in sites.shape])
    # Entry (i, j) is the table's at offset j − i: a view from its middle, with opposite strides.
    middle = sum((n - 1) * stride for n, stride in zip(sites.shape, table.strides, strict=True))
    strides = tuple(-stride for stride in table.strides) + table.strides
    pairs = np.ndarray(sites.shape * 2, float, table, middle, strides)
    return np.ascontiguousarray(pairs).reshape(sites.count, sites.count)


def assemble(blocks: dict[tuple[int, int], Array]) -> Array:
    """A symmetric matrix from the blocks of its upper triangle."""
    size = max(blocks)[0] + 1
    if size == 1:
        return blocks[0, 0]
    return np.block([[blocks[min(a, b), max(a, b)] for b in range(size)] for a in range(size)])


def _transform(sites: Sites) -> Transform:
    """The fastest transform of a lattice. Axes of one site are left out."""
    axes = [axis for axis in zip(sites.shape, sites.periodic, strict=True) if axis[0] > 1]
    sizes, wraps = zip(*(axes or [(1, False)]), strict=True)
    if wraps == (False,) and sites.count > _FOLDED_SITES:
        return FoldedTransform(sites.count)
    small = sites.count <= _HARTLEY_SITES and max(sizes) <= _HARTLEY_SIDE
    return (HartleyTransform if small else Transform)(sizes, wraps)


class Convolution(Coupling):
    """J m by FFT, in O(n log n). `kernels` holds the upper triangle of J's component block."""

    def __init__(self, kernels: dict[tuple[int, int], Kernel], sites: Sites) -> None:
        self._kernels, self._sites = kernels, sites
        self._size = max(kernels)[0] + 1
        self._transform = transform = _transform(sites)
        self._octants = {pair: _octant(kernel, sites) for pair, kernel in kernels.items()}
        long_axes = [axis for axis, n in enumerate(sites.shape) if n > 1]
        self._axes = {axis: k - len(long_axes) for k, axis in enumerate(long_axes)}
        lengths = iter(transform.padded)
        padded = [next(lengths) if n > 1 else 1 for n in sites.shape]
        offsets = [(np.arange(n) + n // 2) % n - n // 2 for n in padded]
        self._symbols, sums = {}, np.zeros((self._size, self._size))
        for (a, b), kernel in kernels.items():
            grid = _spread(kernel, self._octants[a, b], sites, offsets).reshape(transform.padded)
            self._symbols[a, b] = self._symbols[b, a] = transform.symbol(grid)
            sums[a, b] = sums[b, a] = np.abs(grid, out=grid).sum()
        # numpy would make a real symbol complex in every product. A small one is kept so.
        kept = type(transform) is Transform and sites.count <= _COMPLEX_SITES
        self._factors = {k: v.astype(complex) if kept else v for k, v in self._symbols.items()}
        self.row_sum = float(sums.sum(axis=1).max())
        self.isotropic = self._size == 1
        self.nonnegative = self.isotropic and bool(self._octants[0, 0].min() >= 0)
        if self.nonnegative:
            self.modes = Modes(self._octants[0, 0], sites)

    def __call__(self, m: Array) -> Array:
        if self.isotropic:
            return self._transform.convolve(m, self._factors[0, 0])
        spectrum = self._transform.forward(m)
        product = np.empty_like(spectrum)
        axis = -self._transform.rank - 1
        given, wanted = spectrum.swapaxes(axis, 0), product.swapaxes(axis, 0)
        for a in range(self._size):
            np.multiply(given[a], self._factors[a, a], out=wanted[a])
            for b in set(range(self._size)) - {a}:
                odd = [self._axes[k] for k in (a, b) if k in self._axes]
                wanted[a] += self._transform.partner(given[b], odd) * self._factors[a, b]
        return self._transform.inverse(product)

    def matrix(self) -> Array:
        return assemble(
            {
                pair: _matrix(k, self._octants[pair], self._sites)
                for pair, k in self._kernels.items()
            }
        )

    @cached_property
    def ceiling(self) -> float:
        # J is a principal submatrix of the cyclic operator, whose eigenvalues are the symbol's.
        rows = [
            self._symbols[a, a]
            + sum(np.abs(self._symbols[a, b]) for b in range(self._size) if b != a)
            for a in range(self._size)
        ]
        return float(np.max(rows))


def pair_coupling(kernels: dict[tuple[int, int], Kernel], sites: Sites) -> Coupling:
    """The fastest operator for these kernels on these sites."""
    if not sites.regular:
        separation = [x[:, None] - x for x in sites.positions()]
        blocks = {pair: kernel(separation) for pair, kernel in kernels.items()}
    elif sites.count <= DENSE_SITES:
        blocks = {pair: _matrix(k, _octant(k, sites), sites) for pair, k in kernels.items()}
    else:
        return Convolution(kernels, sites)
    return Dense(assemble(blocks), max(kernels)[0] + 1)
