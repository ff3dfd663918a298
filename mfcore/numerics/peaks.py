"""The highest points of an even, periodic function of up to three variables."""

from collections.abc import Callable
from fractions import Fraction
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from .arrays import Array

#: Rows of fractions of the periods → values
Height = Callable[[Array], Array]

_CLIMBS, _DENOMINATOR = 12, 48


class Peaks(NamedTuple):
    height: float
    #: Rows of fractions: all the places found that tie for the top.
    places: Array


def half_grid(counts: tuple[int, ...]) -> tuple[Array, np.ndarray]:
    """One of each pair ±x on a grid, as rows of fractions, and the row of each grid point."""
    points = np.indices(counts).reshape(len(counts), -1)
    mirrored = np.asarray(np.ravel_multi_index(tuple(-points), counts, mode="wrap"))
    kept, rows = np.unique(np.minimum(np.arange(len(mirrored)), mirrored), return_inverse=True)
    return points.T[kept] / counts, rows.reshape(counts)


def _climbed(height: Height, x: Array, first: Array, noise: float) -> tuple[Array, Array]:
    """Steps to the best of a shrinking stencil and its Newton point, so a cusp is no obstacle."""
    rank = x.shape[1]
    moves = np.array(list(product((0, 1, -1), repeat=rank)), dtype=float)
    i, j = np.array(list(combinations_with_replacement(range(rank), 2))).T
    fit = np.linalg.pinv(np.hstack([moves, moves[:, i] * moves[:, j]]))
    x, top, widths = x.copy(), height(x), np.full(len(x), 0.5)
    for _ in range(60):
        live = np.flatnonzero(widths > 2e-5)
        if not len(live):
            break
        stride = widths[live, None] * first
        around = x[live, None] + stride[:, None] * moves[1:]
        gains = height(around.reshape(-1, rank)).reshape(len(live), -1) - top[live, None]
        terms, curvature = gains @ fit[:, 1:].T, np.zeros((len(live), rank, rank))
        curvature[:, i, j] = -terms[:, rank:]
        bends, axes = np.linalg.eigh(curvature + curvature.swapaxes(1, 2))
        slopes = np.einsum("kab,ka->kb", axes, terms[:, :rank])
        lengths = slopes / np.maximum(bends, np.abs(slopes) / 3 + noise)
        newton = np.einsum("kab,kb->ka", axes, lengths)
        gain = height(x[live] + stride * newton) - top[live]
        stencil = gains.max(axis=1)
        step = np.where((gain >= stencil)[:, None], newton, moves[1 + gains.argmax(axis=1)])
        gain = np.maximum(gain, stencil)
        step[gain <= noise] = 0.0
        x[live] += stride * step
        top[live] += gain * (gain > noise)
        widths[live] *= np.clip(np.abs(step).max(axis=1), 0.1, 1.0)
        # A climber that has all but stopped, well below another, cannot win.
        widths[
            live[(widths[live] < 0.02) & (top[live] + 100 * np.abs(gain) < top.max() - 1e9 * noise)]
        ] = 0
    return x, top


def highest(height: Height, counts: tuple[int, ...], on_grid: Array | None = None) -> Peaks:
    """Climb from the best points of `half_grid(counts)`, whose heights may be given."""
    x, rows = half_grid(counts)
    values = height(x) if on_grid is None else on_grid
    scale, grid = float(np.abs(values).max()), values[rows]
    if scale == 0:
        return Peaks(0.0, x)
    axes = tuple(range(len(counts)))
    shifts = product((0, 1, -1), repeat=len(counts))
    around = np.max([np.roll(grid, shift, axes) for shift in shifts], axis=0)
    summits = np.unique(rows[grid >= around - 1e-12 * scale])
    starts = summits[np.argsort(-values[summits], kind="stable")[:_CLIMBS]]
    found, tops = _climbed(height, x[starts], 1 / np.array(counts), 1e-15 * scale)
    # A flat top leaves its place uncertain, and a simple fraction that ties is the true one.
    simple = np.vectorize(lambda v: float(Fraction(v).limit_denominator(_DENOMINATOR)))(found)
    snapped = np.where(np.abs(simple - found) < 2e-3, simple, found)
    ties = height(snapped) >= tops - 1e-14 * scale
    found[ties] = snapped[ties]
    places, values = np.vstack([found, x]), np.concatenate([tops, values])
    return Peaks(float(values.max()), places[values >= values.max() - 1e-11 * scale])
