"""CIF and magnetic CIF: the listed atoms, and their images under the file's symmetry."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ...geometry.symmetry import Operators, off_lattice
from ...numerics.arrays import Array
from ...numerics.checks import brief
from ..reading import Source, counted
from . import checks
from .cif_items import Block, blocks_in
from .elements import element_in, formula_in
from .groups import Setting, settings_of
from .rounding import fraction_errors, length_errors
from .structure import MOST_ATOMS, Site, Structure

#: Atoms nearer than this, in Å, are in one place.
_ONE_PLACE = 0.02


class _Atom(NamedTuple):
    label: str
    #: As written, with any charge.
    symbol: str
    element: str
    occupancy: float
    position: Array
    errors: Array


def recognises(source: Source) -> bool:
    named = source.name.lower().endswith("cif")
    return named or bool(re.search(r"(?im)^[ \t]*_(cell[_.]length_a|atom_site[_.])", source.text))


def _bare(word: str) -> str:
    """A number without its uncertainty, as in 5.141(2)."""
    return re.sub(r"\([\d.]*\)?$", "", word.strip())


def _cell(block: Block) -> tuple[Array, Array]:
    """The vectors, with a along x and b in the xy plane, and the errors of their products."""
    names = [f"length_{x}" for x in "abc"] + [f"angle_{x}" for x in ("alpha", "beta", "gamma")]
    words, numbers = [], []
    for name in names:
        if not (item := block.find(f"cell_{name}")):
            raise ValueError(f"it has no _cell_{name}")
        words.append(_bare(item.values[0]))
        numbers.append(item.real(words[-1], f"_cell_{name}"))
    lengths, angles = np.array(numbers[:3]), np.radians(numbers[3:])
    across = np.array([[0, 2, 1], [2, 0, 0], [1, 0, 0]])  # the angle between each two vectors
    cosines = np.where(np.eye(3), 1, np.cos(angles).round(15)[across])
    if lengths.min() < 1e-3 or lengths.max() > 1e6 or np.linalg.det(cosines) < 1e-9:
        raise ValueError(f"its lengths and angles, {', '.join(words)}, make no cell")
    sides = np.array([length_errors([[word] for word in words[:3]])[:, 0] / lengths] * 3)
    turns = np.radians(length_errors([[word] for word in words[3:]])[:, 0])[across]
    errors = np.abs(cosines) * (sides + sides.T) + np.where(np.eye(3), 0, turns)
    return lengths[:, None] * np.linalg.cholesky(cosines), np.outer(lengths, lengths) * errors


def _atoms(block: Block, vectors: Array) -> list[_Atom]:
    form = "fract" if block.find("atom_site_fract_x") else "cartn"
    axes = [block.find(f"atom_site_{form}_{axis}") for axis in "xyz"]
    named = block.find("atom_site_label") or block.find("atom_site_type_symbol")
    if not named or not all(item and len(item.values) == len(named.values) for item in axes):
        raise ValueError("its atoms need a label or a symbol, and _atom_site_fract_x, _y and _z")

    def column(name: str) -> list[str]:
        item = block.find(f"atom_site_{name}")
        return item.values if item and item.line == named.line else [""] * len(named.values)

    formula = formula_in(block.word("chemical_formula_sum"))
    places = zip(*(map(_bare, item.values) for item in axes if item), strict=True)
    columns = named.values, column("type_symbol"), column("occupancy"), column("calc_flag"), places
    rows = [row for row in zip(*columns, strict=True) if row[3].lower() != "dum"]
    if not 0 < len(rows) <= MOST_ATOMS:
        raise ValueError(f"it lists {len(rows):,} atoms, and must have from 1 to {MOST_ATOMS:,}")
    words = [row[4] for row in rows]
    positions = np.array([[named.real(w, f"atom {brief(r[0])}") for w in r[4]] for r in rows])
    if form == "fract":
        errors = fraction_errors(words)
    else:
        inverse = np.linalg.inv(vectors)
        positions, errors = positions @ inverse, length_errors(words) @ np.abs(inverse)
    atoms = []
    for (label, symbol, share, *_), position, error in zip(rows, positions, errors, strict=True):
        occupancy = named.real(_bare(share) or "1", f"the occupancy of {brief(label)}")
        element = element_in(symbol or label, formula)
        atoms.append(_Atom(label[:40], symbol, element, occupancy, position, error))
    return atoms


def _apart(first: Array, second: Array, vectors: Array) -> Array:
    return np.asarray(np.linalg.norm(off_lattice(first - second) @ vectors, axis=-1))


def _on_its_special_position(atom: _Atom, operators: Operators, vectors: Array) -> Array:
    """The mean of the atom's images that only rounding parts from it."""
    position, errors = atom.position, atom.errors + np.abs(operators.rotations) @ atom.errors
    for _ in range(3):
        offsets = off_lattice(operators.images(position) - position)
        near = np.linalg.norm(offsets @ vectors, axis=1) < _ONE_PLACE
        position = position + offsets[near | (np.abs(offsets) <= errors + 1e-9).all(axis=1)].mean(0)
    return position


def _orbit(position: Array, operators: Operators) -> Array:
    images = operators.images(position).round(12) % 1
    # The offset keeps simple fractions away from the edges of the bins.
    bins = np.floor(images * 1e5 + 0.137).astype(int) % 10**5
    return images[np.sort(np.unique(bins, axis=0, return_index=True)[1])]


def _shared(atoms: list[_Atom], vectors: Array) -> Site:
    """The site of some rows of the file. A row may also repeat another, or one of its images."""
    kept: list[_Atom] = []
    for atom in atoms:
        alike = [other for other in kept if other.element == atom.element]
        image = any(
            other.symbol == atom.symbol and _apart(other.position, atom.position, vectors) > 0.1
            for other in alike
        )
        if not image and (not alike or sum(x.occupancy for x in [atom, *alike]) < 1.05):
            kept.append(atom)
    shares: dict[str, float] = {}
    for atom in kept:
        shares[atom.element] = round(shares.get(atom.element, 0) + atom.occupancy, 9)
    return Site(tuple(atom.label for atom in atoms), tuple(shares.items()))


def _expanded(atoms: list[_Atom], setting: Setting, cell: tuple[Array, Array]) -> Structure:
    vectors, operators = cell[0], setting.operators
    positions, owners = np.zeros((0, 3)), np.zeros(0, int)
    rows: list[list[_Atom]] = []
    errors, moved = [], 0.0
    for atom in atoms:
        position = _on_its_special_position(atom, operators, vectors)
        moved = max(moved, float(_apart(position, atom.position, vectors)))
        if len(same := owners[_apart(positions, position, vectors) < _ONE_PLACE]):
            rows[same[0]].append(atom)
            continue
        orbit = _orbit(position, operators)
        positions = np.vstack([positions, orbit])
        owners = np.append(owners, [len(rows)] * len(orbit))
        rows.append([atom])
        errors.append((np.abs(operators.rotations) @ atom.errors).max(axis=0))
        if len(positions) > MOST_ATOMS:
            raise ValueError(f"its cell has more than the limit of {MOST_ATOMS:,} atoms")
    sites = [_shared(listed, vectors) for listed in rows]
    notes = list(setting.notes)
    if moved > 1e-4:
        notes.append(
            "Its positions are rounded, so atoms were restored to their places of symmetry. "
            f"None moved more than {moved:.1g} Å."
        )
    return Structure(
        vectors, positions, [sites[k] for k in owners], np.array(errors)[owners], cell[1], [], notes
    )


def _with_moments(block: Block) -> list[str]:
    labels = block.find("atom_site_moment_label")
    sizes = r"_atom_site_moment_(crystalaxis_?.|cartn_?.|spherical_modulus|magnitude)"
    columns = [item.values for name, item in block.items() if re.fullmatch(sizes, name)]
    rows = zip(labels.values if labels else [], *columns, strict=False)
    return [label for label, *words in rows if any(re.search("[1-9]", _bare(w)) for w in words)]


def _settled(block: Block, found: list[tuple[Setting, Structure]]) -> tuple[Setting, Structure]:
    """The likeliest setting. Two choices of origin are equally likely, so the file must tell."""
    first = found[0][0]
    group = first.name.partition(":")[0]
    origins = [pair for pair in found if pair[0].name.partition(":")[0] == group]
    if first.origin and len(origins) > 1:
        origins = [pair for pair in origins if checks.confirms(block, pair[1])] or origins
        if len(origins) > 1 and not checks.alike(origins[0][1], origins[1][1]):
            counts = (Counter(site.elements for site in one.sites) for _, one in origins)
            cells = (" ".join(f"{name}{n}" for name, n in count.items()) for count in counts)
            raise ValueError(
                "the group {0} has two choices of origin, which give different crystals, {1} and "
                "{2}, and nothing in the file settles which is meant. Write the symbol as {0}:1 "
                "or as {0}:2, which has a centre of inversion at the origin, or list the symmetry "
                "operators".format(group, *cells)
            )
    return origins[0]


def structure_in(text: str) -> Structure:
    blocks = blocks_in(text)
    crystals = [block for block in blocks if block.find("atom_site_(fract|cartn)_x")]
    if not crystals:
        raise ValueError("it has no atoms: _atom_site_fract_x is missing")
    block = crystals[0]
    cell = _cell(block)
    atoms, settings = _atoms(block, cell[0]), settings_of(block, cell[0])
    found, faults = [], []
    for setting in settings:
        structure = _expanded(atoms, setting, cell)
        try:
            checks.check_distances(structure)
            checks.check_multiplicities(block, structure, len(setting.operators.rotations))
            structure.notes += checks.formula_notes(block, structure)
            found.append((setting, structure))
        except ValueError as error:
            faults.append(f"with {setting.name}, {error}")
    if not found:
        raise ValueError("; ".join(faults[:2]))
    setting, structure = _settled(block, found)
    if setting.origin and len(settings) > 1:
        structure.notes.append(f"It states no origin, and {setting.name} is the one that fits.")
    if len(crystals) > 1:
        structure.notes.append(f"That is the first of {counted(len(crystals), 'structure')}.")
    structure.with_moments = _with_moments(block)
    return structure
