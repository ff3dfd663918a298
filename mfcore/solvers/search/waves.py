"""Starts made of one, two or three plane waves, which have no domain walls to get rid of."""

from itertools import product
from typing import Any

import numpy as np
from scipy import fft

from ...model import Model
from ...numerics.arrays import Array, Indices, peak
from ...numerics.pacing import checkpoint

#: The most rows of J(q), and the most entries of all its blocks.
_ROWS, _ENTRIES = 48, 2**20
#: The leading waves among which triads are sought.
_PAIRED = 200
#: The longest period, in cells, that is tried for its own sake.
_SHORT = 8


def has_waves(model: Model) -> bool:
    """Whether the coupling repeats from cell to cell, and J(q) is cheap."""
    rows = model.spin.components * model.sites.per_cell
    return (
        model.system.is_lattice
        and model.coupling.row_sum > 0
        and rows <= min(_ROWS, _ENTRIES // model.field.size)
    )


class Waves:
    """J(q) on the box's own wavevectors, from the fields that the spins of its middle cell make."""

    def __init__(self, model: Model) -> None:
        self._model, sites = model, model.sites
        rows, axes = model.spin.components * sites.per_cell, tuple(range(-len(sites.shape), 0))
        probes = np.zeros((rows, model.spin.components, *sites.shape, sites.per_cell))
        middle = [n // 2 for n in sites.shape]
        centre: tuple[Any, ...] = (slice(None), slice(None), *middle)
        probes[centre] = np.eye(rows).reshape(rows, model.spin.components, -1)
        fields = model.coupling(probes.reshape(rows, *model.field.shape)).reshape(probes.shape)
        # An open axis gets an even number of wavevectors, so that π is one of them.
        sides = zip(sites.shape, sites.periodic, strict=True)
        self._grid = tuple(n if wraps or n == 1 else n + n % 2 for n, wraps in sides)
        table = np.zeros((rows, rows, *self._grid))
        box: tuple[Any, ...] = (..., *map(slice, sites.shape))
        table[box] = np.moveaxis(fields, -1, 2).reshape(rows, rows, *sites.shape)
        table = np.roll(table / model.coupling.row_sum, [-k for k in middle], axes)
        blocks = fft.fftn(table, axes=axes).reshape(rows, rows, -1).T
        self._blocks = blocks + blocks.conj().swapaxes(1, 2)
        checkpoint()
        #: The highest band, in whole numbers so that waves which a symmetry makes equal are equal.
        self._levels = np.rint(1e7 * np.linalg.eigvalsh(self._blocks)[:, -1])

    def stars(self, rng: np.random.Generator) -> Array:
        """The highest peak of J(q), alone and with one or two that rival it, in either sign."""
        levels, every = self._levels.reshape(self._grid), np.arange(len(self._levels))
        top = levels >= levels.max() - 0.05 * abs(levels.max())
        for axis, shift in product(range(levels.ndim), (1, -1)):
            top &= levels >= np.roll(levels, shift, axis)
        peaks = rng.permutation(np.flatnonzero(top.ravel() & (every <= self._opposite(every))))
        peaks = peaks[np.argsort(-self._levels[peaks], kind="stable")[:3]]
        waves = self._patterns(peaks, rng)
        signs = [(1, *rest) for k in range(len(peaks)) for rest in product((1, -1), repeat=k)]
        sums = [np.tensordot(row, waves[: len(row)], 1) / len(row) ** 0.5 for row in signs]
        return np.array(sums).reshape(-1, *self._model.field.shape)

    def short_periods(self, rng: np.random.Generator, count: int) -> Array:
        """The highest waves of a few cells, other than the peak, in two phases and saturated."""
        model, every = self._model, np.arange(len(self._levels))
        turns, sides = np.array(np.unravel_index(every, self._grid)), np.array(self._grid)[:, None]
        periods = np.lcm.reduce(sides // np.gcd(turns, sides), axis=0)
        top = self._levels.max()
        rivals = (periods <= _SHORT) & (self._levels < top) & (self._levels > 0.7 * top)
        if periods[self._levels.argmax()] <= 2 or not rivals.any():
            return np.zeros((0, *model.field.shape))
        chosen = every[rivals][np.unique(-self._levels[rivals], return_index=True)[1][:count]]
        waves = np.concatenate(
            [self._patterns(chosen, rng, shift / periods[chosen]) for shift in (0, 0.5)]
        )
        return np.array([model.moments * model.spin.saturated(wave) for wave in waves])

    def triads(self, rng: np.random.Generator, count: int) -> Array:
        """Three waves whose wavevectors add up to zero. Of triads that score alike, one is kept.

        A uniform polarization gives F a cubic term that favours them. So crystals of skyrmions
        and bubbles form in a field, which a descent from noise reaches only with defects.
        """
        leading = 1 + np.argsort(-self._levels[1:], kind="stable")[:_PAIRED]
        first, second = (leading[k] for k in np.triu_indices(len(leading), 1))
        third = self._opposite(first, second)
        triads = np.stack([first, second, third], axis=1)[third > 0]
        best = np.unique(-self._levels[triads].sum(axis=1), return_index=True)[1][:count]
        waves = self._patterns(triads[best].ravel(), rng)
        return waves.reshape(-1, 3, *waves.shape[1:]).mean(axis=1) * 1.5

    def _opposite(self, *indices: Indices) -> Indices:
        """The wavevector that cancels the sum of these."""
        total = np.sum([np.unravel_index(index, self._grid) for index in indices], axis=0)
        return np.asarray(np.ravel_multi_index(tuple(-total), self._grid, mode="wrap"))

    def _patterns(
        self, indices: Indices, rng: np.random.Generator, shift: Array | float = 0.0
    ) -> Array:
        """Each wave in its highest band. It is against the field in the first cell, unless it is
        shifted by some turns."""
        model, sites = self._model, self._model.sites
        by_cell = model.spin.components, sites.count // sites.per_cell, sites.per_cell
        along = model.field.reshape(by_cell).sum(axis=1).ravel()
        along /= peak(along) or 1.0
        values, bands = np.linalg.eigh(self._blocks[indices])
        guess = rng.standard_normal((*values.shape, 2)).view(complex)[..., 0]
        shares = np.einsum("krb,kr->kb", bands.conj(), guess) * (values > values[:, -1:] - 1e-6)
        vectors = np.einsum("krb,kb->kr", bands, shares)
        vectors *= -np.exp(-1j * np.angle(np.round(vectors @ along, 7) + 0.0))[:, None]
        vectors *= np.exp(2j * np.pi * np.reshape(shift, (-1, 1)))
        turns = np.stack(np.unravel_index(indices, self._grid), axis=-1) / self._grid
        phases = np.exp(2j * np.pi * turns @ np.indices(sites.shape).reshape(len(self._grid), -1))
        waves = np.einsum("kcb,kn->kcnb", vectors.reshape(-1, *by_cell[::2]), phases).real
        waves = waves.reshape(-1, *model.field.shape)
        sizes = np.sqrt((waves**2).sum(axis=(1, 2), keepdims=True) / sites.count)
        return waves * model.moments / np.maximum(sizes, 1e-30)
