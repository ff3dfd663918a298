"""The shells of a crystal's bonds as a table, with a row for each class within a shell."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..couplings.bonds import Bonds
from ..geometry.shells import crystal_shells, ranks_of
from ..numerics.arrays import Indices
from ..numerics.values import Values
from ..scenario import system_of
from ..scenario.shell_classes import classes_by_shell, symmetry_in

#: So many shells are listed at least, to show what the next J would reach.
_FEWEST = 4


class ShellRow(NamedTuple):
    #: Both count from 1.
    shell: int
    bond_class: int
    distance: float
    #: The neighbours in this row that the first of `sites` has.
    neighbours: int
    sites: tuple[int, int]
    #: The least and the greatest isotropic part of J, or None if no J is given by bond.
    J: tuple[float, float] | None
    #: The greatest length of a DM vector.
    D: float


class ShellTable(NamedTuple):
    rows: list[ShellRow]
    group: str
    #: The name of the atom at each basis site, or nothing.
    names: list[str]
    length: str
    energy: str

    def cells(self) -> list[list[str]]:
        """The table in words, with its heading first."""
        twisted, by_unit = any(row.D for row in self.rows), f" ({self.energy})" * bool(self.energy)
        head = ["shell", "class", "distance" + f" ({self.length})" * bool(self.length), "count"]
        table = [[*head, "sites", f"J{by_unit}", *[f"|D|{by_unit}"] * twisted]]
        for row in self.rows:
            sites = " – ".join(f"{k} {self.names[k]}".strip() for k in row.sites)
            J = " to ".join(dict.fromkeys(f"{x:.4g}" for x in row.J)) if row.J else "–"
            where = [str(row.shell), class_name(row.bond_class - 1), f"{row.distance:.3f}"]
            table.append([*where, str(row.neighbours), sites, J, *[f"{row.D:.3g}"] * twisted])
        return table

    def in_words(self) -> list[str]:
        group = f"the space group, {self.group}," if self.group else "the crystal's symmetry"
        said = [
            f"Bonds that {group} maps onto each other form a class.",
            "The count is of the first site's neighbours.",
        ]
        split = {row.shell: row.bond_class for row in self.rows if row.bond_class > 1}
        said += [f"Shell {k} holds {count} classes." for k, count in list(split.items())[:5]]
        if split:
            said.append("In `shells`, a list such as [1.0, [0.2, 0.3]] gives each class its own J.")
        return said


def class_name(index: int) -> str:
    return chr(ord("a") + index) if index < 26 else f"z{index - 24}"


def _bonds(values: Values, fewest: int) -> tuple[Bonds, Indices]:
    """The bonds and their ranks. Those that have no J of their own have NaN."""
    sites = system_of(values).sites
    if values.bonds:
        bonds = Bonds.of_rows(sites, values.bonds, 3)
        return bonds, ranks_of(np.linalg.norm(bonds.separations(sites), axis=1))
    given = values.shells or (1.0,) * (values.coupling == "nearest")
    first, second, cells, ranks = crystal_shells(sites, max(len(given), fewest))
    J = np.full(len(ranks), np.nan)
    classes = classes_by_shell(values, sites, first, second, cells, ranks)
    for rank, each in enumerate(given):
        J[ranks == rank] = np.take(each, classes[ranks == rank], mode="clip")
    return Bonds(first, second, cells, J[:, None, None]), ranks


def shell_table(values: Values, fewest: int = _FEWEST) -> ShellTable:
    system = system_of(values)
    if not system.is_lattice:
        raise ValueError("own positions and graphs have no shells that repeat: give a crystal")
    sites, (bonds, ranks) = system.sites, _bonds(values, fewest)
    classes = classes_by_shell(values, sites, *bonds[:3], ranks)
    distances = np.linalg.norm(bonds.separations(sites), axis=1)
    matrices = values.strength * bonds.values
    J = np.trace(matrices, axis1=1, axis2=2) / matrices.shape[1]
    D = np.nan_to_num(np.linalg.norm(matrices - matrices.swapaxes(1, 2), axis=(1, 2))) / 8**0.5
    members = defaultdict(list)
    for k in np.lexsort((bonds.second, bonds.first, classes, ranks)).tolist():
        members[int(ranks[k]) + 1, int(classes[k]) + 1].append(k)
    rows = []
    for place, some in members.items():
        a, b = int(bonds.first[some[0]]), int(bonds.second[some[0]])
        span = None if np.isnan(J[some[0]]) else (float(J[some].min()), float(J[some].max()))
        count = int(np.count_nonzero(bonds.first[some] == a))
        rows.append(
            ShellRow(
                *place, float(distances[some].mean()), count, (a, b), span, float(D[some].max())
            )
        )
    group, _, names = symmetry_in(values, sites)
    return ShellTable(rows, group, names, system.units.length, system.units.energy)
