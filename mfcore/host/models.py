"""Models, their parts, and walks over them."""

from ..couplings import COUPLINGS
from ..geometry.sites import Sites
from ..model import Model, State, Step, state_of
from ..solvers import METHODS, Walk, tempering
from ..spins import Spin, spin_space

__all__ = [
    "COUPLINGS",
    "METHODS",
    "Model",
    "Sites",
    "Spin",
    "State",
    "Step",
    "Walk",
    "spin_space",
    "state_of",
    "tempering",
]
