"""The spin spaces by name. A new one is a file, and a line in `SPINS`."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from .base import Spin
from .clock import Clock
from .frames import Frame
from .levels import ising
from .potts import potts
from .quantum import Brillouin
from .sphere import SU2, Sphere
from .stiefel import stiefel


class SpinSpace(NamedTuple):
    #: It takes the values of `arguments`, in that order, and may refuse them with a ValueError.
    build: Callable[..., Spin]
    arguments: tuple[str, ...] = ()
    #: Further scenario keys that mean something only to this spin.
    also_reads: tuple[str, ...] = ()

    @property
    def keys(self) -> tuple[str, ...]:
        return self.arguments + self.also_reads


SPINS = {
    "ising": SpinSpace(ising, ("spin_s",)),
    "xy": SpinSpace(partial(Sphere, 2)),
    "heisenberg": SpinSpace(partial(Sphere, 3)),
    "quantum": SpinSpace(Brillouin, ("spin_s",)),
    "sphere": SpinSpace(Sphere, ("dim",)),
    "clock": SpinSpace(Clock, ("states",)),
    "potts": SpinSpace(potts, ("states",)),
    "su2": SpinSpace(SU2),
    "o3": SpinSpace(partial(Frame, 3, reflections=True), also_reads=("field_axes",)),
    "so3": SpinSpace(partial(Frame, 3), also_reads=("field_axes",)),
    "v32": SpinSpace(partial(Frame, 2), also_reads=("field_axes",)),
    "stiefel": SpinSpace(stiefel, ("dim", "columns")),
}


@lru_cache(maxsize=64)
def spin_space(
    name: str, dim: int = 3, states: int = 6, columns: int = 2, spin_s: float = 0.5
) -> Spin:
    """The spin space of that name, with no anisotropy."""
    given = {"dim": dim, "states": states, "columns": columns, "spin_s": spin_s}
    return SPINS[name].build(*(given[key] for key in SPINS[name].arguments))
