"""Spin spaces: what one spin can do."""

from .base import Law, Spin
from .energy import Anisotropy
from .mixture import Mixture, joined
from .spaces import SPINS, spin_space

__all__ = ["SPINS", "Anisotropy", "Law", "Mixture", "Spin", "joined", "spin_space"]
