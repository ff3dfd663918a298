"""Rules for the keys of crystals, their couplings, and electrodes."""

import numpy as np

from ..couplings import COUPLINGS
from ..geometry.cells import wrapped
from ..geometry.sites import Sites
from ..numerics.checks import refusal
from ..numerics.values import Values
from ..spins import Spin
from . import limits
from .ions import easy_axes, has_anisotropy
from .reading import cell_of
from .shell_classes import as_bonds, by_class


def check_cell(s: Values) -> None:
    cell = cell_of(s)
    if cell is None:
        return
    name = "cell" if s.cell else "basis" if s.basis else "lattice"
    if s.positions is not None:
        raise refusal(name, getattr(s, name), "left out with your own positions")
    if name != "lattice" and s.lattice != "cubic":
        raise refusal(name, getattr(s, name), f"left out with lattice = {s.lattice!r}")
    vectors, basis = np.array(cell.vectors), np.array(cell.basis)
    rank = len(vectors)
    if vectors.shape != (rank, rank):
        raise refusal("cell", s.cell, "square: one, two or three vectors of that many numbers")
    if len(s.shape) != rank:
        raise refusal("shape", s.shape, f"{rank} counts of cells for this {name}")
    if name == "lattice":
        return
    if abs(np.linalg.det(vectors)) <= 1e-6 * np.linalg.norm(vectors, axis=1).prod():
        raise refusal("cell", s.cell, "independent vectors, and these are singular")
    if basis.shape[1] != rank:
        raise refusal("basis", s.basis, f"rows of {rank} fractions")
    apart = np.abs(wrapped(basis - basis[:, None], np.eye(rank))).max(axis=-1)
    if len(same := np.argwhere(np.triu(apart < 1e-6, 1))):
        raise ValueError(
            f"basis: sites {same[0, 0]} and {same[0, 1]} are in one place, up to whole cells; "
            "each site needs a place of its own"
        )


def check_exchange(s: Values, sites: Sites, spin: Spin) -> None:
    for name in ("shells", "bonds"):
        if s.coupling == name and getattr(s, name) is None:
            raise refusal(name, None, f"a list when coupling = {name!r}")
        if s.coupling != name and getattr(s, name) is not None:
            raise refusal("coupling", s.coupling, f"{name!r} when {name} are given")
    if s.shells is not None and not 1 <= len(s.shells) <= limits.SHELLS:
        raise refusal("shells", s.shells, f"from 1 to {limits.SHELLS} numbers")
    if by_class(s):
        as_bonds(s, sites)
    if s.bonds is not None and s.positions is not None:
        raise refusal("coupling", s.coupling, "another with your own positions: give edges")
    vector = spin.spatial and spin.components <= 3
    for k, row in enumerate(s.bonds or ()):
        if max(row[:2]) >= sites.per_cell:
            raise refusal(f"bonds[{k}]", row, f"between basis sites 0 to {sites.per_cell - 1}")
        if len(row[2]) != len(s.shape):
            raise refusal(f"bonds[{k}]", row, f"a row with {len(s.shape)} counts of cells")
        if isinstance(row[3], tuple) and not vector:
            raise refusal(f"bonds[{k}]", row, "a row whose J is a number: this spin is no 3-vector")
    if s.dipolar and not spin.spatial:
        raise refusal("dipolar", s.dipolar, f"0, as the spin {s.spin!r} is not a vector in space")
    if (s.dipolar or s.coupling == "dipolar") and (sites.cell or sites.endless) and not vector:
        raise refusal("dim", s.dim, "at most 3 for the dipoles of a crystal")
    if sites.endless and s.coupling == "power" and s.exponent <= (rank := sum(sites.periodic)):
        allowed = f'above {rank} with images = "all": the sum over {rank} periodic axes diverges'
        raise refusal("exponent", s.exponent, allowed)
    if sites.cell and s.source:
        raise refusal("source", s.source, "0 on a crystal: give a field a site")
    if s.dipolar and s.positions is not None and not COUPLINGS[s.coupling].directional:
        most = limits.DENSE_ROWS // sites.dimensions
        if sites.count > most:
            raise refusal(
                "positions", s.positions, f"within the limit of {most:,} sites for dipoles"
            )


def check_field_direction(s: Values, spin: Spin) -> None:
    direction = s.field_direction
    if direction is None:
        return
    if not spin.turnable:
        raise refusal("field_direction", direction, "left out for a frame, which has field_axes")
    if not any(direction) or len(direction) > max(3, spin.components):
        allowed = f"a vector of up to {max(3, spin.components)} numbers that are not all 0"
        raise refusal("field_direction", direction, allowed)
    if s.field_angle:
        raise refusal("field_angle", s.field_angle, "0 when field_direction is given")


def check_electrodes(s: Values, sites: Sites, spin: Spin) -> None:
    if not s.electrodes:
        return
    if spin.quantum or not spin.takes_anisotropy:
        allowed = "ising, xy or heisenberg with electrodes, which mirror a vector in space"
        raise refusal("spin", s.spin, allowed)
    axes = easy_axes(s, sites.count)
    if has_anisotropy(s) and spin.components > 1 and axes is not None and axes[1:].any():
        allowed = "along x with electrodes, whose images add an anisotropy along x"
        raise refusal("easy_axis", s.easy_axis, allowed)
    if sites.periodic[0]:
        allowed = "[false, true, true] with electrodes: a periodic first axis has no ends for them"
        raise refusal("periodic", s.periodic, allowed)
    if s.positions is not None or len(s.shape) != 3:
        raise refusal("shape", s.shape, "[layers, width, depth] with electrodes, and no positions")
    if sites.periodic != (False, True, True):
        raise refusal("periodic", s.periodic, "[false, true, true] with electrodes")
    if not sites.endless:
        raise refusal("images", s.images, "'all' with electrodes")
    if s.units == "magnetic":
        raise refusal("units", s.units, "reduced or electric with electrodes")
    if s.dipolar + s.strength * (s.coupling == "dipolar") <= 0:
        name = "strength" if s.coupling == "dipolar" else "dipolar"
        raise refusal(name, getattr(s, name), "positive with electrodes, which act on dipoles")
    vectors = sites.vectors()
    if vectors[0, 0] <= 0 or vectors[0, 1:].any() or vectors[1:, 0].any():
        allowed = "a first vector along x and two across it, as electrodes are normal to x"
        raise refusal("cell", s.cell, allowed)
