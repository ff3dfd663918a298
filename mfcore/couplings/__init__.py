"""Couplings: dense, FFT and sparse operators behind one interface."""

from .base import Coupling
from .build import Recipe, forget_couplings
from .kinds import COUPLINGS, Parameters

__all__ = ["COUPLINGS", "Coupling", "Parameters", "Recipe", "forget_couplings"]
