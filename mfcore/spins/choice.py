"""From a scenario's keys to its spin."""

from collections.abc import Callable
from functools import lru_cache
from math import prod

import numpy as np

from ..numerics.arrays import Array, lengths
from ..numerics.checks import refusal
from ..numerics.values import Values
from .base import Spin
from .clock import Clock
from .frames import Frame
from .levels import Levels
from .quantum import Brillouin, UniaxialQuantum
from .sphere import SU2, Sphere
from .stiefel import Stiefel
from .uniaxial import UniaxialSphere


def _stiefel(p: int, k: int) -> Spin:
    """In three dimensions the whole diagonal is known, and in one there is nothing to turn."""
    if p == 3 and k > 1:
        return Frame(k, reflections=k == 3)
    return Sphere(1) if p == 1 else Stiefel(p, k)


#: name → constructor from the scenario's `dim`, `states` and `columns`
SPINS: dict[str, Callable[[int, int, int], Spin]] = {
    "ising": lambda *_: Sphere(1),
    "xy": lambda *_: Sphere(2),
    "heisenberg": lambda *_: Sphere(3),
    "quantum": lambda *_: Brillouin(2),
    "sphere": lambda dim, states, columns: Sphere(dim),
    "clock": lambda dim, states, columns: Clock(states),
    "su2": lambda *_: SU2(),
    "o3": lambda *_: Frame(3, reflections=True),
    "so3": lambda *_: Frame(3),
    "v32": lambda *_: Frame(2),
    "stiefel": lambda dim, states, columns: _stiefel(dim, columns),
}
#: The greatest p of a frame with more than one column.
FRAME_DIMENSIONS = 20
#: The spins that read `spin_s`.
WITH_LEVELS = ("ising", "quantum")

_PYROCHLORE_AXES = ((1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1))


@lru_cache(maxsize=32)
def spin_space(name: str, dim: int = 3, states: int = 6, columns: int = 2) -> Spin:
    """The spin space of that name, with S = ½ and no anisotropy."""
    return SPINS[name](dim, states, columns)


def space_of(values: Values) -> Spin:
    """A scenario's spin space, which has the components and the flags of its spin."""
    return spin_space(values.spin, values.dim, values.states, values.columns)


def takes_anisotropy(spin: Spin) -> bool:
    return spin.quantum or (isinstance(spin, Sphere) and spin.components <= 3)


def _given_axes(values: Values) -> Array:
    """The unit vectors of `easy_axis`, as (3, rows)."""
    given = _PYROCHLORE_AXES if values.easy_axis == "local" else values.easy_axis or (1,)
    rows = np.atleast_2d(np.array(given, float)).T
    rows /= np.abs(rows).max(axis=0)
    return np.pad(rows / lengths(rows), ((0, 3 - len(rows)), (0, 0))) + 0.0


def easy_axes(values: Values, count: int) -> Array | None:
    """n at each site, as (3, sites), or None if `easy_axis` is not set."""
    if values.easy_axis is None:
        return None
    axes = _given_axes(values)
    return np.tile(axes, count // axes.shape[1])


def _check_stiefel(values: Values) -> None:
    if values.columns > values.dim:
        raise refusal("columns", values.columns, f"at most dim = {values.dim}, to be orthonormal")
    if values.columns > 1 and values.dim > FRAME_DIMENSIONS:
        allowed = f"at most {FRAME_DIMENSIONS} for a frame of more than one column"
        raise refusal("dim", values.dim, allowed)
    if set(values.field_axes) != {1}:
        allowed = "[1, 1, 1] for stiefel, whose field is a multiple of the identity: use o3 or v32"
        raise refusal("field_axes", values.field_axes, allowed)


def check_spin(values: Values, count: int) -> None:
    """Raise a ValueError if a key of the spin does not fit the model."""
    if values.spin == "stiefel":
        _check_stiefel(values)
    spin = space_of(values)
    if values.spin_s != 0.5 and values.spin not in WITH_LEVELS:
        allowed = f"0.5, its default, with spin = {values.spin!r}: only ising and quantum have an S"
        raise refusal("spin_s", values.spin_s, allowed)
    if values.anisotropy and not takes_anisotropy(spin):
        allowed = f"0 with this {values.spin} spin: use ising, xy, heisenberg or quantum"
        raise refusal("anisotropy", values.anisotropy, allowed)
    if values.easy_axis is None:
        return
    if values.easy_axis == "local" and vars(values).get("lattice") != "pyrochlore":
        raise refusal("easy_axis", "local", "a vector, unless lattice = 'pyrochlore'")
    axes = _given_axes(values)
    basis = count // prod(values.shape) if values.positions is None else 1
    if values.easy_axis != "local" and axes.shape[1] not in (1, basis, count):
        by_basis = f"one for each of {basis} basis sites, " if 1 < basis < count else ""
        allowed = f"one vector, {by_basis}or one for each of {count} sites"
        raise refusal("easy_axis", values.easy_axis, allowed)
    if values.anisotropy and spin.components == 2 and axes[2].any():
        raise refusal("easy_axis", values.easy_axis, "in the xy plane, where this spin lies")


def spin_of(values: Values, count: int, beta: float, images: Array | None = None) -> Spin:
    """The spin of a model of `count` sites.

    The two rows of `images` add the energy −images[0] s_x² − images[1] (s_y² + s_z²), by site.
    """
    spin = space_of(values)
    levels = round(2 * values.spin_s) + 1
    if not values.anisotropy and images is None:
        if levels == 2:
            return spin
        return Brillouin(levels) if spin.quantum else Levels(levels, np.zeros(1))

    depths, axes = np.array([beta * values.anisotropy]), easy_axes(values, count)
    if axes is None or not (values.anisotropy or spin.components == 1):
        axes = np.eye(3, 1)
    elif (axes == axes[:, :1]).all():
        axes = axes[:, :1].copy()
    if images is not None:
        depths = depths + beta * (images[0] - images[1]) * axes[0] ** 2
    if spin.components == 1:
        return Levels(levels, depths if images is None else depths + beta * images[1])
    if spin.quantum:
        return UniaxialQuantum(levels, depths, axes)
    uniaxial = UniaxialSphere(depths, axes[: spin.components])
    if images is not None:
        uniaxial.floor = beta * images[1]
    return uniaxial
