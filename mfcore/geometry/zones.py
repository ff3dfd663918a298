"""The corners of a Brillouin zone that J(q) is drawn through."""

from fractions import Fraction

import numpy as np

from ..numerics.arrays import Array
from .cells import LATTICES, dual, in_space
from .sites import Sites

Corners = list[tuple[str, tuple[float, ...]]]

_CUBIC: Corners = [
    ("Γ", (0, 0, 0)),
    ("X", (0.5, 0, 0)),
    ("M", (0.5, 0.5, 0)),
    ("Γ", (0, 0, 0)),
    ("R", (0.5, 0.5, 0.5)),
    ("X", (0.5, 0, 0)),
]
_HEXAGONAL: Corners = [("Γ", (0, 0)), ("K", (2 / 3, 1 / 3)), ("M", (0.5, 0.5)), ("Γ", (0, 0))]
_FCC: Corners = [
    ("Γ", (0, 0, 0)),
    ("X", (1, 0, 0)),
    ("W", (1, 0.5, 0)),
    ("L", (0.5, 0.5, 0.5)),
    ("Γ", (0, 0, 0)),
    ("K", (0.75, 0.75, 0)),
]
_BCC: Corners = [
    ("Γ", (0, 0, 0)),
    ("H", (1, 0, 0)),
    ("N", (0.5, 0.5, 0)),
    ("Γ", (0, 0, 0)),
    ("P", (0.5, 0.5, 0.5)),
    ("H", (1, 0, 0)),
]
#: In fractions of the reciprocal vectors of the cell that `shape` counts.
_NAMED = dict.fromkeys(("triangular", "honeycomb", "kagome"), _HEXAGONAL)
_NAMED |= dict.fromkeys(("fcc", "diamond", "pyrochlore"), _FCC) | {"bcc": _BCC}


def corners(sites: Sites, primitive: Array) -> list[tuple[str, Array]]:
    """Names and Cartesian wavevectors. A corner with no usual name is named by its fractions."""
    rank, reciprocal = len(primitive), 2 * np.pi * dual(sites.vectors())
    lattice = next((name for name in _NAMED if LATTICES[name] == sites.cell), None)
    if lattice and rank == len(reciprocal):
        return [(name, np.array(place) @ reciprocal) for name, place in _NAMED[lattice]]
    # The reduced vectors come by length; along the axes they read better in the axes' order.
    vectors = primitive[np.argsort(np.abs(primitive).argmax(axis=1), kind="stable")]
    vectors = vectors * np.sign(vectors[np.arange(rank), np.abs(vectors).argmax(axis=1)])[:, None]
    square = np.allclose(vectors @ vectors.T, np.eye(rank) * (vectors[0] @ vectors[0]), atol=0)
    found = []
    for name, place in _CUBIC[: (2, 4, 6)[rank - 1]]:
        q = in_space(np.array(place[:rank]) @ dual(vectors)) * 2 * np.pi
        turns = sites.vectors() @ q / (2 * np.pi)
        fractions = ", ".join(str(Fraction(turn).limit_denominator(100)) for turn in turns)
        found.append((name if square or not q.any() else f"({fractions})", q))
    return found
