"""How a state repeats on a lattice: its periods, its strongest wave and its skyrmions."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...geometry.cells import dual, shortest_image
from ...geometry.sites import Sites
from ...numerics.arrays import Array, Indices


class Texture(NamedTuple):
    """What is left to tell states of a long period apart.

    Such a state slides over the lattice at almost no cost, so which mirrors it keeps is chance.
    """

    #: The length of the strongest wave, in cells along the axis on which it is shortest.
    period: Fraction
    #: |q| of that wave, which tells it from waves in other directions.
    wavenumber: float
    #: Whether the order is made of waves along one line.
    single: bool
    skyrmions: int


def repeats(classes: Indices, sites: Sites, shift: tuple[int, ...]) -> bool:
    """Whether moving by `shift` cells keeps every site in its class."""
    grid = classes.reshape(*sites.shape, -1)
    return np.array_equal(grid, np.roll(grid, shift, tuple(range(len(shift)))))


def periods(classes: Indices, sites: Sites) -> tuple[int, ...]:
    """The cells after which the classes repeat along each axis. An open axis has 1."""

    def period(axis: int, length: int) -> int:
        divisors = (p for p in range(1, length + 1) if length % p == 0)
        return next(p for p in divisors if repeats(classes, sites, (0,) * axis + (p,)))

    return tuple(period(k, n) if sites.periodic[k] else 1 for k, n in enumerate(sites.shape))


def skyrmion_count(m: Array, sites: Sites) -> int:
    """How often the spins of a periodic plane wrap the sphere, by Berg and Lüscher's angles."""
    plane = [n for n, wraps in zip(sites.shape, sites.periodic, strict=True) if wraps and n > 2]
    if len(m) != 3 or len(plane) != 2:
        return 0
    grid = m.reshape(3, *sites.shape, -1)[..., 0]
    layer = tuple(
        slice(None) if wraps and n > 2 else 0
        for n, wraps in zip(sites.shape, sites.periodic, strict=True)
    )
    a = grid[:, *layer] / np.maximum(np.linalg.norm(grid[:, *layer], axis=0), 1e-300)
    b, c, d = np.roll(a, -1, 1), np.roll(a, -1, 2), np.roll(a, (-1, -1), (1, 2))
    total = 0.0
    for p, q, r in ((a, b, c), (b, d, c)):
        volume = (p * np.cross(q, r, axis=0)).sum(axis=0)
        total += 2 * np.arctan2(volume, 1 + (p * q + q * r + r * p).sum(axis=0)).sum()
    return abs(round(total / (4 * np.pi)))


def spectrum(vectors: Array, shape: tuple[int, ...]) -> tuple[np.ndarray, Array, Indices]:
    """The waves of (components, sites), each one's power but the uniform's, and the strongest."""
    waves = np.fft.fftn(vectors.reshape(len(vectors), *shape, -1), axes=range(1, 1 + len(shape)))
    power = np.square(np.abs(waves)).sum(axis=(0, -1))
    power.flat[0] = 0.0
    return waves, power, np.array(np.unravel_index(power.argmax(), shape))


def texture(m: Array, order: Array, sites: Sites) -> Texture:
    """Of a state `m`, whose part `order` breaks the symmetry. Both are (components, sites)."""
    shape = np.array(sites.shape)
    _, power, strongest = spectrum(order, sites.shape)
    harmonics = np.unique(np.arange(np.lcm.reduce(shape))[:, None] * strongest % shape, axis=0)
    single = bool(power[*harmonics.T].sum() > 0.98 * power.sum())
    reciprocal = 2 * np.pi * dual(sites.vectors())
    q = shortest_image(strongest / shape @ reciprocal, reciprocal)
    turns = np.minimum(strongest, shape - strongest)
    period = min(
        (Fraction(int(n), int(k)) for n, k in zip(shape, turns, strict=True) if k),
        default=Fraction(1),
    )
    wavenumber = round(float(np.linalg.norm(q) * sites.spacing), 6)
    return Texture(period, wavenumber, single, 0 if single else skyrmion_count(m, sites))
