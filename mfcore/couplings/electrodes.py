"""Dipoles between two metal plates at a fixed voltage, with all their images.

A plate mirrors a dipole: the normal component keeps its sign, and the lateral ones flip. Two
mirrors make a shift by 2L. The shifted images are a convolution like the film's own coupling, and
the mirrored ones are a convolution of the film turned over.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import lapack
from scipy.special import zeta

from ..geometry.cells import dual, reduced, volume
from ..geometry.sites import Sites
from ..numerics.arrays import Array
from ..numerics.cached import cached_property
from .base import Coupling
from .blocks import BlockConvolution
from .combined import stored
from .crystal import all_images, no_centring, table_of
from .kernels import REACH, Dipole

_MIRROR = np.array([1.0, -1.0, -1.0])
_MOST_BAND = 3_000_000


class Plates(NamedTuple):
    #: The x of the first plate, the distance L to the second, and the box's area A.
    start: float
    length: float
    area: float

    @classmethod
    def of(cls, sites: Sites, gap: float | None) -> "Plates":
        gap = sites.spacing / 2 if gap is None else gap
        heights, period = sites.basis()[:, 0], float(sites.vectors()[0, 0])
        thickness = period * (sites.shape[0] - 1 + float(np.ptp(heights)))
        return cls(period * float(heights.min()) - gap, thickness + 2 * gap, volume(sites.box()))

    def own_images(self, sites: Sites) -> Array:
        """J_own, the coupling of a dipole with its own images: its diagonal, as (3, sites)."""
        place, period = (sites.positions()[0] - self.start) / self.length, 2 * self.length
        mirrored = (zeta(3, place) + zeta(3, 1 - place)) / period**3
        shifted = 2 * float(zeta(3)) / period**3
        return np.stack([2 * (mirrored + shifted), mirrored - shifted, mirrored - shifted])


class BetweenPlates(Coupling):
    """All but each dipole's own images, which follow it at once and are no part of a mean field."""

    def __init__(self, sites: Sites, plates: Plates, components: int, strength: float) -> None:
        self._sites, self._size, self.isotropic = sites, components, components == 1
        period, basis = float(sites.vectors()[0, 0]), sites.basis()
        ripple = 2 * np.pi * float(np.linalg.norm(reduced(dual(sites.box()))[0]))
        #: Cells further apart than this feel each other only through the plates' charge.
        self._reach = 1 + math.ceil((REACH**2 + 8) / (period * ripple))
        most = 2 + math.ceil((REACH**2 + 8) / (2 * plates.length * ripple))

        def sums(offsets: Array) -> Array:
            shifts = 2 * plates.length * np.arange(-most, most + 1)[:, None] * np.eye(3)[0]
            return sum(all_images(Dipole(), sites, offsets + shift) for shift in shifts)  # type: ignore[return-value]

        turned = basis.copy()
        turned[:, 0] = 2 * plates.start / period - basis[:, 0] - (sites.shape[0] - 1)
        direct, mirrored = (
            strength * table_of(sums, sites, basis, ends, components) for ends in (basis, turned)
        )
        self._direct = BlockConvolution(direct, sites, no_centring(sites))
        self._mirrored = BlockConvolution(mirrored, sites, no_centring(sites))
        self._own = strength * plates.own_images(sites)[:components]
        self._uniform = strength * 4 * np.pi / (plates.area * plates.length)
        self._turn = np.arange(sites.count).reshape(sites.shape[0], -1)[::-1].ravel()
        extra = self._uniform * sites.count + float(self._own.max())
        self.row_sum = self._direct.row_sum + self._mirrored.row_sum + extra

    def __call__(self, m: Array) -> Array:
        field = self._direct(m)
        field += self._mirrored(m[..., self._turn] * _MIRROR[: self._size, None])
        field -= self._own * m
        normal = (..., slice(None) if self.isotropic else slice(1), slice(None))
        field[normal] += self._uniform * m[normal].sum(axis=-1, keepdims=True)
        return field

    def matrix(self) -> Array:
        count = self._sites.count
        mirrored = self._mirrored.matrix().reshape(-1, self._size, count)[..., self._turn]
        matrix = self._direct.matrix()
        matrix += (mirrored * _MIRROR[: self._size, None]).reshape(matrix.shape)
        matrix[:count, :count] += self._uniform
        matrix.flat[:: len(matrix) + 1] -= self._own.ravel()
        return matrix

    @cached_property
    def _band(self) -> Array:
        """J less its uniform part, over (site, component), in LAPACK's lower band storage."""
        size, count = self._size, self._sites.count
        rows, layer = size * count, size * count // self._sites.shape[0]
        width = (self._reach + 1) * layer
        # Columns this far apart do not overlap, so one product gives many.
        colours = np.arange(rows) % (2 * width)
        probes = (colours == np.arange(2 * width)[:, None]).reshape(-1, count, size).swapaxes(1, 2)
        fields = self(probes.astype(float))
        fields[:, 0] -= self._uniform * probes[:, 0].sum(axis=-1, keepdims=True)
        columns = np.pad(fields.swapaxes(1, 2).reshape(-1, rows), [(0, 0), (0, width)])
        return columns[colours, np.arange(rows) + np.arange(width)[:, None]]

    def below(self, softness: Array) -> bool | None:
        """A long, narrow film is a band matrix and one outer product."""
        layers, rows = self._sites.shape[0], self._size * self._sites.count
        if layers < 4 * self._reach or rows**2 // layers * self._reach > _MOST_BAND:
            return None
        root = np.sqrt(softness).repeat(self._size)
        shifted = sliding_window_view(np.pad(root, (0, len(self._band) - 1)), rows)
        band = -self._band * root * shifted
        band[0] += 1
        factor, failed = lapack.dpbtrf(band, lower=True)
        normal = root * (np.arange(rows) % self._size == 0)
        return not failed and bool(
            self._uniform * normal @ lapack.dpbtrs(factor, normal, lower=True)[0] < 1
        )

    def diagonal(self) -> Array:
        count, size = self._sites.count, self._size
        layer = count // self._sites.shape[0]
        sites = (np.arange(0, count, layer)[:, None] + np.arange(self._sites.per_cell)).ravel()
        own = np.zeros((size, size, len(sites)))
        for k, site in enumerate(sites):
            probe = np.zeros((size, size, count))
            probe[:, :, site] = np.eye(size)
            own[:, :, k] = self(probe)[:, :, site]
        by_cell = own.reshape(size, size, self._sites.shape[0], 1, -1)
        return by_cell.repeat(layer // self._sites.per_cell, axis=3).reshape(size, size, count)


def between_plates(sites: Sites, gap: float | None, components: int, strength: float) -> Coupling:
    return stored(BetweenPlates(sites, Plates.of(sites, gap), components, strength), sites.count)
