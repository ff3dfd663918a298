"""Spirit's input.cfg, as versions 2.0 to 2.2 write it: each pair once, in meV."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...couplings.bonds import bond_key
from ...geometry.cells import Cell
from ...geometry.shells import crystal_shells, separations
from ...geometry.sites import Sites
from ...numerics.arrays import Array
from ...numerics.checks import brief
from ...scenario import limits
from ..lines import Line
from ..reading import Doubt, Reading, Source
from .magnet import Pair, anisotropy_keys, check_cell, check_count, left_out, magnet, summed, twist
from .spirit_config import Config, TableRow

_ROOT = 3**0.5 / 2
_LATTICES = {
    "sc": np.eye(3),
    "fcc": [[0.5, 0, 0.5], [0.5, 0.5, 0], [0, 0.5, 0.5]],
    "bcc": [[0.5, 0.5, -0.5], [-0.5, 0.5, -0.5], [0.5, -0.5, -0.5]],
    "hex2d": [[_ROOT, -0.5, 0], [_ROOT, 0.5, 0], [0, 0, 1]],
    "hex2d60": [[_ROOT, -0.5, 0], [_ROOT, 0.5, 0], [0, 0, 1]],
    "hex2d120": [[0.5, -_ROOT, 0], [0.5, _ROOT, 0], [0, 0, 1]],
}
_AS_CARTESIAN = Doubt("Dija, Dijb and Dijc are taken along x, y and z, as Spirit 2.2 takes them.")
#: The keys that change the model in a way that is not read, if they are not zero.
_OTHER_TERMS = (
    r"cubic_anisotropy_magnitude|n_interaction_(quadr|tri)\w+|interaction_(quadr|tri)\w+_file"
    r"|n_biaxial_anisotropy|biaxial_anisotropy_file|pin_n\w+|n_pinned|pinned_from_file|n_defects"
    r"|defects_from_file|atom_types|dd_radius|quadruplets_from_file"
)


def recognises(source: Source) -> bool:
    return source.name.lower().endswith(".cfg")


def _vectors(config: Config) -> Array:
    if (name := config.first_of("bravais_vectors", "bravais_matrix")) is not None:
        rows = config.rows_after(name, 3)
        vectors = np.array([row.reals(3, name) for row in rows])
        check_cell(rows[-1], vectors)
        vectors = vectors if name == "bravais_vectors" else vectors.T
    elif (name := config.word("bravais_lattice", "sc").lower()) in _LATTICES:
        vectors = np.array(_LATTICES[name])
    else:
        known = ", ".join(_LATTICES)
        raise config.line("bravais_lattice").fault(
            f"the lattice {brief(name)} is not one of {known}"
        )
    if (scale := config.reals("lattice_constant", [1.0])[0]) <= 0:
        raise config.line("lattice_constant").fault("lattice_constant must be positive")
    return scale * vectors


def _basis(config: Config) -> Array:
    holder = config.named_file("basis_file") or config
    with holder.faults():
        if "basis" not in holder:
            return np.zeros((1, 3))
        head = holder.rows_after("basis", 1)[0]
        count = check_count(head, head.wholes(1, "basis")[0], limits.BASIS, "atoms")
        return np.array([x.reals(3, "an atom") for x in holder.rows_after("basis", count + 1)[1:]])


def _site(row: TableRow, column: str, count: int) -> int:
    if not 0 <= (site := row.whole(column)) < count:
        raise row.line.fault(f"{column} must be an atom from 0 to {count - 1}")
    return site


def _listed_pairs(config: Config, vectors: Array, count: int, notes: list[str]) -> Iterator[Pair]:
    holder = config.table_file("n_interaction_pairs", "interaction_pairs_file", "pairs_from_file")
    columns = "i j da db dc jij dij dijx dijy dijz dija dijb dijc"
    with holder.faults():
        for row in holder.table("n_interaction_pairs", columns, whole_file=holder is not config):
            if (
                "dija" in row.values
                and _AS_CARTESIAN not in notes
                and (vectors != vectors[0, 0] * np.eye(3)).any()
            ):
                notes.append(_AS_CARTESIAN)
            cells = tuple(row.whole(name) for name in ("da", "db", "dc"))
            J = row.values.get("jij", 0.0) * np.eye(3) + twist(
                np.multiply(*row.vector("dij", np.eye(3)))
            )
            yield Pair(row.line, _site(row, "i", count), _site(row, "j", count), cells, J)


def _shell_pairs(config: Config, vectors: Array, basis: Array, flat: Array) -> Iterator[Pair]:
    """Spirit seeks no neighbours along the `flat` axes, on which its box has one cell."""
    strengths = {}
    for size, name in ("n_shells_exchange", "jij"), ("n_shells_dmi", "dij"):
        count = config.wholes(size, [0])[0]
        if count:
            check_count(config.line(size), count, limits.SHELLS, "shells")
            if name not in config:
                raise config.line(size).fault(f"it announces shells, but there is no {name}")
        strengths[name] = config.reals(name, [0.0] * count)
    if not (shells := max(map(len, strengths.values()))):
        return
    J, D = (np.pad(x, (0, shells - len(x))) for x in strengths.values())
    chirality = config.wholes("dm_chirality", [1])[0]
    if D.any() and abs(chirality) not in (1, 2):
        raise config.line("dm_chirality").fault("dm_chirality must be ±1 (Bloch) or ±2 (Néel)")
    stretch = np.where(flat, 1000.0, 1.0)
    cell = Cell.of(stretch[:, None] * vectors, basis / stretch)
    sites = Sites((1, 1, 1), (True,) * 3, 1.0, None, cell, True)
    first, second, cells, ranks = crystal_shells(sites, shells)
    axes = separations(sites, first, second, cells)
    axes = np.sign(chirality) * axes / np.linalg.norm(axes, axis=1, keepdims=True)
    if abs(chirality) == 2:
        axes = np.cross(axes, [0, 0, 1])
    line = config.line("jij" if "jij" in config else "dij")
    for a, b, n, rank, axis in zip(
        first.tolist(), second.tolist(), cells.tolist(), ranks, axes, strict=True
    ):
        if bond_key(a, b, n) == (a, b, *n):
            yield Pair(line, a, b, tuple(n), J[rank] * np.eye(3) + twist(D[rank] * axis))


def _anisotropy(config: Config, vectors: Array, count: int, unknown: list[str]) -> dict[str, Any]:
    holder = config.table_file("n_anisotropy", "anisotropy_file", "anisotropy_from_file")
    if holder is config and "n_anisotropy" not in config:
        K = config.reals("anisotropy_magnitude", [0.0])[0]
        return anisotropy_keys(
            [(k, K, config.axis("anisotropy_normal")) for k in range(count)], count
        )
    terms = []
    with holder.faults():
        for row in holder.table("n_anisotropy", "i k kx ky kz ka kb kc k4", holder is not config):
            terms.append((_site(row, "i", count), *row.vector("k", vectors)))
            unknown += ["the cubic anisotropy K4"] * bool(row.values.get("k4"))
    return anisotropy_keys(terms, count)


def _conditions(config: Config, notes: list[str]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if "n_basis_cells" in config:
        keys["shape"] = config.wholes("n_basis_cells", [1] * 3)
        if min(keys["shape"]) < 1:
            raise config.line("n_basis_cells").fault("n_basis_cells must be positive")
    if "boundary_conditions" in config:
        keys["periodic"] = [bool(n) for n in config.wholes("boundary_conditions", [1] * 3)]
        if "shape" not in keys and not all(keys["periodic"]):
            keys["shape"] = [100, 100, 1]  # Spirit's own default
    if field := config.reals("external_field_magnitude", [0.0])[0]:
        keys |= {"field": field, "field_direction": config.axis("external_field_normal").tolist()}
    for name in "mc_temperature", "llg_temperature":
        if (temperature := config.reals(name, [0.0])[0]) > 0:
            keys["temperature"] = temperature
    method = config.word("ddi_method", "none").lower()
    if method != "none" and (method != "cutoff" or config.reals("ddi_radius", [0.0])[0]):
        keys["dipolar"] = 1.0
        notes.append(Doubt("Dipoles are summed over all images, where Spirit cuts that sum short."))
    return keys


def _moments(config: Config, count: int) -> list[float]:
    """One number serves every atom."""
    given = config.line("mu_s").words if "mu_s" in config else ["1"]
    moments = config.reals("mu_s", [1.0] * (1 if len(given) == 1 else count))
    if moments.min() <= 0:
        raise config.line("mu_s").fault("mu_s must be positive")
    return np.resize(moments, count).tolist()


def read(source: Source) -> Reading:
    config, notes = Config(source), list[str]()
    kind = config.word("hamiltonian", "heisenberg_neighbours").lower()
    if kind not in ("heisenberg_neighbours", "heisenberg_pairs"):
        raise config.line("hamiltonian").fault(f"the Hamiltonian {brief(kind)} is not Heisenberg's")
    vectors, basis = _vectors(config), _basis(config)
    unknown = [
        name
        for name in config
        if re.fullmatch(_OTHER_TERMS, name) and not _is_zero(config.line(name))
    ]
    keys = {
        "cell": vectors.tolist(),
        "basis": basis.tolist(),
        "moments": _moments(config, len(basis)),
    }
    keys |= _conditions(config, notes) | _anisotropy(config, vectors, len(basis), unknown)
    if kind == "heisenberg_pairs":
        pairs = list(_listed_pairs(config, vectors, len(basis), notes))
        unread = config.first_of("n_shells_exchange", "n_shells_dmi")
        if twice := len(pairs) - len({bond_key(*pair[1:4]) for pair in pairs}):
            notes.append(
                f"{twice:,} pairs are listed again or in reverse. They add up, as in Spirit."
            )
    else:
        flat = np.equal(keys.get("shape", 0), 1) & np.ones(3, bool)
        flat[2] |= "shape" not in keys and config.word("bravais_lattice", "").lower().startswith(
            "hex2d"
        )
        pairs = list(_shell_pairs(config, vectors, basis, flat & ~flat.all()))
        unread = config.first_of("n_interaction_pairs", "interaction_pairs_file")
    if unread:
        notes.append(f"As in Spirit, {unread} has no effect with the Hamiltonian {kind}.")
    return magnet(keys | {"bonds": summed(pairs)}, notes + left_out(unknown))


def _is_zero(line: Line) -> bool:
    return all(re.fullmatch(r"[+-]?[0.]+([eE].*)?", word) for word in line.words)
