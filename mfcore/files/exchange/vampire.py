"""VAMPIRE's unit cell file, in joules a pair, and the material file of the same name."""

import re
from collections import defaultdict
from pathlib import PurePath

import numpy as np

from ...numerics.arrays import Array
from ...numerics.checks import brief
from ...scenario import limits
from ..lines import Line, Lines
from ..reading import Doubt, Reading, Source, naming
from .magnet import (
    Pair,
    anisotropy_keys,
    check_both_ways,
    check_cell,
    check_count,
    left_out,
    magnet,
    summed,
)

_MEV = 1.602176634e-22
#: The numbers in a row. Before version 5, the type of exchange is itself a number.
_SIZES = {"isotropic": 1, "vectorial": 3, "vector": 3, "tensorial": 9, "tensor": 9}
_SIZES |= {"0": 1, "1": 3, "2": 9}
_ENERGIES = {"": 1 / _MEV, "j": 1 / _MEV, "j/atom": 1 / _MEV, "mev": 1.0, "ev": 1e3}
_ENERGIES |= {"mry": 13.605693123, "ry": 13605.693123, "erg": 1e-7 / _MEV, "zj": 1e-21 / _MEV}
_MOMENTS = {"": 1.0, "mub": 1.0, "j/t": 1 / 9.2740100657e-24, "erg/oe": 1e-3 / 9.2740100657e-24}
_UNIAXIAL = ("uniaxial-anisotropy-constant", "second-order-uniaxial-anisotropy-constant")
_SETTING = re.compile(r"(?i)material ?\[ ?(\d{1,6}) ?\] ?: ?([^= ]+) ?(?:= ?([^!]*)!? ?(.*))?")

#: A material's settings by name: the line of each one's numbers, and their unit.
_Material = dict[str, tuple[Line, str]]


def recognises(source: Source) -> bool:
    return source.name.lower().endswith((".ucf", ".mat"))


def _materials(text: str) -> dict[int, _Material]:
    """By their number in the unit cell file, which counts from 0 where this one counts from 1."""
    materials: dict[int, _Material] = defaultdict(dict)
    for line in Lines(text).all:
        if found := _SETTING.fullmatch(line.text):
            numbers = Line(line.number, (found[3] or "").replace(",", " ").split())
            materials[int(found[1]) - 1][found[2].lower()] = numbers, (found[4] or "").lower()
        elif not re.match("(?i)material ?: ?num-materials ?= ?[0-9]", line.text):
            raise line.fault(f"{brief(line.text)} is not of the form material[1]:name = value")
    return materials


def _quantity(material: _Material, name: str, units: dict[str, float]) -> float:
    line, unit = material[name]
    if unit not in units:
        raise line.fault(f"the unit {brief(unit)} of {name} is not known")
    return line.floats(1, name)[0] * units[unit]


def _ion(material: _Material, number: int, unknown: list[str]) -> tuple[float, float, Array]:
    """The moment, the uniaxial anisotropy and its axis."""
    if "atomic-spin-moment" not in material:
        raise ValueError(
            f"material[{number + 1}] has no atomic-spin-moment; is the file cut short?"
        )
    if (moment := _quantity(material, "atomic-spin-moment", _MOMENTS)) == 0:
        raise material["atomic-spin-moment"][0].fault("the moment is 0; mark it non-magnetic")
    K = sum(_quantity(material, name, _ENERGIES) for name in _UNIAXIAL if name in material)
    axis = np.array([0.0, 0.0, 1.0])
    given = material.get("uniaxial-anisotropy-direction")
    if K and given and not (axis := given[0].reals(3, "the anisotropy's direction")).any():
        raise given[0].fault("the anisotropy's direction is zero")
    for name, (line, _) in material.items():
        term = re.search("anisotropy|exchange|dmi|field-strength|voltage", name)
        acts = re.search("[1-9]", re.sub(r"[eE][+-]?\d+", "", line.text)) or "file" in name
        if term and acts and name not in _UNIAXIAL and "direction" not in name:
            unknown.append(name[:60])
    return abs(moment), K, axis


def _pairs(lines: Lines, atoms: int) -> list[Pair]:
    head = lines.take("the number of interactions")
    count = check_count(
        head, head.wholes(1, "the interactions")[0], 2 * limits.BONDS, "interactions"
    )
    kind = "".join(head.words[1:2]).lower()
    if kind not in _SIZES:
        raise head.fault(
            f"the type of exchange is {brief(kind)}, and must be isotropic, vectorial or "
            "tensorial, with each J in joules"
        )
    pairs, size = [], _SIZES[kind]
    for _ in range(count):
        line = lines.take(f"the {count:,} interactions that line {head.number} announces")
        _, a, b, *cells = line.wholes(6, "an interaction")
        if len(line.words) != 6 + size:
            raise line.fault(
                f"exchange of the type {kind} has {size} numbers, not {len(line.words) - 6}"
            )
        if not (0 <= a < atoms and 0 <= b < atoms):
            raise line.fault(f"its atoms must be from 0 to {atoms - 1}")
        J = line.after(6).reals(size, "the exchange") / _MEV
        if np.abs(J).max() > 1e6:
            raise line.fault(f"{line.words[6]} is too large for an exchange in joules")
        # Each direction holds the whole J of the pair.
        pairs.append(
            Pair(line, a, b, tuple(cells), (J.reshape(3, 3) if size == 9 else J * np.eye(3)) / 2)
        )
    check_both_ways(pairs, 0.0)
    return pairs


def read(source: Source) -> Reading:
    if source.name.lower().endswith(".mat"):
        raise ValueError("it holds only materials: load the .ucf file of the same name")
    lines = Lines(source.text)
    sizes = lines.take("the size of the cell").reals(3, "the size of the cell")
    rows = [lines.take("the cell's three vectors") for _ in range(3)]
    vectors = sizes[:, None] * [row.reals(3, "a vector of the cell") for row in rows]
    check_cell(rows[-1], vectors)
    head = lines.take("the number of atoms")
    count = check_count(head, head.wholes(1, "the atoms")[0], limits.ATOMS, "atoms")
    atoms = [lines.take(f"the {count:,} atoms that it announces") for _ in range(count)]
    basis = np.array([line.reals(4, "an atom")[1:] for line in atoms])
    kinds = [line.after(4).wholes(1, "its material")[0] if line.words[4:] else 0 for line in atoms]
    pairs, unknown, notes = _pairs(lines, count), list[str](), list[str]()
    if lines.peek():
        more = lines.take("")
        if len(more.words) > 2:
            raise more.fault(f"there are more interactions than the {len(pairs):,} announced")
        unknown += ["biquadratic exchange"] * (more.words[0] != "0")

    name = f"{PurePath(source.name).stem}.mat"
    ions = dict.fromkeys(kinds, (1.0, 0.0, np.ones(3)))
    if (companion := source.beside(name)) is None:
        notes.append(Doubt(f"{name} is not with it, so each moment is 1 μB, with no anisotropy."))
    else:
        with naming(companion.name):
            materials = _materials(companion.text)
            magnetic = (k for k in ions if "non-magnetic" not in materials[k])
            ions = {k: _ion(materials[k], k, unknown) for k in magnetic}
    coupled = {pair.first for pair in pairs if pair.J.any()}
    used = [atom for atom, kind in enumerate(kinds) if kind in ions]
    if len(used) < count:
        notes.append(f"Left out {count - len(used):,} atoms of non-magnetic materials.")
    if idle := len(set(used) - coupled):
        notes.append(f"{idle:,} of its atoms have no exchange, and stay as free spins.")
    site = {atom: k for k, atom in enumerate(used)}
    kept = (pair for pair in pairs if pair.first in site and pair.second in site)
    bonds = summed(pair._replace(first=site[pair.first], second=site[pair.second]) for pair in kept)
    own = [ions[kinds[atom]] for atom in used]
    keys = {"cell": vectors.tolist(), "basis": basis[used].tolist(), "bonds": bonds}
    keys["moments"] = [moment for moment, *_ in own]
    keys |= anisotropy_keys([(k, K, axis) for k, (_, K, axis) in enumerate(own)], len(own))
    return magnet(keys, notes + left_out(unknown))
