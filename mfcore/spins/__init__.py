"""Spin spaces: what one spin can do."""

from .base import Law, Spin
from .energy import Anisotropy
from .spaces import SPINS, spin_space

__all__ = ["SPINS", "Anisotropy", "Law", "Spin", "spin_space"]
