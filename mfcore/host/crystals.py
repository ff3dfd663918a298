"""Crystals, their zones and waves, and electrodes."""

from ..couplings.electrodes import Plates
from ..geometry.cells import LATTICES, wrapped
from ..geometry.profiles import has_ends
from ..geometry.zones import corners
from ..scenario.units import reciprocal
from ..spins.choice import WITH_LEVELS, takes_anisotropy
from ..theory.bragg import bragg_peaks
from ..theory.bulk import Bulk, objection
from ..theory.catastrophe import polarisability
from ..theory.scattering import Waves
from ..theory.spectrum import Path, bare, path_through
from ..theory.zone import Zone

__all__ = [
    "LATTICES",
    "WITH_LEVELS",
    "Bulk",
    "Path",
    "Plates",
    "Waves",
    "Zone",
    "bare",
    "bragg_peaks",
    "corners",
    "has_ends",
    "objection",
    "path_through",
    "polarisability",
    "reciprocal",
    "takes_anisotropy",
    "wrapped",
]
