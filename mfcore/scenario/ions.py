"""The keys of the spin: the rules between them, and the spin that they describe."""

from typing import Any

import numpy as np

from ..numerics.arrays import Array, lengths
from ..numerics.checks import refusal
from ..numerics.values import Values
from ..spins import SPINS, Anisotropy, Spin, spin_space

_PYROCHLORE_AXES = ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1))


def space_of(s: Any, spin_s: float = 0.5) -> Spin:
    """The spin space of a Scenario or of its frozen values, with no anisotropy."""
    return spin_space(s.spin, s.dim, s.states, s.columns, spin_s)


def _given_axes(s: Values) -> Array:
    """The unit vectors of `easy_axis`, as (3, rows)."""
    given = _PYROCHLORE_AXES if s.easy_axis == "local" else s.easy_axis or (1,)
    rows = np.atleast_2d(np.array(given, float)).T
    rows /= np.abs(rows).max(axis=0)
    return np.pad(rows / lengths(rows), ((0, 3 - len(rows)), (0, 0))) + 0.0


def easy_axes(s: Values, count: int) -> Array | None:
    """n at each site, as (3, sites), or None if `easy_axis` is not set."""
    if s.easy_axis is None:
        return None
    axes = _given_axes(s)
    return np.tile(axes, count // axes.shape[1])


def check_spin(s: Values, count: int, basis: int) -> None:
    """Raise a ValueError if a key of the spin does not fit `count` sites, `basis` to a cell."""
    spin = space_of(s)
    if s.spin_s != 0.5 and "spin_s" not in SPINS[s.spin].keys:
        allowed = f"0.5, its default, with spin = {s.spin!r}: only ising and quantum have an S"
        raise refusal("spin_s", s.spin_s, allowed)
    if s.anisotropy and not spin.takes_anisotropy:
        allowed = f"0 with this {s.spin} spin: use ising, xy, heisenberg or quantum"
        raise refusal("anisotropy", s.anisotropy, allowed)
    if s.easy_axis is None:
        return
    if s.easy_axis == "local" and s.lattice != "pyrochlore":
        raise refusal("easy_axis", "local", "a vector, unless lattice = 'pyrochlore'")
    axes = _given_axes(s)
    if s.easy_axis != "local" and axes.shape[1] not in (1, basis, count):
        by_basis = f"one for each of {basis} basis sites, " if 1 < basis < count else ""
        allowed = f"one vector, {by_basis}or one for each of {count} sites"
        raise refusal("easy_axis", s.easy_axis, allowed)
    if s.anisotropy and spin.components == 2 and axes[2].any():
        raise refusal("easy_axis", s.easy_axis, "in the xy plane, where this spin lies")


def ions_of(s: Values, count: int, images: Array | None = None) -> Spin:
    """The spin of `count` sites at β = 1. `images`, (3, 3, sites), adds the energy −s·images·s."""
    spin = space_of(s, s.spin_s)
    if not s.anisotropy and images is None:
        return spin
    axes = _given_axes(s)
    axes = axes[:, :1] if (axes == axes[:, :1]).all() else np.tile(axes, count // axes.shape[1])
    return spin.with_anisotropy(Anisotropy(np.array([s.anisotropy]), axes, images))
