"""Crystals: their cells, and the exchange and the images that come with them."""

from itertools import chain
from typing import Any

import numpy as np
import param

from ...couplings.bonds import as_matrix
from ...geometry.cells import LATTICES
from ...numerics.checks import refusal, whole
from .. import limits
from ..parameters import Choice, Flag, Real, Reals, is_list, is_none, listed


class Rows(Reals):
    """Rows of one to three numbers, or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if is_none(value):
            return None
        form = f"from 1 to {limits.BASIS} rows of one to three numbers, all of one length"
        array = self._array(value, (2,), form)
        if not (1 <= len(array) <= limits.BASIS and 1 <= array.shape[1] <= 3):
            raise refusal(str(self.name), value, form)
        return array.tolist()


class Atoms(Reals):
    """Rows [name, x, y, z], or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if is_none(value):
            return None
        form = f"up to {limits.ATOMS:,} rows [name, x, y, z], with names of plain text"
        if not (is_list(value) and 0 < len(value) <= limits.ATOMS and all(map(is_list, value))):
            raise refusal("atoms", value, form)
        for row in value:
            named = len(row) == 4 and isinstance(row[0], str) and row[0].isprintable()
            if not (named and 0 < len(row[0]) <= limits.ATOM_NAME):
                raise refusal("atoms", row, form)
        places = self._array([row[1:] for row in value], (2,), form).tolist()
        return [[str(row[0]), *place] for row, place in zip(value, places, strict=True)]


class Shells(Reals):
    """A J for each shell, or a list of them for the classes of its bonds; or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if not (is_list(value) and any(map(is_list, value))):
            return super().clean(value)
        form = "a list whose entries are numbers, or lists with a number for each class"
        rows = [self._array(J if is_list(J) else [J], (1,), form).tolist() for J in value]
        return [row[0] if len(row) == 1 else row for row in rows]


def _agree(J: Any, reverse: Any) -> bool:
    one, other = np.array(as_matrix(J)), np.transpose(as_matrix(reverse))
    return bool(np.abs(one - other).max() <= 1e-6 * np.abs(one).max())


def _plain(row: Any) -> list[Any] | None:
    """A copy of a row that is plainly valid, which saves checking thousands through numpy."""
    if type(row) is not list or len(row) != 4 or type(row[2]) is not list:
        return None
    a, b, cells, J = row
    matrix = type(J) is list and len(J) == 3 and all(type(x) is list and len(x) == 3 for x in J)
    if not all(type(x) is float and abs(x) <= 1e30 for x in (chain(*J) if matrix else [J])):
        return None
    if not all(type(n) is int and abs(n) <= 1000 for n in (a, b, *cells)):
        return None
    if not (0 <= a < limits.BASIS and 0 <= b < limits.BASIS and (a != b or any(cells))):
        return None
    return [a, b, cells[:], [x[:] for x in J] if matrix else J]


class BondRows(Reals):
    """Rows [a, b, [n…], J], or None."""

    __slots__ = ()

    def clean(self, value: Any) -> Any:
        if is_none(value):
            return None
        if not is_list(value) or len(value) > limits.BONDS:
            raise refusal("bonds", value, f"a list of up to {limits.BONDS:,} rows [a, b, [n…], J]")
        rows = [_plain(row) or self._row(f"bonds[{k}]", row) for k, row in enumerate(value)]
        seen: dict[tuple[int, ...], int] = {}
        for k, (a, b, cells, J) in enumerate(rows):
            if (earlier := seen.setdefault((a, b, *cells), k)) != k:
                raise ValueError(f"bonds: rows {earlier} and {k} are the same bond; give it once")
            reverse = seen.get((b, a, *(-n for n in cells)))
            if reverse is not None and not _agree(J, rows[reverse][3]):
                raise ValueError(
                    f"bonds: rows {reverse} and {k} are the same bond in its two directions, but "
                    "their J disagree; give it once, as its reverse has the transpose of its J"
                )
        return rows

    def _row(self, name: str, row: Any) -> list[Any]:
        if not (is_list(row) and len(row) == 4):
            raise refusal(name, row, "[a, b, [n…], J]")
        a, b = (whole(f"a site of {name}", end, 0, limits.BASIS - 1) for end in row[:2])
        cells = [whole(f"a cell of {name}", n, -1000, 1000) for n in listed(row[2])]
        if a == b and not any(cells):
            raise refusal(name, row, "a bond between two different sites")
        form = "rows whose J is a number or a 3×3 matrix"
        coupling = self._array(row[3] if is_list(row[3]) else [row[3]], (1, 2), form)
        if np.shape(row[3]) not in ((), (3, 3)):
            raise refusal(name, row, "a row whose J is a number or a 3×3 matrix")
        return [a, b, cells, coupling.reshape(np.shape(row[3])).tolist()]


class CrystalKeys(param.Parameterized):
    lattice = Choice("cubic", "Lattice", "The crystal. Its shape counts cells.", LATTICES)
    cell = Rows(
        None, "Cell", "Your own cell: a row for each vector, times the spacing.", (-1e6, 1e6)
    )
    basis = Rows(None, "Basis", "The sites of your own cell, in fractions of it.", (-10, 10))
    atoms = Atoms(
        None,
        "Atoms",
        "Rows name, x, y, z of the cell's atoms, in fractions. They tell which bonds are alike.",
        (-10, 10),
    )
    images = Choice(
        "nearest",
        "Periodic images",
        "Whether a pair counts once, or with all its images as in an endless crystal.",
        ("nearest", "all"),
    )
    shells = Shells(
        None,
        "Shells",
        "J₁, J₂, … by rank of distance. An entry may be a list, with a J for each class of bond.",
        (-1e30, 1e30),
    )
    bonds = BondRows(
        None,
        "Bonds",
        "Rows a, b, n, J: from basis site a to b, n cells away. J is a number or a 3×3 matrix.",
        (-1e30, 1e30),
    )
    dipolar = Real(
        0.0, "Dipoles", "Adds this multiple of the dipolar coupling.", (-1e30, 1e30), (0, 2)
    )
    electrodes = Flag(
        False, "Electrodes", "A metal plate beyond each end layer, at a fixed voltage."
    )
    electrode_gap = Real(
        None,
        "Gap",
        "From an end layer to its plate. By default it is half a spacing.",
        (1e-12, 1e6),
        (0.2, 5),
    )
