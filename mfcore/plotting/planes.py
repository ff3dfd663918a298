"""The planes of sites that a picture shows."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Array, Indices
from .spins import Spins


class Plane(NamedTuple):
    sites: Indices
    #: Three orthonormal rows: to the right, upwards, and normal to the picture.
    frame: Array
    #: Whether it holds every site of the model, each in a place of its own.
    complete: bool
    title: str = ""


def direction_name(vector: Array) -> str:
    """The letter of the axis that a unit vector lies along, or else its components."""
    if vector.max() > 1 - 1e-9:
        return "xyz"[vector.argmax()]
    return f"({', '.join(f'{round(x, 2) + 0.0:g}' for x in vector)})"


def _frame(first: Array, second: Array) -> Array:
    """Each row points as nearly as it can along a positive axis, so that its name is simple."""
    normal = np.cross(first, second)
    rows = np.array([first, np.cross(normal, first), normal])
    if np.count_nonzero(np.abs(normal) > 1e-9 * np.abs(normal).max()) == 1:
        across = int(np.abs(normal).argmax())
        return np.eye(3)[[*np.delete(np.arange(3), across), across]]
    signs = np.sign(rows[np.arange(3), np.abs(rows).argmax(axis=1)])
    return rows * (signs / np.linalg.norm(rows, axis=1))[:, None]


def _own_plane(spins: Spins) -> list[Plane]:
    """Own positions have no layers, so they are all seen from along their thinnest extent."""
    extents = np.ptp(spins.positions, axis=0)
    if np.count_nonzero(extents) < 2:
        return []
    thinnest = 2 - int(extents[::-1].argmin())
    frame = _frame(*np.delete(np.eye(3), thinnest, axis=0))
    flat = extents[thinnest] == 0
    title = "" if flat else f"The nearest sites, seen along {'xyz'[thinnest]}"
    return [Plane(np.argsort(-spins.positions[:, thinnest], kind="stable"), frame, flat, title)]


def planes_of(spins: Spins) -> list[Plane]:
    """A flat model's one plane, or two cuts through the middle of a solid one."""
    if spins.sites.points is not None:
        return _own_plane(spins)
    shape, vectors = spins.sites.shape, spins.sites.vectors()
    middle = spins.sites.per_cell * int(np.ravel_multi_index([n // 2 for n in shape], shape))
    wide = [axis for axis, cells in enumerate(shape) if cells > 1]
    planes = []
    for first, second in list(combinations(wide, 2))[:2]:
        frame = _frame(vectors[first], vectors[second])
        heights = spins.positions @ frame[2]
        tolerance = 1e-6 * float(np.linalg.norm(vectors[first]))
        inside = np.flatnonzero(np.abs(heights - heights[middle]) < tolerance)
        complete = len(inside) == len(heights)
        title = f"The layer at {direction_name(frame[2])} = {heights[middle]:.4g} {spins.length}"
        planes.append(Plane(inside, frame, complete, "" if complete else title.strip()))
    return planes
