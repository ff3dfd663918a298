"""The symmetry of a crystal, and the classes of bonds that it makes alike."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..numerics.arrays import Array, Indices
from .shells import crystal_shells, separations
from .sites import Sites

#: Atoms may be out of place by this fraction of the distance between nearest sites.
_SLACK = 1e-3


class Operators(NamedTuple):
    """Maps x ↦ R x + t of fractional positions."""

    #: (operators, 3, 3), whole numbers
    rotations: np.ndarray
    #: (operators, 3)
    translations: Array

    def images(self, position: Array) -> Array:
        return np.asarray(self.rotations @ position + self.translations)


def off_lattice(fractions: Array) -> Array:
    """What is left of a fractional vector without its whole cells."""
    return np.asarray(fractions - np.rint(fractions))


def symmetry_of(vectors: Array, positions: Array, kinds: Sequence[Any], tolerance: float) -> Any:
    """spglib's dataset, or None if it finds none. Atoms may be `tolerance` out of place."""
    import spglib

    numbers = {kind: k for k, kind in enumerate(dict.fromkeys(kinds))}
    cell: Any = vectors, positions, [numbers[kind] for kind in kinds]
    try:
        return spglib.get_symmetry_dataset(cell, symprec=tolerance)
    except spglib.SpglibError:  # before version 2.8, it returns None
        return None


class CrystalSymmetry(NamedTuple):
    #: The Hermann–Mauguin symbol, or nothing for a cell of fewer than three vectors.
    group: str
    operators: Operators
    #: The name of the atom at each basis site, or nothing.
    names: list[str]


def padded(rows: Any) -> np.ndarray:
    """Rows of fractions or of cells, with zeros for the axes that a chain or a plane lacks."""
    return np.pad(rows, ((0, 0), (0, 3 - np.shape(rows)[1])))


def crystal_symmetry(
    sites: Sites, atoms: Sequence[Sequence[Any]] = (), ions: Sequence[Any] | None = None
) -> CrystalSymmetry:
    """That of the basis, whose `ions` may differ, among `atoms`, which are rows (name, x, y, z)."""
    basis, rank = padded(sites.basis()), len(sites.shape)
    vectors = np.pi * np.abs(sites.vectors()).sum() * np.diag([1.0, 1.0, 2.0])
    vectors[:rank] = sites.vectors()
    first, second, cells, _ = crystal_shells(sites, 1)
    nearest = float(np.linalg.norm(separations(sites, first, second, cells)[0]))
    places = np.array([atom[1:] for atom in atoms], float).reshape(-1, 3)
    apart = np.linalg.norm(off_lattice(places[:, None] - basis) @ vectors, axis=-1)
    atom, site = np.nonzero(apart < 0.02 * nearest)
    named = {k: atoms[a][0] for a, k in zip(atom.tolist(), site.tolist(), strict=True)}
    names = [named.get(k, "") for k in range(len(basis))]
    others = np.setdiff1d(np.arange(len(places)), atom)
    kinds = [*zip(names, ions or names, strict=True), *(atoms[k][0] for k in others)]
    found = symmetry_of(vectors / nearest, np.vstack([basis, places[others]]), kinds, _SLACK)
    if found is None:
        return CrystalSymmetry("", Operators(np.eye(3, dtype=int)[None], np.zeros((1, 3))), names)
    group = found.international.replace("_", "") * (rank == 3)
    return CrystalSymmetry(group, Operators(found.rotations, found.translations), names)


def _generators(operators: Operators) -> list[int]:
    """One operator for each rotation, and the pure translations. They make all the others."""
    rotations = operators.rotations.reshape(-1, 9)
    first = np.unique(rotations, axis=0, return_index=True)[1]
    return sorted({*first, *np.flatnonzero((rotations == np.eye(3).ravel()).all(axis=1))})


def bond_classes(
    basis: Array, operators: Operators, first: Indices, second: Indices, cells: np.ndarray
) -> Indices:
    """A number for each bond, which is the same where a symmetry maps one bond on the other.

    A bond runs from the basis site `first` to `second`, `cells` away, and is listed in both senses.
    """
    from scipy.sparse.csgraph import connected_components

    basis, cells = padded(basis), padded(cells)
    count, span = len(first), int(np.abs(cells).max(initial=0)) + 1

    def codes(starts: Indices, ends: Indices, steps: np.ndarray) -> np.ndarray:
        sizes = (len(basis), len(basis), *[2 * span + 1] * 3)
        return np.ravel_multi_index((starts, ends, *(steps + span).T), sizes, mode="clip")

    images = [codes(second, first, -cells)]
    for k in _generators(operators):
        moved = basis @ operators.rotations[k].T + operators.translations[k]
        site = np.abs(off_lattice(moved[:, None] - basis)).sum(axis=-1).argmin(axis=1)
        shift = np.rint(moved - basis[site]).astype(np.intp)
        steps = cells @ operators.rotations[k].T + shift[second] - shift[first]
        images.append(codes(site[first], site[second], steps))
    own, image = codes(first, second, cells), np.concatenate(images)
    order = np.argsort(own)
    found = order[np.searchsorted(own, image, sorter=order) % count]
    listed = own[found] == image
    ends = np.tile(np.arange(count), len(images))[listed], found[listed]
    links = sparse.coo_array((np.ones(listed.sum()), ends), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])
