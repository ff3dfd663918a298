"""Restoring the symmetry that a file's rounded numbers imply, and no more."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...geometry.symmetry import off_lattice, symmetry_of
from ...numerics.arrays import Array
from ...scenario import limits
from ..tables.columns import value
from .structure import Structure

#: In Å: the noise of a relaxed structure, whatever its digits, and the most that rounding may move.
_NOISE, _MOST = 1e-3, 0.1


def _decimals(word: str) -> int:
    """The decimals that mean something. A long run of zeros is a program's padding."""
    plain = re.fullmatch(r"[+-]?\d*\.(\d{1,5})", word)
    return len(plain[1] if plain else f"{value(word):.10f}".partition(".")[2].rstrip("0"))


def length_errors(rows: Sequence[Sequence[str]]) -> Array:
    """How far rounding may have moved each number. They all have the longest one's decimals.

    But a row such as 0.5 0.87 0 holds a root, which people round on its own.
    """
    errors = np.zeros((len(rows), len(rows[0])))
    most = max(_decimals(word) for row in rows for word in row)
    for i, row in enumerate(rows):
        slanted = sum(value(word) != 0 for word in row) > 1
        for j, word in enumerate(row):
            if _decimals(word) > 1 and value(word):
                errors[i, j] = 0.49 * 10.0 ** -(_decimals(word) if slanted else most)
    return errors


def fraction_errors(rows: Sequence[Sequence[str]]) -> Array:
    """The same for fractional positions. Eighths are exact, and thirds may have been cut short."""
    numbers = np.array([[value(word) for word in row] for row in rows])
    decimals = np.array([[_decimals(word) for word in row] for row in rows])
    exact = (decimals < 2) | (off_lattice(8 * numbers) == 0)
    twelfths = np.abs(off_lattice(12 * numbers)) / 12 < 0.7 * 10.0**-decimals
    decimals = np.where(twelfths, decimals, decimals[~exact].max(initial=2))
    return np.where(exact, 0.0, 0.95 * 10.0**-decimals)


def _symmetric_metric(structure: Structure, found: Any) -> Array | None:
    """The nearest scalar products that have the symmetry, if rounding explains the difference."""
    import spglib
    from scipy.linalg import null_space

    metric = structure.vectors @ structure.vectors.T
    lengths = np.sqrt(np.diag(metric))
    errors = np.maximum(structure.metric_errors, _NOISE / 2 * (lengths + lengths[:, None])).ravel()
    # The standard cell has rotations that a rectangular cell of a hexagonal crystal lacks.
    table: Any = spglib.get_symmetry_from_database(found.hall_number)
    change = found.transformation_matrix
    rotations = np.linalg.inv(change) @ np.unique(table["rotations"], axis=0) @ change
    free = null_space(np.vstack([np.kron(r.T, r.T) - np.eye(9) for r in rotations]), 1e-8)
    # Exact numbers weigh most, so that a side of 1 stays 1.
    weights = 1 / (structure.metric_errors.ravel() + 1e-3 * errors)
    for weight in weights, 1 / errors:
        nearest = free @ np.linalg.lstsq(weight[:, None] * free, weight * metric.ravel())[0]
        if (np.abs(nearest - metric.ravel()) <= errors).all():
            return np.asarray(nearest.reshape(3, 3))
    return None


def _symmetric_positions(structure: Structure, found: Any) -> Array | None:
    """The nearest positions that have the symmetry, if rounding explains the difference."""
    from scipy.spatial import KDTree

    change = found.transformation_matrix
    standard = structure.positions @ change.T + found.origin_shift
    ideal = found.std_positions % 1 % 1  # a tiny negative number first becomes 1
    nearest = KDTree(ideal, boxsize=1).query(standard % 1 % 1)[1]
    moves = off_lattice(ideal[nearest] - standard) @ np.linalg.inv(change).T
    noise = _NOISE * np.linalg.norm(np.linalg.inv(structure.vectors), axis=0)
    errors = np.maximum(structure.position_errors, noise)
    # The origin is free, and goes where the exact positions stay as they are.
    weights = (structure.position_errors + 1e-6 * noise) ** -2
    moves -= np.average(moves, axis=0, weights=weights)
    return structure.positions + moves if (np.abs(moves) <= errors).all() else None


def _with_metric(vectors: Array, metric: Array) -> Array:
    """Vectors with these scalar products, whose first keeps its direction, and two their plane."""
    axes = np.linalg.solve(np.linalg.cholesky(vectors @ vectors.T), vectors)
    return np.asarray(np.linalg.cholesky(metric) @ axes)


def restored(structure: Structure) -> Structure:
    """The most symmetric structure that rounds to the file's numbers, with a note if it differs."""
    vectors, lengths = structure.vectors, np.linalg.norm(structure.vectors, axis=1)
    slack = (structure.position_errors @ lengths).max() + (structure.metric_errors / lengths).max()
    tolerance = min(3 * (slack + _NOISE), _MOST, 0.05 * lengths.min())
    kinds = [site.shares for site in structure.sites]
    while tolerance > _NOISE / 4 and len(kinds) <= limits.ATOMS:
        found = symmetry_of(vectors, structure.positions, kinds, tolerance)
        tolerance /= 2
        if found is None:
            continue
        metric = _symmetric_metric(structure, found)
        positions = _symmetric_positions(structure, found)
        if metric is None or positions is None:
            continue
        cell = _with_metric(vectors, metric)
        strain = np.linalg.norm(cell - vectors, axis=1).max()
        moved = np.linalg.norm((positions - structure.positions) @ vectors, axis=1).max()
        if strain > 1e-9:
            structure = replace(structure, vectors=cell.round(12))
        if moved > 1e-9:
            structure = replace(structure, positions=positions.round(12))
        if max(strain, moved) > 1e-4:
            structure.notes.append(restoration_note(found.international, max(strain, moved)))
        break
    return structure


def restoration_note(group: str, moved: float) -> str:
    return (
        f"Its numbers are rounded, so the symmetry that they imply, {group.replace('_', '')}, was "
        f"restored. Nothing moved more than {moved:.1g} Å."
    )
