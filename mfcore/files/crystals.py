"""The magnetic sites of a crystal, from CIF or POSCAR."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from ..geometry.cells import Cell
from ..geometry.shells import crystal_shells, separations
from ..geometry.sites import Sites
from ..geometry.symmetry import crystal_symmetry
from ..numerics.checks import brief
from ..scenario import limits
from .reading import Doubt, Reading, Source, counted, naming, some
from .structures import checks, cif, poscar
from .structures.elements import MAGNETIC
from .structures.rounding import restored
from .structures.structure import Site, Structure


def _structure(source: Source) -> Structure:
    if not source.text.strip():
        raise ValueError("it is empty")
    if cif.recognises(source):
        return cif.structure_in(source.text)
    structure = poscar.structure_in(source.text)
    checks.check_distances(structure)
    return structure


def crystal_elements(source: Source) -> list[str]:
    with naming(source.name):
        return list(_structure(source).composition())


def _chosen(elements: str | Iterable[str] | None, structure: Structure) -> list[str]:
    present = list(structure.composition())
    names = re.findall(r"[^\s,;]+", elements) if isinstance(elements, str) else elements or ()
    chosen = [str(name).capitalize() for name in names]
    for name in chosen:
        if name not in present:
            raise ValueError(f"elements: it has no {brief(name)}, only {some(present)}")
    with_moments = {
        element
        for site in set(structure.sites)
        if set(site.labels) & set(structure.with_moments)
        for element, _ in site.shares
    }
    if chosen or with_moments:
        return chosen or [name for name in present if name in with_moments]
    likely = [name for name in present if name in MAGNETIC] or present
    if len(likely) > 1:
        raise ValueError(f"choose the elements that carry spins (--elements), from {some(present)}")
    return likely


def _carries_a_spin(site: Site, chosen: list[str]) -> bool:
    share = sum(share for element, share in site.shares if element in chosen)
    if 0 < share < 0.99:
        raise ValueError(
            f"a site is only {share:.0%} {' or '.join(chosen)}, but spins are whole: "
            "make its occupancy 1, and give vacancies as zeros in `moments`"
        )
    return share > 0


def _census(names: Iterable[str]) -> str:
    return some(f"{count} {name}" for name, count in Counter(names).items())


def _first_shells(sites: Sites) -> str:
    first, second, cells, ranks = crystal_shells(sites, 3)
    distances = np.linalg.norm(separations(sites, first, second, cells), axis=1)
    shells = []
    for rank in range(3):
        counts = np.bincount(first[ranks == rank], minlength=sites.per_cell)
        most = f"{'up to ' * bool(np.ptp(counts))}{counts.max()}"
        shells.append(f"{most} at {distances[ranks == rank].mean():.3f} Å")
    return f"A site's first neighbours are {', '.join(shells)}."


def with_atoms(keys: dict[str, Any], atoms: list[list[Any]]) -> tuple[dict[str, Any], str]:
    """The keys, with `atoms` if those lower the symmetry of the sites, and the crystal's group."""
    sites = Sites((1, 1, 1), (True,) * 3, 1.0, None, Cell.of(keys["cell"], keys["basis"]), True)
    if len(atoms) > limits.ATOMS:
        return keys, ""
    whole, bare = crystal_symmetry(sites, atoms), crystal_symmetry(sites)
    lower = len(whole.operators.rotations) < len(bare.operators.rotations)
    return keys | {"atoms": atoms} if lower else keys, whole.group


def read(source: Source) -> Reading:
    structure = _structure(source)
    chosen = _chosen(source.elements, structure)
    kept = np.array([_carries_a_spin(site, chosen) for site in structure.sites])
    if not kept.any():
        raise ValueError(f"no site is occupied by {' or '.join(chosen)}")
    if kept.sum() > limits.BASIS:
        raise ValueError(f"its cell has {kept.sum():,} magnetic sites; the limit is {limits.BASIS}")
    structure = restored(structure)
    names = np.array([site.elements[: limits.ATOM_NAME] for site in structure.sites])
    places = structure.positions.round(14) % 1
    keys = {"cell": (structure.vectors + 0.0).tolist(), "basis": places[kept].tolist()}
    atoms = [
        [name, *place] for name, place in zip(names.tolist(), places.round(6).tolist(), strict=True)
    ]
    keys, group = with_atoms(keys, atoms)
    lengths = " × ".join(f"{length:.5g}" for length in np.linalg.norm(structure.vectors, axis=1))
    read = f"Read a cell of {lengths} Å, with {counted(int(kept.sum()), 'site')}"
    read += f": {_census(names[kept])}."
    read += f" Ignored {_census(names[~kept])}." * (not kept.all())
    sites = Sites((1, 1, 1), (True,) * 3, 1.0, None, Cell.of(keys["cell"], keys["basis"]), True)
    notes = [read, f"Its space group is {group}. " * bool(group) + _first_shells(sites)]
    if len(set(names[kept])) > 1:
        order = some(f"{n} {name}" for n, name in enumerate(names[kept]))
        notes.append(f"The spins are alike until `moments` says otherwise. The basis is {order}.")
    if structure.with_moments:
        idle = [
            s.labels[0]
            for s in compress(structure.sites, kept)
            if not set(s.labels) & set(structure.with_moments)
        ]
        notes.append("Its moments are not used, as mean field finds the order from the exchange.")
        if idle and not source.elements:
            notes.append(
                Doubt(f"It gives {some(dict.fromkeys(idle))} no moment, yet they carry spins here.")
            )
    return Reading(keys, notes + structure.notes)
