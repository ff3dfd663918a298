"""A crystal's cell and basis from CIF or POSCAR, through ASE."""

import io
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ..numerics.checks import brief
from .reading import Reading, Source, counted, naming, some

#: The elements whose ions usually carry a moment.
_MAGNETIC = "V Cr Mn Fe Co Ni Cu Ru Os Ir Ce Pr Nd Sm Eu Gd Tb Dy Ho Er Tm Yb U Np Pu"

#: The share of each element at one site.
Shares = dict[str, float]


def _check_counts(text: str) -> None:
    """ASE would make room for as many atoms as a POSCAR announces."""
    lines = text.split("\n")
    for line in lines[5:7]:
        counts = re.match(r"[\d\s]*", line)
        if counts and sum(int(word[:20]) for word in counts[0].split()) > len(lines):
            raise ValueError("it is not a CIF, nor a POSCAR with all the atoms that it announces")


def _structures(text: str) -> list[Any]:
    try:
        from ase.io import read
    except ImportError:
        raise ValueError(
            "reading a crystal needs ASE: pip install ase, or the extra, as in '.[crystal]'"
        ) from None
    if not text.strip():
        raise ValueError("it is empty")
    is_cif = re.search(r"(?im)^[ \t]*(data_|_cell[_.]length_a)", text) and "_cell" in text.lower()
    if not is_cif:
        _check_counts(text)
    try:
        stream = io.BytesIO(text.encode("ascii", "replace")) if is_cif else io.StringIO(text)
        found = list(read(stream, ":", "cif" if is_cif else "vasp"))
    except Exception as error:  # ASE's parsers raise whatever they run into
        kind = "a CIF that ASE can read" if is_cif else "a CIF, nor a POSCAR that ASE can read"
        raise ValueError(f"it is not {kind}: {brief(str(error) or type(error).__name__)}") from None
    if not found or not len(found[0]) or found[0].cell.rank < 3:
        raise ValueError("it has no cell with atoms in it")
    return found


def _shares(atoms: Any) -> list[Shares]:
    """ASE keeps a shared site's commonest element alone, and the others on the side."""
    occupancy = atoms.info.get("occupancy")
    if not occupancy:
        return [{symbol: 1.0} for symbol in atoms.get_chemical_symbols()]
    sites = (occupancy[str(kind)] for kind in atoms.arrays["spacegroup_kinds"])
    # A CIF writes ? or . for a value that is not given.
    return [{k: 1.0 if isinstance(v, str) else v for k, v in site.items()} for site in sites]


def _elements(sites: list[Shares]) -> list[str]:
    return list(dict.fromkeys(name for site in sites for name in site))


def _chosen(elements: str | Iterable[str] | None, present: list[str]) -> list[str]:
    names = re.findall(r"[^\s,;]+", elements) if isinstance(elements, str) else elements or ()
    chosen = [str(name).capitalize() for name in names]
    for name in chosen:
        if name not in present:
            raise ValueError(f"elements: it has no {brief(name)}, only {some(present)}")
    likely = [name for name in present if name in _MAGNETIC.split()] or present
    if not chosen and len(likely) > 1:
        raise ValueError(f"choose the elements that carry spins (--elements), from {some(present)}")
    return chosen or likely


def crystal_elements(source: Source) -> list[str]:
    with naming(source.name):
        return _elements(_shares(_structures(source.text)[0]))


def read(source: Source) -> Reading:
    atoms, *others = _structures(source.text)
    sites = _shares(atoms)
    chosen = _chosen(source.elements, _elements(sites))
    kept, found, left = [], Counter[str](), Counter[str]()
    for k, site in enumerate(sites):
        share = sum(site.get(element, 0) for element in set(chosen))
        if 0 < share < 0.99:
            raise ValueError(
                f"a site is only {share:.0%} {' or '.join(chosen)}, but spins are whole: "
                "make its occupancy 1, and give vacancies as zeros in `moments`"
            )
        (found if share else left)["/".join(site)] += 1
        kept += [k] if share else []
    if not kept:
        raise ValueError(f"no site is occupied by {' or '.join(chosen)}")
    lengths = " × ".join(f"{length:.5g}" for length in atoms.cell.lengths())
    notes = [f"Read a cell of {lengths} Å, with {counted(len(kept), 'site')}: {_census(found)}."]
    if left:
        notes[0] += f" Ignored {_census(left)}."
    if len(found) > 1:
        order = some(f"{n} {'/'.join(sites[k])}" for n, k in enumerate(kept))
        notes.append(f"The spins are alike until `moments` says otherwise. The basis is {order}.")
    if others:
        notes.append(f"That is the first of {counted(len(others) + 1, 'structure')}.")
    basis = atoms.get_scaled_positions(wrap=False)[kept].round(14) % 1
    return Reading({"cell": atoms.cell.array.tolist(), "basis": basis.tolist()}, notes)


def _census(counts: Counter[str]) -> str:
    return some(f"{count} {name}" for name, count in counts.items())
