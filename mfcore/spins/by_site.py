"""What all spins with a one-site energy share. That energy may differ from site to site."""

from collections.abc import Hashable, Sequence
from copy import copy
from typing import Self

import numpy as np

from ..numerics.arrays import Array, Indices
from .base import Spin

_NO_OFFSET = np.zeros(1)


class WithAnisotropy(Spin):
    """The last axis of `depths`, `axes` and `offsets` is the sites, or 1 if they are all alike."""

    rotates = takes_anisotropy = True

    def __init__(self, depths: Array, axes: Array, offsets: Array = _NO_OFFSET) -> None:
        #: −β times the energy along each of the `axes`, and −β times a constant energy.
        self.depths, self.axes, self.offsets = depths, axes, offsets
        self.components = len(axes)
        self.anisotropic = bool(depths.any() or offsets.any())
        self.depth = float(np.abs(depths).max())
        self.uniform = depths.shape[-1] == axes.shape[-1] == len(offsets) == 1

    def _rebuilt(self, depths: Array, axes: Array, offsets: Array) -> Self:
        made = copy(self)
        vars(made).pop("easy", None)
        WithAnisotropy.__init__(made, depths, axes, offsets)
        return made

    @property
    def _arrays(self) -> tuple[Array, Array, Array]:
        return self.depths, self.axes, self.offsets

    def at(self, sites: Indices) -> Self:
        if self.uniform:
            return self
        return self._rebuilt(*(v if v.shape[-1] == 1 else v[..., sites] for v in self._arrays))

    def cooled(self, factor: float | Array) -> Self:
        depths, axes, offsets = self._arrays
        if isinstance(factor, np.ndarray):
            depths, offsets = spread(depths, len(factor)), spread(offsets, len(factor))
            axes = axes if axes.shape[-1] == 1 else spread(axes, len(factor))
        return self._rebuilt(factor * depths, axes, factor * offsets)

    @property
    def kind(self) -> Hashable:
        counts = () if self.state_counts is None else self.state_counts.tolist()
        return type(self), self.components, *counts

    def followed_by(self, others: Sequence[Self], counts: Sequence[int]) -> Self:
        def joined(arrays: Sequence[Array]) -> Array:
            whole = np.concatenate(list(map(spread, arrays, counts)), axis=-1)
            return whole[..., :1] if (whole == whole[..., :1]).all() else whole

        by_array = zip(*(spin._arrays for spin in (self, *others)), strict=True)
        return self._rebuilt(*map(joined, by_array))

    def labels(self) -> list[Array]:
        assert self.tensors is not None
        rows = self.tensors.reshape(self.components**2, -1)
        return [rows] if rows.shape[1] > 1 else []

    @property
    def plateaus(self) -> tuple[float, ...]:  # type: ignore[override]
        """A hard axis lets a spin with levels rest at any of them."""
        if self.state_counts is None or self.depths.min() >= 0:
            return ()
        count = int(self.state_counts[0])
        return tuple(1 - 2 * k / (count - 1) for k in range(1, count // 2))


def spread(values: np.ndarray, count: int) -> np.ndarray:
    """Values by site, for `count` sites that are whole copies of those."""
    sites = values.shape[-1]
    if sites == count:
        return values
    if sites == 1:
        return np.broadcast_to(values, (*values.shape[:-1], count))
    if count % sites:
        raise IndexError(f"this law is for {sites} sites, not {count}: take a subset with `at`")
    return np.tile(values, count // sites)
