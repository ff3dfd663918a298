"""The keys of the spin: the rules between them, and the spin that they describe."""

from typing import Any

import numpy as np

from ..numerics.arrays import Array, lengths
from ..numerics.checks import refusal
from ..numerics.values import Values
from ..spins import SPINS, Anisotropy, Mixture, Spin, spin_space

_PYROCHLORE_AXES = ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1))


def space_of(s: Any, spin_s: float = 0.5) -> Spin:
    """The spin space of a Scenario or of its frozen values, with no anisotropy."""
    return spin_space(s.spin, s.dim, s.states, s.columns, spin_s)


def _given_axes(s: Values) -> Array:
    """The unit vectors of `easy_axis`, as (3, rows)."""
    given = _PYROCHLORE_AXES if s.easy_axis == "local" else s.easy_axis or (1,)
    rows = np.atleast_2d(np.array(given, float)).T
    rows /= np.abs(rows).max(axis=0)
    return np.vstack([rows / lengths(rows), np.zeros((3 - len(rows), rows.shape[1]))]) + 0.0


def easy_axes(s: Values, count: int) -> Array | None:
    """n at each site, as (3, sites), or None if `easy_axis` is not set."""
    if s.easy_axis is None:
        return None
    axes = _given_axes(s)
    return np.tile(axes, count // axes.shape[1])


def _by_site(values: Array, count: int) -> Array:
    """Values by basis site or by site, in the last axis, as one a site or else one for all."""
    if (values == values[..., :1]).all():
        return values[..., :1]
    return np.tile(values, count // values.shape[-1])


def _given_tensors(s: Values) -> Array:
    """`anisotropy_tensor` as (3, 3, rows)."""
    tensors = np.array(s.anisotropy_tensor).reshape(-1, 3, 3).T
    return (tensors + tensors.swapaxes(0, 1)) / 2


def has_anisotropy(s: Values) -> bool:
    """Whether any site has a K."""
    return any(s.anisotropy) if isinstance(s.anisotropy, tuple) else bool(s.anisotropy)


def check_count(name: str, value: Any, given: int, count: int, basis: int, one: str) -> None:
    """Refuse a list that has neither one entry a site, nor one for each of `basis` sites a cell."""
    if given not in (basis, count):
        by_basis = f"one for each of {basis} basis sites, " if 1 < basis < count else ""
        allowed = f"{one}{by_basis}{'or ' * bool(one or by_basis)}one for each of {count:,} sites"
        raise refusal(name, value, f"{allowed}, not {given:,}")


def check_spin(s: Values, count: int, basis: int) -> None:
    """Raise a ValueError if a key of the spin does not fit `count` sites, `basis` to a cell."""
    spin = space_of(s)
    if s.spin_s != 0.5 and "spin_s" not in SPINS[s.spin].keys:
        allowed = f"0.5, its default, with spin = {s.spin!r}: only ising and quantum have an S"
        raise refusal("spin_s", s.spin_s, allowed)
    if not spin.takes_anisotropy:
        cure = f"with this {s.spin} spin: use ising, xy, heisenberg or quantum"
        if has_anisotropy(s):
            raise refusal("anisotropy", s.anisotropy, f"0 {cure}")
        if s.anisotropy_tensor is not None:
            raise refusal("anisotropy_tensor", s.anisotropy_tensor, f"left out {cure}")
    for name in ("spin_s", "anisotropy"):
        if isinstance(value := getattr(s, name), tuple) and len(value) != 1:
            check_count(name, value, len(value), count, basis, "one number, ")
    if s.anisotropy_tensor is not None and (given := _given_tensors(s).shape[-1]) != 1:
        check_count("anisotropy_tensor", s.anisotropy_tensor, given, count, basis, "one matrix, ")
    if s.easy_axis is None:
        return
    if s.easy_axis == "local" and s.lattice != "pyrochlore":
        raise refusal("easy_axis", "local", "a vector, unless lattice = 'pyrochlore'")
    axes = _given_axes(s)
    if s.easy_axis != "local" and axes.shape[1] != 1:
        check_count("easy_axis", s.easy_axis, axes.shape[1], count, basis, "one vector, ")
    if has_anisotropy(s) and spin.components == 2 and axes[2].any():
        raise refusal("easy_axis", s.easy_axis, "in the xy plane, where this spin lies")


def _anisotropy(s: Values, count: int, images: Array | None) -> Anisotropy | None:
    tensors = images
    if s.anisotropy_tensor is not None and (given := _given_tensors(s)).any():
        tensors = _by_site(given, count) + (0.0 if images is None else images)
    if tensors is None and not has_anisotropy(s):
        return None
    strength = _by_site(np.atleast_1d(s.anisotropy), count)
    return Anisotropy(strength, _by_site(_given_axes(s), count), tensors)


def ions_of(s: Values, count: int, images: Array | None = None) -> Spin:
    """The spin of `count` sites at β = 1. `images`, (3, 3, sites), adds the energy −s·images·s."""
    energy, sizes = _anisotropy(s, count, images), s.spin_s
    if not isinstance(sizes, tuple) or len(set(sizes)) == 1:
        spin = space_of(s, sizes[0] if isinstance(sizes, tuple) else sizes)
        return spin if energy is None else spin.with_anisotropy(energy)
    distinct, kinds = np.unique(_by_site(np.array(sizes), count), return_inverse=True)
    parts = [space_of(s, size) for size in distinct.tolist()]
    if energy is not None:
        members = (np.flatnonzero(kinds == k) for k in range(len(parts)))
        parts = [part.with_anisotropy(energy.at(next(members))) for part in parts]
    return Mixture(parts, kinds)
