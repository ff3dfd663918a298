"""Spin spaces: what one spin can do."""

from collections.abc import Callable
from functools import lru_cache

from .base import Law, Spin
from .clock import Clock
from .frames import Frame
from .sphere import SU2, Sphere

#: name → constructor from the scenario's `dim` and `states`
SPINS: dict[str, Callable[[int, int], Spin]] = {
    "ising": lambda dim, states: Sphere(1),
    "xy": lambda dim, states: Sphere(2),
    "heisenberg": lambda dim, states: Sphere(3),
    "sphere": lambda dim, states: Sphere(dim),
    "clock": lambda dim, states: Clock(states),
    "su2": lambda dim, states: SU2(),
    "o3": lambda dim, states: Frame(3, reflections=True),
    "so3": lambda dim, states: Frame(3),
    "v32": lambda dim, states: Frame(2),
}


@lru_cache(maxsize=32)
def spin_space(name: str, dim: int = 3, states: int = 6) -> Spin:
    """The spin space of that name."""
    return SPINS[name](dim, states)


__all__ = ["SPINS", "Law", "Spin", "spin_space"]
