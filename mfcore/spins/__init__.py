"""Spin spaces: what one spin can do."""

from .base import Law, Spin
from .choice import SPINS, check_spin, easy_axes, space_of, spin_of, spin_space

__all__ = ["SPINS", "Law", "Spin", "check_spin", "easy_axes", "space_of", "spin_of", "spin_space"]
