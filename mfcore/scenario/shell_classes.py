"""The classes of bonds within a crystal's shells, each of which may have a J of its own."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..couplings.bonds import bond_key
from ..geometry.shells import crystal_shells
from ..geometry.sites import Sites
from ..geometry.symmetry import CrystalSymmetry, bond_classes, crystal_symmetry
from ..numerics.arrays import Indices
from ..numerics.checks import refusal
from ..numerics.values import Values

_symmetry = lru_cache(maxsize=8)(crystal_symmetry)


def symmetry_in(s: Values, sites: Sites) -> CrystalSymmetry:
    """That of the whole crystal: its sites, the ions on them, and its other atoms."""
    keys = s.spin_s, s.moments, s.anisotropy
    by_site = [x for x in keys if isinstance(x, tuple) and len(x) == sites.per_cell]
    ions = list(zip(*by_site, strict=True))
    return _symmetry(sites, s.atoms or (), tuple(map(ions.index, ions)) or None)


def classes_by_shell(
    s: Values, sites: Sites, first: Indices, second: Indices, cells: np.ndarray, ranks: Indices
) -> Indices:
    """Each bond's class, from 0 within its shell. The class of the earliest sites comes first."""
    found = bond_classes(sites.basis(), symmetry_in(s, sites).operators, first, second, cells)
    numbers: dict[int, dict[int, int]] = {}
    classes = np.zeros(len(first), np.intp)
    for k in np.lexsort((*-cells.T[::-1], np.abs(cells).sum(axis=1), second, first)):
        known = numbers.setdefault(ranks[k], {})
        classes[k] = known.setdefault(found[k], len(known))
    return classes


def by_class(s: Values) -> bool:
    return any(isinstance(J, tuple) for J in s.shells or ())


def as_bonds(s: Values, sites: Sites) -> tuple[Any, ...]:
    """The rows of `bonds` that mean the same as `shells`."""
    if sites.points is not None:
        raise refusal("shells", s.shells, "one number a shell with your own positions")
    first, second, cells, ranks = found = crystal_shells(sites, len(s.shells))
    classes = classes_by_shell(s, sites, *found)
    for rank, J in enumerate(s.shells):
        count = classes[ranks == rank].max() + 1
        if isinstance(J, tuple) and len(J) != count:
            each = f", or {count} numbers, one for each class of its bonds" if count > 1 else ""
            raise refusal(f"shells[{rank}]", J, f"one number{each}; `mfcore bonds` lists them")
    rows = {}
    for a, b, n, rank, k in zip(
        *(x.tolist() for x in (first, second, cells, ranks, classes)), strict=True
    ):
        J = s.shells[rank]
        rows[bond_key(a, b, n)] = a, b, tuple(n), J[k] if isinstance(J, tuple) else J
    return tuple(rows.values())
