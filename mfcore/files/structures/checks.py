"""Checks of a structure against itself, and against what its file says of it."""

import re
from collections import Counter

import numpy as np

from ...geometry.cells import reduced, steps, volume, wrapped
from ...numerics.arrays import Array, Indices
from ..reading import Doubt, some
from ..tables.columns import NUMBER, value
from .cif_items import Block
from .elements import data_of, formula_in
from .structure import Structure

#: X-rays hardly see hydrogen, so files leave it out, or list it in several places at once.
_HYDROGEN = ("H", "D")
#: One atomic mass unit in a cubic Å, in g/cm³.
_DENSITY = 1.66054


def _pairs(structure: Structure, reach: float) -> tuple[Indices, Indices, Array]:
    """The atoms that are within `reach` of each other, in the cell or across its faces."""
    from scipy.spatial import KDTree

    points = wrapped(structure.positions @ structure.vectors, structure.vectors)
    images = (steps(3) @ reduced(structure.vectors))[:, None] + points
    tree = KDTree(images.reshape(-1, 3))
    distances, found = tree.query(points, k=13, distance_upper_bound=reach)
    first, rank = np.nonzero(np.isfinite(distances) & (found != np.arange(len(points))[:, None]))
    return first, found[first, rank] % len(points), distances[first, rank]


def check_distances(structure: Structure) -> None:
    """Atoms overlap if they are within half of a covalent bond, and are both there at once."""
    sites = structure.sites
    for site in set(sites):
        if (total := sum(share for _, share in site.shares)) > 1.1 and len(site.shares) > 1:
            raise ValueError(
                f"{some(site.labels)} are too close: they are in one place, and their occupancies "
                f"add up to {total:g}"
            )
    elements = [site.shares[0][0] for site in sites]
    radii = np.array([data_of(name).covalent_r if data_of(name) else 0.7 for name in elements])
    filled = np.array(
        [sum(x for name, x in site.shares if name not in _HYDROGEN) for site in sites]
    )
    # A model's cell may have a side of 1, which is too small for real atoms.
    reach = min(radii.max(), np.linalg.norm(reduced(structure.vectors)[0]) / 4)
    first, second, distances = _pairs(structure, reach)
    close = (distances < (radii[first] + radii[second]) / 2) & (
        filled[first] + filled[second] > 1.1
    )
    if close.any():
        k = np.flatnonzero(close)[distances[close].argmin()]
        raise ValueError(
            f"the atoms {sites[first[k]].labels[0]} and {sites[second[k]].labels[0]} are too "
            f"close, only {distances[k]:.2g} Å apart; check their positions"
        )


def _multiplicities(block: Block, structure: Structure) -> list[tuple[str, int, int]]:
    """Each listed atom's label, its stated multiplicity, and the number of its images."""
    labels = block.find("atom_site_label")
    stated = block.find("atom_site_(site_)?symmetry_multiplicity") or block.find(
        "atom_site_wyckoff_(symbol|label)"
    )
    if not labels or not stated or len(set(labels.values)) < len(labels.values):
        return []
    found = Counter(label for site in structure.sites for label in site.labels)
    counts = (re.match(r"\d{1,6}", word) for word in stated.values)
    rows = zip(labels.values, counts, strict=False)
    return [(label, int(count[0]), found[label]) for label, count in rows if count and found[label]]


def check_multiplicities(block: Block, structure: Structure, operators: int) -> None:
    rows = [row for row in _multiplicities(block, structure) if row[1]]
    # Some programs write 1 throughout, and SHELX writes the order of the site's symmetry.
    if all(stated == 1 for _, stated, _ in rows) or all(n * m == operators for _, n, m in rows):
        return
    if block.find(".*magn.*"):  # its multiplicities may be those of a parent or a larger cell
        return
    if _is_rhombohedral(structure) and all(stated == 3 * found for _, stated, found in rows):
        return
    for label, stated, found in rows:
        if stated != found:
            raise ValueError(
                f"{label} has {found} places in the cell, but its stated multiplicity is {stated}"
            )


def _is_rhombohedral(structure: Structure) -> bool:
    """Files on rhombohedral axes often count the atoms of the hexagonal cell, thrice as large."""
    metric = structure.vectors @ structure.vectors.T
    turned = np.roll(metric, 1, axis=(0, 1))
    return bool(np.allclose(metric, turned, rtol=1e-3) and abs(metric[0, 1]) > 1e-6)


def _stated(block: Block, name: str) -> float:
    word = block.word(name).partition("(")[0]
    return value(word) if NUMBER.fullmatch(word) else 0.0


def formula_notes(block: Block, structure: Structure) -> list[str]:
    """Refuse a cell that is not Z times the formula. Light atoms may be missing, with a note."""
    text = " ".join(block.word("chemical_formula_sum").split())
    formula = {k: n for k, n in formula_in(text).items() if k not in _HYDROGEN and n}
    atoms = {k: n for k, n in structure.composition().items() if k not in _HYDROGEN}
    if not formula or not all(map(data_of, atoms)):
        return []
    units = _stated(block, "cell_formula_units_z")
    commonest = max(formula, key=lambda name: formula[name] * data_of(name).atomic_number)
    implied = atoms.get(commonest, 0) / formula[commonest]
    # A magnetic cell may be a multiple of the one that Z counts.
    other_cell = block.find(".*magn.*") or (_is_rhombohedral(structure) and units > 2.9 * implied)
    # pymatgen, and so the Materials Project, writes the whole cell's formula, and Z as its factor.
    whole = units > 1 and abs(implied - 1) < 0.05 and all(n % units == 0 for n in formula.values())
    units = units if units > 0 and not (other_cell or whole) else implied or 1
    excess = {name: atoms.get(name, 0) - units * count for name, count in formula.items()}
    wrong = [k for k, n in excess.items() if abs(n) > max(0.2 * units * formula[k], 0.3 * units)]
    if not wrong:
        return []
    cell = " ".join(f"{name}{count:.4g}" for name, count in atoms.items())
    said = f"the cell holds {cell}, which is not {units:.3g} times its formula, {text[:80]}"
    if all(excess[name] < 0 and data_of(name).atomic_number < 10 for name in wrong):
        return [Doubt(f"Light atoms are missing: {said}.")]
    raise ValueError(f"{said}; correct the atoms, the symmetry, or the formula and Z")


def confirms(block: Block, structure: Structure) -> bool:
    """Whether it has the stated density, or exactly the stated formula or multiplicities."""
    atoms, rows = structure.composition(), _multiplicities(block, structure)
    if rows and all(stated == found for _, stated, found in rows):
        return True
    if density := _stated(block, "exptl_crystal_density_diffrn"):
        mass = sum(count * data_of(name).weight for name, count in atoms.items() if data_of(name))
        return abs(_DENSITY * mass / volume(structure.vectors) / density - 1) < 0.05
    formula = formula_in(block.word("chemical_formula_sum"))
    ratios = [atoms.get(name, 0) / n for name, n in formula.items() if n and name not in _HYDROGEN]
    return bool(ratios) and bool(np.allclose(ratios, ratios[0], rtol=0.02))


def alike(first: Structure, second: Structure) -> bool:
    """Whether two readings of a file have the same atoms, at the same distances from each other."""
    if first.sites != second.sites:
        return False
    reach = float(np.linalg.norm(reduced(first.vectors)[0]))
    one, other = (_pairs(structure, 0.999 * reach)[2] for structure in (first, second))
    return len(one) == len(other) and bool(np.allclose(one, other, atol=1e-3))
