"""A long-range coupling of a crystal: a table of blocks by cell offset, applied by FFT.

The table's transform is J(q), a Hermitian matrix over the basis and the components. Where the
cell holds several primitive ones, as the cubes of fcc and pyrochlore do, J(q) falls apart into
one small block for each, and only those are kept.
"""

import math

import numpy as np
from scipy import fft

from ..geometry.cells import dual
from ..geometry.sites import Sites
from ..geometry.translations import Centring
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from ..numerics.transforms import Transform
from .base import Coupling

#: Blocks of more rows are multiplied as matrices, and smaller ones entry by entry.
_ENTRYWISE = 6


class _Padded(Transform):
    """Axes of one cell are left out."""

    def __init__(self, shape: tuple[int, ...], padded: tuple[int, ...]) -> None:
        kept = [axis for axis, n in enumerate(padded) if n > 1] or [0]
        super().__init__(tuple(padded[axis] for axis in kept), (True,) * len(kept))
        self.shape = tuple(shape[axis] for axis in kept)


def _characters(fractions: Array) -> Array:
    """Reciprocal vectors in whole numbers, one for each pattern of phases on these shifts."""
    count, rank = fractions.shape
    found: dict[bytes, np.ndarray] = {}
    for side in range(1, count + 1):
        for g in np.indices([side] * rank).reshape(rank, -1).T:
            found.setdefault((np.rint(count * fractions @ g).astype(int) % count).tobytes(), g)
        if len(found) == count:
            break
    return np.array(list(found.values()), dtype=float)


class BlockConvolution(Coupling):
    """`table[α, β, κ, b, *n]` couples the centring's leader κ to basis site b, n cells on."""

    def __init__(self, table: Array, sites: Sites, centring: Centring) -> None:
        self._table, self._sites, self._centring = table, sites, centring
        self._size, self._basis = len(table), sites.per_cell
        self.isotropic = self._size == 1
        self.nonnegative = self.isotropic and bool(table.min() >= 0)
        self.row_sum = float(np.abs(table).sum(axis=(1, *range(3, table.ndim))).max())
        self._transform = _Padded(sites.shape, table.shape[4:])

    @cached_property
    def _unfolding(self) -> tuple[np.ndarray, np.ndarray] | None:
        """exp(−i q·r) by basis site, and the unitary matrix from those to (copy, leader)."""
        shifts, basis, padded = self._centring.shifts, self._sites.basis(), self._table.shape[4:]
        if len(shifts) == 1:
            return None
        halved = max((axis for axis, n in enumerate(padded) if n > 1), default=0)
        turns = [(fft.rfftfreq if k == halved else fft.fftfreq)(n) for k, n in enumerate(padded)]
        q = np.stack(np.meshgrid(*turns, indexing="ij")).reshape(len(padded), -1)
        waves = np.exp(-2j * np.pi * _characters(shifts @ dual(self._sites.vectors()).T) @ basis.T)
        members = self._centring.classes == np.arange(self._table.shape[2])[:, None]
        mixing = (waves[:, None] * members).reshape(len(basis), -1) / math.sqrt(len(shifts))
        return np.exp(-2j * np.pi * basis @ q), mixing

    @cached_property
    def _blocks(self) -> np.ndarray:
        """J(q) as (rows, columns, copies × wavevectors), or with that axis first if it is large."""
        size, leaders, grid = self._size, self._centring.leaders, self._transform.padded
        table = self._table.reshape(*self._table.shape[:4], *grid)
        symbol = fft.rfftn(table, axes=range(4, table.ndim)).conj().reshape(*table.shape[:4], -1)
        copies = self._basis // len(leaders)
        if self._unfolding is None:
            blocks = symbol[:, :, :, None]
        else:
            phases, mixing = self._unfolding
            symbol *= phases[leaders, None] * phases.conj()
            blocks = (mixing.conj() @ symbol).reshape(
                size, size, len(leaders), copies, len(leaders), -1
            )
            own = mixing.reshape(copies, len(leaders), -1)[:, np.arange(len(leaders)), leaders]
            blocks *= copies * own.T[..., None, None]
        rows = size * len(leaders)
        blocks = blocks.transpose(0, 2, 1, 4, 3, 5).reshape(rows, rows, -1)
        if rows <= _ENTRYWISE:
            return blocks
        real = np.abs(blocks.imag).max() <= 1e-15 * self.row_sum
        return np.ascontiguousarray(np.moveaxis(blocks.real if real else blocks, -1, 0))

    def _multiply(self, waves: np.ndarray) -> np.ndarray:
        """(stack, rows, copies × wavevectors) times the blocks."""
        blocks = self._blocks
        if waves.shape[1] <= _ENTRYWISE:
            product = blocks[:, 0] * waves[:, :1]
            for column in range(1, waves.shape[1]):
                product += blocks[:, column] * waves[:, column, None]
            return product
        return (blocks @ np.ascontiguousarray(waves.T).view(blocks.dtype)).view(complex).T

    def __call__(self, m: Array) -> Array:
        size, basis = self._size, self._basis
        by_basis = m.reshape(-1, size, m.shape[-1] // basis, basis).swapaxes(-1, -2)
        spectrum = self._transform.forward(np.ascontiguousarray(by_basis))
        waves = spectrum.reshape(*by_basis.shape[:3], -1)
        stack, count = len(waves), waves.shape[-1]
        if self._unfolding is None:
            waves = self._multiply(waves.reshape(stack, size * basis, count))
        else:
            phases, mixing = self._unfolding
            leaders = self._table.shape[2]
            # In the order (leader, copy), each leader's copies and wavevectors lie in one run.
            mixing = mixing.reshape(-1, leaders, basis).swapaxes(0, 1).reshape(basis, basis)
            waves *= phases
            waves = self._multiply((mixing @ waves).reshape(stack, size * leaders, -1))
            waves = mixing.conj().T @ waves.reshape(stack, size, basis, count)
            waves *= phases.conj()
        field = self._transform.inverse(np.ascontiguousarray(waves).reshape(spectrum.shape))
        return np.ascontiguousarray(field.swapaxes(-1, -2)).reshape(m.shape)

    def matrix(self) -> Array:
        sites, (shifts, moves), basis = self._sites, self._centring, self._sites.basis()
        # The shift that takes each site to its leader takes site b to `ends`, `turns` cells on.
        shift = moves.argmin(axis=0)
        ends = moves[shift]
        moved = basis + (shifts @ dual(sites.vectors()).T)[shift, None] - basis[ends]
        turns = np.rint(moved - moved[np.arange(len(basis)), np.arange(len(basis))][:, None])
        cells = np.indices(sites.shape).reshape(len(sites.shape), -1)
        index = self._centring.classes[:, None, None] * len(basis) + ends[:, None]
        for axis, period in enumerate(self._table.shape[4:]):
            apart = (cells[axis] - cells[axis, :, None])[:, None, :, None]
            index = index * period + (apart + turns[:, None, :, axis].astype(int)) % period
        entries = self._table.reshape(self._size, self._size, -1)
        blocks = entries[:, :, index.reshape(sites.count, sites.count)]
        return blocks.swapaxes(1, 2).reshape(self._size * sites.count, -1)

    def diagonal(self) -> Array:
        leaders = self._centring.leaders
        own = self._table.reshape(*self._table.shape[:4], -1)[
            :, :, np.arange(len(leaders)), leaders, 0
        ]
        return np.tile(own[:, :, self._centring.classes], self._sites.count // self._basis)

    @cached_property
    def ceiling(self) -> float:
        # J is a principal submatrix of the cyclic operator, whose eigenvalues are the blocks'.
        blocks = self._blocks
        if self._size * self._table.shape[2] <= _ENTRYWISE:
            blocks = np.moveaxis(blocks, -1, 0)
        own = np.einsum("qii->qi", blocks).real
        bounds = (np.abs(blocks).sum(axis=2) - np.abs(own) + own).max(axis=1)
        open_question = blocks[bounds >= own.max()]
        if open_question.size > 3_000_000:
            return float(bounds.max())
        return float(np.linalg.eigvalsh(open_question).max()) + 1e-14 * self.row_sum
